//! From hazard, exposure and vulnerability to risk, and from risk to costs and benefits.

mod cost_benefit;
mod deterioration;
mod expected_loss;
mod exposure;
mod futures;
mod hazard;
mod outflow_peaks;
mod protection;
mod vulnerability;

kinds! {
    hazard::Hazard,
    protection::Protection,
    outflow_peaks::OutflowPeaks,
    exposure::Exposure,
    vulnerability::Vulnerability,
    expected_loss::ExpectedLoss,
    deterioration::Deterioration,
    cost_benefit::CostBenefit,
}

/// The most states of a structure.
const MAX_STATES: usize = 100;
/// The longest horizon.
const MAX_YEARS: usize = 10_000;

/// Refuses the list under `key` if it makes no state, or too many.
fn check_states(states: usize, key: &str, setup: &super::Setup<'_>) -> crate::error::Result<()> {
    if (1..=MAX_STATES).contains(&states) {
        return Ok(());
    }
    let (cause, hint) = (format!("that makes {states} states"), format!("give 1 to {MAX_STATES} states"));
    Err(setup.invalid(key, crate::models::quantity::Invalid::new(cause, hint)))
}
