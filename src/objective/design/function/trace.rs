//! Bounds on `F = trace(K·(B + A)⁻¹·Kᵀ)`, whose `q` rows of `K` are the targets.
//!
//! For any `Y`, `F ≥ 2·trace(K·Y) − trace(Yᵀ·(B + A)·Y)`, which is the natural bound. If `A` has rank `r < q`, the `q − r` smallest
//! eigenvalues of `T = Uᵀ·U` may be added, where `U = B^(−½)·(Kᵀ − B·Y)`. That is the augmented bound.
//!
//! The best `Y` comes from a fractional projector `P` of trace `r` on the targets. Along its eigenvector with the eigenvalue `w`,
//! `Y` is `(B + A/w)⁻¹·Kᵀ`. Each round then turns `P` to the eigenvectors of `P·T·P`.

use super::super::node::Node;
use super::super::runs::squared_length;
use super::super::value::{multiply, multiply_transposed, transpose};
use super::Level;
use super::curvature::{Columns, Curvature};
use super::pencil::Pencil;
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::refill;
use crate::linalg::{Eigen, Matrix, Part, add_product};

/// The eigenvalues of `B` against `M` are raised to this, which keeps the rounding of `T` as small as what the raise loses.
const LEAST_KNOWN: f64 = 3e-7;
/// A round multiplies each weight, so a small one is slow to recover. These are the least at a new node, and after a round.
const LEAST_INHERITED: f64 = 0.15;
const LEAST_WEIGHT: f64 = 1e-4;
/// The rounds of a cold start. After it each evaluation makes one, as the point is moving too.
const COLD_ROUNDS: usize = 4;

/// `P`, as a node leaves it to its children.
pub struct Projector {
    /// Its eigenvectors are the rows of this square, column after column.
    vectors: Vec<f64>,
    weights: Vec<f64>,
}

impl Projector {
    pub fn bytes(&self) -> usize {
        size_of_val(self.vectors.as_slice()) + size_of_val(self.weights.as_slice())
    }
}

/// Its matrices have a row for each eigenvector of `P`, and a column for each direction of the pencil.
#[derive(Default)]
pub struct Trace {
    /// The eigenvectors of `P` as rows, and its eigenvalues, descending. There are none until the first round of a cold start.
    vectors: Matrix,
    weights: Vec<f64>,
    /// `K·Q`; the same along the eigenvectors of `P`; and `Yᵀ` and `Uᵀ`.
    targets: Matrix,
    turned: Matrix,
    dual: Matrix,
    residual: Matrix,
    /// How many weights are 1, and the diagonal of `(w·B + A)⁻¹` for a typical `w` among the others.
    whole: usize,
    typical_inverse: Vec<f64>,
    scratch: [Matrix; 2],
    eigen: Eigen,
}

/// `F` for the projector, which is at least the augmented bound; and the natural bound that its `Y` proves.
struct Sums {
    primal: f64,
    dual: f64,
}

impl Trace {
    pub fn start(&mut self, node: &Node, projector: Option<&Projector>) -> Result<()> {
        let q = node.runs().targets().map_or(0, Matrix::rows);
        self.weights.clear();
        if let Some(projector) = projector.filter(|projector| projector.weights.len() == q) {
            self.vectors.resize(q, q)?;
            projector
                .vectors
                .chunks(q)
                .enumerate()
                .for_each(|(j, column)| self.vectors.column_mut(j).copy_from_slice(column));
            self.weights.extend(projector.weights.iter().map(|weight| weight.max(LEAST_INHERITED)));
        }
        Ok(())
    }

    pub fn projector(&self) -> Option<Projector> {
        let q = self.weights.len();
        let mut vectors = Vec::with_capacity(q * q);
        (0..q).for_each(|j| vectors.extend_from_slice(self.vectors.column(j)));
        (q > 0).then(|| Projector { vectors, weights: self.weights.clone() })
    }

    /// `−log F` is concave, so this one is on the scale of the values.
    pub fn natural(&mut self, targets: &Matrix, pencil: &Pencil, directions: &mut Matrix) -> Result<Level> {
        multiply(targets, &pencil.basis, &mut self.dual)?;
        let variance = squared_length(&self.dual);
        self.whole = targets.rows();
        self.write_directions(variance.recip(), pencil, directions)?;
        let value = -variance.ln();
        Ok(Level { value, touch: value, error: 4.0 * pencil.error, sloped: targets.rows() })
    }

    pub fn augmented(
        &mut self,
        targets: &Matrix,
        node: &Node,
        reference: f64,
        pencil: &mut Pencil,
        directions: &mut Matrix,
    ) -> Result<Level> {
        pencil.diagonalise(node, LEAST_KNOWN)?;
        multiply(targets, &pencil.basis, &mut self.targets)?;
        let natural = squared_length(&self.targets);
        let scale = reference.exp();
        let mut rounds = 1;
        if self.weights.is_empty() {
            self.turn_to_least_known(node.rank(), pencil)?;
            rounds = COLD_ROUNDS;
        }
        let mut sums = self.solve(pencil)?;
        for _ in 0..rounds {
            self.turn(node.rank())?;
            sums = self.solve(pencil)?;
        }
        let least_known = pencil.known[pencil.known.len() - 1];
        let bonus = self.bonus(node.rank(), pencil.error * (natural / least_known).sqrt())?;
        self.whole = self.weights.iter().take_while(|&&weight| weight == 1.0).count();
        let fractions = &self.weights[self.whole..];
        let typical = fractions.iter().map(|w| w * w).sum::<f64>() / fractions.iter().sum::<f64>().max(LEAST_WEIGHT);
        let inverse = |(known, added): (&f64, &f64)| (typical * known + added).recip();
        refill(&mut self.typical_inverse, pencil.known.iter().zip(&pencil.added).map(inverse));
        self.write_directions(scale, pencil, directions)?;
        Ok(Level {
            value: reference + 1.0 - scale * sums.primal,
            touch: reference + 1.0 - scale * (sums.dual + bonus),
            error: 6.0 * pencil.error * scale * natural
                + 4.0 * f64::EPSILON * (reference.abs() + 1.0) * scale * sums.primal,
            sloped: targets.rows(),
        })
    }

