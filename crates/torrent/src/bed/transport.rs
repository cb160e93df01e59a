//! Bed-load laws: what a discharge can carry down a slope, as a volume with its pores.
//!
//! The formulas and their constants are those of Evofond (ONF-RTM). Each is split into a part that
//! depends on the discharge, computed once, and a part in the slope that needs only square roots.
//! Those round alike on every CPU, in vectors or not.

use pulp::Simd;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

use super::hydraulics::{GRAVITY_M_PER_S2, SUBMERGED_DENSITY};
use crate::wide::Wide;

/// A steeper bed carries what this slope carries. No law was measured near it.
pub const STEEPEST: f64 = 1.0;
const USUAL_POROSITY: f64 = 0.25;
const CRITICAL_SHIELDS: f64 = 0.047;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Law {
    /// For slopes of 3 to 20 %. Needs `d50_m`.
    #[serde(rename = "rickenmann_1991")]
    Rickenmann,
    /// For slopes under about 2 %. Needs `d50_m` and `d90_m`.
    #[serde(rename = "meyer_peter_muller_1948")]
    MeyerPeterMuller,
    /// For steep torrents, far above the threshold of motion. Needs no grain size.
    #[serde(rename = "meunier_1989")]
    Meunier,
}

/// What a law may need to know of the bed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sediment {
    pub d50_m: Option<f64>,
    pub d90_m: Option<f64>,
    pub porosity: Option<f64>,
    /// Of the whole channel, in m^(1/3)/s. By default, that of the grains alone.
    pub strickler: Option<f64>,
}

/// A law with its constants worked out. Q is the discharge, B the width and S the slope.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Transport {
    /// Qs = factor (Q S^1.5 - B threshold S^0.38), from q_s = 1.5 (q - q_c) S^1.5 with
    /// q_c = 0.065 1.65^1.67 sqrt(g) d50^1.5 S^-1.12.
    Rickenmann { factor: f64, threshold_m2_per_s: f64 },
    /// Qs = B rate (shields (Q / B)^0.6 S^0.7 - 0.047)^1.5, with Strickler's depth in a wide channel.
    MeyerPeterMuller { rate_m2_per_s: f64, shields: f64 },
    /// Qs = factor Q S^2.
    Meunier { factor: f64 },
}

impl Transport {
    pub fn new(law: Law, sediment: Sediment) -> Result<Self, Invalid> {
        let needed = |size_m: Option<f64>, name: &str| {
            size_m.ok_or_else(|| Invalid::new(format!("this law needs `{name}`"), format!("add `{name}`, in metres")))
        };
        let solid = 1.0 - sediment.porosity.unwrap_or(USUAL_POROSITY);
        Ok(match law {
            Law::Rickenmann => {
                let d50_m = needed(sediment.d50_m, "d50_m")?;
                let grain_m2_per_s = d50_m * (GRAVITY_M_PER_S2 * d50_m).sqrt();
                let threshold_m2_per_s = 0.065 * libm::pow(SUBMERGED_DENSITY, 1.67) * grain_m2_per_s;
                Self::Rickenmann { factor: 1.5 / solid, threshold_m2_per_s }
            }
            Law::MeyerPeterMuller => {
                let d50_m = needed(sediment.d50_m, "d50_m")?;
                let grains = 26.0 / libm::pow(needed(sediment.d90_m, "d90_m")?, 1.0 / 6.0);
                let strickler = sediment.strickler.unwrap_or(grains);
                let on_grains = libm::pow(strickler / grains, 1.5).min(1.0);
                Self::MeyerPeterMuller {
                    rate_m2_per_s: 8.0 * d50_m * (SUBMERGED_DENSITY * GRAVITY_M_PER_S2 * d50_m).sqrt() / solid,
                    shields: on_grains * libm::pow(strickler, -0.6) / (SUBMERGED_DENSITY * d50_m),
                }
            }
            // The law comes with its own bulking: 6.3 for the grains, and 8.2 with the pores.
            Law::Meunier => Self::Meunier { factor: if sediment.porosity.is_some() { 6.3 / solid } else { 8.2 } },
        })
    }

    /// What the law needs to know of a discharge.
    pub fn flowing(self, discharge_m3s: f64) -> Flow {
        let drive = match self {
            Self::MeyerPeterMuller { shields, .. } => shields * libm::pow(discharge_m3s, 0.6),
            Self::Rickenmann { .. } | Self::Meunier { .. } => discharge_m3s,
        };
        Flow { transport: self, drive }
    }
}

