//! The choices inside one block: a depth-first Cholesky factorization of its Gram matrix, pruned by Hadamard's inequality.
//!
//! Each variable has two columns, *out* and *in*. A choice takes one of each pair, and its *determinant* is that of
//! their Gram matrix. A variable is a lane, so a step is a few vector instructions.

use std::ops::{Add, Div, Mul, Sub};

pub trait Real:
    Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
}

impl Real for f32 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
}

impl Real for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
}

#[inline(always)]
pub fn larger<T: Real>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// A number for each column: out, then in.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Columns<T, const W: usize>(pub [[T; W]; 2]);

impl<T: Real, const W: usize> Columns<T, W> {
    pub const ZERO: Self = Self([[T::ZERO; W]; 2]);

    #[inline(always)]
    fn subtract(&mut self, factor: T, other: &Self) {
        for side in 0..2 {
            for lane in 0..W {
                self.0[side][lane] = self.0[side][lane] - factor * other.0[side][lane];
            }
        }
    }

    /// The product of the larger of each pair.
    #[inline(always)]
    fn hadamard(&self) -> T {
        let mut tops = [T::ZERO; W];
        for (lane, top) in tops.iter_mut().enumerate() {
            *top = larger(larger(self.0[0][lane], self.0[1][lane]), T::ZERO);
        }
        let mut width = W;
        while width > 1 {
            width /= 2;
            for lane in 0..width {
                tops[lane] = tops[lane] * tops[lane + width];
            }
        }
        tops[0]
    }
}

/// Decides which choices a walk visits.
pub trait Judge<T, const W: usize> {
    /// A partial choice bounded by this is passed over without a word.
    fn floor(&self) -> T;

    /// Whether to go below a partial choice. Its completions have determinants of `bound` at most. `left` has the conditional
    /// squared lengths, with 1 for a column taken and 0 for its partner.
    fn enter(&mut self, bound: T, left: &Columns<T, W>) -> bool;

    /// Bit `i` of `choice` says whether variable `i` is in.
    fn leaf(&mut self, choice: u32, determinant: T);
}

/// A block of up to `W` variables, where `W` is a power of two.
pub struct Choices<T, const W: usize> {
    size: usize,
    /// By variable and side.
    gram: Vec<[Columns<T, W>; 2]>,
    /// By depth: the Schur complement's row of the column taken, and that row over its pivot.
    rows: Vec<Columns<T, W>>,
    multipliers: Vec<Columns<T, W>>,
    /// By depth: the conditional squared lengths, or in `inverse` a row of the inverse factor.
    left: Vec<Columns<T, W>>,
    /// For each variable, 0 in the lanes of those that cannot be in with it, and otherwise 1.
    allowed: Vec<[T; W]>,
    /// For each depth, 1 in the lanes after it, and 1 in its own.
    masks: Vec<Columns<T, W>>,
}

impl<T: Real, const W: usize> Default for Choices<T, W> {
    fn default() -> Self {
        let flag = |holds: bool| if holds { T::ONE } else { T::ZERO };
        let mask = |depth: usize| {
            Columns([std::array::from_fn(|lane| flag(lane > depth)), std::array::from_fn(|lane| flag(lane == depth))])
        };
        let zeros = vec![Columns::ZERO; W + 1];
        Self {
            size: 0,
            gram: vec![[Columns::ZERO; 2]; W],
            rows: zeros.clone(),
            multipliers: zeros.clone(),
            left: zeros,
            allowed: vec![[T::ONE; W]; W],
            masks: (0..W).map(mask).collect(),
        }
    }
}

