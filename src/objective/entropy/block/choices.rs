//! The choices inside one block: a depth-first Cholesky factorization of its Gram matrices, pruned by Hadamard's inequality.
//!
//! Each reading has two columns, *out* and *in*. A choice takes one of each pair, and its *determinant* is that of their Gram
//! matrix, multiplied over the layers. A reading is a lane, so a step is a few vector instructions.

use super::lanes::{Columns, Real, boxed, larger};
use super::partition::Lane;
use pulp::Simd;

/// Decides which choices a walk visits.
pub trait Judge<T, const W: usize> {
    /// A partial choice bounded by this is passed over without a word.
    fn floor(&self) -> T;

    /// Whether to go below a partial choice. Its completions have determinants of `bound` at most. `left` has the conditional
    /// squared lengths, with 1 for a column taken, and 0 or less for one that is ruled out.
    fn enter(&mut self, bound: T, left: &Columns<T, W>) -> bool;

    /// Bit `i` of `choice` says whether lane `i` is in.
    fn leaf(&mut self, choice: u32, determinant: T);
}

/// By lane and side, a row of a matrix on all the columns.
pub type Square<T, const W: usize> = [[Columns<T, W>; 2]; W];

/// One layer's factorization along the choice so far.
struct Factorization<T, const W: usize> {
    gram: Box<Square<T, W>>,
    /// By depth: the Schur complement's row of the column taken, and in the later lanes minus that row over its pivot.
    rows: Box<[Columns<T, W>; W]>,
    multipliers: Box<[Columns<T, W>; W]>,
    /// By depth: the conditional squared lengths, or in `inverse` a row of the inverse factor.
    left: Box<[Columns<T, W>; W]>,
}

impl<T: Real, const W: usize> Factorization<T, W> {
    /// Forms and keeps the row of the column that is taken at this depth.
    #[inline(always)]
    fn eliminate<S: Simd>(&mut self, simd: S, depth: usize, side: usize) -> Columns<T, W> {
        let mut row = self.gram[depth][side];
        for (multipliers, earlier) in self.multipliers[..depth].iter().zip(&*self.rows) {
            row.add_scaled(simd, multipliers.0[side][depth], earlier);
        }
        self.rows[depth] = row;
        row
    }
}

/// What taking a column does to the others.
#[derive(Clone, Copy)]
struct Masks<T, const W: usize> {
    /// 1 in the lanes after it.
    after: Columns<T, W>,
    /// For each side: 1 in its own column alone, and 0 in that and in those that it rules out.
    own: [Columns<T, W>; 2],
    allowed: [Columns<T, W>; 2],
    /// The bits of a [`Lane`] that they were made for.
    group: u32,
    clashes: u32,
}

impl<T: Real, const W: usize> Masks<T, W> {
    #[inline(never)]
    fn new(depth: usize, group: u32, clashes: u32) -> Self {
        let own = 1 << depth;
        let after = u32::MAX << depth << 1;
        let rest_of_group = own | group & after;
        Self {
            after: Columns::flags(after, after),
            own: [Columns::flags(own, 0), Columns::flags(0, own)],
            allowed: [Columns::flags(!own, !rest_of_group), Columns::flags(!rest_of_group, !(own | clashes & after))],
            group,
            clashes,
        }
    }
}

/// A block of up to `W` readings in `L` layers, where `W` is a power of two.
pub struct Choices<T, const W: usize, const L: usize> {
    size: usize,
    layers: [Factorization<T, W>; L],
    /// By depth: the product of the layers' conditional squared lengths. With one layer it is not kept.
    joint: Box<[Columns<T, W>; W]>,
    masks: Vec<Masks<T, W>>,
}

