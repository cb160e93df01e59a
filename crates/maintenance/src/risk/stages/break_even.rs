use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::NonNegative;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared};
use talweg_core::table::{Heading, Row, Table, rows};

use crate::sojourns::stages::names::{carried, carried_headings};

const DECISION: &str = "decision";
const EXPOSURE: &str = "exposure";

/// Gives the value at risk above which each strategy pays. It holds if all exposed values change in one proportion.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BreakEven {}

rows! {
    struct Ratios {
        /// The strategy's number.
        strategy: i64,
        /// The loss avoided against no structure, for each euro spent.
        ratio_to_no_structure: Option<f64>,
        /// Against no maintenance.
        ratio_to_no_maintenance: Option<f64>,
    }

    struct Exposed {
        /// The value that an event reaches. The greatest is the value at risk.
        exposed_eur: NonNegative,
    }

    struct Threshold {
        /// The strategy's number.
        strategy: i64,
        /// The value at risk in the study.
        exposed_eur: f64,
        /// Above this value, building and maintaining beats having no structure. Empty if no loss is avoided.
        break_even_eur: Option<f64>,
        /// Above this one, maintaining a structure that stands beats leaving it alone. Likewise.
        maintenance_break_even_eur: Option<f64>,
    }
}

impl Stage for BreakEven {
    const KIND: &'static str = "break_even";
    const INPUTS: &'static [Port] = &[
        Port::of::<Ratios>(DECISION, "The summary of a `cost_benefit` stage."),
        Port::of::<Exposed>(EXPOSURE, "From the `exposure` or `map_losses` stage behind it."),
    ];
    const OUTPUTS: &'static [Port] = &[Port::of::<Threshold>("break_even", "One row a strategy.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(carried_headings(declared::<Self>(), inputs, DECISION, "strategy")))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let exposed_eur = run.rows::<Exposed>(EXPOSURE)?.iter().map(|row| row.exposed_eur.get()).fold(0.0, f64::max);
        // The loss avoided is in proportion to the exposure, and the cost is not: this brings their ratio to 1.
        let break_even_eur = |ratio: Option<f64>| ratio.filter(|&ratio| ratio > 0.0).map(|ratio| exposed_eur / ratio);
        let threshold = |own: &Ratios| Threshold {
            strategy: own.strategy,
            exposed_eur,
            break_even_eur: break_even_eur(own.ratio_to_no_structure),
            maintenance_break_even_eur: break_even_eur(own.ratio_to_no_maintenance),
        };
        let thresholds: Vec<Threshold> = run.rows::<Ratios>(DECISION)?.iter().map(threshold).collect();
        carried(vec![Row::table(&thresholds)], run.table(DECISION)?, "strategy")
    }
}
