//! The condition scale of a direct simulation.

use talweg_core::error::Result;
use talweg_core::quantity::{Finite, Invalid};
use talweg_core::stage::Setup;
use talweg_maintenance::sojourns::{Direction, Scale};

pub(super) fn scale(thresholds: [Finite; 3], direction: Direction, key: &str, setup: &Setup<'_>) -> Result<Scale> {
    let scale =
        Scale::new(thresholds.map(Finite::get).into(), direction).map_err(|invalid| setup.invalid(key, invalid))?;
    let as_new = if direction == Direction::Rising { 0.0 } else { 1.0 };
    if scale.state(as_new) > 1 {
        let cause = format!("a structure as new, at {as_new}, would not be in state 1");
        return Err(setup.invalid(key, Invalid::new(cause, "move the first threshold away from that value")));
    }
    Ok(scale)
}
