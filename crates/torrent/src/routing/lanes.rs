//! Moves the numbers of one event into a lane of some vectors, and out again.

use pulp::Simd;

use super::opening::Rating;
use super::pool::{Moment, Outlet, Pool};
use super::storage::Segment;
use crate::scenarios::Hydrograph;
use crate::wide::Wide;

/// The vector form of `One`.
pub(super) trait Lanes<S: Simd> {
    type One;

    /// With the same value in every lane.
    fn filled(simd: S, one: &Self::One) -> Self;
    fn lane(&self, lane: usize) -> Self::One;
    fn set_lane(&mut self, lane: usize, one: &Self::One);
}

impl<S: Simd> Lanes<S> for Wide<S> {
    type One = f64;

    #[inline(always)]
    fn filled(simd: S, one: &f64) -> Self {
        Self::splat(simd, *one)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self[lane]
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, one: &f64) {
        self[lane] = *one;
    }
}

/// A struct has lanes field by field. The compiler refuses a list that leaves one out.
macro_rules! field_by_field {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl<S: Simd> Lanes<S> for $name<Wide<S>> {
            type One = $name<f64>;

            #[inline(always)]
            fn filled(simd: S, one: &Self::One) -> Self {
                Self { $($field: Lanes::filled(simd, &one.$field)),* }
            }

            #[inline(always)]
            fn lane(&self, lane: usize) -> Self::One {
                $name { $($field: self.$field.lane(lane)),* }
            }

            #[inline(always)]
            fn set_lane(&mut self, lane: usize, one: &Self::One) {
                $(self.$field.set_lane(lane, &one.$field);)*
            }
        }
    )*};
}

field_by_field! {
    Hydrograph { volume_m3, peak_m3s, peak_s, end_s, rise_m3s_per_s, fall_m3s_per_s }
    Segment { level_m, volume_m3, full_m3, area_m2, rise_m_per_m3 }
    Rating { sill_m, top_m, rectangle, lintel, wings }
    Outlet { rating, discharge_m3s }
    Moment { stored_m3, level_m, outflow_m3s }
    Pool {
        duration_s, time_s, step_s, latest_weight_s, earlier_weight_s, earlier_m3s, delivered_m3, available_m3,
        released_m3, now, highest
    }
}
