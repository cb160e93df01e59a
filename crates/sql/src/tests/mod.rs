//! Whole queries, against answers from elsewhere.

mod clauses;
mod fixture;
mod functions;
mod generator;
mod limits;
mod reference;
mod sqlite;
