//! The table of durations that the estimators read.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{InputHeadings, Port, Run, Stage, declared, refused};
use talweg_core::table::{Cell, Heading, Kind, Value, position, rows};

use crate::survival::{Observation, check};

pub const DURATIONS: &str = "durations";
pub const PORT: Port = Port::of::<Duration>(DURATIONS, "One row a duration.");
/// What other programs call the two optional columns.
const WEIGHT_NAMES: [&str; 6] = ["weights", "weight", "case_weight", "frequency", "freq", "count"];
const ENTRY_NAMES: [&str; 5] = ["entry", "entry_time", "entry_age", "tstart", "truncation"];
const CALENDAR_YEARS: std::ops::RangeInclusive<f64> = 1850.0..=2100.0;

rows! {
    struct Duration {
        /// Zero or above, in any unit.
        time: f64,
        /// 1, or 0 if the duration is censored.
        event: EventCode,
    }
}

#[derive(Clone, Copy, Debug)]
struct EventCode(bool);

impl Value for EventCode {
    const KIND: Kind = Kind::Boolean;

    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        let hint = match cell {
            Cell::Empty => "write 1 if the event was seen, and 0 if the duration is censored".to_owned(),
            _ if cell.whole() == Some(2) => "recode it in an `sql` stage. For R's 1 (censored) and 2 (event): \
                `select time, event - 1 as event from t`. For several kinds of event, use `aalen_johansen`"
                .to_owned(),
            _ => format!(
                "recode it in an `sql` stage. If `{cell}` is the event: \
                `select time, cast(event as text) = '{cell}' as event from t`"
            ),
        };
        let cause = format!("found `{cell}`, but an event is 1 and a censored duration 0");
        bool::from_cell(cell).map(Self).map_err(|_| Invalid::new(cause, hint))
    }

    fn cell(&self) -> Cell<'_> {
        Cell::Boolean(self.0)
    }
}

/// The columns that a stage's keys `weights` and `entry` name.
#[derive(Clone, Copy)]
pub struct OptionalColumns<'a> {
    pub weights: Option<&'a str>,
    pub entry: Option<&'a str>,
}

impl OptionalColumns<'_> {
    /// The outputs of a stage that needs these columns.
    pub fn headings<S: Stage>(self, inputs: &InputHeadings) -> Result<Vec<Vec<Heading>>> {
        for name in self.weights.into_iter().chain(self.entry) {
            inputs.require(DURATIONS, name)?;
        }
        Ok(declared::<S>())
    }

    /// From `time` and `event`.
    pub fn observations(self, run: &Run<'_>) -> Result<Vec<Observation>> {
        let rows = run.rows::<Duration>(DURATIONS)?;
        self.complete(run, rows.iter().map(|row| Observation::new(row.time, row.event.0.into())).collect())
    }

    /// Gives the observation of each row its weight and entry, and drops those of no weight.
    pub fn complete(self, run: &Run<'_>, mut observations: Vec<Observation>) -> Result<Vec<Observation>> {
        let table = run.table(DURATIONS)?;
        if let Some(column) = self.weights {
            for (one, weight) in observations.iter_mut().zip(table.values::<NonNegative>(column, DURATIONS)?) {
                one.weight = weight.get();
            }
        }
        if let Some(column) = self.entry {
            for (one, entry) in observations.iter_mut().zip(table.values::<Option<NonNegative>>(column, DURATIONS)?) {
                one.entry = entry.map(NonNegative::get).filter(|&entry| entry > 0.0);
            }
        }
        check(&observations).map_err(refused(DURATIONS))?;
        observations.retain(|one| one.weight > 0.0);

        let warn = |warning: Error| run.warn(warning.in_input(DURATIONS, None));
        let find = |names: &[&str]| names.iter().find_map(|name| table.names().nth(position(table.names(), name)?));
        if let Some(column) = find(&WEIGHT_NAMES).filter(|_| self.weights.is_none()) {
            warn(ignored(column, "every row counts once", &format!("add `weights: {column}` under `with`")));
        }
        if let Some(column) = find(&ENTRY_NAMES).filter(|_| self.entry.is_none()) {
            let remedy = format!("add `entry: {column}` under the `with` of `kaplan_meier` or `aalen_johansen`");
            warn(ignored(column, "every row is at risk from time 0", &remedy));
        }
        if observations.len() > 2 && observations.iter().all(|one| CALENDAR_YEARS.contains(&one.time)) {
            let warning = Error::input("the times look like calendar years").cause("all lie between 1850 and 2100");
            warn(warning.hint("give durations: the year of the event less that of the start"));
        }
        Ok(observations)
    }
}

fn ignored(column: &str, cause: &str, remedy: &str) -> Error {
    Error::input(format!("the column `{column}` is ignored"))
        .cause(cause)
        .hint(format!("to use it, {remedy}; if it means something else, rename it"))
}
