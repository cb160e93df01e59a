//! The table of constant rates between states.

use talweg_core::quantity::NonNegative;
use talweg_core::table::rows;

rows! {
    pub struct Rate {
        /// The state left, from 1.
        from_state: usize,
        /// The state entered.
        to_state: usize,
        /// The number of such moves for each year spent in the first state. Empty if it is not known.
        rate_per_year: Option<NonNegative>,
    }
}
