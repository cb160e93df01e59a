use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual};
use talweg_core::table::{Row, Table, rows};

use super::hazard;
use crate::risk::Assets;

const USUAL: &[Usual] = &[
    Usual::new("max_area_m2", 1e3..=1e9, "give the area in m2: a hectare is 10000"),
    Usual::new("asset_area_m2", 1.0..=1e5, "give the area of one asset in m2"),
    Usual::new("asset_value_eur_per_m2", 10.0..=5e4, "give the value of one m2 in euros, not that of a whole asset"),
];

/// Gives an illustrative exposure: an event of yearly probability P reaches `max_area_m2`^(1 − P).
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Exposure {
    /// The most that any event reaches. At least 1.
    max_area_m2: Positive,
    /// The share of that area that assets cover.
    built_share: Probability,
    /// The area of one asset.
    asset_area_m2: Positive,
    /// The value of an asset's area.
    asset_value_eur_per_m2: NonNegative,
    /// The share of the value that is out of harm's way. Default: none.
    reduction: Option<Probability>,
}

rows! {
    struct Exposed {
        /// The event's yearly probability.
        probability: f64,
        /// The area that it reaches.
        reached_m2: f64,
        /// The assets that it touches, rounded down.
        assets: f64,
        /// Their value, less the reduction.
        exposed_eur: f64,
    }
}

impl Stage for Exposure {
    const KIND: &'static str = "exposure";
    const INPUTS: &'static [Port] = &[hazard::PORT];
    const OUTPUTS: &'static [Port] = &[Port::of::<Exposed>("exposure", "One row for each probability of the hazard.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        if params.max_area_m2.get() < 1.0 {
            let cause = format!("with {}, rarer events would reach less", params.max_area_m2.get());
            return Err(setup.invalid("max_area_m2", Invalid::new(cause, "give the area in m², not km²")));
        }
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let asset_area_m2 = self.asset_area_m2.get();
        let fan = Assets { max_area_m2: self.max_area_m2.get(), built_share: self.built_share.get(), asset_area_m2 };
        let kept = 1.0 - self.reduction.map_or(0.0, Probability::get);
        let row = |&(probability, _): &(f64, f64)| {
            let assets = fan.touched(probability);
            let exposed_eur = kept * assets * asset_area_m2 * self.asset_value_eur_per_m2.get();
            Exposed { probability, reached_m2: fan.reached_m2(probability), assets, exposed_eur }
        };
        Ok(vec![Row::table(&hazard::read(run)?.points().iter().map(row).collect::<Vec<_>>())])
    }
}
