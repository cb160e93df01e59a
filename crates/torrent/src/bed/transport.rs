//! What a discharge can carry down a slope by one of the laws of `laws.rs`, as a volume with its pores.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

use super::laws::{self, Roughness};

/// A steeper bed carries what this slope carries. No law was measured near it.
pub const STEEPEST: f64 = 1.0;
const USUAL_POROSITY: f64 = 0.25;
/// Meunier's coefficient for a volume with its pores.
const MEUNIER_WITH_PORES: f64 = 8.2;
/// Evofond takes a deposit to weigh 2,000 kg/m3 in its three newest laws, and grains weigh 2,650.
const DEPOSIT_SOLID_SHARE: f64 = 2000.0 / 2650.0;
/// The exponents of Lefort (2015) run away on a flat bed, so below this slope its load falls in a straight line.
const LEFORT_FLATTEST: f64 = 1e-4;
/// The span of the difference that gives a derivative, as a share of the slope.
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
    /// For slopes of 5 to 20 %. Needs `d30_m`, `d50_m` and `d90_m`.
    #[serde(rename = "rickenmann_1990")]
    Rickenmann1990,
    /// For slopes of 2 to 20 %. Needs `d30_m`, `d90_m` and `dm_m`.
    #[serde(rename = "lefort_sogreah_1991")]
    LefortSogreah,
    /// For rivers and torrents, up to 20 %. Needs `dm_m` and `grading`.
    #[serde(rename = "lefort_2015")]
    Lefort2015,
    /// For steep torrents, far above the threshold of motion. Needs `d84_m`.
    #[serde(rename = "piton_2016")]
    Piton,
    /// For a load that travels over a coarser bed. Needs `d84_m` and `d84_load_m`.
    #[serde(rename = "piton_recking_2017")]
    PitonRecking,
}

impl TransportLaw {
    /// The mean slopes of a reach on which it serves.
    pub fn slopes(self) -> RangeInclusive<f64> {
        match self {
            Self::Rickenmann | Self::Meunier => 0.015..=0.4,
            Self::MeyerPeterMuller => 1e-4..=0.05,
            Self::Rickenmann1990 => 0.05..=0.2,
            Self::LefortSogreah | Self::Piton | Self::PitonRecking => 0.02..=0.2,
            Self::Lefort2015 => 1e-3..=0.2,
        }
    }
}

/// What a law may need to know of the bed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sediment {
    pub d30_m: Option<f64>,
    pub d50_m: Option<f64>,
    pub d90_m: Option<f64>,
    /// Of the bed's surface.
    pub d84_m: Option<f64>,
    /// Of the load that travels over it.
    pub d84_load_m: Option<f64>,
    /// The mean size.
    pub dm_m: Option<f64>,
    /// (d84 / d50 + d50 / d16) / 2.
    pub grading: Option<f64>,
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
    Rickenmann1990 { d50_m: f64, d90_over_d30: f64 },
    LefortSogreah { mean_m: f64, d90_over_d30: f64 },
    Lefort2015 { mean_m: f64, grading: f64 },
    Piton { d84_m: f64 },
    PitonRecking { d84_m: f64, d84_load_m: f64 },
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
        let d90_over_d30 = || Ok::<_, Invalid>(needed(sediment.d90_m, "d90_m")? / needed(sediment.d30_m, "d30_m")?);
        let formula = match law {
            TransportLaw::Rickenmann => Formula::Rickenmann {
                d50_m: needed(sediment.d50_m, "d50_m")?,
                d90_over_d30: sediment.d30_m.map(|_| d90_over_d30()).transpose()?,
            },
            TransportLaw::MeyerPeterMuller => Formula::MeyerPeterMuller {
                d50_m: needed(sediment.d50_m, "d50_m")?,
                roughness: Roughness::new(needed(sediment.d90_m, "d90_m")?, sediment.strickler),
            },
            TransportLaw::Meunier => Formula::Meunier,
            TransportLaw::Rickenmann1990 => {
                Formula::Rickenmann1990 { d50_m: needed(sediment.d50_m, "d50_m")?, d90_over_d30: d90_over_d30()? }
            }
            TransportLaw::LefortSogreah => {
                Formula::LefortSogreah { mean_m: needed(sediment.dm_m, "dm_m")?, d90_over_d30: d90_over_d30()? }
            }
            TransportLaw::Lefort2015 => Formula::Lefort2015 {
                mean_m: needed(sediment.dm_m, "dm_m")?,
                grading: sediment.grading.ok_or_else(|| {
                    Invalid::new("this law needs `grading`", "add `grading`, which is (d84 / d50 + d50 / d16) / 2")
                })?,
            },
            TransportLaw::Piton => Formula::Piton { d84_m: needed(sediment.d84_m, "d84_m")? },
            TransportLaw::PitonRecking => Formula::PitonRecking {
                d84_m: needed(sediment.d84_m, "d84_m")?,
                d84_load_m: needed(sediment.d84_load_m, "d84_load_m")?,
            },
        };
        let own_solid_share = match law {
            TransportLaw::Meunier => laws::MEUNIER_COEFFICIENT / MEUNIER_WITH_PORES,
            TransportLaw::Lefort2015 | TransportLaw::Piton | TransportLaw::PitonRecking => DEPOSIT_SOLID_SHARE,
            _ => 1.0 - USUAL_POROSITY,
        };
        let solid_share = sediment.porosity.map_or(own_solid_share, |porosity| 1.0 - porosity);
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
            Formula::Rickenmann1990 { d50_m, d90_over_d30 } => {
                laws::rickenmann_1990_m2_per_s(discharge_m2_per_s, slope, d50_m, d90_over_d30)
            }
            Formula::LefortSogreah { mean_m, d90_over_d30 } => {
                let bulk_m3s = laws::lefort_sogreah_bulk_m3s(discharge_m3s, slope, mean_m, d90_over_d30);
                (1.0 - USUAL_POROSITY) * bulk_m3s / width_m
            }
            Formula::Lefort2015 { mean_m, grading } => {
                let held = slope.max(LEFORT_FLATTEST);
                slope / held * laws::lefort_2015_m2_per_s(discharge_m2_per_s, held, width_m, mean_m, grading)
            }
            Formula::Piton { d84_m } => laws::piton_m2_per_s(discharge_m2_per_s, slope, d84_m),
            Formula::PitonRecking { d84_m, d84_load_m } => {
                laws::piton_recking_m2_per_s(discharge_m2_per_s, slope, d84_m, d84_load_m)
            }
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
        let carried_m3s = at(1.0);
        // Some laws jump where they change regime. The smaller difference is that of the side with no jump.
        let change_m3s = (at(1.0 + DIFFERENCE) - carried_m3s).abs().min((carried_m3s - at(1.0 - DIFFERENCE)).abs());
        Capacity { carried_m3s, per_slope_m3s: change_m3s / (DIFFERENCE * slope) }
    }
}

/// Of one face, or of a vector of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity<N = f64> {
    pub carried_m3s: N,
    /// Its derivative by the slope, which sets the time step.
    pub per_slope_m3s: N,
}
