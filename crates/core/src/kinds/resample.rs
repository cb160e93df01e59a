use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::quantity::{Count, Invalid};
use crate::stage::{InputHeadings, Port, Run, Setup, Stage};
use crate::table::{Column, Heading, Kind, Table};

const MAX_DRAWS: usize = 20_000_000;

/// Repeats a small study many times, by drawing its scenarios from a large pool with replacement.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Resample {
    /// How many studies to draw.
    studies: Count<100_000>,
    /// How many scenarios each study has.
    size: Count<1_000_000>,
}

impl Stage for Resample {
    const KIND: &'static str = "resample";
    const INPUTS: &'static [Port] = &[Port::open("pool", "Rows with a `scenario` column. A scenario is drawn whole.")];
    const OUTPUTS: &'static [Port] =
        &[Port::open("studies", "`study`, `scenario` (both numbered from 1), then the pool's other columns.")];
    const DRAWS: bool = true;
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        let draws = params.studies.get() * params.size.get();
        if draws > MAX_DRAWS {
            let cause = format!("that is {draws} scenarios in all, and the limit is {MAX_DRAWS}");
            return Err(setup.invalid("studies", Invalid::new(cause, "draw fewer or smaller studies")));
        }
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require("pool", "scenario")?;
        let numbers = ["study", "scenario"].map(|name| Heading::new(name, Kind::Integer));
        let others = inputs.of("pool").iter().filter(|heading| heading.name != "scenario").cloned();
        Ok(Some(vec![numbers.into_iter().chain(others).collect()]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let pool = run.table("pool")?;
        let scenarios = pool.groups(&["scenario"])?;
        let size = if scenarios.is_empty() { 0 } else { self.size.get() };
        let (mut rows, mut study_numbers, mut scenario_numbers) = (Vec::new(), Vec::new(), Vec::new());
        for study in 1..=self.studies.get() {
            let mut stream = run.seed.item(study as u64).stream();
            for scenario in 1..=size {
                rows.extend(&scenarios[stream.index(scenarios.len())]);
                study_numbers.resize(rows.len(), study);
                scenario_numbers.resize(rows.len(), scenario);
            }
        }
        let numbers = Table::new([("study", Column::of(&study_numbers)), ("scenario", Column::of(&scenario_numbers))])?;
        Ok(vec![numbers.beside(&pool.without(&["scenario"]).take(&rows))?])
    }
}
