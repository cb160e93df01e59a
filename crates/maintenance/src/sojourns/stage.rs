use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Finite, Invalid, NonNegative, Positive, check_elapsed};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::{Direction, Scale};
use crate::strategies::STATES;

const TRAJECTORIES: &str = "trajectories";

/// Cuts the trajectories of an indicator into sojourns, each in one state.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The indicator, such as `stored_m3`.
    column: String,
    /// Where states 2, 3 and so on start.
    thresholds: Vec<Finite>,
    /// One more than the thresholds. It guards against a missing one. Default: 4, as maintenance needs.
    states: Option<Count<100>>,
    #[serde(default)]
    direction: Direction,
    /// A sojourn that is still going on then is censored.
    horizon_years: Positive,
    /// A jump passes through the states between, with a sojourn of zero years in each.
    #[serde(default)]
    every_state: bool,
}

#[derive(Serialize)]
pub struct Sojourns {
    column: String,
    scale: Scale,
    horizon_years: Positive,
    every_state: bool,
}

rows! {
    struct Point {
        /// Each scenario starts in state 1 at time 0.
        scenario: i64,
        /// Never falling within a scenario.
        time_years: NonNegative,
    }

    struct Sojourn {
        /// The trajectory.
        scenario: i64,
        /// From 1, the best. The last state is never left, so it has no sojourn.
        state: usize,
        /// When the sojourn starts.
        entry_years: f64,
        /// How long it lasts.
        length_years: f64,
        /// The state that follows, or 0 if the sojourn is censored.
        next_state: usize,
    }
}

impl Stage for Sojourns {
    const KIND: &'static str = "stays";
    const INPUTS: &'static [Port] = &[Port::of::<Point>(TRAJECTORIES, "These columns, and the indicator.")];
    const OUTPUTS: &'static [Port] = &[Port::of::<Sojourn>("stays", "One row a sojourn.")];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let Params { column, thresholds, states, direction, horizon_years, every_state } = params;
        let given = thresholds.len();
        let states = states.map_or(STATES, Count::get);
        if given + 1 != states || given == 0 {
            let cause = format!("it lists {given}, for {states} states");
            let hint = "give a threshold for each state but the first, or set `states` to one more than the thresholds";
            return Err(setup.invalid("thresholds", Invalid::new(cause, hint)));
        }
        let scale = Scale::new(thresholds.into_iter().map(Finite::get).collect(), direction);
        let scale = scale.map_err(|invalid| setup.invalid("thresholds", invalid))?;
        Ok(Self { column, scale, horizon_years, every_state })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(TRAJECTORIES, &self.column)?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(TRAJECTORIES)?;
        let points = run.rows::<Point>(TRAJECTORIES)?;
        let values: Vec<f64> = table.values(&self.column, TRAJECTORIES)?;
        let time_years = |row: usize| points[row].time_years.get();
        let dates = (0..points.len()).map(time_years);
        check_elapsed(dates, self.horizon_years.get()).map_err(refused(TRAJECTORIES))?;
        let mut sojourns = Vec::new();
        for rows in table.groups(&["scenario"])?.values() {
            if let Some(pair) = rows.windows(2).find(|pair| time_years(pair[1]) < time_years(pair[0])) {
                let cause = format!("time {} follows {} in one scenario", time_years(pair[1]), time_years(pair[0]));
                let hint = "sort the rows by time, and name in `by` any column that tells trajectories apart";
                return Err(refused(TRAJECTORIES)(Invalid::new(cause, hint).at_row(pair[1])));
            }
            let trajectory = rows.iter().map(|&row| (time_years(row), values[row]));
            sojourns.extend(self.scale.sojourns(trajectory, self.horizon_years.get(), self.every_state).iter().map(
                |sojourn| Sojourn {
                    scenario: points[rows[0]].scenario,
                    state: sojourn.state,
                    entry_years: sojourn.entry_years,
                    length_years: sojourn.length_years,
                    next_state: sojourn.next_state.unwrap_or(0),
                },
            ));
        }
        let is_lasting = |sojourn: &Sojourn| sojourn.state == 1 && sojourn.length_years > 0.0;
        if !sojourns.is_empty() && !sojourns.iter().any(is_lasting) {
            let cause = format!("no scenario starts in state 1: the first has {} at time 0", values[0]);
            let hint = format!("give the thresholds in the unit of `{}`, clear of its value as new", self.column);
            return Err(Error::input("the thresholds do not fit the trajectories").cause(cause).hint(hint));
        }
        Ok(vec![Sojourn::table(&sojourns)])
    }
}
