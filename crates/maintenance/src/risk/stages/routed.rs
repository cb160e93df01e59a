//! What the stages that read a long record of routed events check.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, Positive};
use talweg_core::stage::{Run, Setup};

use super::limits::check_states;

pub(super) const EVENTS: &str = "events";

pub(super) fn check_thresholds(thresholds_m3: &[Positive], setup: &Setup<'_>) -> Result<()> {
    check_states(thresholds_m3.len() + 1, "thresholds_m3", setup)?;
    if let Some(pair) = thresholds_m3.windows(2).find(|pair| pair[0] >= pair[1]) {
        let cause = format!("{} follows {}", pair[1].get(), pair[0].get());
        return Err(setup.invalid("thresholds_m3", Invalid::new(cause, "give thresholds that rise")));
    }
    Ok(())
}

/// Warns if the keys `scenarios` and `horizon_years` are not those of the events.
pub(super) fn check_length(run: &Run<'_>, scenarios: usize, horizon_years: f64) -> Result<()> {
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

/// States are counted from zero.
pub(super) fn warn_of_stand_in(run: &Run<'_>, state: usize, cause: &str) {
    let warning = Error::input(format!("state {} is never reached", state + 1))
        .cause(format!("{cause}, so the nearest state stands in"))
        .hint("give the thresholds in m3, or route more scenarios");
    run.warn(warning.in_key("thresholds_m3"));
}
