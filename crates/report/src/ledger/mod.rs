//! The ledger: each published value beside the value computed here, with a verdict.

mod compare;
mod departures;
mod line;
mod printed;
mod score;
mod stage;
mod summary;
mod target;
mod view;

pub use line::{DOES_NOT_APPLY, Line, Route};
pub use stage::FAMILIES;
pub use summary::{by_paper, by_table, headline};
pub use view::{Ledger, errata, needs};

#[cfg(test)]
mod tests;