impl<T: Real, const W: usize> Choices<T, W> {
    /// Takes a block. `column(c)` is a column of the Gram matrix, the `k` out before the `k` in, and may be longer.
    /// Rows and columns are multiplied by `scales`. `clashes` has a bit for each pair that cannot both be in.
    #[inline(always)]
    pub fn load<'a>(&mut self, column: impl Fn(usize) -> &'a [T], scales: &Columns<T, W>, clashes: &[u32])
    where
        T: 'a,
    {
        let k = clashes.len();
        self.size = k;
        for (i, &clash) in clashes.iter().enumerate() {
            for side in 0..2 {
                let (source, own) = (column(side * k + i), scales.0[side][i]);
                for half in 0..2 {
                    let (source, out) = (&source[half * k..][..W], &mut self.gram[i][side].0[half]);
                    for lane in 0..W {
                        out[lane] = source[lane] * (scales.0[half][lane] * own);
                    }
                }
            }
            self.allowed[i] = std::array::from_fn(|lane| if clash >> lane & 1 == 1 { T::ZERO } else { T::ONE });
        }
    }

    #[inline(always)]
    fn row(&self, depth: usize, side: usize) -> Columns<T, W> {
        let mut row = self.gram[depth][side];
        for (multipliers, earlier) in self.multipliers[..depth].iter().zip(&self.rows) {
            row.subtract(multipliers.0[side][depth % W], earlier);
        }
        row
    }

    /// Keeps the part of a row that lies after its pivot.
    #[inline(always)]
    fn keep(&mut self, depth: usize, mut row: Columns<T, W>, pivot: T) -> [Columns<T, W>; 2] {
        let (after, reciprocal, mut multipliers) = (self.masks[depth].0[0], T::ONE / pivot, Columns::ZERO);
        for side in 0..2 {
            for (lane, &after) in after.iter().enumerate() {
                row.0[side][lane] = row.0[side][lane] * after;
                multipliers.0[side][lane] = row.0[side][lane] * reciprocal;
            }
        }
        (self.rows[depth], self.multipliers[depth]) = (row, multipliers);
        [row, multipliers]
    }

    /// Takes a column, and gives the Hadamard product of what is left.
    #[inline(always)]
    fn take(&mut self, depth: usize, side: usize, pivot: T) -> T {
        let [row, multipliers] = self.keep(depth, self.row(depth, side), pivot);
        let (mut left, own, allowed) = (self.left[depth], self.masks[depth].0[1], self.allowed[depth]);
        let (after, inside) = (self.masks[depth].0[0], if side == 1 { T::ONE } else { T::ZERO });
        for lane in 0..W {
            let (kept, barred) = (T::ONE - own[lane], inside * after[lane] * (T::ONE - allowed[lane]));
            let (out, inn) = (left.0[0][lane] * kept, left.0[1][lane] * (kept - barred));
            left.0[0][lane] = (out + own[lane] * (T::ONE - inside)) - row.0[0][lane] * multipliers.0[0][lane];
            left.0[1][lane] = (inn + own[lane] * inside) - row.0[1][lane] * multipliers.0[1][lane];
        }
        self.left[depth + 1] = left;
        left.hadamard()
    }

    /// Visits the choices that the judge lets through, `first` first, so that those with a common start come together.
    /// Returns the steps taken.
    #[inline(always)]
    pub fn walk(&mut self, first: u32, judge: &mut impl Judge<T, W>) -> u64 {
        self.left[0] = Columns([[T::ONE; W], [T::ZERO; W]]);
        for (i, gram) in self.gram[..self.size].iter().enumerate() {
            (self.left[0].0[0][i], self.left[0].0[1][i]) = (gram[0].0[0][i], gram[1].0[1][i]);
        }
        let (mut determinants, mut bounds) = ([T::ONE; W], [self.left[0].hadamard(); W]);
        // A set bit says that the depth is at its second side.
        let (mut turned, mut depth, mut steps) = (0_u32, 0, 0);
        loop {
            let side = ((first ^ turned) >> depth & 1) as usize;
            let pair = [self.left[depth].0[0][depth % W], self.left[depth].0[1][depth % W]];
            let (pivot, determinant) = (pair[side], determinants[depth % W] * pair[side]);
            if pivot > T::ZERO && bounds[depth % W] * pivot > judge.floor() * larger(pair[0], pair[1]) {
                if depth + 1 == self.size {
                    judge.leaf(first ^ turned, determinant);
                } else {
                    steps += 1;
                    let bound = determinant * self.take(depth, side, pivot);
                    if judge.enter(bound, &self.left[depth + 1]) {
                        depth += 1;
                        (determinants[depth % W], bounds[depth % W]) = (determinant, bound);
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

    /// Writes to `out` the weighted sum of the choices' inverse Gram matrices, each in its own rows and columns. The
    /// choices must be in the order of a walk. Returns the steps taken.
    #[inline(always)]
    pub fn inverse(&mut self, choices: impl Iterator<Item = (u32, T)>, out: &mut [[Columns<T, W>; 2]]) -> u64 {
        out[..self.size].fill([Columns::ZERO; 2]);
        let (mut weights, mut pivots, mut last, mut steps) = ([T::ZERO; W], [T::ONE; W], None::<u32>, 0);
        for next in choices.map(Some).chain([None]) {
            let shared = last.zip(next).map_or(0, |(last, next)| (last ^ next.0).trailing_zeros() as usize);
            // The inverse is a sum over the depths, and each term depends only on the choice up to its depth.
            for depth in (shared..if last.is_some() { self.size } else { 0 }).rev() {
                let (weight, row) = (std::mem::replace(&mut weights[depth], T::ZERO), self.left[depth]);
                let factor = T::ZERO - weight / pivots[depth];
                for (i, out) in out[..=depth].iter_mut().enumerate() {
                    let side = (last.unwrap_or(0) >> i & 1) as usize;
                    out[side].subtract(factor * self.left[depth].0[side][i % W], &row);
                }
                if depth > 0 {
                    weights[depth - 1] = weights[depth - 1] + weight;
                }
            }
            let Some((choice, weight)) = next else { break };
            for (depth, pivot) in pivots.iter_mut().enumerate().take(self.size).skip(shared) {
                let side = (choice >> depth & 1) as usize;
                let (row, own, mut inverse) = (self.row(depth, side), self.masks[depth].0[1], Columns::ZERO);
                inverse.0 = if side == 1 { [inverse.0[0], own] } else { [own, inverse.0[1]] };
                for (multipliers, earlier) in self.multipliers[..depth].iter().zip(&self.left) {
                    inverse.subtract(multipliers.0[side][depth % W], earlier);
                }
                self.rows[W] = row;
                (*pivot, self.left[depth]) = (self.rows[W].0[side][depth], inverse);
                self.keep(depth, row, *pivot);
                steps += 1;
            }
            (weights[self.size - 1], last) = (weight, Some(choice));
        }
        steps
    }
}
