use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Count, Invalid, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual};
use talweg_core::table::{Row, Table, rows};

use super::limits::{MAX_YEARS, check_states};
use crate::risk::{SojournLaw, yearly_chances};

/// Faster rates would cost the slow ones their digits.
const MAX_RATE_PER_YEAR: f64 = 1000.0;

const USUAL: &[Usual] =
    &[Usual::new("rates_per_year", 1e-4..=1.5, "give one over the mean sojourn in years: 20 years are 0.05")];

/// Gives the chance of each state in each year, for a structure that passes through them in turn, unmaintained.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Deterioration {
    /// The rate of leaving each state but the last. At most 1,000.
    rates_per_year: Vec<Positive>,
    /// The law of a sojourn.
    #[serde(rename = "stays")]
    sojourns: SojournLaw,
    /// A whole number of years.
    horizon_years: Count<MAX_YEARS>,
}

rows! {
    struct Chance {
        /// Year 1 runs from time 0 to just before time 1.
        year: usize,
        /// From 1.
        state: usize,
        /// The chance of being in the state at a random moment of the year.
        chance: f64,
    }

    struct Sojourn {
        /// The state that is left.
        state: usize,
        /// The one that follows it.
        next: usize,
        /// The mean sojourn.
        years: f64,
    }
}

impl Stage for Deterioration {
    const KIND: &'static str = "deterioration";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Chance>("states", "One row for each year and state."),
        Port::of::<Sojourn>("stays", "One row a rate."),
    ];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        check_states(params.rates_per_year.len() + 1, "rates_per_year", setup)?;
        if let Some(rate) = params.rates_per_year.iter().find(|rate| rate.get() > MAX_RATE_PER_YEAR) {
            let cause = format!("found {}, and the limit is {MAX_RATE_PER_YEAR}", rate.get());
            return Err(setup.invalid("rates_per_year", Invalid::new(cause, "leave out a state that is so brief")));
        }
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn run(&self, _: &Run<'_>) -> Result<Vec<Table>> {
        let rates: Vec<f64> = self.rates_per_year.iter().map(|rate| rate.get()).collect();
        let mut rows = Vec::new();
        for (year, chances) in (1..).zip(yearly_chances(&rates, self.sojourns, self.horizon_years.get())) {
            rows.extend((1..).zip(chances).map(|(state, chance)| Chance { year, state, chance }));
        }
        let sojourns = (1..).zip(rates).map(|(state, rate)| Sojourn { state, next: state + 1, years: 1.0 / rate });
        Ok(vec![Row::table(&rows), Row::table(&sojourns.collect::<Vec<_>>())])
    }
}
