//! The candidates at each depth of an enumeration, sorted by conditional variance. For a sum of entropies its [`Gains`] stand
//! for the variances.

use super::MOST_PICKS;
use super::clusters::{Clusters, Source};
use super::gains::Gains;
use crate::error::{Result, reserve};
use crate::linalg::Matrix;
use crate::linalg::simd::{MAX_LANES, padded, vectorized};
use crate::linalg::vector::{add_scaled, refill};
use crate::monitor::Monitor;
use crate::objective::entropy::Node;
use crate::objective::entropy::layers::LayeredNode;

const PLACE: u64 = u16::MAX as u64;

/// A cluster's cap may lie this many times as far below the mean pick as that lies below the largest variances.
const CAP_POWER: f64 = 2.5;

#[derive(Default)]
pub struct Level {
    pub positions: Vec<u32>,
    labels: Vec<u16>,
    /// Descending, and rounded up.
    pub left: Vec<f64>,
    /// The Cholesky factor's columns so far, on these candidates, `stride` apart.
    factor: Vec<f64>,
    pub columns: usize,
    stride: usize,
}

/// Variances are relative to the largest, so products of them are at most about 1.
#[derive(Default)]
pub struct Levels {
    levels: Vec<Level>,
    /// Only for a sum of entropies.
    gains: Option<Gains>,
    /// The deviation of each position.
    weights: Vec<f64>,
    /// The node's matrix with the weights in it, if the node is dense.
    matrix: Matrix,
    /// For the candidates after the last pivot: the factor's new column, and their new conditional variances.
    column: Vec<f64>,
    conditional: Vec<f64>,
    /// The places of those that are not ruled out at once, and the keys of those that are kept.
    places: Vec<u16>,
    keys: Vec<u64>,
    clusters: Clusters,
    /// By cluster: its largest variance among the candidates being looked at, and otherwise 0.
    tops: Vec<f64>,
    met: Vec<u16>,
    variables: Vec<usize>,
    work: f64,
}

