//! Numbers for all the columns of a block at once, in single or double precision.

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

    /// 1 in the lanes whose bits are set, and 0 in the others.
    #[inline(always)]
    pub fn flags(bits: u32) -> [T; W] {
        let mut flags = [T::ZERO; W];
        for (lane, flag) in flags.iter_mut().enumerate() {
            *flag = if bits & (1 << lane) != 0 { T::ONE } else { T::ZERO };
        }
        flags
    }

    #[inline(always)]
    pub fn subtract(&mut self, factor: T, other: &Self) {
        for side in 0..2 {
            for lane in 0..W {
                self.0[side][lane] = self.0[side][lane] - factor * other.0[side][lane];
            }
        }
    }

    /// The product of the larger of each pair.
    #[inline(always)]
    pub fn hadamard(&self) -> T {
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

/// A copy for each lane, which never lies on the stack.
pub fn boxed<T: Clone, const W: usize>(value: T) -> Box<[T; W]> {
    vec![value; W].try_into().unwrap_or_else(|_| unreachable!("the vector has W entries"))
}
