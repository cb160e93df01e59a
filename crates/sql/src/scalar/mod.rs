//! Expressions that give one value for each row, with their types.

pub mod calendar;
pub mod cast;
pub mod expression;
pub mod keys;
pub mod operators;
pub mod per_row;
pub mod series;
pub mod types;