impl<T: Real, const W: usize, const L: usize> Default for Choices<T, W, L> {
    fn default() -> Self {
        let empty = |_| Factorization {
            gram: boxed([Columns::ZERO; 2]),
            rows: boxed(Columns::ZERO),
            multipliers: boxed(Columns::ZERO),
            left: boxed(Columns::ZERO),
        };
        Self {
            size: 0,
            layers: std::array::from_fn(empty),
            joint: boxed(Columns::ZERO),
            masks: (0..W).map(|depth| Masks::new(depth, 1 << depth, 0)).collect(),
        }
    }
}

impl<T: Real, const W: usize, const L: usize> Choices<T, W, L> {
    /// Takes a block, whose layers are then to be loaded.
    #[inline(always)]
    pub fn begin(&mut self, lanes: &[Lane]) {
        self.size = lanes.len();
        for (depth, (lane, masks)) in lanes.iter().zip(&mut self.masks).enumerate() {
            if masks.group != lane.group || masks.clashes != lane.clashes {
                *masks = Masks::new(depth, lane.group, lane.clashes);
            }
        }
    }

    /// Takes one layer. `column(c)` is a column of its Gram matrix, the `k` out before the `k` in, and may be longer. Rows and
    /// columns are multiplied by `scales`, which are 0 past the block.
    #[inline(always)]
    pub fn load<'a, S: Simd>(
        &mut self,
        simd: S,
        layer: usize,
        column: impl Fn(usize) -> &'a [T],
        scales: &Columns<T, W>,
    ) where
        T: 'a,
    {
        let k = self.size;
        for (i, gram) in self.layers[layer].gram[..k].iter_mut().enumerate() {
            for (side, gram) in gram.iter_mut().enumerate() {
                let source = column(side * k + i);
                let mut row = Columns::ZERO;
                row.0[0].copy_from_slice(&source[..W]);
                row.0[1].copy_from_slice(&source[k..][..W]);
                let mut factors = *scales;
                factors.scale(simd, scales.0[side][i]);
                row.multiply(simd, &factors);
                *gram = row;
            }
        }
    }

    #[inline(always)]
    fn left(&self, depth: usize) -> &Columns<T, W> {
        if L > 1 { &self.joint[depth % W] } else { &self.layers[0].left[depth % W] }
    }

    /// Multiplies the layers' squared lengths at a depth.
    #[inline(always)]
    fn join<S: Simd>(&mut self, simd: S, depth: usize) {
        if L == 1 {
            return;
        }
        let mut joint = Columns([[T::ONE; W]; 2]);
        for layer in &self.layers {
            let mut own = layer.left[depth % W];
            own.clip(simd);
            joint.multiply(simd, &own);
        }
        self.joint[depth % W] = joint;
    }

    /// Takes a column that is not the last, and gives the Hadamard product of what is left.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, depth: usize, side: usize) -> T {
        let depth = depth % W;
        let masks = &self.masks[depth];
        for layer in &mut self.layers {
            let pivot = layer.left[depth].0[side][depth];
            let row = layer.eliminate(simd, depth, side);
            let mut multipliers = masks.after;
            multipliers.scale(simd, (T::ZERO - T::ONE) / pivot);
            multipliers.multiply(simd, &row);
            layer.multipliers[depth] = multipliers;

            let mut left = masks.own[side];
            left.add_product(simd, &layer.left[depth], &masks.allowed[side]);
            left.add_product(simd, &row, &multipliers);
            layer.left[(depth + 1) % W] = left;
        }
        self.join(simd, depth + 1);
        self.left(depth + 1).hadamard(simd)
    }

    /// Visits the choices that the judge lets through, `first` first, so that those with a common start come together.
    /// Returns the steps taken.
    #[inline(always)]
    pub fn walk<S: Simd>(&mut self, simd: S, first: u32, judge: &mut impl Judge<T, W>) -> u64 {
        for layer in &mut self.layers {
            layer.left[0] = Columns([[T::ONE; W], [T::ZERO; W]]);
            for (i, gram) in layer.gram[..self.size].iter().enumerate() {
                (0..2).for_each(|side| layer.left[0].0[side][i] = gram[side].0[side][i]);
            }
        }
        self.join(simd, 0);
        // By depth: the determinant so far, and a bound on its completions.
        let mut determinants = [T::ONE; W];
        let mut bounds = [self.left(0).hadamard(simd); W];
        // A set bit says that the depth is at its second side.
        let mut turned = 0_u32;
        let mut depth = 0;
        let mut steps = 0;
        loop {
            let side = ((first ^ turned) >> depth & 1) as usize;
            let pair = [self.left(depth).0[0][depth % W], self.left(depth).0[1][depth % W]];
            let pivot = pair[side];
            let determinant = determinants[depth % W] * pivot;
            if pivot > T::ZERO && bounds[depth % W] * pivot > judge.floor() * larger(pair[0], pair[1]) {
                if depth + 1 == self.size {
                    judge.leaf(first ^ turned, determinant);
                } else {
                    steps += L as u64;
                    let bound = determinant * self.take(simd, depth, side);
                    if judge.enter(bound, self.left(depth + 1)) {
                        depth += 1;
                        determinants[depth % W] = determinant;
                        bounds[depth % W] = bound;
                        continue;
                    }
                }
            }
            let unturned = !turned & (u32::MAX >> (31 - depth));
            if unturned == 0 {
                return steps;
            }
            depth = unturned.ilog2() as usize;
            turned = (turned & ((1 << depth) - 1)) | 1 << depth;
        }
    }

    /// Writes to `out` the weighted sum of the choices' inverse Gram matrices in one layer, each in its own rows and columns. The
    /// choices must be in the order of a walk. Returns the steps taken.
    ///
    /// An inverse is a sum over the depths, and each term depends only on the choice up to its depth. So a term is added once, with
    /// the weight of all the choices that share it, when the last of them has been seen.
    #[inline(always)]
    pub fn inverse<S: Simd>(&mut self, simd: S, layer: usize, choices: &[(u32, T)], out: &mut Square<T, W>) -> u64 {
        let size = self.size.min(W);
        let layer = &mut self.layers[layer];
        out[..size].fill([Columns::ZERO; 2]);
        let mut weights = [T::ZERO; W];
        let mut pivots = [T::ONE; W];
        let mut shared_with_last = 0;
        let mut steps = 0;
        for (index, &(choice, weight)) in choices.iter().enumerate() {
            let side_at = |depth: usize| (choice >> depth & 1) as usize;
            for (depth, pivot) in pivots.iter_mut().enumerate().take(size).skip(shared_with_last) {
                let side = side_at(depth);
                let masks = &self.masks[depth];
                let mut inverse = masks.own[side];
                for (multipliers, earlier) in layer.multipliers[..depth].iter().zip(&*layer.left) {
                    inverse.add_scaled(simd, multipliers.0[side][depth], earlier);
                }
                layer.left[depth] = inverse;
                let mut multipliers = layer.eliminate(simd, depth, side);
                *pivot = layer.rows[depth].0[side][depth];
                multipliers.multiply(simd, &masks.after);
                multipliers.scale(simd, (T::ZERO - T::ONE) / *pivot);
                layer.multipliers[depth] = multipliers;
                steps += 1;
            }
            weights[size - 1] = weight;

            let shared_with_next = choices.get(index + 1).map_or(0, |next| (choice ^ next.0).trailing_zeros() as usize);
            for depth in (shared_with_next..size).rev() {
                let weight = std::mem::replace(&mut weights[depth], T::ZERO);
                let row = layer.left[depth];
                let factor = weight / pivots[depth];
                for (i, out) in out[..=depth].iter_mut().enumerate() {
                    out[side_at(i)].add_scaled(simd, factor * layer.left[depth].0[side_at(i)][i % W], &row);
                }
                if depth > 0 {
                    weights[depth - 1] = weights[depth - 1] + weight;
                }
            }
            shared_with_last = shared_with_next;
        }
        steps
    }
}
