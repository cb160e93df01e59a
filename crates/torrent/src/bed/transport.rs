//! What a discharge can carry down a slope by one of the laws of `laws.rs`, as a volume with its pores.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

use super::laws::{self, Roughness};

/// A steeper bed carries what this slope carries. No law was measured near it.
pub const STEEPEST: f64 = 1.0;
const USUAL_POROSITY: f64 = 0.25;
/// Meunier's coefficient for a volume with its pores.
const MEUNIER_WITH_PORES: f64 = 8.2;
/// Half the span of the difference that gives a derivative, as a share of the slope.
const DIFFERENCE: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum TransportLaw {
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
    pub d30_m: Option<f64>,
    pub d50_m: Option<f64>,
    pub d90_m: Option<f64>,
    pub porosity: Option<f64>,
    /// Of the whole channel, in m^(1/3)/s. By default, that of the grains alone.
    pub strickler: Option<f64>,
}

/// A law, with what it needs to know of the bed.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) enum Formula {
    Rickenmann { d50_m: f64, d90_over_d30: Option<f64> },
    MeyerPeterMuller { d50_m: f64, roughness: Roughness },
    Meunier,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Transport {
    pub(super) formula: Formula,
    /// One less the porosity.
    pub(super) solid_share: f64,
}

impl Transport {
    pub fn new(law: TransportLaw, sediment: Sediment) -> Result<Self, Invalid> {
        let needed = |size_m: Option<f64>, name: &str| {
            size_m.ok_or_else(|| Invalid::new(format!("this law needs `{name}`"), format!("add `{name}`, in metres")))
        };
        let formula = match law {
            TransportLaw::Rickenmann => Formula::Rickenmann {
                d50_m: needed(sediment.d50_m, "d50_m")?,
                d90_over_d30: sediment.d30_m.map(|d30_m| Ok(needed(sediment.d90_m, "d90_m")? / d30_m)).transpose()?,
            },
            TransportLaw::MeyerPeterMuller => Formula::MeyerPeterMuller {
                d50_m: needed(sediment.d50_m, "d50_m")?,
                roughness: Roughness::new(needed(sediment.d90_m, "d90_m")?, sediment.strickler),
            },
            TransportLaw::Meunier => Formula::Meunier,
        };
        let solid_share = match sediment.porosity {
            Some(porosity) => 1.0 - porosity,
            None if law == TransportLaw::Meunier => laws::MEUNIER_COEFFICIENT / MEUNIER_WITH_PORES,
            None => 1.0 - USUAL_POROSITY,
        };
        Ok(Self { formula, solid_share })
    }

    /// For a slope above zero.
    fn carried_m3s(&self, discharge_m3s: f64, width_m: f64, slope: f64) -> f64 {
        let discharge_m2_per_s = discharge_m3s / width_m;
        let grains_m2_per_s = match self.formula {
            Formula::Rickenmann { d50_m, d90_over_d30 } => {
                laws::rickenmann_m2_per_s(discharge_m2_per_s, slope, d50_m, d90_over_d30)
            }
            Formula::MeyerPeterMuller { d50_m, roughness } => {
                laws::meyer_peter_muller_m2_per_s(discharge_m2_per_s, slope, d50_m, roughness)
            }
            Formula::Meunier => laws::meunier_m2_per_s(discharge_m2_per_s, slope),
        };
        width_m * grains_m2_per_s / self.solid_share
    }

    /// Nothing moves up a slope.
    pub(super) fn capacity(&self, discharge_m3s: f64, width_m: f64, slope: f64) -> Capacity {
        if slope <= 0.0 {
            return Capacity { carried_m3s: 0.0, per_slope_m3s: 0.0 };
        }
        let slope = slope.min(STEEPEST);
        let at = |factor: f64| self.carried_m3s(discharge_m3s, width_m, factor * slope);
        let per_slope_m3s = (at(1.0 + DIFFERENCE) - at(1.0 - DIFFERENCE)) / (2.0 * DIFFERENCE * slope);
        Capacity { carried_m3s: at(1.0), per_slope_m3s }
    }
}

/// Of one face, or of a vector of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity<N = f64> {
    pub carried_m3s: N,
    /// Its derivative by the slope, which sets the time step.
    pub per_slope_m3s: N,
}
