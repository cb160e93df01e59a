//! Slips that any stage may meet: a value in another unit, a mark for a missing one, and a row listed twice.

use std::ops::RangeInclusive;

use super::run::Run;
use super::setup::Setup;
use crate::error::Error;
use crate::table::missing_mark;

/// The values that a key or a column usually has. Another is probably in the wrong unit, and earns a warning.
/// Zero is the same in any unit, so it always passes.
pub struct Usual {
    name: &'static str,
    range: RangeInclusive<f64>,
    hint: &'static str,
}

impl Usual {
    /// `name` is a column, or a key of `with`, which may be a dotted path.
    pub const fn new(name: &'static str, range: RangeInclusive<f64>, hint: &'static str) -> Self {
        Self { name, range, hint }
    }

    pub fn warning(&self, value: f64) -> Option<Error> {
        let (size, side, bound) = match value {
            0.0 => return None,
            _ if value < *self.range.start() => ("small", "below", self.range.start()),
            _ if value > *self.range.end() => ("large", "above", self.range.end()),
            _ => return None,
        };
        let warning = Error::input(format!("`{}` is unusually {size}", self.name));
        Some(warning.cause(format!("found {value}, and it is seldom {side} {bound}")).hint(self.hint))
    }
}

impl Setup<'_> {
    /// Warns of each key whose number, or one of whose numbers, is unusual.
    pub fn check_usual(&self, usuals: &[Usual]) {
        for usual in usuals {
            let Some(given) = usual.name.split('.').try_fold(self.with, |node, key| node.get(key)) else { continue };
            let named = given.entries().unwrap_or_default().iter().map(|entry| &entry.value);
            let mut numbers = given.items().iter().chain(named).filter_map(|item| item.to_json().as_f64());
            if let Some(warning) = numbers.find_map(|value| usual.warning(value)) {
                self.warn(usual.name, warning);
            }
        }
    }
}

impl Run<'_> {
    /// Each number of a column, with its row. There are none if the input or the column is absent.
    fn numbers(&self, input: &str, column: &str) -> impl Iterator<Item = (usize, f64)> {
        let column = self.tables.get(input).and_then(|table| table.find(column));
        let cells = column.into_iter().flat_map(|column| column.cells());
        cells.enumerate().filter_map(|(row, cell)| Some((row, cell.number()?)))
    }

    /// Warns of the first unusual number in each of some columns.
    pub fn check_usual(&self, input: &str, usuals: &[Usual]) {
        for usual in usuals {
            let warning = |(row, value)| Some(usual.warning(value)?.in_input(input, Some(row)));
            if let Some(warning) = self.numbers(input, usual.name).find_map(warning) {
                self.warn(warning);
            }
        }
    }

    /// Warns if a column that a parameter names holds a mark for a missing value, and is then true. The runner looks at
    /// the declared columns.
    pub fn check_missing_marks(&self, input: &str, column: &str) -> bool {
        let doubt = self.tables.get(input).and_then(|table| missing_mark(table, input, column));
        doubt.map(|doubt| self.warn(doubt)).is_some()
    }

    /// Warns of the first row that repeats an earlier one in every column, unless `may_repeat` excuses that row.
    pub fn check_repeated_rows(&self, input: &str, may_repeat: impl Fn(usize) -> bool) {
        let Some(table) = self.tables.get(input) else { return };
        let alike = table.groups(&table.names().collect::<Vec<_>>()).unwrap_or_default();
        if let Some(rows) = alike.values().find(|rows| rows.len() > 1 && !may_repeat(rows[0])) {
            self.warn(
                Error::input(format!("input `{input}` has the same row twice"))
                    .cause(format!("it repeats row {} in every column, and both count", rows[0] + 1))
                    .hint("remove one; if there really are two, add a column that tells them apart, such as `name`")
                    .in_input(input, Some(rows[1])),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usual_range_holds_its_ends_and_zero() {
        let usual = Usual::new("width_m", 0.1..=200.0, "give metres");
        assert!([0.0, 0.1, 200.0].into_iter().all(|value| usual.warning(value).is_none()));
        assert!(usual.warning(350.0).unwrap().to_string().contains("found 350, and it is seldom above 200"));
        assert!(usual.warning(-3.0).unwrap().to_string().contains("unusually small"));
    }
}
