//! Vectors of numbers, as wide as the CPU allows.
//!
//! A function that uses them must be inlined into `pulp`'s dispatch, or it runs far slower.

use std::ops::{Add, BitAnd, BitOr, Div, Index, IndexMut, Mul, Sub};

use pulp::{Simd, bytemuck};

use crate::number::Number;

/// No CPU has more lanes, and each one's count divides this.
pub const MOST_LANES: usize = 8;

/// It is aligned, so that no load or store straddles two lines of the cache.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Wide<S: Simd>(S, S::f64s);

/// True or false in each lane.
#[derive(Clone, Copy)]
pub struct Mask<S: Simd>(S, S::m64s);

impl<S: Simd> Wide<S> {
    pub const LANES: usize = S::F64_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// The vector that starts at `values[start]`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64], start: usize) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[start..][..Self::LANES])))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], start: usize) {
        values[start..][..Self::LANES].copy_from_slice(self.lanes());
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    /// The order of this sum depends on the CPU, so it is only for sums that are exact.
    #[inline(always)]
    pub fn exact_sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }
}

impl<S: Simd> Number for Wide<S> {
    type Condition = Mask<S>;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    fn whole_part(mut self) -> Self {
        for lane in 0..Self::LANES {
            self[lane] = self[lane].floor();
        }
        self
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.1))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }

    #[inline(always)]
    fn above(self, other: Self) -> Mask<S> {
        Mask(self.0, self.0.greater_than_f64s(self.1, other.1))
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Mask<S> {
        Mask(self.0, self.0.greater_than_or_equal_f64s(self.1, other.1))
    }

    #[inline(always)]
    fn any(condition: Mask<S>) -> bool {
        let marks = Self::select(condition, Self::splat(condition.0, -0.0), Self::splat(condition.0, 0.0));
        let mut bits = 0;
        for lane in 0..Self::LANES {
            bits |= marks[lane].to_bits();
        }
        bits != 0
    }

    #[inline(always)]
    fn select(condition: Mask<S>, if_true: Self, if_false: Self) -> Self {
        Self(condition.0, condition.0.select_f64s(condition.1, if_true.1, if_false.1))
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0, self.0.and_m64s(self.1, other.1))
    }
}

impl<S: Simd> BitOr for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0, self.0.or_m64s(self.1, other.1))
    }
}

impl<S: Simd> Index<usize> for Wide<S> {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.lanes()[lane]
    }
}

impl<S: Simd> IndexMut<usize> for Wide<S> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))[lane]
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $operation:ident),*) => {$(
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$operation(self.1, other.1))
            }
        }

        impl<S: Simd> $trait<f64> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(self.0, other))
            }
        }
    )*};
}

arithmetic!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
