//! SQL over tables in memory. This is the only crate that knows polars.

mod bind;
mod frame;
mod mend;
mod order;
mod relations;
mod stage;

use polars::prelude::{IntoLazy, LazyFrame, PolarsError};
use polars::sql::SQLContext;

pub use bind::Query;

use talweg_core::error::{Error, Result};
use talweg_core::panic::catching;
use talweg_core::stage::{Family, StageKind};
use talweg_core::table::{Heading, Table, position};

pub const FAMILIES: &[Family] = &[Family { title: "Queries", kinds: &[StageKind::of::<stage::Sql>()] }];

/// The variable that holds polars to one thread, so that it sums in one order on every machine.
pub const THREADS_VARIABLE: &str = "POLARS_MAX_THREADS";

impl Query {
    /// The result's columns, without running the query. An error here is the query's fault.
    pub fn headings<'a>(&self, tables: impl IntoIterator<Item = (&'a str, Vec<Heading>)>) -> Result<Vec<Heading>> {
        let tables: Vec<(&str, Table)> = tables.into_iter().map(|(name, found)| (name, Table::empty(&found))).collect();
        let tables: Vec<(&str, &Table)> = tables.iter().map(|(name, table)| (*name, table)).collect();
        let plan = || {
            let schema = self.plan(&tables)?.collect_schema().map_err(|error| invalid(&error, &tables))?;
            schema.iter().map(|(name, found)| Ok(Heading::new(name.as_str(), frame::kind(name, found)?))).collect()
        };
        catching(plan).unwrap_or_else(|cause| Err(unsupported(cause)))
    }

    pub fn run(&self, tables: &[(&str, &Table)]) -> Result<Table> {
        let run = || {
            let plan = self.plan(tables)?;
            let result = LazyFrame::from(order::fixed(plan.logical_plan)).collect().map_err(|error| {
                let whatever_the_rows =
                    self.headings(tables.iter().map(|(name, table)| (*name, table.headings()))).err();
                whatever_the_rows.unwrap_or_else(|| {
                    Error::failure("the query failed")
                        .cause(summary(&error))
                        .hint("check its casts and the values that they meet")
                })
            })?;
            frame::to_table(&result)
        };
        // A pool's thread that waited for polars would take up other stages meanwhile, and hold this one back.
        // The engine recurses on a long query, and a small stack is quicker to make.
        let stack_bytes = (self.0.len() << 15).clamp(16 << 20, 256 << 20);
        let apart = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(stack_bytes).spawn_scoped(scope, || catching(run));
            thread.ok().and_then(|thread| thread.join().ok())
        });
        apart.unwrap_or_else(|| catching(run)).unwrap_or_else(|cause| Err(unsupported(cause)))
    }

    fn plan(&self, tables: &[(&str, &Table)]) -> Result<LazyFrame> {
        // Its warnings are advice to Python programmers.
        polars::error::set_warning_function(|_, _| {});
        let mut context = SQLContext::new();
        let words = self.words();
        for (name, table) in tables {
            let frame = frame::from_table(&spelt_as(&words, table)).map_err(|error| invalid(&error, tables))?;
            context.register(name, frame.lazy());
        }
        context.execute(&self.mended()?).map_err(|error| invalid(&error, tables))
    }
}

/// polars tells letter cases apart, but a header's case is an accident of how its file was saved.
fn spelt_as(words: &[String], table: &Table) -> Table {
    let name =
        |own: &str| position(words.iter().map(String::as_str), own).map_or(own.to_owned(), |word| words[word].clone());
    Table::new(table.columns().map(|(own, column)| (name(own), column.clone()))).unwrap_or_else(|_| table.clone())
}

fn unsupported(cause: String) -> Error {
    Error::input("the SQL engine cannot run this query").cause(cause).hint("write it another way, in simpler steps")
}

/// polars appends its whole plan, or syntax tree, to a message.
fn summary(error: &PolarsError) -> String {
    const SHOWN_BYTES: usize = 300;
    let message = error.to_string();
    let ends = ["\n\n", "; found:\n", " It's possible"].into_iter().filter_map(|mark| message.find(mark));
    let first = message[..ends.min().unwrap_or(message.len())].trim();
    if first.len() > SHOWN_BYTES {
        format!("{}…", &first[..first.floor_char_boundary(SHOWN_BYTES)])
    } else {
        first.to_owned()
    }
}

fn invalid(error: &PolarsError, tables: &[(&str, &Table)]) -> Error {
    let message = summary(error);
    let named = |before: &str, quote: char| Some(message.split_once(before)?.1.split(quote).next()?.to_owned());
    let column = named("unable to find column \"", '"').or_else(|| named("no column named '", '\''));
    if let Some(column) = column {
        let known: indexmap::IndexSet<&str> = tables.iter().flat_map(|(_, table)| table.names()).collect();
        // A name that an input does have was lost on the way, which the engine's own words explain better.
        if !known.contains(column.as_str()) {
            return Error::unknown("column", &column, known);
        }
    }
    if let Some(table) = named("relation '", '\'').filter(|_| message.contains("was not found")) {
        return Error::unknown("table", &table, tables.iter().map(|(name, _)| name));
    }
    let hint = if message.contains("duplicate") {
        "give each column its own name, with `as`"
    } else {
        "correct it; the dialect is that of polars, with text in single quotes and names in double quotes"
    };
    Error::input("the query is not valid").cause(message).hint(hint)
}
