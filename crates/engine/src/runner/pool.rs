//! A replicate's scenarios, drawn from those of the base run.

use indexmap::IndexSet;
use talweg_core::error::{Error, Result};
use talweg_core::random::Seed;
use talweg_core::table::{Column, Groups, Key, Table};

const SCENARIO: &str = "scenario";

/// The scenarios of the base run, in each table of one stage.
pub struct Pool<'a> {
    tables: Vec<Option<(&'a Table, Groups)>>,
    scenarios: IndexSet<Vec<Key>>,
}

impl<'a> Pool<'a> {
    pub fn of(tables: Vec<Option<&'a Table>>) -> Result<Self> {
        let grouped = |table: &'a Table| {
            let lacks = |error: Error| error.hint("name under `pool` a stage whose tables have a column `scenario`");
            Ok((table, table.groups(&[SCENARIO]).map_err(lacks)?))
        };
        let tables: Vec<_> = tables.into_iter().map(|table| table.map(grouped).transpose()).collect::<Result<_>>()?;
        let scenarios = tables.iter().flatten().flat_map(|(_, groups)| groups.keys().cloned()).collect();
        Ok(Self { tables, scenarios })
    }

    /// So many scenarios, or with zero as many as there are. They are numbered anew.
    pub fn draw(&self, size: usize, seed: Seed) -> Result<Vec<Table>> {
        let mut stream = seed.stream();
        let size = if size == 0 { self.scenarios.len() } else { size };
        let picks: Vec<&Vec<Key>> =
            (0..size).filter_map(|_| self.scenarios.get_index(stream.index(self.scenarios.len()))).collect();
        let drawn = |own: &Option<(&Table, Groups)>| {
            let Some((table, groups)) = own else { return Ok(Table::default()) };
            let mut rows = Vec::new();
            let mut numbers = Vec::new();
            for (number, &scenario) in (1_usize..).zip(&picks) {
                rows.extend(groups.get(scenario).into_iter().flatten());
                numbers.resize(rows.len(), number);
            }
            table.take(&rows).replacing(SCENARIO, Column::of(&numbers))
        };
        self.tables.iter().map(drawn).collect()
    }
}
