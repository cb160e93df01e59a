//! The external stability of a gravity dam: bearing capacity, overturning and sliding.
//!
//! The three checks and the indicator are Eqs. 6 to 9 of Chahrour et al. (2024), Reliability Engineering
//! & System Safety 243. The resistances follow the pressuremeter method of Fascicule 62, titre V.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{NonNegative, Positive, Probability};

use super::base::Base;
use super::scour::LocalPit;

/// Fascicule 62 divides the limit pressure, the friction and the cohesion by these.
const ON_BEARING: f64 = 2.0;
const ON_FRICTION: f64 = 1.2;
const ON_COHESION: f64 = 1.5;

/// A wall with an upright upstream face and a battered downstream face, filled to its sill.
#[derive(Clone, Copy, Debug)]
pub struct GravityDam {
    /// From the foundation to the sill.
    pub height_m: f64,
    /// The thickness at the sill and at the foundation.
    pub crest_m: f64,
    pub base_m: f64,
    /// Of the base, from bank to bank.
    pub length_m: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Soil {
    /// From 5 to 60.
    pub friction_deg: Positive,
    #[serde(default = "zero")]
    pub cohesion_kpa: NonNegative,
    /// The equivalent net limit pressure of the pressuremeter, ple.
    pub limit_pressure_kpa: Positive,
    /// Ka. Default: Rankine's, from the friction.
    pub earth_pressure: Option<Probability>,
    /// The factor a of kp: 0.35, 0.5 or 0.8 for loose, medium or dense sand and gravel.
    #[serde(default = "medium_gravel")]
    pub bearing_factor: NonNegative,
    /// The share of the dam's height over which the fill is under water. 0 is a drained dam.
    #[serde(default = "drained")]
    pub saturation: Probability,
}

fn zero() -> NonNegative {
    NonNegative::of(0.0)
}

fn medium_gravel() -> NonNegative {
    NonNegative::of(0.5)
}

fn drained() -> Probability {
    Probability::of(0.0)
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct UnitWeights {
    pub soil_kn_per_m3: Positive,
    pub concrete_kn_per_m3: Positive,
    pub water_kn_per_m3: Positive,
}

impl Default for UnitWeights {
    fn default() -> Self {
        let [soil_kn_per_m3, concrete_kn_per_m3, water_kn_per_m3] = [18.0, 24.0, 10.0].map(Positive::of);
        Self { soil_kn_per_m3, concrete_kn_per_m3, water_kn_per_m3 }
    }
}

/// Multipliers of the loads that harm. The dam's weight, which helps, is taken as it is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Factors {
    /// On the thrust of the fill and of the water in it, and on uplift.
    pub permanent: Positive,
    /// On the loads of the flood.
    pub variable: Positive,
    /// The flow's thrust above the sill over that of still water.
    pub impact: NonNegative,
}

impl Default for Factors {
    fn default() -> Self {
        Self { permanent: Positive::of(1.35), variable: Positive::of(1.5), impact: NonNegative::of(1.0) }
    }
}

/// Each resistance and what it must resist, for the whole dam.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Checks {
    pub admissible_kpa: f64,
    /// `None` when the resultant is not over the base.
    pub reference_kpa: Option<f64>,
    pub stabilising_kn_m: f64,
    pub overturning_kn_m: f64,
    pub resistance_kn: f64,
    pub thrust_kn: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Loading {
    pub soil: Soil,
    pub unit_weights: UnitWeights,
    pub factors: Factors,
}

impl Loading {
    /// With `depth_m` of flow on the sill.
    pub fn checks(&self, dam: &GravityDam, depth_m: f64, pit: &LocalPit) -> Checks {
        let GravityDam { height_m, crest_m, base_m, length_m } = *dam;
        let base = Base::new(base_m, length_m, pit.reach_m(), pit.width_m);
        let edge_m = base.edge_m();

        // Vertical loads act at a distance from the toe, and thrusts at a height above the base.
        let concrete_kn_per_m = self.unit_weights.concrete_kn_per_m3.get() * height_m * length_m;
        let batter_m = base_m - crest_m;
        let weights = [
            (concrete_kn_per_m * crest_m, base_m - crest_m / 2.0),
            (concrete_kn_per_m * batter_m / 2.0, batter_m * 2.0 / 3.0),
        ];
        let heel_kpa = self.unit_weights.water_kn_per_m3.get() * self.soil.saturation.get() * height_m;
        let uplift_kn = self.factors.permanent.get() * heel_kpa * base_m / 2.0 * length_m;
        let thrusts = self.thrusts(height_m, depth_m).map(|(kn_per_m, arm_m)| (kn_per_m * length_m, arm_m));

        let vertical_kn = weights[0].0 + weights[1].0 - uplift_kn;
        let thrust_kn: f64 = thrusts.iter().map(|(kn, _)| kn).sum();
        let stabilising_kn_m: f64 = weights.iter().map(|(kn, at_m)| kn * (at_m - edge_m)).sum();
        let overturning_kn_m =
            thrusts.iter().map(|(kn, arm_m)| kn * arm_m).sum::<f64>() + uplift_kn * (base_m * 2.0 / 3.0 - edge_m);
        let pressure = base.pressure(vertical_kn, edge_m + (stabilising_kn_m - overturning_kn_m) / vertical_kn);

        let friction_kn = vertical_kn.max(0.0) * libm::tan(self.soil.friction_deg.get().to_radians());
        let cohesion_kn = self.soil.cohesion_kpa.get() * pressure.map_or(0.0, |pressure| pressure.compressed_m2);
        Checks {
            admissible_kpa: self.admissible_kpa(
                dam,
                pit.embedment_m(),
                libm::atan2(thrust_kn, vertical_kn).to_degrees(),
            ),
            reference_kpa: pressure.map(|pressure| (3.0 * pressure.max_kpa + pressure.min_kpa) / 4.0),
            stabilising_kn_m,
            overturning_kn_m,
            resistance_kn: friction_kn / ON_FRICTION + cohesion_kn / ON_COHESION,
            thrust_kn,
        }
    }

