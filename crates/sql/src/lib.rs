//! SQL over tables in memory. This is the only crate that knows polars.
//!
//! polars' own SQL front end misreads joins, windows and subqueries. So `rewrite` turns a query into a `plan` of simple
//! steps, in which each column has one number and each value one type, and `execute` has polars run those steps.
//! A clause or function that `rewrite` does not know is refused.

mod bind;
mod execute;
mod functions;
mod parse;
mod plan;
mod query;
mod refusal;
mod rewrite;
mod scalar;
mod stage;
#[cfg(test)]
mod tests;
mod worker;

pub use bind::Query;
use talweg_core::stage::{Family, StageKind};

pub const FAMILIES: &[Family] = &[Family { title: "Queries", kinds: &[StageKind::of::<stage::Sql>()] }];
