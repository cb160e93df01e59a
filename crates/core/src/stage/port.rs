//! A stage's input and output tables, before anything runs.

use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::table::{ColumnSpec, Heading, Row, position, rename_hint};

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

/// An optional input that the runner wires by itself, from the stage that gives another input.
#[derive(Clone, Debug)]
pub struct Companion {
    /// The input, and the output of that name which feeds it.
    pub port: &'static str,
    /// The input whose stage gives it.
    pub beside: &'static str,
    /// A key of that stage, and the numbers that it must list. If it lacks the key, a copy of it runs with them.
    pub key: &'static str,
    pub values: Vec<f64>,
}

/// The columns of each wired input, before anything runs.
#[derive(Clone, Debug, Default)]
pub struct InputHeadings(pub IndexMap<String, Vec<Heading>>);

impl InputHeadings {
    pub fn of(&self, input: &str) -> &[Heading] {
        self.0.get(input).map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, input: &str, column: &str) -> bool {
        position(self.of(input).iter().map(|heading| heading.name.as_str()), column).is_some()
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
                Some(near) => format!("if `{near}` is meant, {}", rename_hint(column, near)),
                None => format!("add a column `{column}`, or {}", rename_hint(column, "its name")),
            });
            error
        })
    }
}
