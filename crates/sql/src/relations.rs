//! The tables that a query names.

use std::ops::ControlFlow;

use sqlparser::ast::{Ident, ObjectName, Statement, VisitMut, VisitorMut};
use sqlparser::dialect::GenericDialect;
use sqlparser::parser::{Parser, ParserOptions};

use super::Query;
use talweg_core::error::{Error, Result};

#[derive(Default)]
struct Relations {
    named: Vec<String>,
    /// Those that the query's own `with` defines.
    defined: Vec<String>,
    renamed: bool,
}

impl VisitorMut for Relations {
    type Break = ();

    fn pre_visit_query(&mut self, query: &mut sqlparser::ast::Query) -> ControlFlow<()> {
        self.defined
            .extend(query.with.iter().flat_map(|with| &with.cte_tables).map(|table| table.alias.name.value.clone()));
        ControlFlow::Continue(())
    }

    /// polars knows no schemas, so `stage.output` becomes one name.
    fn pre_visit_relation(&mut self, relation: &mut ObjectName) -> ControlFlow<()> {
        let parts: Vec<&str> =
            relation.0.iter().filter_map(|part| part.as_ident()).map(|part| part.value.as_str()).collect();
        let name = parts.join(".");
        if parts.len() > 1 {
            *relation = vec![Ident::with_quote('"', &name)].into();
            self.renamed = true;
        }
        self.named.push(name);
        ControlFlow::Continue(())
    }
}

impl Query {
    pub(super) fn statements(&self) -> Result<Vec<Statement>> {
        let parser = Parser::new(&GenericDialect).with_options(ParserOptions::new().with_trailing_commas(true));
        parser.try_with_sql(&self.0).and_then(|mut parser| parser.parse_statements()).map_err(|error| {
            Error::input("the query is not valid")
                .cause(error.to_string())
                .hint("correct it; text goes in single quotes, and names in double quotes")
        })
    }

    /// The query ready to run, and the places in `known` of the tables that it reads.
    pub fn resolve<'a>(self, known: impl Iterator<Item = &'a str> + Clone) -> Result<(Self, Vec<usize>)> {
        let mut statements = self.statements()?;
        let mut relations = Relations::default();
        let _ = statements.visit(&mut relations);
        let mut wanted = Vec::new();
        for name in &relations.named {
            match known.clone().position(|known| known == name) {
                Some(index) if !wanted.contains(&index) => wanted.push(index),
                None if !relations.defined.contains(name) => return Err(Error::unknown("table", name, known)),
                _ => {}
            }
        }
        let written: Vec<String> = statements.iter().map(ToString::to_string).collect();
        Ok((if relations.renamed { Self(written.join("; ")) } else { self }, wanted))
    }
}
