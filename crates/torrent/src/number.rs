//! Arithmetic that is the same for one number and for a vector of them, so that a formula is written once for both.
//!
//! Every operation is rounded as IEEE 754 says and none is fused, so each lane of a vector holds what the scalar
//! formula gives, on any CPU. None is for NaN, on which CPUs disagree.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

/// An `f64`, or a vector of them. A function that is generic over it must be `#[inline(always)]`: outside `pulp`'s
/// dispatch, vectors are far slower.
pub trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// True or false in each lane.
    type Condition: Copy + BitAnd<Output = Self::Condition> + BitOr<Output = Self::Condition>;

    /// A constant with as many lanes as this.
    fn constant(self, value: f64) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// The whole part of a number that is not negative.
    fn whole_part(self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    /// The value of the highest lane.
    fn largest(self) -> f64;
    fn above(self, other: Self) -> Self::Condition;
    fn at_least(self, other: Self) -> Self::Condition;
    /// Whether it holds in some lane.
    fn any(condition: Self::Condition) -> bool;
    fn select(condition: Self::Condition, if_true: Self, if_false: Self) -> Self;
}

impl Number for f64 {
    type Condition = bool;

    #[inline(always)]
    fn constant(self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }

    #[inline(always)]
    fn whole_part(self) -> f64 {
        self as i64 as f64
    }

    #[inline(always)]
    fn max(self, other: f64) -> f64 {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn min(self, other: f64) -> f64 {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self
    }

    #[inline(always)]
    fn above(self, other: f64) -> bool {
        self > other
    }

    #[inline(always)]
    fn at_least(self, other: f64) -> bool {
        self >= other
    }

    #[inline(always)]
    fn any(condition: bool) -> bool {
        condition
    }

    #[inline(always)]
    fn select(condition: bool, if_true: f64, if_false: f64) -> f64 {
        if condition { if_true } else { if_false }
    }
}
