//! Numbers for all the columns of a block at once, in single or double precision.
//!
//! The registers are explicit, since the compiler does not reliably find them in these short loops.

use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

pub trait Real:
    Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    type Register<S: Simd>: Copy;

    /// The numbers must fill whole registers.
    fn registers<S: Simd>(numbers: &[Self]) -> &[Self::Register<S>];
    fn registers_mut<S: Simd>(numbers: &mut [Self]) -> &mut [Self::Register<S>];
    fn splat<S: Simd>(simd: S, number: Self) -> Self::Register<S>;
    fn times<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    /// `a·b + c`, rounded twice, so that every instruction set takes the same steps.
    fn times_plus<S: Simd>(
        simd: S,
        a: Self::Register<S>,
        b: Self::Register<S>,
        c: Self::Register<S>,
    ) -> Self::Register<S>;
    fn largest<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn product_of_lanes<S: Simd>(simd: S, a: Self::Register<S>) -> Self;
}

macro_rules! real {
    ($number:ty, $register:ident: $view:ident, $view_mut:ident, $splat:ident, $mul:ident, $add:ident, $max:ident, $reduce:ident) => {
        impl Real for $number {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            type Register<S: Simd> = S::$register;

            #[inline(always)]
            fn registers<S: Simd>(numbers: &[Self]) -> &[S::$register] {
                S::$view(numbers).0
            }
            #[inline(always)]
            fn registers_mut<S: Simd>(numbers: &mut [Self]) -> &mut [S::$register] {
                S::$view_mut(numbers).0
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, number: Self) -> S::$register {
                simd.$splat(number)
            }
            #[inline(always)]
            fn times<S: Simd>(simd: S, a: S::$register, b: S::$register) -> S::$register {
                simd.$mul(a, b)
            }
            #[inline(always)]
            fn times_plus<S: Simd>(simd: S, a: S::$register, b: S::$register, c: S::$register) -> S::$register {
                simd.$add(simd.$mul(a, b), c)
            }
            #[inline(always)]
            fn largest<S: Simd>(simd: S, a: S::$register, b: S::$register) -> S::$register {
                simd.$max(a, b)
            }
            #[inline(always)]
            fn product_of_lanes<S: Simd>(simd: S, a: S::$register) -> Self {
                simd.$reduce(a)
            }
        }
    };
}
real!(f32, f32s: as_simd_f32s, as_mut_simd_f32s, splat_f32s, mul_f32s, add_f32s, max_f32s, reduce_product_f32s);
real!(f64, f64s: as_simd_f64s, as_mut_simd_f64s, splat_f64s, mul_f64s, add_f64s, max_f64s, reduce_product_f64s);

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

    /// 1 in the columns whose bits are set for their side, and 0 in the others.
    pub fn flags(out: u32, inside: u32) -> Self {
        Self([out, inside].map(|bits| std::array::from_fn(|lane| if bits >> lane & 1 == 1 { T::ONE } else { T::ZERO })))
    }

    #[inline(always)]
    fn registers<S: Simd>(&self) -> &[T::Register<S>] {
        T::registers::<S>(self.0.as_flattened())
    }

    #[inline(always)]
    fn registers_mut<S: Simd>(&mut self) -> &mut [T::Register<S>] {
        T::registers_mut::<S>(self.0.as_flattened_mut())
    }

    #[inline(always)]
    pub fn scale<S: Simd>(&mut self, simd: S, factor: T) {
        for own in self.registers_mut::<S>() {
            *own = T::times(simd, *own, T::splat(simd, factor));
        }
    }

    /// Column by column.
    #[inline(always)]
    pub fn multiply<S: Simd>(&mut self, simd: S, other: &Self) {
        for (own, &other) in self.registers_mut::<S>().iter_mut().zip(other.registers::<S>()) {
            *own = T::times(simd, *own, other);
        }
    }

    /// Adds `factor·other`.
    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, simd: S, factor: T, other: &Self) {
        for (own, &other) in self.registers_mut::<S>().iter_mut().zip(other.registers::<S>()) {
            *own = T::times_plus(simd, T::splat(simd, factor), other, *own);
        }
    }

    /// Adds `left·right`, column by column.
    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, simd: S, left: &Self, right: &Self) {
        let terms = left.registers::<S>().iter().zip(right.registers::<S>());
        for (own, (&left, &right)) in self.registers_mut::<S>().iter_mut().zip(terms) {
            *own = T::times_plus(simd, left, right, *own);
        }
    }

    /// Raises what is negative to 0.
    #[inline(always)]
    pub fn clip<S: Simd>(&mut self, simd: S) {
        for own in self.registers_mut::<S>() {
            *own = T::largest(simd, *own, T::splat(simd, T::ZERO));
        }
    }

    /// The product of the larger of each pair, or 0 if one is negative.
    #[inline(always)]
    pub fn hadamard<S: Simd>(&self, simd: S) -> T {
        let mut product = T::splat(simd, T::ONE);
        for (&out, &inside) in T::registers::<S>(&self.0[0]).iter().zip(T::registers::<S>(&self.0[1])) {
            let top = T::largest(simd, T::largest(simd, out, inside), T::splat(simd, T::ZERO));
            product = T::times(simd, product, top);
        }
        T::product_of_lanes(simd, product)
    }
}

/// A copy for each lane, which never lies on the stack.
pub fn boxed<T: Clone, const W: usize>(value: T) -> Box<[T; W]> {
    vec![value; W].try_into().unwrap_or_else(|_| unreachable!("the vector has W entries"))
}
