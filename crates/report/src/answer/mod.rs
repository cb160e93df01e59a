//! The opening of a report: which option is best, by how much, and whether that exceeds the noise.

mod ranking;
mod render;
mod sentences;
mod shares;
mod table;

pub use ranking::Ranking;
