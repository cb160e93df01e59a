use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive, check_elapsed};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::names::Names;
use crate::sojourns::{Direction, MAX_STATES, Scale, States};

const TRAJECTORIES: &str = "trajectories";

/// Cuts the trajectories of an indicator into sojourns, each in one state.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The indicator, such as `stored_m3`.
    column: String,
    /// Where states 2, 3 and so on start.
    thresholds: Vec<Finite>,
    /// Their names from the best, or their number: one more than the thresholds. It guards against a missing one.
    states: Option<States>,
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
    states: Option<States>,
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

    pub struct Sojourn {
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
        let count = states.as_ref().map_or((given + 1).clamp(2, MAX_STATES), States::count);
        if given + 1 != count {
            let cause = format!("it lists {given}, for {count} states");
            let hint = "give a threshold for each state but the first, or change `states`";
            return Err(setup.invalid("thresholds", Invalid::new(cause, hint)));
        }
        let scale = Scale::new(thresholds.into_iter().map(Finite::get).collect(), direction);
        let scale = scale.map_err(|invalid| {
            let hint = format!("{}; `direction` says whether the indicator is `rising` or `falling`", invalid.hint);
            setup.invalid("thresholds", Invalid { hint, ..invalid })
        })?;
        Ok(Self { column, scale, states, horizon_years, every_state })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(TRAJECTORIES, &self.column)?;
        Ok(Some(self.names().headings(declared::<Self>())))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(TRAJECTORIES)?;
        let points = run.rows::<Point>(TRAJECTORIES)?;
        let values: Vec<f64> = table.values(&self.column, TRAJECTORIES)?;
        let time_years = |row: usize| points[row].time_years.get();
        let dates = (0..points.len()).map(time_years);
        check_elapsed(dates, self.horizon_years.get()).map_err(refused(TRAJECTORIES))?;
        run.check_missing_marks(TRAJECTORIES, &self.column);
        let mut sojourns = Vec::new();
        let mut worst_values = Vec::new();
        for rows in table.groups(&["scenario"])?.values() {
            if let Some(pair) = rows.windows(2).find(|pair| time_years(pair[1]) < time_years(pair[0])) {
                let cause = format!("time {} follows {} in one scenario", time_years(pair[1]), time_years(pair[0]));
                let hint = "sort the rows by time. If they are of several structures, keep one, or give this stage and those below it a `by`, such as `by: dam`";
                return Err(refused(TRAJECTORIES)(Invalid::new(cause, hint).at_row(pair[1])));
            }
            let trajectory = rows.iter().map(|&row| (time_years(row), values[row]));
            let within = trajectory.clone().filter(|point| point.0 < self.horizon_years.get());
            worst_values.extend(within.map(|point| point.1).reduce(|a, b| self.scale.worse(a, b)));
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
            return Err(Error::input("the thresholds do not fit the trajectories")
                .cause(cause)
                .hint(hint)
                .in_key("thresholds"));
        }
        if let Some(warning) = self.unfit_thresholds(&sojourns, worst_values) {
            run.warn(warning.in_key("thresholds"));
        }
        if let Some(warning) = self.unfit_horizon(&sojourns, &points) {
            run.warn(warning.in_key("horizon_years"));
        }
        self.names().tables(vec![Sojourn::table(&sojourns)])
    }
}

impl Sojourns {
    fn names(&self) -> Names<'_> {
        Names::of_states(&["state"], self.states.as_ref())
    }

    /// `worst_values` has the worst value of each scenario.
    fn unfit_thresholds(&self, sojourns: &[Sojourn], mut worst_values: Vec<f64>) -> Option<Error> {
        /// A failed structure's indicator seldom goes on to this many times its last threshold.
        const FAR_PAST: f64 = 30.0;
        const FAR_APART: f64 = 200.0;
        let column = &self.column;
        let thresholds = self.scale.thresholds();
        let jams =
            if column == "stored_m3" { "; a basin seldom fills unless `routing` has `boulders` to jam it" } else { "" };
        let hint = format!(
            "give the thresholds in the unit of `{column}`, and check the sizes of the structure and the events{jams}"
        );
        let worst = worst_values.iter().copied().reduce(|a, b| self.scale.worse(a, b))?;
        let next_state = self.scale.state(worst) + 1;
        if let Some(threshold) = thresholds.get(next_state - 2) {
            let cause =
                format!("it starts at {threshold}, and the worst `{column}` of any scenario is {}", rounded(worst));
            return Some(Error::input(format!("state {next_state} is never reached")).cause(cause).hint(hint));
        }
        worst_values.sort_by(f64::total_cmp);
        let median = worst_values[worst_values.len() / 2];
        let last = thresholds[thresholds.len() - 1];
        if last > 0.0 && self.scale.state(median) > thresholds.len() && median > FAR_PAST * last {
            let cause =
                format!("the last is {last}, and `{column}` reaches {} in half of the scenarios", rounded(median));
            return Some(Error::input("the thresholds are unusually low").cause(cause).hint(hint));
        }
        if let Some(pair) = thresholds.windows(2).find(|pair| pair[0] > 0.0 && pair[1] > FAR_APART * pair[0]) {
            let cause = format!("{} follows {}", pair[1], pair[0]);
            return Some(Error::input("the thresholds may be in two units").cause(cause).hint(hint));
        }
        let skipped = (2..=thresholds.len()).find(|&state| sojourns.iter().all(|sojourn| sojourn.state != state))?;
        let cause =
            format!("no scenario has a `{column}` between {} and {}", thresholds[skipped - 2], thresholds[skipped - 1]);
        Some(Error::input(format!("state {skipped} is never reached")).cause(cause).hint(hint))
    }

    /// A scenario that stops early would count as quiet up to the horizon.
    fn unfit_horizon(&self, sojourns: &[Sojourn], points: &[Point]) -> Option<Error> {
        /// With fewer dates, either finding could be chance.
        const FEWEST: usize = 20;
        let horizon_years = self.horizon_years.get();
        let dates = || points.iter().map(|point| point.time_years.get()).filter(|&years| years > 0.0);
        let count = dates().count();
        let latest = dates().fold(0.0, f64::max);
        let later = dates().filter(|&years| years >= horizon_years).count();
        // Even dates all miss the last part of the horizon with a chance below one in a million.
        let stops_early = count as f64 * libm::log(latest / horizon_years) < -14.0 && latest < 0.75 * horizon_years;
        let cause = if count < FEWEST {
            return None;
        } else if stops_early && sojourns.iter().any(|sojourn| sojourn.next_state == 0) {
            format!(
                "they end at {} years, and nothing is taken to happen from then to {horizon_years}",
                rounded(latest)
            )
        } else if later * 10 > count * 9 {
            format!("{later} of their {count} dates are past {horizon_years} years, and are left out")
        } else {
            return None;
        };
        let warning = Error::input("the horizon does not fit the trajectories").cause(cause);
        Some(warning.hint("give the scenarios and this stage the same `horizon_years`, and `time_years` in years"))
    }
}

/// To four significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}
