//! The stages that give sojourns.

pub mod draw_stays;
pub mod names;
pub mod stays;
