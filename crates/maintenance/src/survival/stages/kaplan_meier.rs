use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use crate::survival::{Observation, kaplan_meier, median};

pub(super) const DURATIONS: &str = "durations";
pub(super) const DURATIONS_PORT: Port = Port::of::<Duration>(DURATIONS, "One row a duration.");

/// Estimates a survival curve from durations that may be censored.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct KaplanMeier {}

rows! {
    struct Duration {
        /// Zero or above, in any unit.
        time: f64,
        /// 1, or 0 if the duration is censored.
        event: bool,
    }

    struct Step {
        /// Each distinct time, censored ones too.
        time: f64,
        /// The durations that last at least this long.
        at_risk: usize,
        /// Those that end in an event at this time.
        events: usize,
        /// The chance of lasting longer.
        survival: f64,
        /// Greenwood's standard error. Empty once the curve reaches zero.
        std_err: Option<f64>,
        /// The lower end of the 95 % log-log interval.
        lower: Option<f64>,
        /// Its upper end.
        upper: Option<f64>,
        /// The durations censored at this time.
        censored: usize,
    }

    struct Summary {
        /// The number of durations.
        durations: usize,
        /// Those that end in an event.
        events: usize,
        /// Empty if it is not reached.
        median: Option<f64>,
    }
}

pub(super) fn observations(run: &Run<'_>) -> Result<Vec<Observation>> {
    Ok(run.rows::<Duration>(DURATIONS)?.iter().map(|row| Observation::new(row.time, row.event.into())).collect())
}

impl Stage for KaplanMeier {
    const KIND: &'static str = "kaplan_meier";
    const INPUTS: &'static [Port] = &[DURATIONS_PORT];
    const OUTPUTS: &'static [Port] =
        &[Port::of::<Step>("curve", "The survival curve."), Port::of::<Summary>("summary", "One row.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let curve = kaplan_meier(observations(run)?).map_err(refused(DURATIONS))?;
        let steps: Vec<Step> = (curve.iter())
            .map(|step| {
                let (lower, upper) = step.interval().unzip();
                let [at_risk, events, censored] =
                    [step.at_risk, step.events, step.censored].map(|count| count as usize);
                Step {
                    time: step.time,
                    at_risk,
                    events,
                    survival: step.survival,
                    std_err: step.std_err(),
                    lower,
                    upper,
                    censored,
                }
            })
            .collect();
        let events = steps.iter().map(|step| step.events).sum();
        let summary = Summary { durations: steps[0].at_risk, events, median: median(&curve) };
        Ok(vec![Step::table(&steps), Summary::table(&[summary])])
    }
}
