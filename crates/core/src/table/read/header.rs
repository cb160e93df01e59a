//! Which of a file's first rows names its columns.

use super::column::{is_missing, is_value};
use super::fault::{Fault, at_line};
use super::grid::Row;
use super::rows::{is_formats, is_labelled, is_remark, is_rule, is_units, words};
use crate::error::Error;

/// The columns in which most cells are numbers or dates, from the first row that has any, or from the top of a
/// table of text that it belongs to.
pub fn typed_columns(rows: &[Row<'_>]) -> Vec<bool> {
    /// More full rows of words than this are no header.
    const DEEPEST_HEADER: usize = 3;
    let plain: Vec<Row<'_>> = rows.iter().copied().filter(|&row| !is_remark(row)).collect();
    let first = plain.iter().position(|row| row.cells().any(is_value)).unwrap_or(plain.len());
    let width = plain.get(first).map(|row| row.extent()).filter(|&width| width > 1);
    let full = plain[..first].iter().rev().take_while(|row| Some(row.filled().count()) == width).count();
    let body = &plain[if full > DEEPEST_HEADER { first + 1 - full } else { first }..];
    let is_typed = |column: usize| {
        let cells = || body.iter().map(move |row| row.cell(column)).filter(|cell| !is_missing(cell, true));
        let values = cells().filter(|cell| is_value(cell)).count();
        values > 0 && 2 * values >= cells().count()
    };
    let mut widths: Vec<usize> = body.iter().map(|row| row.width).collect();
    widths.sort_unstable();
    (0..widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or(0)).map(is_typed).collect()
}

pub struct HeaderSearch<'a> {
    pub rows: Vec<Row<'a>>,
    pub typed: Vec<bool>,
}

