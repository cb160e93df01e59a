//! The one error type: where, what, why, and what to do next. A warning is an error that does not stop the run.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an error is. It sets the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Blame {
    /// The command line, a pipeline or a data file is wrong.
    Input,
    /// The input looked right, but the work could not be done.
    Failure,
}

/// A row of one of a stage's input tables. The runner turns it into a file and a line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InputRow {
    pub input: String,
    /// Counted from zero. `None` blames the table as a whole.
    pub row: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Details {
    pub blame: Blame,
    /// `file:line`, a file or a flag.
    pub place: Option<String>,
    pub input_row: Option<InputRow>,
    /// A key of the stage's `with`. The runner turns it into a file and a line.
    pub key: Option<String>,
    pub problem: String,
    pub cause: Option<String>,
    pub hint: Option<String>,
}

/// Boxed, so that results stay small.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

impl Error {
    fn new(blame: Blame, problem: String) -> Self {
        Self(Box::new(Details { blame, place: None, input_row: None, key: None, problem, cause: None, hint: None }))
    }

    pub fn input(problem: impl Into<String>) -> Self {
        Self::new(Blame::Input, problem.into())
    }

    pub fn failure(problem: impl Into<String>) -> Self {
        Self::new(Blame::Failure, problem.into())
    }

    /// A panic that was caught.
    pub fn internal(cause: String) -> Self {
        Self::failure("talweg met an internal error").cause(cause).hint("please report it, with the pipeline")
    }

    /// A failed write. `action` completes "cannot …".
    pub fn io(action: &str, path: &Path, source: &std::io::Error) -> Self {
        let hint = match source.kind() {
            std::io::ErrorKind::StorageFull => "free some space and run again; finished results are kept",
            _ => "check that the folder exists and that you may write to it",
        };
        Self::failure(format!("cannot {action}")).at(path.display()).cause(source.to_string()).hint(hint)
    }

    /// Sets the place unless a more precise one is already known.
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Blames a row (counted from zero) of a stage's input, or the whole table.
    pub fn in_input(mut self, input: &str, row: Option<usize>) -> Self {
        self.0.input_row = Some(InputRow { input: input.to_owned(), row });
        self
    }

    /// Blames a key of the stage's `with`, which may be a dotted path.
    pub fn in_key(mut self, key: &str) -> Self {
        self.0.key = Some(key.to_owned());
        self
    }

    pub fn cause(mut self, cause: impl Into<String>) -> Self {
        self.0.cause = Some(cause.into());
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Says where the problem arose, such as "stage `events`".
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.problem = format!("{context}: {}", self.0.problem);
        self
    }

    /// An unknown name, with the nearest right one. `what` is a noun such as "stage".
    pub fn unknown<S: AsRef<str>>(what: &str, found: &str, known: impl IntoIterator<Item = S>) -> Self {
        const LISTED: usize = 30;
        let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
        let error = Self::input(format!("unknown {what} `{found}`"));
        if known.is_empty() {
            return error.cause(format!("no {what} is available here")).hint(format!("remove `{found}`, or define it"));
        }
        let more = if known.len() > LISTED { ", …" } else { "" };
        let error = error.cause(format!("expected one of {}{more}", quoted(known.iter().take(LISTED))));
        match nearest(found, &known) {
            Some(name) => error.hint(format!("did you mean `{name}`?")),
            None => error.hint("use one of those names"),
        }
    }

    pub fn details(&self) -> &Details {
        &self.0
    }

    pub fn details_mut(&mut self) -> &mut Details {
        &mut self.0
    }

    pub fn exit_status(&self) -> u8 {
        match self.0.blame {
            Blame::Failure => 1,
            Blame::Input => 2,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.0.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}", self.0.problem)?;
        if let Some(cause) = &self.0.cause {
            write!(f, "\n  cause: {}", cause.trim_end().replace('\n', "\n         "))?;
        }
        if let Some(hint) = &self.0.hint {
            write!(f, "\n  hint: {hint}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// Names in backticks, with commas between.
pub fn quoted<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    names.join(", ")
}

/// The known name that `found` most likely stands for.
pub fn nearest<'a, S: AsRef<str>>(found: &str, known: &'a [S]) -> Option<&'a str> {
    let found: String = found.to_lowercase().chars().take(100).collect();
    known
        .iter()
        .map(|name| (strsim::jaro_winkler(&found, &name.as_ref().to_lowercase()), name.as_ref()))
        .filter(|(similarity, _)| *similarity > 0.75)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}
