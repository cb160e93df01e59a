//! What can be asked of a query: the tables that it reads, its columns and its rows.

use std::ops::ControlFlow;

use sqlparser::ast::{self, Visit, Visitor};
use talweg_core::error::{Error, Result};
use talweg_core::table::{Heading, Table, position};

use crate::bind::Query;
use crate::execute::execute;
use crate::parse::{dotted, parse};
use crate::rewrite::rewrite;
use crate::worker;

impl Query {
    /// The query ready to run, and the places in `known` of the tables that it reads.
    pub fn resolve<'a>(self, known: impl Iterator<Item = &'a str> + Clone) -> Result<(Self, Vec<usize>)> {
        let text = self.0.clone();
        let named = worker::run(move || {
            let mut tables = TableNames::default();
            let _ = parse(&text)?.visit(&mut tables);
            Ok(tables)
        })?;
        let mut wanted = Vec::new();
        for name in &named.read {
            match position(known.clone(), name) {
                Some(index) if !wanted.contains(&index) => wanted.push(index),
                None if position(named.defined.iter().map(String::as_str), name).is_none() => {
                    return Err(Error::unknown("table", name, known));
                }
                _ => {}
            }
        }
        Ok((self, wanted))
    }

    /// The result's columns, without running the query. An error here is the query's fault.
    pub fn headings<'a>(&self, tables: impl IntoIterator<Item = (&'a str, Vec<Heading>)>) -> Result<Vec<Heading>> {
        let text = self.0.clone();
        let headings: Vec<_> = tables.into_iter().map(|(name, headings)| (name.to_owned(), headings)).collect();
        worker::run(move || Ok(rewrite(&text, &headings)?.headings))
    }

    pub fn run(&self, tables: &[(&str, &Table)]) -> Result<Table> {
        let text = self.0.clone();
        let headings: Vec<_> = tables.iter().map(|&(name, table)| (name.to_owned(), table.headings())).collect();
        let tables: Vec<Table> = tables.iter().map(|&(_, table)| table.clone()).collect();
        worker::run(move || execute(&rewrite(&text, &headings)?, &tables))
    }
}

#[derive(Default)]
struct TableNames {
    read: Vec<String>,
    /// Those that the query's own `with` defines.
    defined: Vec<String>,
}

impl Visitor for TableNames {
    type Break = ();

    fn pre_visit_query(&mut self, query: &ast::Query) -> ControlFlow<()> {
        let named = query.with.iter().flat_map(|with| &with.cte_tables);
        self.defined.extend(named.map(|table| table.alias.name.value.clone()));
        ControlFlow::Continue(())
    }

    fn pre_visit_relation(&mut self, relation: &ast::ObjectName) -> ControlFlow<()> {
        self.read.push(dotted(relation));
        ControlFlow::Continue(())
    }
}
