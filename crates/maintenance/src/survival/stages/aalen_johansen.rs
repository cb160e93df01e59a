use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::durations::{DURATIONS, OptionalColumns};
use crate::survival::{Observation, aalen_johansen};

/// Estimates the cumulative incidence of each of several competing causes.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AalenJohansen {
    /// The column that says how many durations each row stands for. Default: one.
    weights: Option<String>,
    /// The column of the times at which they came under observation. Default: 0.
    entry: Option<String>,
}

rows! {
    struct Duration {
        /// Zero or above, in any unit.
        time: f64,
        /// What ended it, from 1, or 0 if it is censored.
        cause: usize,
    }

    struct Incidence {
        /// Each distinct time, censored ones too.
        time: f64,
        /// Each cause that occurs.
        cause: usize,
        /// The chance of having ended by this cause by this time.
        incidence: f64,
    }
}

impl Stage for AalenJohansen {
    const KIND: &'static str = "aalen_johansen";
    const INPUTS: &'static [Port] = &[Port::of::<Duration>(DURATIONS, "One row a duration.")];
    const OUTPUTS: &'static [Port] = &[Port::of::<Incidence>("incidence", "One row for each time and cause.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        self.columns().headings::<Self>(inputs).map(Some)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let durations = run.rows::<Duration>(DURATIONS)?;
        let observations = durations.iter().map(|row| Observation::new(row.time, row.cause)).collect();
        let found = aalen_johansen(self.columns().complete(run, observations)?).map_err(refused(DURATIONS))?;
        let rows = found.times.iter().enumerate().flat_map(|(index, &time)| {
            found.causes.iter().map(move |(cause, curve)| Incidence { time, cause: *cause, incidence: curve[index] })
        });
        Ok(vec![Incidence::table(&rows.collect::<Vec<_>>())])
    }
}

impl AalenJohansen {
    fn columns(&self) -> OptionalColumns<'_> {
        OptionalColumns { weights: self.weights.as_deref(), entry: self.entry.as_deref() }
    }
}
