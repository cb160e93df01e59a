//! What buildings lose under maps of depth.

mod damage;
pub mod stages;
mod view;
