//! Bed-load laws: what a discharge can carry down a slope, as a volume with its pores.
//!
//! The formulas and their constants are those of Evofond (ONF-RTM). Each is split into a part that
//! depends on the discharge, computed once, and a part in the slope that needs only square roots.
//! Those round alike on every CPU, in vectors or not.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::super::quantity::Invalid;
use super::{GRAVITY_M_PER_S2, SUBMERGED_DENSITY};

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

    /// The capacity of each face, and a bound on its derivative by the slope, both in m3/s.
    #[inline(always)]
    pub fn capacities(self, discharge_m3s: f64, widths: &Widths, slopes: &[f64], flux: &mut [f64], gain: &mut [f64]) {
        let faces = slopes.iter().zip(flux.iter_mut().zip(gain)).zip(widths.metres.iter().zip(&widths.depth_factors));
        match self {
            Self::Rickenmann { factor, threshold_m2_per_s } => {
                for ((&slope, (flux, gain)), (&width_m, _)) in faces {
                    let roots = Roots::of(slope);
                    let power_0_38 = roots.fourth * roots.eighth * roots.eighth_to(&POWER_0_04);
                    let driving_m3s = discharge_m3s * roots.square;
                    *flux = factor * larger(driving_m3s * slope - width_m * threshold_m2_per_s * power_0_38, 0.0);
                    *gain = 1.5 * factor * driving_m3s;
                }
            }
            Self::MeyerPeterMuller { rate_m2_per_s, shields } => {
                let shields = shields * libm::pow(discharge_m3s, 0.6);
                for ((&slope, (flux, gain)), (&width_m, &depth_factor)) in faces {
                    let roots = Roots::of(slope);
                    let stress = shields * depth_factor * roots.square * roots.eighth * roots.eighth_to(&POWER_0_6);
                    let excess = larger(stress - CRITICAL_SHIELDS, 0.0);
                    let rate_m3s = width_m * rate_m2_per_s;
                    *flux = rate_m3s * excess * excess.sqrt();
                    // Leaving out the threshold keeps the step short enough for a face about to move.
                    *gain = 1.05 * rate_m3s * stress * stress.sqrt() / larger(slope, f64::MIN_POSITIVE);
                }
            }
            Self::Meunier { factor } => {
                for ((&slope, (flux, gain)), _) in faces {
                    *flux = factor * discharge_m3s * slope * slope;
                    *gain = 2.0 * factor * discharge_m3s * slope;
                }
            }
        }
    }

    /// The capacity of the first of `widths`.
    pub fn capacity_m3s(self, discharge_m3s: f64, widths: &Widths, slope: f64) -> f64 {
        let mut flux = [0.0];
        self.capacities(discharge_m3s, widths, &[slope.clamp(0.0, STEEPEST)], &mut flux, &mut [0.0]);
        flux[0]
    }
}

/// The widths of a row of faces.
#[derive(Clone, Debug)]
pub struct Widths {
    metres: Vec<f64>,
    /// B^-0.6, by which Strickler's depth varies.
    depth_factors: Vec<f64>,
}

impl Widths {
    pub fn new(metres: Vec<f64>) -> Self {
        Self { depth_factors: metres.iter().map(|&width_m| libm::pow(width_m, -0.6)).collect(), metres }
    }
}

/// `f64::max` without its care for NaN, which would slow the vectors.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

struct Roots {
    square: f64,
    fourth: f64,
    eighth: f64,
}

impl Roots {
    #[inline(always)]
    fn of(slope: f64) -> Self {
        let square = slope.sqrt();
        let fourth = square.sqrt();
        Self { square, fourth, eighth: fourth.sqrt() }
    }

    /// A small power of the eighth root, within 1e-5 for slopes from 0.001 to 1.
    #[inline(always)]
    fn eighth_to(&self, series: &Series) -> f64 {
        let offset = self.eighth - CENTRE;
        let step = |sum: f64, index: usize| sum * offset + series[index];
        step(step(step(step(step(step(step(step(series[8], 7), 6), 5), 4), 3), 2), 1), 0)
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