    /// Each factored thrust on a metre of dam, and its height above the base.
    fn thrusts(&self, height_m: f64, depth_m: f64) -> [(f64, f64); 4] {
        let rankine = || {
            let sine = libm::sin(self.soil.friction_deg.get().to_radians());
            (1.0 - sine) / (1.0 + sine)
        };
        let ka = self.soil.earth_pressure.map_or_else(rankine, Probability::get);
        let soil = self.unit_weights.soil_kn_per_m3.get();
        let water = self.unit_weights.water_kn_per_m3.get();
        let permanent = self.factors.permanent.get();
        let variable = self.factors.variable.get();
        let wet_m = self.soil.saturation.get() * height_m;
        [
            (permanent * ka * soil * height_m * height_m / 2.0, height_m / 3.0),
            // Water in the fill pushes in full, and takes its own weight off the grains.
            (permanent * (1.0 - ka) * water * wet_m * wet_m / 2.0, wet_m / 3.0),
            // The flow weighs on the fill.
            (variable * ka * water * depth_m * height_m, height_m / 2.0),
            (variable * self.factors.impact.get() * water * depth_m * depth_m / 2.0, height_m + depth_m / 3.0),
        ]
    }

    fn admissible_kpa(&self, dam: &GravityDam, embedment_m: f64, inclination_deg: f64) -> f64 {
        let embedment_m = embedment_m.min(dam.height_m);
        let relative = embedment_m / dam.base_m;
        let shape = 0.6 + 0.4 * (dam.base_m / dam.length_m).min(1.0);
        let kp = 1.0 + self.soil.bearing_factor.get() * shape * relative;
        let left = |limit_deg: f64| (1.0 - inclination_deg / limit_deg).max(0.0);
        let shallow = libm::exp(-relative);
        let inclined = left(90.0) * left(90.0) * (1.0 - shallow) + left(45.0) * left(45.0) * shallow;
        self.unit_weights.soil_kn_per_m3.get() * embedment_m
            + kp * self.soil.limit_pressure_kpa.get() * inclined / ON_BEARING
    }
}

impl Checks {
    /// S_BC, S_OT and S_SL: the unused share of each resistance, from 0 (failed) to 1.
    pub fn margins(&self) -> [f64; 3] {
        let margin = |resistance: f64, load: f64| {
            if resistance > load.max(0.0) { 1.0 - load.max(0.0) / resistance } else { 0.0 }
        };
        [
            self.reference_kpa.map_or(0.0, |reference_kpa| margin(self.admissible_kpa, reference_kpa)),
            margin(self.stabilising_kn_m, self.overturning_kn_m),
            margin(self.resistance_kn, self.thrust_kn),
        ]
    }
}

/// How the three margins make the indicator S_g.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Weights {
    /// Of bearing, overturning and sliding. Their sum is above zero.
    pub exponents: [f64; 3],
    /// Eq. 9 as printed takes a square root as well.
    pub square_root: bool,
}

impl Weights {
    /// The weighted geometric mean.
    pub fn indicator(&self, margins: [f64; 3]) -> f64 {
        let total = self.exponents.iter().sum::<f64>() * if self.square_root { 2.0 } else { 1.0 };
        margins.iter().zip(self.exponents).map(|(&margin, exponent)| libm::pow(margin, exponent / total)).product()
    }
}
