//! What a stage kind declares, and what it is given when it runs.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Setup;
use crate::error::{Error, Result};
use crate::models::quantity::Invalid;
use crate::models::random::Seed;
use crate::table::{ColumnSpec, Heading, Row, Table, position};

/// An input or output table.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub name: &'static str,
    pub about: &'static str,
    pub columns: &'static [ColumnSpec],
    /// An input that may be left unwired.
    pub optional: bool,
}

impl Port {
    pub const fn of<R: Row>(name: &'static str, about: &'static str) -> Self {
        Self { name, about, columns: R::COLUMNS, optional: false }
    }

    /// A table whose columns depend on the parameters or the data.
    pub const fn open(name: &'static str, about: &'static str) -> Self {
        Self { name, about, columns: &[], optional: false }
    }

    pub const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub fn headings(&self) -> Vec<Heading> {
        self.columns.iter().map(ColumnSpec::heading).collect()
    }
}

/// The columns of each wired input, before anything runs.
#[derive(Clone, Debug, Default)]
pub struct InputHeadings(pub IndexMap<String, Vec<Heading>>);

impl InputHeadings {
    pub fn of(&self, input: &str) -> &[Heading] {
        self.0.get(input).map_or(&[], Vec::as_slice)
    }

    /// A column that the parameters name, or an error with the nearest right name.
    pub fn require(&self, input: &str, column: &str) -> Result<&Heading> {
        let headings = self.of(input);
        let found = position(headings.iter().map(|heading| heading.name.as_str()), column);
        found.map(|index| &headings[index]).ok_or_else(|| {
            let known = headings.iter().map(|heading| &heading.name);
            let mut error = Error::unknown("column", column, known).in_input(input, None);
            let details = error.details_mut();
            details.problem = format!("input `{input}` has no column `{column}`");
            details.cause = Some(format!("its columns are {}", crate::error::quoted(headings.iter().map(|h| &h.name))));
            let names: Vec<&str> = headings.iter().map(|heading| heading.name.as_str()).collect();
            details.hint = Some(match crate::error::nearest(column, &names) {
                Some(near) => format!(
                    "if `{near}` is meant, give both one name; a `read` stage takes `columns: {{{column}: {near}}}`"
                ),
                None => format!("add a column `{column}`, or wire another table"),
            });
            error
        })
    }
}

/// Counts the items of a stage for the progress bar.
pub trait Progress: Sync {
    /// Announces more items to come.
    fn expect(&self, items: usize);
    fn advance(&self, items: usize);
}

/// All that a running stage may use. With `by`, the tables are those of one group.
pub struct Run<'a> {
    pub tables: IndexMap<&'a str, Table>,
    pub seed: Seed,
    pub progress: &'a dyn Progress,
}

impl Run<'_> {
    pub fn table(&self, input: &str) -> Result<&Table> {
        self.tables.get(input).ok_or_else(|| Error::unknown("input", input, self.tables.keys()))
    }

    pub fn rows<R: Row>(&self, input: &str) -> Result<Vec<R>> {
        R::read(self.table(input)?, input)
    }

    /// No rows if the input is not wired.
    pub fn optional_rows<R: Row>(&self, input: &str) -> Result<Vec<R>> {
        self.tables.get(input).map_or(Ok(Vec::new()), |table| R::read(table, input))
    }
}

/// Turns a model's refusal into an error that blames an input: `.map_err(refused("storage"))`.
pub fn refused(input: &str) -> impl Fn(Invalid) -> Error {
    move |invalid| {
        Error::input(format!("input `{input}` is invalid"))
            .cause(invalid.cause)
            .hint(invalid.hint)
            .in_input(input, invalid.row)
    }
}

/// A stage kind. A value is a checked stage, ready to run.
///
/// The cache key is the serialised value, so it must hold all that the result depends on,
/// apart from the input tables and the seed, and it must hold no path.
pub trait Stage: Serialize + Send + Sync + Sized + 'static {
    /// What `uses` names.
    const KIND: &'static str;
    const INPUTS: &'static [Port];
    /// The first is the one that the stage's bare name stands for.
    const OUTPUTS: &'static [Port];
    /// Whether the stage draws random numbers, so that the seed enters its key.
    const DRAWS: bool = false;
    /// Whether inputs of any other name may be wired.
    const OPEN_INPUTS: bool = false;
    /// Keys of `with` in which `$name` is left for the stage to bind.
    const VERBATIM: &'static [&'static str] = &[];
    /// The key of `with` at which an error points when it names no place of its own.
    const BLAMED_KEY: Option<&'static str> = None;

    /// Whether `run` finds by itself all that `headings` would refuse, so that the runner need not ask twice.
    const CHECKS_ITSELF: bool = false;

    /// The keys of `with`. Its doc comments are the reference page.
    type Params: DeserializeOwned + JsonSchema;

    /// Checks the parameters together and loads the files that they name.
    fn prepare(params: Self::Params, setup: &Setup<'_>) -> Result<Self>;

    /// Checks the columns that the parameters name, and gives each output's columns, or `None`
    /// if only running tells. The declared columns of `INPUTS` have been checked already.
    fn headings(&self, _inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(declared::<Self>()))
    }

    /// One table for each of `OUTPUTS`, in that order. Reads no file, clock or environment.
    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>>;

    /// The file and line that a row of the output came from, for a stage that reads a file.
    fn origin(&self, _row: Option<usize>) -> Option<String> {
        None
    }
}

/// The declared columns of each output.
pub fn declared<S: Stage>() -> Vec<Vec<Heading>> {
    S::OUTPUTS.iter().map(Port::headings).collect()
}

impl Progress for () {
    fn expect(&self, _: usize) {}
    fn advance(&self, _: usize) {}
}
