//! What the results of a sweep say.

mod best;
mod collected;
mod effects;

pub use best::Choice;
pub use collected::{Aim, Collected, Series, invalid, with_front};
