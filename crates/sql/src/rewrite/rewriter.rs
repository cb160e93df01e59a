//! What is known while a query is rewritten. The other files of this folder add the methods for each clause.

use talweg_core::error::{Error, Result};
use talweg_core::table::Heading;

use super::scope::{Field, Named, Relation, Scope, find_field, find_named};
use crate::plan::{Plan, Step, Subquery};
use crate::refusal::invalid;
use crate::scalar::expression::{ColumnId, Scalar};
use crate::scalar::types::Type;

/// More than a spreadsheet can have.
const MOST_COLUMNS: usize = 20_000;

/// A table that a `with` defines.
pub struct Definition {
    pub name: String,
    /// Its place among the shared plans.
    pub index: usize,
    pub columns: Vec<(String, Type)>,
    pub outer: Vec<Scalar>,
}

pub struct Rewriter<'a> {
    pub tables: &'a [(String, Vec<Heading>)],
    /// An input's column takes the query's spelling.
    pub words: Vec<String>,
    pub definitions: Vec<Definition>,
    /// The `select` in hand.
    pub scope: Scope,
    /// Those around it, the nearest last.
    surrounding: Vec<Scope>,
    pub shared: Vec<Plan>,
    pub subqueries: Vec<Subquery>,
    next_id: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(tables: &'a [(String, Vec<Heading>)], words: Vec<String>) -> Self {
        Self {
            tables,
            words,
            definitions: Vec::new(),
            scope: Scope::default(),
            surrounding: Vec::new(),
            shared: Vec::new(),
            subqueries: Vec::new(),
            next_id: 0,
        }
    }

    pub fn new_id(&mut self) -> ColumnId {
        self.next_id += 1;
        ColumnId(self.next_id)
    }

    /// Numbers some new columns.
    pub fn new_fields(&mut self, columns: impl IntoIterator<Item = (String, Type)>) -> (Vec<ColumnId>, Vec<Field>) {
        let field = |(name, ty)| {
            let id = self.new_id();
            (id, Field::new(name, Scalar::column(id, ty)))
        };
        columns.into_iter().map(field).unzip()
    }

    /// A relation with just these columns.
    pub fn project(&mut self, plan: Plan, columns: Named) -> Relation {
        let (ids, fields) = self.new_fields(columns.iter().map(|(name, value)| (name.clone(), value.ty.clone())));
        let values = columns.into_iter().map(|(_, value)| value);
        Relation { plan: plan.then(Step::Select(ids.into_iter().zip(values).collect())), fields }
    }

    pub fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.surrounding.push(std::mem::replace(&mut self.scope, scope));
        let result = work(self);
        self.scope = self.surrounding.pop().unwrap_or_default();
        result
    }

    /// A column of the nearest `select` that has one of that name, or else a name of the select list.
    pub fn column(&self, table: Option<&str>, name: &str) -> Result<Scalar> {
        let bare = |named| find_named(named, name).filter(|_| table.is_none()).cloned();
        if let Some(value) = bare(&self.scope.preferred) {
            return Ok(value);
        }
        let scopes = || std::iter::once(&self.scope).chain(self.surrounding.iter().rev());
        for scope in scopes() {
            if let Some(index) = find_field(&scope.fields, table, name)? {
                return Ok(scope.fields[index].value.clone());
            }
        }
        bare(&self.scope.aliases).ok_or_else(|| unknown_column(scopes().flat_map(|scope| &scope.fields), table, name))
    }
}

pub fn unknown_column<'a>(fields: impl Iterator<Item = &'a Field> + Clone, table: Option<&str>, name: &str) -> Error {
    let reached = fields.clone().filter(|field| table.is_none_or(|table| field.is_of(table)));
    let known: indexmap::IndexSet<&str> = reached.map(|field| field.name.as_str()).collect();
    match table {
        Some(table) if known.is_empty() => Error::unknown(
            "table",
            table,
            fields.filter_map(|field| field.table.as_ref()).collect::<indexmap::IndexSet<_>>(),
        ),
        _ => Error::unknown("column", name, known),
    }
}

/// The columns that a plan reads of the queries around it, which were numbered before `first_own`.
pub fn outer_columns(plan: &Plan, first_own: ColumnId) -> Vec<(ColumnId, Scalar)> {
    let mut outer = std::collections::BTreeMap::new();
    plan.for_each_column(&mut |id, ty| {
        if id < first_own {
            outer.insert(id, Scalar::column(id, ty.clone()));
        }
    });
    outer.into_iter().collect()
}

pub fn check_width(columns: usize) -> Result<()> {
    if columns > MOST_COLUMNS {
        return Err(invalid(format!("it has more than the limit of {MOST_COLUMNS} columns"), "select fewer"));
    }
    Ok(())
}
