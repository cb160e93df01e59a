//! A long record of routed events, as `outflow_peaks` and `volume_risk` read it. States are counted from zero.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Run, Setup, refused};
use talweg_core::table::rows;

use super::limits::check_states;

pub(super) const EVENTS: &str = "events";
/// A table may have been rounded to whole cubic metres.
const ROUNDING_M3: f64 = 2.0;
/// Or to a few digits, which loses no more than this share of an event.
const ROUNDING_SHARE: f64 = 0.05;

rows! {
    #[derive(Copy)]
    pub(super) struct Volumes {
        /// The volume that came in.
        volume_m3: NonNegative,
        /// The volume that left.
        released_m3: f64,
        /// The deposit afterwards.
        stored_m3: f64,
    }
}

/// Declares a stage's parameters: the record's keys, then its own. serde's `flatten` would let unknown keys pass.
macro_rules! params_with_record {
    ($(#[$meta:meta])* pub struct $name:ident { $($own:tt)* }) => {
        $(#[$meta])*
        #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            /// The deposits at which the second and later states start.
            thresholds_m3: Vec<talweg_core::quantity::Positive>,
            /// How many scenarios were routed, those with no event included.
            scenarios: talweg_core::quantity::Count<1_000_000_000>,
            /// The length of each.
            horizon_years: talweg_core::quantity::Positive,
            $($own)*
        }

        impl $name {
            fn routed(&self) -> $crate::risk::stages::routed::RoutedRecord<'_> {
                $crate::risk::stages::routed::RoutedRecord {
                    thresholds_m3: &self.thresholds_m3,
                    scenarios: self.scenarios.get(),
                    horizon_years: self.horizon_years.get(),
                }
            }
        }
    };
}
pub(super) use params_with_record;

#[derive(Clone, Copy)]
pub(super) struct RoutedRecord<'a> {
    pub thresholds_m3: &'a [Positive],
    pub scenarios: usize,
    pub horizon_years: f64,
}

impl RoutedRecord<'_> {
    pub fn states(self) -> usize {
        self.thresholds_m3.len() + 1
    }

    pub fn years(self) -> f64 {
        self.scenarios as f64 * self.horizon_years
    }

    pub fn check_thresholds(self, setup: &Setup<'_>) -> Result<()> {
        check_states(self.states(), "thresholds_m3", setup)?;
        if let Some(pair) = self.thresholds_m3.windows(2).find(|pair| pair[0] >= pair[1]) {
            let cause = format!("{} follows {}", pair[1].get(), pair[0].get());
            return Err(setup.invalid("thresholds_m3", Invalid::new(cause, "give thresholds that rise")));
        }
        Ok(())
    }

    /// The state in which each event found the basin. `events` are the rows of the input, which it checks.
    pub fn states_found(self, run: &Run<'_>, events: &[Volumes]) -> Result<Vec<usize>> {
        check_volumes(run, events)?;
        self.check_length(run)?;
        let state = |event: &Volumes| {
            self.thresholds_m3.partition_point(|start_m3| start_m3.get() <= event.deposit_before_m3())
        };
        Ok(events.iter().map(state).collect())
    }

    /// Warns if the keys `scenarios` and `horizon_years` are not those of the events.
    fn check_length(self, run: &Run<'_>) -> Result<()> {
        let Self { scenarios, horizon_years, .. } = self;
        let warn = |key: &str, problem: &str, cause: String, hint: &str| {
            run.warn(Error::input(problem).cause(cause).hint(hint).in_key(key));
        };
        let table = run.table(EVENTS)?;
        // Where a scenario has few events, some may have none, and no row.
        let routed = table.groups(&["scenario"]).map_or(scenarios, |groups| groups.len());
        if routed > scenarios || (routed < scenarios && table.len() > 10 * routed) {
            let cause = format!("`scenarios` is {scenarios}, and the events come from {routed}");
            warn("scenarios", "the record has another length", cause, "give the number of scenarios that were routed");
        }
        let latest = table.values::<f64>("time_years", EVENTS).unwrap_or_default().into_iter().reduce(f64::max);
        let is_odd = |&years: &f64| years > horizon_years || (table.len() > 100 && years < 0.75 * horizon_years);
        if let Some(years) = latest.filter(is_odd) {
            let cause = format!("`horizon_years` is {horizon_years}, and the last event is at {years:.1} years");
            warn("horizon_years", "the scenarios have another length", cause, "give the horizon that was routed");
        }
        Ok(())
    }
}

impl Volumes {
    fn deposit_before_m3(&self) -> f64 {
        self.stored_m3 + self.released_m3 - self.volume_m3.get()
    }
}

fn check_volumes(run: &Run<'_>, events: &[Volumes]) -> Result<()> {
    for (row, event) in events.iter().enumerate() {
        for (column, volume_m3) in [("released_m3", event.released_m3), ("stored_m3", event.stored_m3)] {
            if volume_m3 < -ROUNDING_M3 {
                let cause = format!("`{column}` is {volume_m3}, and a volume cannot be below zero");
                let hint = "give what left the basin in the event, and the whole deposit afterwards";
                return Err(refused(EVENTS)(Invalid::new(cause, hint).at_row(row)));
            }
        }
    }
    let is_lost = |event: &Volumes| event.deposit_before_m3() < -ROUNDING_M3 - ROUNDING_SHARE * event.volume_m3.get();
    if let Some(row) = events.iter().position(is_lost) {
        let Volumes { volume_m3, released_m3, stored_m3 } = events[row];
        let warning = Error::input("part of an event is neither stored nor released")
            .cause(format!("{:.0} m3 came in, {released_m3:.0} left and {stored_m3:.0} are stored", volume_m3.get()))
            .hint("give all three in m3, with the whole deposit after the event as `stored_m3`");
        run.warn(warning.in_input(EVENTS, Some(row)));
    }
    Ok(())
}

/// For each state, the nearest of which something is known: itself, or else the fuller of two. Empty if none is known.
/// `if_unknown` is the cause of the warning about a state that is not.
pub(super) fn stand_ins(run: &Run<'_>, is_known: &[bool], if_unknown: &str) -> Vec<usize> {
    if let Some(state) = is_known.iter().position(|is_known| !is_known) {
        let warning = Error::input(format!("state {} is never reached", state + 1))
            .cause(format!("{if_unknown}, so the nearest state stands in"))
            .hint("give the thresholds in m3, or route more scenarios");
        run.warn(warning.in_key("thresholds_m3"));
    }
    let known = || (0..is_known.len()).rev().filter(|&state| is_known[state]);
    (0..is_known.len()).filter_map(|state| known().min_by_key(|other| other.abs_diff(state))).collect()
}
