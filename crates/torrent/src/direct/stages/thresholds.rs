//! The condition scale of a direct simulation.

use talweg_core::error::Result;
use talweg_core::quantity::{Finite, Invalid};
use talweg_core::stage::Setup;
use talweg_maintenance::sojourns::{Direction, MAX_STATES, Scale, States};
use talweg_maintenance::strategies::stages::policy_keys::{PolicyKeys, Schedule};

/// `key` holds the thresholds.
pub(super) fn scale_and_schedule(
    thresholds: &[Finite],
    direction: Direction,
    key: &str,
    policy: &PolicyKeys<'_>,
    setup: &Setup<'_>,
) -> Result<(Scale, Schedule)> {
    let given = thresholds.len();
    let implied = if policy.operations.is_some() { (given + 1).clamp(2, MAX_STATES) } else { States::OF_THE_PAPERS };
    let states = policy.states.as_ref().map_or(implied, States::count);
    if given + 1 != states {
        let hint = "give a threshold for each state but the first; another scale needs `states` and `operations`";
        return Err(setup.invalid(key, Invalid::new(format!("it lists {given}, for {states} states"), hint)));
    }
    let scale = Scale::new(thresholds.iter().map(|threshold| threshold.get()).collect(), direction);
    let scale = scale.map_err(|invalid| setup.invalid(key, invalid))?;
    let as_new = if direction == Direction::Rising { 0.0 } else { 1.0 };
    if scale.state(as_new) > 1 {
        let cause = format!("a structure as new, at {as_new}, would not be in state 1");
        return Err(setup.invalid(key, Invalid::new(cause, "move the first threshold away from that value")));
    }
    Ok((scale, policy.schedule(states, setup)?))
}
