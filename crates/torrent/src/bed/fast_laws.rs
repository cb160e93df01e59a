//! The fast path of the bed-load laws, for vectors of faces. A law need not have one.
//!
//! Each law is split into a part in the discharge, computed once, and a power of the slope. That power comes from
//! three square roots and a short series, which round alike on every CPU. The constants come from `laws.rs`, and a
//! test holds the results to the formulas there.

use super::laws::{self, CRITICAL_SHIELDS};
use super::transport::{Capacity, Formula, STEEPEST, Transport};
use crate::number::Number;

/// A law with its constants worked out. Q is the discharge, B the width and S the slope.
#[derive(Clone, Copy, Debug)]
pub(super) enum FastLaw {
    /// Qs = factor (Q S^1.5 - B threshold S^0.38).
    Rickenmann { factor: f64, threshold_m2_per_s: f64 },
    /// Qs = B scale (shields (Q / B)^0.6 S^0.7 - 0.047)^1.5.
    MeyerPeterMuller { scale_m2_per_s: f64, shields: f64 },
    /// Qs = factor Q S².
    Meunier { factor: f64 },
}

impl FastLaw {
    /// `None` for a law that has no fast path.
    pub fn of(transport: &Transport) -> Option<Self> {
        // At a slope and a discharge of 1, a product of their powers gives its constant.
        match transport.formula {
            Formula::Rickenmann { d50_m, d90_over_d30 } => Some(Self::Rickenmann {
                factor: laws::rickenmann_coefficient(d90_over_d30) / transport.solid_share,
                threshold_m2_per_s: laws::critical_discharge_m2_per_s(1.0, d50_m),
            }),
            Formula::MeyerPeterMuller { d50_m, roughness } => Some(Self::MeyerPeterMuller {
                scale_m2_per_s: laws::meyer_peter_muller_scale_m2_per_s(d50_m) / transport.solid_share,
                shields: laws::shields_on_grains(1.0, 1.0, d50_m, roughness),
            }),
            Formula::Meunier => {
                Some(Self::Meunier { factor: laws::meunier_m2_per_s(1.0, 1.0) / transport.solid_share })
            }
            _ => None,
        }
    }

    pub fn at(self, discharge_m3s: f64) -> FastFlow {
        let in_discharge = match self {
            Self::Rickenmann { .. } | Self::Meunier { .. } => discharge_m3s,
            Self::MeyerPeterMuller { shields, .. } => shields * libm::pow(discharge_m3s, 0.6),
        };
        FastFlow { law: self, in_discharge }
    }
}

/// A law at one discharge.
#[derive(Clone, Copy)]
pub(super) struct FastFlow {
    law: FastLaw,
    /// The part that depends on the discharge alone.
    in_discharge: f64,
}

impl FastFlow {
    /// A law in whole powers of the slope is spared the roots, which are the dearest part.
    #[inline(always)]
    pub fn roots<N: Number>(self, slope: N) -> Roots<N> {
        if matches!(self.law, FastLaw::Meunier { .. }) {
            let slope = bounded(slope);
            Roots { slope, square: slope, fourth: slope, eighth: slope }
        } else {
            Roots::of(slope)
        }
    }

    /// The derivative leaves out the threshold, which keeps the step short enough for a face about to move.
    #[inline(always)]
    pub fn capacity<N: Number>(self, roots: Roots<N>, width_m: N, depth_factor: N) -> Capacity<N> {
        let Roots { slope, square, fourth, eighth } = roots;
        let zero = width_m.constant(0.0);
        match self.law {
            FastLaw::Rickenmann { factor, threshold_m2_per_s } => {
                // 0.38 = 1/4 + 1/8 + 0.04/8.
                let power_0_38 = fourth * eighth * roots.eighth_to(&POWER_0_04);
                let driving_m3s = square * self.in_discharge;
                let excess_m3s = driving_m3s * slope - width_m * threshold_m2_per_s * power_0_38;
                Capacity { carried_m3s: excess_m3s.max(zero) * factor, per_slope_m3s: driving_m3s * (1.5 * factor) }
            }
            FastLaw::MeyerPeterMuller { scale_m2_per_s, .. } => {
                // 0.7 = 1/2 + 1/8 + 0.6/8.
                let shields = depth_factor * self.in_discharge * square * eighth * roots.eighth_to(&POWER_0_6);
                let excess = (shields - CRITICAL_SHIELDS).max(zero);
                let scale_m3s = width_m * scale_m2_per_s;
                let positive_slope = slope.max(slope.constant(f64::MIN_POSITIVE));
                Capacity {
                    carried_m3s: scale_m3s * excess * excess.sqrt(),
                    per_slope_m3s: scale_m3s * 1.05 * shields * shields.sqrt() / positive_slope,
                }
            }
            FastLaw::Meunier { factor } => {
                let driving_m3s = slope * (factor * self.in_discharge);
                Capacity { carried_m3s: driving_m3s * slope, per_slope_m3s: driving_m3s * 2.0 }
            }
        }
    }
}

/// B^-0.6, by which Strickler's depth varies.
pub(super) fn depth_factor(width_m: f64) -> f64 {
    libm::pow(width_m, -0.6)
}

#[inline(always)]
fn bounded<N: Number>(slope: N) -> N {
    slope.min(slope.constant(STEEPEST)).max(slope.constant(0.0))
}

/// Slopes, kept from 0 to `STEEPEST`, and their roots.
#[derive(Clone, Copy)]
pub(super) struct Roots<N> {
    slope: N,
    square: N,
    fourth: N,
    eighth: N,
}

impl<N: Number> Roots<N> {
    #[inline(always)]
    pub fn of(slope: N) -> Self {
        let slope = bounded(slope);
        let square = slope.sqrt();
        let fourth = square.sqrt();
        Self { slope, square, fourth, eighth: fourth.sqrt() }
    }

    /// A small power of the eighth root, within 1e-5 for slopes from 0.001 to 1.
    /// The terms are summed in pairs, by Estrin's scheme, so that few wait for each other.
    #[inline(always)]
    fn eighth_to(&self, series: &Coefficients) -> N {
        let offset = self.eighth - CENTRE;
        let squared = offset * offset;
        let low = (offset * series[1] + series[0]) + (offset * series[3] + series[2]) * squared;
        let high = (offset * series[5] + series[4]) + (offset * series[7] + series[6] + squared * series[8]) * squared;
        low + high * (squared * squared)
    }
}

/// The Taylor coefficients of a power about `CENTRE`.
type Coefficients = [f64; 9];
/// The eighth root of a slope near 6 %.
const CENTRE: f64 = 0.7;
const POWER_0_04: Coefficients = coefficients(0.04, 0.985_834_293_575_054_4);
const POWER_0_6: Coefficients = coefficients(0.6, 0.807_344_375_447_297_2);

const fn coefficients(exponent: f64, at_centre: f64) -> Coefficients {
    let mut terms = [at_centre; 9];
    let mut order = 1;
    while order < terms.len() {
        terms[order] = terms[order - 1] * (exponent - (order - 1) as f64) / (order as f64 * CENTRE);
        order += 1;
    }
    terms
}
