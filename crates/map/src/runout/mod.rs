//! Where a debris flow comes to rest, for screening.

mod spread;
pub mod stage;
