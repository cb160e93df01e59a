//! An error within a file.

use crate::error::Error;

/// An error, and its line if it has one.
pub struct Fault(pub Option<usize>, pub Error);

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self(None, error)
    }
}

pub fn at_line(line: usize, error: Error) -> Fault {
    Fault(Some(line), error)
}

pub fn damaged_workbook(cause: impl ToString) -> Error {
    Error::input("cannot read the workbook")
        .cause(cause.to_string())
        .hint("save it again as xlsx or CSV, without a password")
}
