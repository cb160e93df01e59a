use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage};
use talweg_core::table::{Column, Heading, Kind, Table};

use crate::statistics::Moments;

const ESTIMATES: &str = "estimates";
const REPLICATES: &str = "replicates";
/// A normal law holds 95 % within so many standard deviations of its mean.
const USUAL_REACH: Positive = Positive::of(1.96);

/// Puts a normal interval around each estimate: the value, less and plus so many standard deviations.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Interval {
    /// The column of estimates.
    value: String,
    /// The column of their standard errors or deviations, unless the input `replicates` is wired.
    deviation: Option<String>,
    /// How many deviations the interval reaches each way. Default: 1.96, for 95 %.
    reach: Option<Positive>,
    /// The least and the most that the value can be, such as `[0, 1]` for a chance.
    within: Option<[Finite; 2]>,
    /// Other columns to pass on.
    #[serde(default)]
    keep: Vec<String>,
}

impl Stage for Interval {
    const KIND: &'static str = "interval";
    const INPUTS: &'static [Port] = &[
        Port::open(ESTIMATES, "One row an estimate."),
        Port::open(REPLICATES, "The same value in each repeat of the study. Their spread is the deviation.").optional(),
    ];
    const OUTPUTS: &'static [Port] =
        &[Port::open("result", "The kept columns, the value, and its name with `_low` and with `_high`.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        match params.within {
            Some([least, most]) if least > most => {
                let cause = format!("it runs from {} down to {}", least.get(), most.get());
                Err(setup.invalid("within", Invalid::new(cause, "give the least value first")))
            }
            _ => Ok(params),
        }
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        match (&self.deviation, inputs.0.contains_key(REPLICATES)) {
            (Some(deviation), false) => inputs.require(ESTIMATES, deviation)?,
            (None, true) => inputs.require(REPLICATES, &self.value)?,
            _ => {
                return Err(Error::input("it is not clear how wide the interval is")
                    .cause(format!("exactly one of the parameter `deviation` and the input `{REPLICATES}` is needed"))
                    .hint("give one of them"));
            }
        };
        let mut headings = Vec::new();
        for name in self.passed_on() {
            headings.push(Heading::new(name, inputs.require(ESTIMATES, name)?.kind));
        }
        headings.extend(self.end_names().map(|name| Heading::new(name, Kind::Real)));
        Ok(Some(vec![headings]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(ESTIMATES)?;
        let values: Vec<Option<f64>> = table.values(&self.value, ESTIMATES)?;
        let deviations = self.deviations(run)?;
        let reach = self.reach.unwrap_or(USUAL_REACH).get();
        let [least, most] = self.within.map_or([f64::NEG_INFINITY, f64::INFINITY], |ends| ends.map(Finite::get));
        // A sum of shares may pass its bound by rounding.
        let slack = 1e-9 * (most - least);
        if let Some(row) =
            values.iter().position(|value| value.is_some_and(|value| value < least - slack || value > most + slack))
        {
            let warning = Error::input("an estimate lies outside its own interval")
                .cause(format!("`{}` is not between {least} and {most}", self.value))
                .hint("give `within` in the unit of the estimates");
            run.warn(warning.in_input(ESTIMATES, Some(row)));
        }
        let ends = [-reach, reach].map(|reach| {
            let end = |row: usize| Some((values[row]? + reach * deviations[row]?).clamp(least, most));
            Column::of(&(0..table.len()).map(end).collect::<Vec<_>>())
        });
        let ends = Table::new(self.end_names().into_iter().zip(ends))?;
        Ok(vec![table.select(&self.passed_on().collect::<Vec<_>>())?.beside(&ends)?])
    }
}

impl Interval {
    fn passed_on(&self) -> impl Iterator<Item = &String> {
        self.keep.iter().chain([&self.value])
    }

    fn end_names(&self) -> [String; 2] {
        [format!("{}_low", self.value), format!("{}_high", self.value)]
    }

    /// One for each estimate.
    fn deviations(&self, run: &Run<'_>) -> Result<Vec<Option<f64>>> {
        let estimates = run.table(ESTIMATES)?;
        if let Some(column) = &self.deviation {
            let deviations: Vec<Option<NonNegative>> = estimates.values(column, ESTIMATES)?;
            return Ok(deviations.into_iter().map(|deviation| deviation.map(NonNegative::get)).collect());
        }
        if estimates.len() > 1 {
            return Err(Error::input("the replicates cannot be matched with the estimates")
                .cause(format!("there are {} estimates, and one set of replicates", estimates.len()))
                .hint("name in `by` the columns that tell the estimates apart")
                .in_input(ESTIMATES, None));
        }
        let mut moments = Moments::default();
        for value in run.table(REPLICATES)?.values(&self.value, REPLICATES)? {
            moments.add(value);
        }
        Ok(vec![moments.std_dev(); estimates.len()])
    }
}
