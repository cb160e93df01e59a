//! What the results of a sweep say.

mod best;
mod collected;
mod effects;
mod front;
mod regions;

pub use best::Choice;
pub(super) use collected::numbers;
pub use collected::{Collected, Series, invalid};
pub use front::{Aim, with_front};
pub use regions::regions;