/// A law at one discharge.
#[derive(Clone, Copy)]
pub struct Flow {
    transport: Transport,
    drive: f64,
}

impl Flow {
    /// The capacity of some faces, and a bound on its derivative by the slope, both in m3/s.
    #[inline(always)]
    pub fn capacities<S: Simd>(self, roots: Roots<S>, width_m: Wide<S>, depth_factor: Wide<S>) -> [Wide<S>; 2] {
        let (Roots { slope, square, fourth, eighth }, zero) = (roots, width_m.like(0.0));
        match self.transport {
            Transport::Rickenmann { factor, threshold_m2_per_s } => {
                let power_0_38 = fourth * eighth * roots.eighth_to(&POWER_0_04);
                let driving_m3s = square * self.drive;
                let excess_m3s = driving_m3s * slope - width_m * threshold_m2_per_s * power_0_38;
                [excess_m3s.max(zero) * factor, driving_m3s * (1.5 * factor)]
            }
            Transport::MeyerPeterMuller { rate_m2_per_s, .. } => {
                let stress = depth_factor * self.drive * square * eighth * roots.eighth_to(&POWER_0_6);
                let (excess, rate_m3s) = ((stress - CRITICAL_SHIELDS).max(zero), width_m * rate_m2_per_s);
                // Leaving out the threshold keeps the step short enough for a face about to move.
                let gain_m3s = rate_m3s * 1.05 * stress * stress.sqrt() / slope.max(slope.like(f64::MIN_POSITIVE));
                [rate_m3s * excess * excess.sqrt(), gain_m3s]
            }
            Transport::Meunier { factor } => {
                [slope * (factor * self.drive) * slope, slope * (2.0 * factor * self.drive)]
            }
        }
    }

    /// The capacity of one face.
    pub fn capacity_m3s(self, width_m: f64, slope: f64) -> f64 {
        let one = |value| Wide::splat(pulp::Scalar::new(), value);
        self.capacities(Roots::of(one(slope)), one(width_m), one(depth_factor(width_m)))[0][0]
    }
}

/// B^-0.6, by which Strickler's depth varies.
pub fn depth_factor(width_m: f64) -> f64 {
    libm::pow(width_m, -0.6)
}

/// Slopes, kept from 0 to `STEEPEST`, and their roots.
#[derive(Clone, Copy)]
pub struct Roots<S: Simd> {
    slope: Wide<S>,
    square: Wide<S>,
    fourth: Wide<S>,
    eighth: Wide<S>,
}

impl<S: Simd> Roots<S> {
    #[inline(always)]
    pub fn of(slope: Wide<S>) -> Self {
        let slope = slope.min(slope.like(STEEPEST)).max(slope.like(0.0));
        let square = slope.sqrt();
        let fourth = square.sqrt();
        Self { slope, square, fourth, eighth: fourth.sqrt() }
    }

    /// A small power of the eighth root, within 1e-5 for slopes from 0.001 to 1.
    /// The terms are summed in pairs, by Estrin's scheme, so that few wait for each other.
    #[inline(always)]
    fn eighth_to(&self, series: &Series) -> Wide<S> {
        let offset = self.eighth - CENTRE;
        let squared = offset * offset;
        let low = (offset * series[1] + series[0]) + (offset * series[3] + series[2]) * squared;
        let high = (offset * series[5] + series[4]) + (offset * series[7] + series[6] + squared * series[8]) * squared;
        low + high * (squared * squared)
    }
}

/// The Taylor coefficients of a power about `CENTRE`.
type Series = [f64; 9];
/// The eighth root of a slope near 6 %.
const CENTRE: f64 = 0.7;
const POWER_0_04: Series = series(0.04, 0.985_834_293_575_054_4);
const POWER_0_6: Series = series(0.6, 0.807_344_375_447_297_2);

const fn series(exponent: f64, at_centre: f64) -> Series {
    let mut terms = [at_centre; 9];
    let mut order = 1;
    while order < terms.len() {
        terms[order] = terms[order - 1] * (exponent - (order - 1) as f64) / (order as f64 * CENTRE);
        order += 1;
    }
    terms
}