    /// Forms `Y` and `U` for the projector.
    fn solve(&mut self, pencil: &Pencil) -> Result<Sums> {
        multiply(&self.vectors, &self.targets, &mut self.turned)?;
        let q = self.turned.rows();
        let p = self.turned.columns();
        self.dual.resize(q, p)?;
        self.residual.resize(q, p)?;
        let mut sums = Sums { primal: 0.0, dual: 0.0 };
        vectorized!(for (a, (&known, &added)) in pencil.known.iter().zip(&pencil.added).enumerate() {
            let dual = self.dual.column_mut(a);
            let residual = self.residual.column_mut(a);
            let targets = self.turned.column(a);
            let root = known.sqrt().recip();
            for (((y, u), z), w) in dual.iter_mut().zip(residual.iter_mut()).zip(targets).zip(&self.weights) {
                let share = z / (known * w + added);
                *y = share * w;
                *u = share * added * root;
            }
            for (((y, u), z), w) in dual.iter().zip(residual.iter()).zip(targets).zip(&self.weights) {
                let natural = y * (2.0 * z - (known + added) * y);
                sums.dual += natural;
                sums.primal += natural + (1.0 - w) * u * u;
            }
        });
        Ok(sums)
    }

    /// The sum of the `q − r` smallest eigenvalues of `T`, rounded down. `error` bounds that of `U`.
    fn bonus(&mut self, rank: usize, error: f64) -> Result<f64> {
        multiply_transposed(&self.residual, &self.residual, self.eigen.input())?;
        self.eigen.decompose()?;
        let values = self.eigen.values();
        let count = (values.len() - rank) as f64;
        let sum = values[rank..].iter().sum::<f64>() - count * sum_error(values.len()) * values.iter().sum::<f64>();
        Ok((sum - 2.0 * error * (count * sum.max(0.0)).sqrt()).max(0.0))
    }

    /// A first projector: on the targets that `B` leaves the most variance.
    fn turn_to_least_known(&mut self, rank: usize, pencil: &Pencil) -> Result<()> {
        let roots: Vec<f64> = pencil.known.iter().map(|known| known.sqrt().recip()).collect();
        self.scratch[0].scale_from(&self.targets, &roots)?;
        self.adopt_eigenvectors(rank)
    }

    /// One round. `P·T·P` is formed in the targets' own basis, so that no rounding builds up in the eigenvectors.
    fn turn(&mut self, rank: usize) -> Result<()> {
        for a in 0..self.residual.columns() {
            self.residual.column_mut(a).iter_mut().zip(&self.weights).for_each(|(entry, weight)| *entry *= weight);
        }
        let [root, transposed] = &mut self.scratch;
        transpose(&self.vectors, transposed)?;
        multiply(transposed, &self.residual, root)?;
        self.adopt_eigenvectors(rank)
    }

    /// Takes the singular vectors of the first scratch matrix, with weights in proportion to its singular values, at most 1 and
    /// adding up to the rank.
    fn adopt_eigenvectors(&mut self, rank: usize) -> Result<()> {
        multiply_transposed(&self.scratch[0], &self.scratch[0], self.eigen.input())?;
        self.eigen.decompose()?;
        refill(&mut self.weights, self.eigen.values().iter().map(|value| value.max(1e-200).sqrt()));
        let mut whole = rank - 1;
        let mut sum: f64 = self.weights[whole..].iter().sum();
        while whole > 0 && self.weights[whole - 1] <= sum / (rank - whole) as f64 {
            whole -= 1;
            sum += self.weights[whole];
        }
        let level = sum / (rank - whole) as f64;
        self.weights.iter_mut().for_each(|weight| *weight = (*weight / level).clamp(LEAST_WEIGHT, 1.0));
        let q = self.weights.len();
        self.vectors.resize(q, q)?;
        self.vectors.view_mut().copy_from(self.eigen.vectors(q));
        Ok(())
    }

    /// `Y` times the root of `scale`, and then `Q`.
    fn write_directions(&mut self, scale: f64, pencil: &Pencil, directions: &mut Matrix) -> Result<()> {
        let q = self.dual.rows();
        let p = self.dual.columns();
        directions.zeroed(p, q + p)?;
        let dual = directions.view_mut().subcols_mut(0, q);
        add_product(dual, Part::Full, scale.sqrt(), pencil.basis.view(), self.dual.view().transpose());
        (0..p).for_each(|a| directions.column_mut(q + a).copy_from_slice(pencil.basis.column(a)));
        Ok(())
    }

    /// For a fixed projector, `2·Σ (V·y·yᵀ·Vᵀ)∘(V·(w·B + A)⁻¹·Vᵀ)` over the columns `y` of `Y`. The weights below 1 are taken as equal.
    pub fn add_curvature(&mut self, curvature: &mut Curvature) -> Result<()> {
        let q = self.dual.rows();
        let p = self.dual.columns();
        curvature.add_product(2.0, Columns::plain(0, self.whole), Columns::plain(q, p))?;
        if self.whole < q {
            let fractional = Columns::plain(self.whole, q - self.whole);
            curvature.add_product(2.0, fractional, Columns::weighted(q, &self.typical_inverse))?;
        }
        Ok(())
    }
}
