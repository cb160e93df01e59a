use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::bind::Query;
use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage};
use talweg_core::table::{Heading, Table};

/// Runs an SQL query. Each input is a table of that name.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// One `select`. `$name` and `$name.0` are parameters, bound as values.
    query: String,
}

#[derive(Serialize)]
pub struct Sql {
    query: Query,
}

impl Stage for Sql {
    const KIND: &'static str = "sql";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] =
        &[Port::open("result", "The query's rows, in a fixed order even without `order by`.")];
    const OPEN_INPUTS: bool = true;
    const VERBATIM: &'static [&'static str] = &["query"];
    const BLAMED_KEY: Option<&'static str> = Some("query");
    const CHECKS_ITSELF: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let query = Query::bind(&params.query, |name| setup.param(name));
        Ok(Self { query: query.map_err(|error| error.at(setup.location("query")))? })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let tables = inputs.0.iter().map(|(name, headings)| (name.as_str(), headings.clone()));
        Ok(Some(vec![self.query.headings(tables)?]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let tables: Vec<(&str, &Table)> = run.tables.iter().map(|(name, table)| (*name, table)).collect();
        Ok(vec![self.query.run(&tables)?])
    }
}
