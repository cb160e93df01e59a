//! The stages that give sojourns.

pub mod draw_stays;
pub mod stays;
