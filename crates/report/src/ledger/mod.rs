//! The ledger: each published value beside the value computed here, with a verdict.

mod compare;
mod line;
mod printed;
mod stage;
mod view;

pub use line::{DOES_NOT_APPLY, Line, Route};
pub use stage::FAMILIES;
pub use view::{Ledger, counts, errata, headline, needs};

#[cfg(test)]
mod tests;