/// A variance rounded up, with a place in its low bits. Larger variances have smaller keys.
#[inline(always)]
fn key(variance: f64, place: usize) -> u64 {
    !((variance.to_bits() | PLACE) + 1) & !PLACE | place as u64
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

fn variance_of(key: u64) -> f64 {
    f64::from_bits(!key & !PLACE)
}

impl Levels {
    /// Makes the first level. Returns the logarithm of the unit of variance.
    pub fn set(&mut self, node: &Node) -> Result<f64> {
        let logs = node.diagonal().iter().zip(node.log_variance()).map(|(share, log)| share.max(1e-300).ln() + log);
        let top = logs.fold(f64::NEG_INFINITY, f64::max);
        let m = node.m();
        refill(&mut self.weights, node.log_variance().iter().map(|log| (0.5 * (log - top).clamp(-300.0, 300.0)).exp()));
        if node.is_dense() {
            self.matrix.copy_from(node.matrix())?;
            self.matrix.scale_both_sides(&self.weights);
        }
        self.make_room(m);
        let positive = (0..m).filter(|&i| node.diagonal()[i] > 0.0);
        refill(&mut self.keys, positive.map(|i| key(node.diagonal()[i] * self.weights[i] * self.weights[i], i)));
        self.keys.sort_unstable();

        let first = &mut self.levels[0];
        let cross = node.cross();
        first.take_keys(&self.keys, if node.is_dense() { 0 } else { cross.ncols() })?;
        refill(&mut first.positions, self.keys.iter().map(|key| (key & PLACE) as u32));
        for (j, column) in first.factor.chunks_mut(first.stride).take(first.columns).enumerate() {
            let entries = first.positions.iter().map(|&i| cross[(i as usize, j)] * self.weights[i as usize]);
            column.iter_mut().zip(entries).for_each(|(out, entry)| *out = entry);
        }
        self.work = m as f64 * (60.0 + if node.is_dense() { 2.0 * m as f64 } else { 3.0 * cross.ncols() as f64 });
        Ok(top)
    }

    /// The same for a dense node of a sum of entropies.
    pub fn set_sum(&mut self, node: &LayeredNode) -> Result<f64> {
        self.make_room(node.m());
        let gains = self.gains.get_or_insert_default();
        let top = gains.set(node, &mut self.conditional)?;
        let positive = (0..node.m()).filter(|&i| self.conditional[i] > 0.0);
        refill(&mut self.keys, positive.map(|i| key(self.conditional[i], i)));
        self.keys.sort_unstable();

        let first = &mut self.levels[0];
        first.take_keys(&self.keys, gains.triangle_columns())?;
        refill(&mut first.positions, self.keys.iter().map(|key| (key & PLACE) as u32));
        first.gather(&self.keys, columns_of(gains.triangles()));
        self.work = (node.nodes().len() * node.rows()) as f64 * (100.0 + 4.0 * node.rows() as f64);
        Ok(top)
    }

    fn make_room(&mut self, m: usize) {
        self.levels.resize_with(MOST_PICKS + 1, Level::default);
        self.column.resize(padded(m) + MAX_LANES, 0.0);
        self.conditional.resize(padded(m) + MAX_LANES, 0.0);
        self.places.resize(m, 0);
    }

    /// Clusters the first level, for a search of `need` picks whose variances must multiply to more than `floor`.
    pub fn cluster(&mut self, node: &Node, need: usize, floor: f64, monitor: &mut Monitor) -> Result<()> {
        let first = &mut self.levels[0];
        let others: f64 = first.left.iter().take(need - 1).product();
        let count = first.left.partition_point(|variance| others * variance > floor);
        first.left.truncate(count);
        first.positions.truncate(count);
        let mean = floor.powf((need as f64).recip());
        let top = (others * first.left.get(need - 1).unwrap_or(&0.0)).powf((need as f64).recip());
        let level = if need > 2 { mean * (mean / top).powf(CAP_POWER) } else { 0.0 };
        let source = match &mut self.gains {
            Some(gains) => Source::Sum { gains, level: first },
            None => Source::Entropy { node, weights: &self.weights },
        };
        self.work += self.clusters.cover(source, node.m(), &first.positions, level, monitor)?;
        refill(&mut first.labels, first.positions.iter().map(|&i| self.clusters.label(i as usize)));
        crate::linalg::vector::reset(&mut self.tops, self.clusters.caps().len(), 0.0);
        self.met.resize(self.tops.len() + 1, 0);
        Ok(())
    }

    /// The product of the `count` largest variances that picks after `pivot` can have once that is picked, and of all but the last.
    pub fn after(&mut self, depth: usize, pivot: usize, count: usize) -> (f64, f64) {
        let level = &self.levels[depth];
        let caps = self.clusters.caps();
        let own = level.labels[pivot];
        let mut second = caps[own as usize].min(level.left[pivot]);
        let mut product = 1.0;
        let mut others = 1.0;
        let mut found = 0;
        self.tops[own as usize] = 1.0;
        for (&variance, &label) in level.left[pivot + 1..].iter().zip(&level.labels[pivot + 1..]) {
            if found == count || variance <= second {
                break;
            }
            if std::mem::replace(&mut self.tops[label as usize], 1.0) == 0.0 {
                others = product;
                product *= variance;
                second = second.max(caps[label as usize].min(variance));
                self.met[found] = label;
                found += 1;
            }
        }
        self.met[..found].iter().chain(&[own]).for_each(|&label| self.tops[label as usize] = 0.0);
        (found..count).for_each(|_| (others, product) = (product, product * second));
        self.work += 45.0;
        (product, others)
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    pub fn spend(&mut self, work: f64) {
        self.work += work;
    }

    #[inline]
    pub fn left(&self, depth: usize) -> &[f64] {
        &self.levels[depth].left
    }

    #[inline]
    pub fn position(&self, depth: usize, place: usize) -> usize {
        self.levels[depth].positions[place] as usize
    }

    /// Conditions the candidates from `pivot + 1` to `end` on the pivot. `is_barred` rules positions out.
    pub fn condition(
        &mut self,
        node: &Node,
        depth: usize,
        pivot: usize,
        end: usize,
        is_barred: Option<impl Fn(usize) -> bool>,
    ) -> Result<()> {
        match &mut self.gains {
            Some(gains) => {
                self.work += gains.condition(&self.levels[depth], pivot, pivot + 1..end, &mut self.conditional)?
            }
            None => self.condition_variances(node, depth, pivot, end)?,
        }
        if let Some(is_barred) = is_barred {
            let others = self.conditional.iter_mut().zip(&self.levels[depth].positions[pivot + 1..end]);
            others.filter(|(_, i)| is_barred(**i as usize)).for_each(|(new, _)| *new = 0.0);
        }
        Ok(())
    }

    #[inline]
    fn condition_variances(&mut self, node: &Node, depth: usize, pivot: usize, end: usize) -> Result<()> {
        let level = &self.levels[depth];
        let own = level.positions[pivot] as usize;
        let others = &level.positions[pivot + 1..end];
        let column = &mut self.column[..padded(others.len())];
        if node.is_dense() {
            let source = self.matrix.column(own);
            column.iter_mut().zip(others).for_each(|(entry, &i)| *entry = source[i as usize]);
        } else {
            refill(&mut self.variables, others.iter().map(|&i| node.free()[i as usize]));
            node.covariance().block(&self.variables, &node.free()[own..=own], &mut self.matrix)?;
            for (entry, (&i, source)) in column.iter_mut().zip(others.iter().zip(self.matrix.column(0))) {
                *entry = source * (self.weights[i as usize] * self.weights[own]);
            }
        }
        let scale = level.left[pivot].sqrt().recip();
        vectorized!({
            for earlier in level.factor.chunks_exact(level.stride).take(level.columns) {
                add_scaled(column, -earlier[pivot], &earlier[pivot + 1..][..column.len()]);
            }
            for ((new, entry), old) in
                self.conditional.iter_mut().zip(column.iter_mut()).zip(&level.left[pivot + 1..end])
            {
                *entry *= scale;
                *new = old - *entry * *entry;
            }
        });
        let each = if node.is_dense() { 1.2 } else { 3.0 } + 0.1 * level.columns as f64;
        self.work += 70.0 + others.len() as f64 * each;
        Ok(())
    }

    /// After `condition` on `count` candidates: those above `least` that can be among `need` picks whose variances multiply to
    /// more than `floor`, unsorted. Returns how many there are, or 0 if they are too few.
    pub fn sift(&mut self, depth: usize, pivot: usize, count: usize, need: usize, least: f64, floor: f64) -> usize {
        let conditional = &self.conditional[..count];
        let labels = &self.levels[depth].labels[pivot + 1..][..count];
        let mut live = 0;
        for (place, &variance) in conditional.iter().enumerate() {
            self.places[live] = place as u16;
            live += usize::from(variance > least);
        }
        self.work += 0.4 * count as f64;
        if live < need {
            return 0;
        }
        let places = self.places[..live].iter().map(|&place| place as usize);

        // The largest variance of each cluster that has a live candidate.
        let mut met = 0;
        for place in places.clone() {
            let top = &mut self.tops[labels[place] as usize];
            self.met[met] = labels[place];
            met += usize::from(*top == 0.0);
            *top = larger(conditional[place], *top);
        }
        let met = &self.met[..met];

        // The `need` largest of those, and the most that a second pick from any cluster can have.
        let largest = &mut [0.0; MOST_PICKS][..need];
        let mut second = 0.0;
        for &label in met {
            let mut carried = self.tops[label as usize];
            second = larger(second, smaller(carried, self.clusters.caps()[label as usize]));
            for entry in largest.iter_mut() {
                (*entry, carried) = (larger(carried, *entry), smaller(carried, *entry));
            }
        }
        let product: f64 = largest.iter().map(|&top| larger(top, second)).product();
        let last = larger(largest[need - 1], second);

        let mut kept = 0;
        if product > floor {
            self.keys.resize(count, 0);
            for place in places {
                self.keys[kept] = key(conditional[place], place);
                // It takes the place of the largest of its cluster, or else of the last.
                let replaced = larger(self.tops[labels[place] as usize], last);
                kept += usize::from(product * conditional[place] > floor * replaced);
            }
            self.keys.truncate(kept);
        }
        met.iter().for_each(|&label| self.tops[label as usize] = 0.0);
        self.work += (2 * live + met.len() * need) as f64;
        if kept < need { 0 } else { kept }
    }

    /// After `sift`: makes the next level of its candidates.
    pub fn descend(&mut self, depth: usize, pivot: usize, need: usize) -> Result<()> {
        self.keys.sort_unstable();
        let [level, next] = self.levels.get_disjoint_mut([depth, depth + 1]).expect("two levels");
        // The last pick needs no more conditioning.
        let added = self.gains.as_ref().map_or(1, |gains| gains.fresh().columns());
        next.take_keys(&self.keys, if need > 1 { level.columns + added } else { 0 })?;
        let places = || self.keys.iter().map(|key| (key & PLACE) as usize);
        refill(&mut next.positions, places().map(|place| level.positions[pivot + 1 + place]));
        refill(&mut next.labels, places().map(|place| level.labels[pivot + 1 + place]));
        let earlier = level.factor.chunks_exact(level.stride).take(level.columns).map(|column| &column[pivot + 1..]);
        match &self.gains {
            None => next.gather(&self.keys, earlier.chain([&self.column[..]])),
            Some(gains) => {
                let factor = earlier.skip(gains.triangle_columns()).chain(columns_of(gains.fresh()));
                next.gather(&self.keys, columns_of(gains.triangles()).chain(factor));
            }
        }
        self.work += 100.0 + self.keys.len() as f64 * (8.0 + 0.5 * next.columns as f64);
        Ok(())
    }
}

fn columns_of(matrix: &Matrix) -> impl Iterator<Item = &[f64]> {
    (0..matrix.columns()).map(|j| matrix.column(j))
}

impl Level {
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.factor[j * self.stride..][..self.stride]
    }

    /// Fills its columns with the entries of the `sources` at the places that the keys hold.
    #[inline(always)]
    fn gather<'a>(&mut self, keys: &[u64], sources: impl Iterator<Item = &'a [f64]>) {
        for (out, source) in self.factor.chunks_exact_mut(self.stride).zip(sources).take(self.columns) {
            out.iter_mut().zip(keys).for_each(|(entry, key)| *entry = source[(key & PLACE) as usize]);
        }
    }

    fn take_keys(&mut self, keys: &[u64], columns: usize) -> Result<()> {
        refill(&mut self.left, keys.iter().map(|&key| variance_of(key)));
        self.columns = columns;
        self.stride = keys.len() + MAX_LANES;
        if let Some(more) = (columns * self.stride).checked_sub(self.factor.len()).filter(|&more| more > 0) {
            reserve(&mut self.factor, more)?;
            self.factor.resize(columns * self.stride, 0.0);
        }
        Ok(())
    }
}
