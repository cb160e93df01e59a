//! The ways in which a query goes wrong.

use std::fmt::Display;

use polars::prelude::PolarsError;
use talweg_core::error::Error;

const SHOWN_BYTES: usize = 300;
pub const SEE_MANUAL: &str = "write it with the clauses and functions that the manual's page on SQL lists";

/// The query cannot be right, whatever the rows.
pub fn invalid(cause: impl Into<String>, hint: impl Into<String>) -> Error {
    Error::input("the query is not valid").cause(cause.into()).hint(hint.into())
}

/// The query may be good SQL, but it is not on our list.
pub fn unsupported(what: impl Display, hint: &str) -> Error {
    Error::input("the SQL engine cannot run this query").cause(format!("{} is not supported", short(what))).hint(hint)
}

/// What stops a query while it runs.
pub struct Failure(pub Error);

pub type Outcome<T> = Result<T, Failure>;

pub fn bad_value(cause: impl Display, hint: &str) -> Failure {
    Failure(Error::failure("the query failed").cause(short(cause)).hint(hint))
}

pub fn too_large(cause: String, hint: &str) -> Failure {
    Failure(Error::input("the query is too large").cause(cause).hint(hint))
}

impl From<PolarsError> for Failure {
    fn from(error: PolarsError) -> Self {
        bad_value(error, "write it in simpler steps")
    }
}

pub fn short(text: impl Display) -> String {
    let text = text.to_string();
    if text.len() > SHOWN_BYTES { format!("{}…", &text[..text.floor_char_boundary(SHOWN_BYTES)]) } else { text }
}
