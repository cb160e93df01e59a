//! Limits on the size of a risk study.

use talweg_core::error::Result;
use talweg_core::quantity::Invalid;
use talweg_core::stage::Setup;

use crate::sojourns::MAX_STATES;

/// The longest horizon.
pub(super) const MAX_YEARS: usize = 10_000;

/// Refuses the list under `key` if it makes no state, or too many.
pub(super) fn check_states(states: usize, key: &str, setup: &Setup<'_>) -> Result<()> {
    if (1..=MAX_STATES).contains(&states) {
        return Ok(());
    }
    let cause = format!("that makes {states} states");
    let hint = format!("give 1 to {MAX_STATES} states");
    Err(setup.invalid(key, Invalid::new(cause, hint)))
}
