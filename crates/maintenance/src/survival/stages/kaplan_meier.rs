use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, refused};
use talweg_core::table::{Column, Heading, Kind, Row, Table, rows};

use super::durations::{self, DURATIONS, OptionalColumns};
use crate::survival::{kaplan_meier, median};

/// The columns that count durations. They are whole numbers, unless there are weights.
const COUNTS: [&str; 4] = ["at_risk", "events", "censored", "durations"];

/// Estimates a survival curve from durations that may be censored.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct KaplanMeier {
    /// The column that says how many durations each row stands for. Default: one.
    weights: Option<String>,
    /// The column of the times at which they came under observation. Default: 0.
    entry: Option<String>,
}

rows! {
    struct Step {
        /// Each distinct time, censored ones too.
        time: f64,
        /// The durations that last at least this long.
        at_risk: f64,
        /// Those that end in an event at this time.
        events: f64,
        /// The chance of lasting longer.
        survival: f64,
        /// Greenwood's standard error. Empty once the curve reaches zero.
        std_err: Option<f64>,
        /// The lower end of the 95 % log-log interval. Empty while the curve is at 1, and once it reaches zero.
        lower: Option<f64>,
        /// Its upper end.
        upper: Option<f64>,
        /// The durations censored at this time.
        censored: f64,
    }

    struct Summary {
        /// The number of durations.
        durations: f64,
        /// Those that end in an event.
        events: f64,
        /// Empty if it is not reached.
        median: Option<f64>,
    }
}

impl Stage for KaplanMeier {
    const KIND: &'static str = "kaplan_meier";
    const INPUTS: &'static [Port] = &[durations::PORT];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Step>("curve", "The survival curve. Without `weights`, its counts are whole numbers."),
        Port::of::<Summary>("summary", "One row."),
    ];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let mut headings = self.columns().headings::<Self>(inputs)?;
        for heading in headings.iter_mut().flatten().filter(|heading| self.is_whole(&heading.name)) {
            heading.kind = Kind::Integer;
        }
        Ok(Some(headings))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let curve = kaplan_meier(self.columns().observations(run)?).map_err(refused(DURATIONS))?;
        let mut steps = Vec::new();
        for step in &curve {
            let (lower, upper) = step.interval().unzip();
            steps.push(Step {
                time: step.time,
                at_risk: step.at_risk,
                events: step.events,
                survival: step.survival,
                std_err: step.std_err(),
                lower,
                upper,
                censored: step.censored,
            });
        }
        let summary = Summary {
            durations: steps.iter().map(|step| step.events + step.censored).sum(),
            events: steps.iter().map(|step| step.events).sum(),
            median: median(&curve),
        };
        [Step::table(&steps), Summary::table(&[summary])].iter().map(|table| self.with_whole_counts(table)).collect()
    }
}

impl KaplanMeier {
    fn columns(&self) -> OptionalColumns<'_> {
        OptionalColumns { weights: self.weights.as_deref(), entry: self.entry.as_deref() }
    }

    fn is_whole(&self, column: &str) -> bool {
        self.weights.is_none() && COUNTS.contains(&column)
    }

    fn with_whole_counts(&self, table: &Table) -> Result<Table> {
        Table::new(table.columns().map(|(name, column)| {
            (name, if self.is_whole(name) { Column::of_kind(Kind::Integer, column.cells()) } else { column.clone() })
        }))
    }
}
