//! The memory of limited-memory BFGS, and its two-loop recursion, in single or double precision.

use crate::error::{Result, hold};
use crate::linalg::{single, vector};
use std::ops::{Div, Mul, Neg, Sub};

/// The most pairs that a history can keep.
const LONGEST: usize = 12;

/// A floating-point type with its vector kernels.
pub trait Scalar:
    Copy + Default + Neg<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn dot(a: &[Self], b: &[Self]) -> Self;
    fn add_scaled(y: &mut [Self], factor: Self, x: &[Self]);
}

impl Scalar for f32 {
    #[inline(always)]
    fn dot(a: &[Self], b: &[Self]) -> Self {
        single::dot(a, b)
    }

    #[inline(always)]
    fn add_scaled(y: &mut [Self], factor: Self, x: &[Self]) {
        single::add_scaled(y, factor, x);
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn dot(a: &[Self], b: &[Self]) -> Self {
        vector::dot(a, b)
    }

    #[inline(always)]
    fn add_scaled(y: &mut [Self], factor: Self, x: &[Self]) {
        vector::add_scaled(y, factor, x);
    }
}

/// A step, and the change of the gradient along it.
#[derive(Default)]
pub struct Pair<T> {
    pub step: Vec<T>,
    pub change: Vec<T>,
    /// Their product.
    curvature: T,
}

#[derive(Default)]
pub struct History<T> {
    /// The oldest first. Only the first `count` mean anything, and there is always a spare one after them.
    pairs: Vec<Pair<T>>,
    count: usize,
}

impl<T: Scalar> History<T> {
    /// Forgets every pair, and makes room for `memory` pairs of vectors of this length.
    pub fn reset(&mut self, memory: usize, length: usize) -> Result<()> {
        self.count = 0;
        self.pairs.resize_with(memory.min(LONGEST) + 1, Pair::default);
        for vector in self.pairs.iter_mut().flat_map(|pair| [&mut pair.step, &mut pair.change]) {
            hold(vector, length)?;
            vector.resize(length, T::default());
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The place for a new pair, which counts only once it is kept.
    #[inline(always)]
    pub fn spare(&mut self) -> &mut Pair<T> {
        &mut self.pairs[self.count]
    }

    /// Keeps the spare pair if `is_curved` likes the product of its two vectors. Gives the length that a step should then take for
    /// each unit of slope.
    #[inline(always)]
    pub fn keep_spare(&mut self, is_curved: impl FnOnce(T) -> bool) -> Option<T> {
        let pair = self.spare();
        pair.curvature = T::dot(&pair.step, &pair.change);
        if !is_curved(pair.curvature) {
            return None;
        }
        let scale = pair.curvature / T::dot(&pair.change, &pair.change);
        if self.count + 1 == self.pairs.len() {
            self.pairs.rotate_left(1);
        } else {
            self.count += 1;
        }
        Some(scale)
    }

    /// Multiplies `vector` by the estimate of the inverse Hessian. `first_guess` multiplies by the one that the pairs correct.
    #[inline(always)]
    pub fn apply(&self, vector: &mut [T], first_guess: impl FnOnce(&mut [T])) {
        let pairs = &self.pairs[..self.count];
        let mut shares = [T::default(); LONGEST];
        for (pair, share) in pairs.iter().zip(&mut shares).rev() {
            *share = T::dot(&pair.step, vector) / pair.curvature;
            T::add_scaled(vector, -*share, &pair.change);
        }
        first_guess(vector);
        for (pair, share) in pairs.iter().zip(shares) {
            let back = T::dot(&pair.change, vector) / pair.curvature;
            T::add_scaled(vector, share - back, &pair.step);
        }
    }
}
