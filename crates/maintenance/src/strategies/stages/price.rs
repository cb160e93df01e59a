use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage};
use talweg_core::table::{Column, Heading, Kind, Table};

use super::prices::Prices;
use crate::strategies::cost_eur;

const COUNTS: &str = "counts";
const COST: &str = "cost_eur";

/// Prices each row of a table that has a column for each operation, such as the `neglect` of `dam_cascade`.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Price {
    /// The price of each operation by name, or a list for a minor, a major and a corrective one.
    costs_eur: Prices,
}

impl Stage for Price {
    const KIND: &'static str = "price";
    const INPUTS: &'static [Port] =
        &[Port::open(COUNTS, "The number of each operation, under its name. Below zero, they are saved.")];
    const OUTPUTS: &'static [Port] = &[Port::open("priced", "The input's columns, then `cost_eur`.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        for name in self.costs_eur.names() {
            inputs.require(COUNTS, name)?;
        }
        Ok(Some(vec![[inputs.of(COUNTS), &[Heading::new(COST, Kind::Real)]].concat()]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(COUNTS)?;
        let columns = self.costs_eur.names().iter().map(|name| table.values::<f64>(name, COUNTS));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let counts = |row: usize| columns.iter().map(|column| column[row]).collect::<Vec<_>>();
        let costs_eur: Vec<f64> = (0..table.len()).map(|row| cost_eur(self.costs_eur.eur(), &counts(row))).collect();
        Ok(vec![table.beside(&Table::new([(COST, Column::of(&costs_eur))])?)?])
    }
}
