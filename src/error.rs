//! The library's error.

use std::fmt;

use talweg_core::error::Blame;

/// Why a study could not be opened or computed. It prints as the command line does: the file and line, the
/// problem, its cause and what to do.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) talweg_core::error::Error);

impl Error {
    /// True if a pipeline, a parameter or a data file is wrong. False if the input looked right, but a stage failed.
    pub fn is_bad_input(&self) -> bool {
        self.0.details().blame == Blame::Input
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
