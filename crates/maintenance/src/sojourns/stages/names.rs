//! Columns such as `state_name`, which follow a column of numbers where the user has named its values.

use talweg_core::error::Result;
use talweg_core::stage::InputHeadings;
use talweg_core::table::{Column, Heading, Key, Kind, Table};

use crate::sojourns::States;

/// The names of the numbers 1, 2 and so on, by the column that holds those numbers.
#[derive(Clone, Default)]
pub struct Names<'a>(Vec<(&'a str, &'a [String])>);

fn name_of(column: &str) -> String {
    format!("{column}_name")
}

impl<'a> Names<'a> {
    /// No names if the states are only numbered.
    pub fn of_states(columns: &[&'a str], states: Option<&'a States>) -> Self {
        let named = states.filter(|states| states.is_named());
        Self(named.into_iter().flat_map(|states| columns.iter().map(|&column| (column, states.names()))).collect())
    }

    pub fn and(mut self, column: &'a str, names: &'a [String]) -> Self {
        self.0.insert(0, (column, names));
        self
    }

    pub fn headings(&self, mut outputs: Vec<Vec<Heading>>) -> Vec<Vec<Heading>> {
        for own in &mut outputs {
            for (column, _) in &self.0 {
                if own.iter().any(|heading| heading.name == *column) {
                    own.push(Heading::new(name_of(column), Kind::Text));
                }
            }
        }
        outputs
    }

    pub fn tables(&self, mut outputs: Vec<Table>) -> Result<Vec<Table>> {
        for table in &mut outputs {
            for &(column, names) in &self.0 {
                let Some(numbers) = table.find(column) else { continue };
                let name = |number: i64| names.get(usize::try_from(number - 1).ok()?).map(String::as_str);
                let named = Column::Text(numbers.cells().map(|cell| cell.whole().and_then(name)).collect());
                *table = table.beside(&Table::new([(name_of(column), named)])?)?;
            }
        }
        Ok(outputs)
    }
}

/// Adds the heading of a column's names to each output that has the column, if the input has those names.
pub fn carried_headings(
    mut outputs: Vec<Vec<Heading>>,
    inputs: &InputHeadings,
    input: &str,
    column: &str,
) -> Vec<Vec<Heading>> {
    for own in &mut outputs {
        if inputs.has(input, &name_of(column)) && own.iter().any(|heading| heading.name == column) {
            own.push(Heading::new(name_of(column), Kind::Text));
        }
    }
    outputs
}

/// The tables that `carried_headings` announces.
pub fn carried(mut outputs: Vec<Table>, input: &Table, column: &str) -> Result<Vec<Table>> {
    let Some(names) = input.find(&name_of(column)) else { return Ok(outputs) };
    let rows = if input.find(column).is_some() { input.groups(&[column])? } else { Default::default() };
    for table in &mut outputs {
        let Some(values) = table.find(column) else { continue };
        let name = |cell| names.cell(rows.get(&vec![Key::from(cell)]).map_or(0, |rows| rows[0]));
        let named = Column::of_kind(Kind::Text, values.cells().map(name));
        *table = table.beside(&Table::new([(name_of(column), named)])?)?;
    }
    Ok(outputs)
}