impl HeaderSearch<'_> {
    fn typed_cells(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        let row = self.rows[index];
        self.typed.iter().enumerate().filter(|(_, typed)| **typed).map(move |(column, _)| row.cell(column))
    }

    pub fn is_data(&self, index: usize) -> bool {
        let mut cells = self.typed_cells(index).filter(|cell| !is_missing(cell, true));
        let values = cells.clone().filter(|cell| is_value(cell)).count();
        !is_remark(self.rows[index]) && values > 0 && cells.nth(2 * values - 1).is_none()
    }

    /// It has words above the numbers. The first column may be a nameless index.
    fn could_name(&self, index: usize) -> bool {
        let row = self.rows[index];
        let is_index = self.typed.first() == Some(&true) && row.cell(0).is_empty() && row.extent() > 1;
        let mut cells = self.typed_cells(index).skip(usize::from(is_index));
        !is_rule(row) && !is_formats(row) && cells.all(|cell| !is_value(cell) && !is_missing(cell, true))
    }

    fn follows_a_gap(&self, index: usize) -> bool {
        index > 0 && self.rows[index].line > self.rows[index - 1].line + 1
    }

    /// The header's row, and that of any rival.
    pub fn header(&self) -> Result<(usize, Option<usize>), Fault> {
        let count = self.rows.len();
        let first_name = (0..count).find(|&index| self.could_name(index) && self.typed.contains(&true));
        let first_data = first_name.and_then(|first| (first..count).find(|&index| self.is_data(index)));
        let Some(first_data) = first_data else { return self.header_of_any_cells() };
        let mut above: Vec<usize> = (0..first_data).filter(|&index| self.could_name(index)).collect();
        if above.len() > 1 {
            let first = above[0];
            above.retain(|&index| index == first || !is_units(self.rows[index]));
        }
        // A remark is the header only as the last line before the data.
        above.retain(|&index| !is_remark(self.rows[index]) || index + 1 == first_data);
        let named = |&index: &usize| {
            let row = self.rows[index];
            (
                !is_remark(row),
                row.width.min(self.rows[first_data].width),
                row.filled().count().min(self.rows[first_data].extent()),
            )
        };
        let best = above.iter().map(named).max();
        above.retain(|index| Some(named(index)) == best);
        let Some(&header) = above.last() else { return self.header_of_any_cells() };

        if (0..self.rows[header].width).any(|column| self.rows[header].is_merged(column)) {
            return Ok((header, None));
        }
        // A first row with words where its numbers should be looks like a header under a title as wide as the table.
        let adjoins = |&index: &usize| above.contains(&index) && !self.follows_a_gap(index + 1);
        if let Some(earlier) = (0..header).rev().take_while(adjoins).last() {
            let is_title = match self.typed[..] {
                _ if self.rows[header - 1].cell(0).ends_with(':') => true,
                [_] => {
                    words(self.rows[header - 1]) > words(self.rows[header])
                        && !self.rows[earlier].cell(0).ends_with([')', ']'])
                }
                _ => !self.typed.contains(&false) && words(self.rows[header - 1]) > words(self.rows[header]),
            };
            if !is_title {
                return Ok((earlier, Some(header)));
            }
        }
        let is_second = |&index: &usize| {
            let row = self.rows[index];
            let is_repeat = row.cells().eq(self.rows[header].cells());
            self.follows_a_gap(index)
                && self.could_name(index)
                && row.filled().count() > 1
                && !is_remark(row)
                && !is_repeat
                && self.is_data(index + 1)
        };
        match (first_data..count - 1).find(is_second) {
            // Lines such as `Year:, 2020` are notes, though they look like a table.
            Some(second) if (header..second).all(|index| self.rows[index].cell(0).ends_with(':')) => Ok((second, None)),
            second => Ok((header, second)),
        }
    }

    /// For a table of text, or one with numbers in its header: the first row that is as wide as most.
    fn header_of_any_cells(&self) -> Result<(usize, Option<usize>), Fault> {
        let plain: Vec<usize> =
            (0..self.rows.len()).filter(|&index| !is_remark(self.rows[index]) && !is_rule(self.rows[index])).collect();
        let mut extents: Vec<usize> = plain.iter().map(|&index| self.rows[index].extent()).collect();
        extents.sort_unstable();
        let usual = extents.get(extents.len() / 2).copied().unwrap_or(0);
        let is_wide =
            |&index: &usize| self.rows[index].extent() >= usual && self.rows[index].filled().count() + 1 >= usual;
        let header = plain.iter().copied().find(is_wide).unwrap_or(0);
        let row = self.rows[header];
        let starts_as_data = self.typed.first() == Some(&true) && is_value(row.cell(0));
        if starts_as_data || row.filled().all(is_value) {
            // Names above rows that have too many cells, as decimal commas give.
            let is_names =
                |&index: &usize| self.rows[index].filled().count() > 1 && !self.rows[index].filled().any(is_value);
            let above = plain.iter().copied().rfind(|&index| index < header).filter(is_names);
            return above.map(|index| (index, None)).ok_or_else(|| no_header(row));
        }
        Ok((header, None))
    }
}

pub fn no_header(row: Row<'_>) -> Fault {
    let error = Error::input("the file has no header").cause("its first row holds values, not names");
    at_line(row.line, error.hint("list the columns, as in `names: [level_m, volume_m3]`, or set `header_line`"))
}

/// A gauge's export has lines such as `Station: 12`, then one such as `Values:`, and values with no header.
/// This gives the first row of those.
pub fn values_after_labels(rows: &[Row<'_>]) -> Option<usize> {
    let last = rows.iter().rposition(|&row| is_labelled(row))?;
    let (above, below) = rows.split_at(last + 1);
    let is_preamble =
        rows[last].extent() == 1 && 2 * above.iter().filter(|&&row| is_labelled(row)).count() > above.len();
    (is_preamble && below.first()?.filled().all(is_value)).then_some(last + 1)
}

/// Numbers may name columns if they are years, or rise from one to the next. Others are more likely a first row of data.
pub fn holds_data(header: Row<'_>, typed: &[bool]) -> bool {
    let cells = typed.iter().enumerate().filter(|(_, typed)| **typed).map(|(column, _)| header.cell(column));
    if !cells.clone().all(is_value) {
        return false;
    }
    let numbers: Vec<f64> = cells.filter_map(|cell| cell.replace(',', ".").parse().ok()).collect();
    let are_years = numbers.iter().all(|number| number.fract() == 0.0 && (1800.0..2200.0).contains(number));
    !(are_years || numbers.len() > 1 && numbers.is_sorted())
}
