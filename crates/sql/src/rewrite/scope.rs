//! What the names in one `select` can stand for.

use sqlparser::ast::NamedWindowDefinition;
use talweg_core::error::Result;

use super::names::{find, same};
use crate::plan::{Aggregate, Columns, Plan, Window};
use crate::refusal::invalid;
use crate::scalar::expression::Scalar;

#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    Plain,
    /// A join holds it equal to an earlier column of the same name, so the bare name means that one.
    Equated,
    /// A key of `using` or `natural` that `*` leaves out. Only its table's name reaches it.
    Merged,
}

#[derive(Clone)]
pub struct Field {
    pub table: Option<String>,
    pub name: String,
    /// `name:table`, where an earlier table of the join has the name too.
    pub long_name: Option<String>,
    pub value: Scalar,
    pub visibility: Visibility,
}

impl Field {
    pub fn new(name: String, value: Scalar) -> Self {
        Self { table: None, name, long_name: None, value, visibility: Visibility::Plain }
    }

    pub fn is_of(&self, table: &str) -> bool {
        // `stage.output` also answers to `output`.
        let fits = |own: &String| same(own, table) || own.rsplit_once('.').is_some_and(|(_, last)| same(last, table));
        self.table.as_ref().is_some_and(fits)
    }
}

pub struct Relation {
    pub plan: Plan,
    pub fields: Vec<Field>,
}

/// The place of the one field that a name stands for.
pub fn find_field(fields: &[Field], table: Option<&str>, name: &str) -> Result<Option<usize>> {
    let is_reached = |field: &Field| table.map_or(field.visibility == Visibility::Plain, |table| field.is_of(table));
    let reached: Vec<usize> = (0..fields.len()).filter(|&index| is_reached(&fields[index])).collect();
    match find(reached.iter().map(|&index| fields[index].name.as_str()), name)[..] {
        [] => Ok(fields.iter().position(|field| table.is_none() && field.long_name.as_deref() == Some(name))),
        [only] => Ok(Some(reached[only])),
        [first, second, ..] => {
            let hint = match [first, second].map(|index| &fields[reached[index]].table) {
                [Some(first), Some(second)] if first != second => {
                    format!("write `{first}.{name}` or `{second}.{name}`")
                }
                _ => "give each table and each column its own name, with `as`".to_owned(),
            };
            Err(invalid(format!("`{name}` is ambiguous: several columns have that name"), hint))
        }
    }
}

pub type Named = Vec<(String, Scalar)>;

pub fn find_named<'a>(named: &'a Named, name: &str) -> Option<&'a Scalar> {
    find(named.iter().map(|(known, _)| known.as_str()), name).first().map(|&index| &named[index].1)
}

/// An expression with `columns(…)` is rewritten once for each column that fits.
#[derive(Default)]
pub struct Expansion {
    pub turn: usize,
    pub names: Vec<String>,
}

#[derive(Default)]
pub struct Scope {
    pub fields: Vec<Field>,
    /// The names of the select list, which serve where no column has the name.
    pub aliases: Named,
    /// Those that serve even then, outside an aggregate's or a window's brackets.
    pub preferred: Named,
    pub aggregates: Columns<Aggregate>,
    pub windows: Columns<Window>,
    pub unnested: Columns<Scalar>,
    pub named_windows: Vec<NamedWindowDefinition>,
    pub expansion: Option<Expansion>,
}

impl Scope {
    pub fn reads_aggregate(&self, value: &Scalar) -> bool {
        value.reads(&|id| self.aggregates.iter().any(|(known, _)| *known == id))
    }

    pub fn reads_window(&self, value: &Scalar) -> bool {
        value.reads(&|id| self.windows.iter().any(|(known, _)| *known == id))
    }

    pub fn reads_unnested(&self, value: &Scalar) -> bool {
        value.reads(&|id| self.unnested.iter().any(|(known, _)| *known == id))
    }

    pub fn refuse_window(&self, value: &Scalar, place: &str) -> Result<()> {
        if self.reads_window(value) {
            let hint = "compute it first, in a `with`; to keep some rows by it, write `qualify` in place of `where`";
            return Err(invalid(format!("{place} cannot hold a window function"), hint));
        }
        Ok(())
    }

    /// For a value that is needed before the rows are grouped.
    pub fn refuse_aggregate_or_window(&self, value: &Scalar, place: &str) -> Result<()> {
        if self.reads_aggregate(value) {
            let hint = "write a subquery, such as `(select avg(x) from t)`; to keep some groups by it, write `having`";
            return Err(invalid(format!("{place} cannot hold an aggregate"), hint));
        }
        self.refuse_window(value, place)
    }
}
