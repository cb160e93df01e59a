//! A table as the text that a program reads, and the text that it writes as a table.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::fields::{Field, Record, records};
use super::kinds::{Habits, WrittenColumn, value};
use crate::error::{Error, Result};
use crate::files::{File, text};
use crate::table::column::{Cell, Column, Kind};
use crate::table::frame::Table;
use crate::table::read::{MOST_CELLS, is_binary, too_large};

/// Keeps every digit and character. An empty text has quotes, and a missing value has none.
pub fn encode(table: &Table) -> Vec<u8> {
    // A line with nothing on it would be skipped.
    let is_alone = table.columns().len() == 1;
    let field = |cell: Cell<'_>| match cell {
        Cell::Text(text) if text.is_empty() || text.contains([',', '"', '\n', '\r']) => {
            format!("\"{}\"", text.replace('"', "\"\""))
        }
        Cell::Empty if is_alone => "\"\"".to_owned(),
        other => other.to_string(),
    };
    let line = |cells: Vec<Cell<'_>>| cells.into_iter().map(field).collect::<Vec<_>>().join(",") + "\n";
    let rows = (0..table.len()).map(|row| line(table.columns().map(|(_, column)| column.cell(row)).collect()));
    std::iter::once(line(table.names().map(Cell::Text).collect())).chain(rows).collect::<String>().into_bytes()
}

/// `None` if the file is not text with commas between its cells.
pub fn decode(file: &File, inputs: &[&Table], types: &IndexMap<String, Kind>) -> Result<Option<Table>> {
    if is_binary(&file.bytes) {
        return Ok(None);
    }
    let text = match std::str::from_utf8(&file.bytes) {
        Ok(text) => Cow::from(text.trim_start_matches('\u{feff}')),
        Err(_) => text::decode(&file.bytes).map_err(|error| error.at(&file.source))?.into(),
    };
    let at = |line: usize| format!("{}:{line}", file.source);
    if text.matches([',', '\n', '\r']).count() > 2 * MOST_CELLS {
        return Err(too_large().at(at(1)));
    }
    let unclosed = |line| Error::input("a quote is never closed").cause("no `\"` ends the cell").at(at(line));
    let source = |name: &str| inputs.iter().flat_map(|table| table.columns()).find(|(known, _)| *known == name);
    let mut records = records(&text);
    let Some(Ok(header)) = records.next() else { return Ok(None) };
    if let [only] = &header.fields[..]
        && !only.is_quoted
        && (only.text.is_empty() || only.text.contains([';', '\t', '|', ' ']))
        && source(&only.text).is_none()
    {
        return Ok(None);
    }
    let mut rows: Vec<Record<'_>> = records.collect::<std::result::Result<_, _>>().map_err(unclosed)?;
    let width = header.fields.len();
    // Under one column, a blank line between two values is a missing one.
    rows.truncate(rows.iter().rposition(|row| !row.is_blank()).map_or(0, |last| last + 1));
    rows.retain(|row| width == 1 || !row.is_blank());
    if let Some(odd) = rows.iter().find(|row| row.fields.len() != width) {
        // Decimal commas under one name, or R's row names under none, are for the reader of people's files.
        if width == 1 || rows.iter().all(|row| row.fields.len() == width + 1) {
            return Ok(None);
        }
        let cause = format!("it has {}, and the header has {width}", odd.fields.len());
        return Err(Error::input("a row has the wrong number of cells").cause(cause).at(at(odd.line)));
    }

    let names = names(&header.fields, |name| source(name).is_some());
    if let Some(unknown) = types.keys().find(|name| !names.contains(name)) {
        return Err(Error::unknown("column", unknown, &names).at(at(1)));
    }
    let fields = |column: usize| rows.iter().map(move |row| &row.fields[column]);
    let habits = habits(&header, &rows);
    let mut columns: Vec<(&String, Column)> = Vec::new();
    for (index, name) in names.iter().enumerate() {
        // R's row names are numbers in quotes.
        let habits = Habits { quotes_text: habits.quotes_text && !header.fields[index].text.is_empty(), ..habits };
        let written =
            WrittenColumn { fields: fields(index).collect(), source: source(name).map(|(_, column)| column), habits };
        let stated = types.get(name).copied();
        let column = written.column(stated).map_err(|row| {
            let cause = format!("`{}` is not {}", rows[row].fields[index].text, stated.unwrap_or(Kind::Text));
            Error::input(format!("cannot read column `{name}`")).cause(cause).at(at(rows[row].line))
        })?;
        columns.push((name, column));
    }
    Table::new(columns).map(Some).map_err(|error| error.at(at(1)))
}

/// A name that no input has loses its spaces, and the `#` that NumPy puts before a header.
fn names(header: &[Field<'_>], is_known: impl Fn(&str) -> bool) -> Vec<String> {
    let name = |(index, field): (usize, &Field<'_>)| match field.text.trim() {
        _ if is_known(&field.text) => field.text.to_string(),
        "" => format!("column_{}", index + 1),
        name if index == 0 && name.len() > 1 => name.trim_start_matches('#').trim().to_owned(),
        name => name.to_owned(),
    };
    header.iter().enumerate().map(name).collect()
}

fn habits(header: &Record<'_>, rows: &[Record<'_>]) -> Habits {
    let bare = |column: usize| rows.iter().map(move |row| &row.fields[column]).filter(|field| !field.is_quoted);
    let is_na_or_value = |field: &Field<'_>| field.text == "NA" || value(&field.text).is_some();
    let has_na_among_values = |column: usize| {
        bare(column).all(is_na_or_value)
            && bare(column).any(|field| field.text == "NA")
            && bare(column).any(|field| field.text != "NA")
    };
    let mut columns = 0..header.fields.len();
    Habits {
        quotes_text: header.fields.iter().all(|field| field.is_quoted)
            && columns.clone().any(|column| bare(column).any(is_na_or_value)),
        writes_na: columns.any(has_na_among_values),
    }
}
