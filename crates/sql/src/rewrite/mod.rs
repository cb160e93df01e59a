//! A query's syntax tree to a plan: names are resolved, types are checked, and what is not known is refused.

mod call;
mod expression;
mod from;
mod literal;
mod names;
mod query;
mod rewriter;
mod scope;
mod select;
mod select_list;
mod subquery;
mod window;

use std::collections::HashSet;

use talweg_core::error::{Error, Result};
use talweg_core::table::Heading;

use self::rewriter::Rewriter;
use self::scope::Field;
use crate::parse::{column_words, parse};
use crate::plan::Program;
use crate::refusal::invalid;
use crate::scalar::cast::cast;
use crate::scalar::types::Type;

pub fn rewrite(text: &str, tables: &[(String, Vec<Heading>)]) -> Result<Program> {
    let mut rewriter = Rewriter::new(tables, column_words(text));
    let result = rewriter.query(&parse(text)?)?;
    let headings = result.fields.iter().map(heading).collect::<Result<Vec<_>>>()?;
    let mut names = HashSet::new();
    if let Some(repeated) = headings.iter().find(|heading| !names.insert(&heading.name)) {
        return Err(invalid(format!("two columns are named `{}`", repeated.name), "give each its own name, with `as`"));
    }
    let stored = result.fields.into_iter().zip(&headings);
    let stored = stored.map(|(field, heading)| Ok((field.name, cast(field.value, &heading.kind.into())?)));
    let result = rewriter.project(result.plan, stored.collect::<Result<_>>()?).plan;
    Ok(Program { result, headings, shared: rewriter.shared, subqueries: rewriter.subqueries })
}

fn heading(field: &Field) -> Result<Heading> {
    let ty = &field.value.ty;
    let kind = ty.stored().ok_or_else(|| {
        let hint = match ty {
            Type::Interval => "`extract(epoch from …)` gives its seconds",
            _ => "`array_to_string` gives a text, and `unnest` a row for each item",
        };
        Error::input(format!("the query's column `{}` cannot be stored", field.name))
            .cause(format!("it is {ty}, but a column holds numbers, text or booleans"))
            .hint(hint)
    })?;
    Ok(Heading::new(&field.name, kind))
}
