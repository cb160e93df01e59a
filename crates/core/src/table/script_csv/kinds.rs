//! The type of a column that a program wrote. CSV has none, so it comes from `types`, from the input column of the
//! same name, from the quotes, or else from the values.

use std::collections::HashSet;

use super::fields::Field;
use crate::table::column::{Cell, Column, Kind};
use crate::table::read::{is_code, is_missing, iso_dates};

/// What the whole file shows of how its writer works.
#[derive(Clone, Copy)]
pub struct Habits {
    /// It puts text in quotes and leaves other values bare, as R does.
    pub quotes_text: bool,
    /// It writes `NA` for a missing number, and so for a missing text.
    pub writes_na: bool,
}

pub struct WrittenColumn<'a> {
    pub fields: Vec<&'a Field<'a>>,
    /// The input's column of the same name.
    pub source: Option<&'a Column>,
    pub habits: Habits,
}

pub fn value(text: &str) -> Option<Cell<'static>> {
    let text = text.trim();
    let real = || text.parse().ok().filter(|value: &f64| value.is_finite()).map(Cell::Real);
    let boolean = || text.to_ascii_lowercase().parse().ok().map(Cell::Boolean);
    text.parse().ok().map(Cell::Integer).or_else(real).or_else(boolean)
}

impl WrittenColumn<'_> {
    /// An error is the first row that does not have the `stated` type.
    pub fn column(&self, stated: Option<Kind>) -> Result<Column, usize> {
        if let Some(kind) = stated {
            return self.of_kind(kind);
        }
        let inherited = self.source.map(Column::kind).filter(|&kind| kind != Kind::Text || self.is_copied_text());
        if let Some(column) = inherited.and_then(|kind| self.of_kind(kind).ok()) {
            return Ok(column);
        }
        let is_text = |field: &&Field<'_>| {
            is_code(field.text.trim()) || self.habits.quotes_text && field.is_quoted && !field.text.is_empty()
        };
        let has_values = self.fields.iter().any(|field| !is_missing(field.text.trim(), true));
        let has_words = self.fields.iter().any(|field| !is_missing(field.text.trim(), false));
        let kinds: &[Kind] = match has_values {
            _ if self.fields.iter().any(is_text) => &[],
            true => &[Kind::Integer, Kind::Real, Kind::Boolean],
            false if has_words => &[],
            false => &[Kind::Real],
        };
        // `3.0` fits an integer's column, but does not make one.
        let is_whole = self.fields.iter().all(|field| !matches!(value(&field.text), Some(Cell::Real(_))));
        let typed =
            kinds.iter().filter(|&&kind| kind != Kind::Integer || is_whole).find_map(|&kind| self.of_kind(kind).ok());
        Ok(typed.unwrap_or_else(|| {
            let texts = self.texts(false);
            iso_dates(&texts).unwrap_or(texts)
        }))
    }

    fn source_texts(&self) -> HashSet<&str> {
        let cells = self.source.into_iter().flat_map(Column::cells);
        cells.filter_map(|cell| if let Cell::Text(text) = cell { Some(text) } else { None }).collect()
    }

    /// A text column stays text, unless the program has made numbers of it: by changing its cells, or by dropping
    /// those that were not numbers.
    fn is_copied_text(&self) -> bool {
        let known = self.source_texts();
        let texts = || self.fields.iter().map(|field| &*field.text).filter(|text| !is_missing(text, true));
        let is_respelt = |text: &str| value(text).is_none_or(|value| value.to_string() != text);
        let written: HashSet<&str> = self.fields.iter().map(|field| &*field.text).collect();
        let lost_words = known.iter().any(|text| value(text).is_none() && !written.contains(text));
        texts().all(|text| known.contains(text)) && (!lost_words || texts().next().is_none() || texts().any(is_respelt))
    }

    fn of_kind(&self, kind: Kind) -> Result<Column, usize> {
        if kind == Kind::Text {
            return Ok(self.texts(true));
        }
        let cell = |(row, field): (usize, &&Field<'_>)| match (value(&field.text), kind) {
            (None, _) if is_missing(field.text.trim(), true) => Ok(Cell::Empty),
            (Some(cell @ Cell::Boolean(_)), Kind::Boolean) => Ok(cell),
            (Some(cell), Kind::Integer) if cell.whole().is_some() => Ok(cell),
            (Some(cell), Kind::Real) if cell.number().is_some() => {
                field.text.trim().parse().map(Cell::Real).or(Err(row))
            }
            _ => Err(row),
        };
        Ok(Column::of_kind(kind, self.fields.iter().enumerate().map(cell).collect::<Result<Vec<_>, _>>()?))
    }

    fn texts(&self, keeps_spaces: bool) -> Column {
        let known = self.source_texts();
        let Habits { quotes_text, writes_na } = self.habits;
        let has_quotes = self.fields.iter().any(|field| field.is_quoted && !field.text.is_empty());
        let cells = self.fields.iter().map(|field| {
            let text = if field.is_quoted || keeps_spaces || known.contains(&*field.text) {
                &field.text
            } else {
                field.text.trim()
            };
            let is_absent = match (text, field.is_quoted) {
                ("", true) => !known.contains(""),
                ("", false) => true,
                ("NA", false) if quotes_text && has_quotes => true,
                ("NA", false) => !known.contains("NA") && (writes_na || quotes_text || !known.is_empty()),
                _ => false,
            };
            if is_absent { Cell::Empty } else { Cell::Text(text) }
        });
        Column::of_kind(Kind::Text, cells)
    }
}
