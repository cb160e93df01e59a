/// The most states of a structure.
const MAX_STATES: usize = 100;
/// The longest horizon.
pub(super) const MAX_YEARS: usize = 10_000;

/// Refuses the list under `key` if it makes no state, or too many.
pub(super) fn check_states(
    states: usize,
    key: &str,
    setup: &talweg_core::stage::Setup<'_>,
) -> talweg_core::error::Result<()> {
    if (1..=MAX_STATES).contains(&states) {
        return Ok(());
    }
    let (cause, hint) = (format!("that makes {states} states"), format!("give 1 to {MAX_STATES} states"));
    Err(setup.invalid(key, talweg_core::quantity::Invalid::new(cause, hint)))
}
