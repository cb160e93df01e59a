use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::NonNegative;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage};
use talweg_core::table::{Column, Heading, Kind, Table, rows};

use crate::strategies::cost_eur;

const COUNTS: &str = "counts";
const COST: &str = "cost_eur";

/// Prices each row of a table that has a column for each operation, such as the `neglect` of `dam_cascade`.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Price {
    /// The price of a minor, a major and a corrective operation.
    costs_eur: [NonNegative; 3],
}

rows! {
    struct Counts {
        /// The number of minor operations. Below zero, they are saved.
        minor: f64,
        /// Of major ones.
        major: f64,
        /// Of corrective ones.
        corrective: f64,
    }
}

impl Stage for Price {
    const KIND: &'static str = "price";
    const INPUTS: &'static [Port] = &[Port::of::<Counts>(COUNTS, "These columns, and any others.")];
    const OUTPUTS: &'static [Port] = &[Port::open("priced", "The input's columns, then `cost_eur`.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(vec![[inputs.of(COUNTS), &[Heading::new(COST, Kind::Real)]].concat()]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let prices_eur = self.costs_eur.map(NonNegative::get);
        let cost = |row: &Counts| cost_eur(prices_eur, [row.minor, row.major, row.corrective]);
        let costs_eur: Vec<f64> = run.rows(COUNTS)?.iter().map(cost).collect();
        Ok(vec![run.table(COUNTS)?.beside(&Table::new([(COST, Column::of(&costs_eur))])?)?])
    }
}
