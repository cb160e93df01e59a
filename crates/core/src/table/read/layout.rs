//! Where a table stands among a file's titles and notes.

use super::column::{is_missing, is_value};
use super::fault::{Fault, at_line};
use super::grid::{Grid, Row};
use super::number::{self, Number};
use super::options::{Decimal, Options, Separator};
use crate::error::Error;

/// The header is looked for within so many rows.
const SAMPLE_ROWS: usize = 300;

pub struct Layout {
    pub header_line: usize,
    /// Up to the last that is filled. An unnamed column has an empty name.
    pub names: Vec<String>,
    /// The header's number of cells.
    pub width: usize,
    /// The first row below the header.
    pub first_row: usize,
    /// Whether each column holds numbers or dates.
    pub typed: Vec<bool>,
    /// The line of another row that could be the header.
    rival_line: Option<usize>,
}

fn is_remark(row: Row<'_>) -> bool {
    let first = row.cell(0);
    (first.starts_with('#') || first.starts_with("//")) && !is_missing(first, true)
}

/// The line under a header, as reports and Markdown draw it.
fn is_rule(row: Row<'_>) -> bool {
    row.filled().all(|cell| cell.len() > 2 && cell.chars().all(|c| "-=_+: ".contains(c)))
}

fn is_units(row: Row<'_>) -> bool {
    const UNITS: &str =
        "- % m cm mm km m2 m3 m² m³ m/s m3/s m³/s m3s s min h d yr year years an ans eur € k€ deg ° kpa kn m/m";
    let is_unit = |cell: &str| {
        cell.starts_with(['[', '(']) && cell.ends_with([']', ')'])
            || UNITS.split(' ').any(|unit| cell.to_lowercase() == unit)
    };
    row.filled().all(is_unit)
}

/// It is labelled as a total, and one of its numbers is the sum of those above.
fn is_total(row: Row<'_>, above: &[Row<'_>]) -> bool {
    let is_label = |cell: &str| {
        ["total", "totals", "totaux", "sum", "somme"]
            .contains(&cell.trim_end_matches([':', ' ']).to_lowercase().as_str())
    };
    let is_sum = |column: usize| {
        [Decimal::Point, Decimal::Comma].into_iter().any(|mark| {
            let value = |row: &Row<'_>| number::parse(row.cell(column), mark).map(Number::real);
            let sum: f64 = above.iter().filter_map(value).sum();
            value(&row).is_some_and(|total| (total - sum).abs() <= 1e-3 * total.abs())
        })
    };
    above.len() > 1 && row.filled().next().is_some_and(is_label) && (0..row.width).any(is_sum)
}

fn words(row: Row<'_>) -> usize {
    row.filled().flat_map(str::split_whitespace).count()
}

/// The columns in which most cells are numbers or dates, from the first row that has any, or from the top of a
/// table of text that it belongs to.
fn typed_columns(rows: &[Row<'_>]) -> Vec<bool> {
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

struct Search<'a> {
    rows: Vec<Row<'a>>,
    typed: Vec<bool>,
}

impl Search<'_> {
    fn typed_cells(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        let row = self.rows[index];
        self.typed.iter().enumerate().filter(|(_, typed)| **typed).map(move |(column, _)| row.cell(column))
    }

    fn is_data(&self, index: usize) -> bool {
        let mut cells = self.typed_cells(index).filter(|cell| !is_missing(cell, true));
        let values = cells.clone().filter(|cell| is_value(cell)).count();
        !is_remark(self.rows[index]) && values > 0 && cells.nth(2 * values - 1).is_none()
    }

    /// It has words above the numbers. The first column may be a nameless index.
    fn could_name(&self, index: usize) -> bool {
        let row = self.rows[index];
        let is_index = self.typed.first() == Some(&true) && row.cell(0).is_empty() && row.extent() > 1;
        let mut cells = self.typed_cells(index).skip(usize::from(is_index));
        !is_rule(row) && cells.all(|cell| !is_value(cell) && !is_missing(cell, true))
    }

    fn follows_a_gap(&self, index: usize) -> bool {
        index > 0 && self.rows[index].line > self.rows[index - 1].line + 1
    }

    /// The header's row, and that of any rival.
    fn header(&self) -> Result<(usize, Option<usize>), Fault> {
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
            let error = Error::input("the file has no header").cause("its first row holds values, not names");
            return Err(at_line(
                row.line,
                error.hint("add a header, list the columns in `names`, or set `header_line`"),
            ));
        }
        Ok((header, None))
    }
}

impl Layout {
    pub fn of(grid: &Grid, options: &Options) -> Result<Self, Fault> {
        let stated = options.header_line.map(|line| line.get());
        let skipped = grid.rows().take_while(|row| Some(row.line) < stated).count();
        let rows: Vec<Row<'_>> = grid.rows().skip(skipped).take(SAMPLE_ROWS).collect();
        if rows.is_empty() || stated.is_some_and(|line| rows[0].line != line) {
            let cause = stated.map_or("it is empty".to_owned(), |line| format!("line {line} is empty"));
            let error =
                Error::input("the file holds no table").cause(cause).hint("give it a header, and rows below that");
            return Err(at_line(stated.unwrap_or(1), error));
        }
        let search = Search { typed: typed_columns(&rows), rows };
        if !options.names.is_empty() {
            let (names, header_line) = (options.names.clone(), search.rows[0].line);
            let first_row = skipped + usize::from(stated.is_some());
            return Ok(Self {
                header_line,
                width: names.len(),
                names,
                first_row,
                typed: search.typed,
                rival_line: None,
            });
        }
        let (index, rival) = if stated.is_some() { (0, None) } else { search.header()? };
        let rival_line = rival.map(|rival| search.rows[rival].line);
        let header = search.rows[index];
        let one_line = |cell: &str| cell.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut names: Vec<String> = header.cells().take(header.extent()).map(one_line).collect();
        if names[0] == "#" && search.rows.get(index + 1).is_some_and(|row| row.width < header.width) {
            names.remove(0);
        } else if let Some(name) = names[0].strip_prefix('#').map(str::trim).filter(|name| !name.is_empty()) {
            names[0] = name.to_owned();
        }
        let is_trimming = |&index: &usize| {
            is_rule(search.rows[index])
                || search.typed.contains(&true) && !search.is_data(index) && is_units(search.rows[index])
        };
        let first_row = skipped + index + 1 + (index + 1..search.rows.len()).take_while(is_trimming).count();
        let width = names.len() + header.width - header.extent();
        Ok(Self { header_line: header.line, names, width, first_row, typed: search.typed, rival_line })
    }

    /// The rows of data: without remarks, repeats of the header, and notes below the table.
    /// `separator` is `None` for a workbook, whose rows end at their last value.
    pub fn body<'a>(
        &self,
        grid: &'a Grid,
        separator: Option<Separator>,
        options: &Options,
    ) -> Result<Vec<Row<'a>>, Fault> {
        if let (first, Some(second)) = (self.header_line, self.rival_line) {
            let cause = format!("line {first} and line {second} both look like a header");
            let hint = format!(
                "set `header_line: {first}` or `header_line: {second}`, and `last_line` if another table follows"
            );
            return Err(at_line(second, Error::input("it is not clear where the table is").cause(cause).hint(hint)));
        }
        let is_skipped = |&row: &Row<'_>| {
            let is_note = is_remark(row)
                && (row.width != self.width
                    || row.cell(0).starts_with("# ")
                    || row.extent() == 1 && self.typed.contains(&true));
            let is_repeat =
                self.typed.contains(&true) && row.cells().take(row.extent()).eq(self.names.iter().map(String::as_str));
            is_note
                || is_repeat
                || is_rule(row) && row.extent() > 1
                || options.last_line.is_some_and(|last| row.line > last.get())
        };
        let mut rows: Vec<Row<'a>> = grid.rows().skip(self.first_row).filter(|row| !is_skipped(row)).collect();
        let is_lone_text = |row: &&Row<'_>| {
            row.filled().count() == 1 && row.filled().all(|cell| !is_value(cell) && !is_missing(cell, true))
        };
        let notes = rows.len() - rows.iter().rev().take_while(is_lone_text).count();
        if notes > 0 && notes < rows.len() && self.typed.contains(&true) {
            let follows_a_gap = rows[notes].line > rows[notes - 1].line + 1;
            // A word or two may be a row that lacks its numbers.
            let is_prose = words(rows[notes]) > 2
                || rows[notes].width == 1
                || rows[notes].extent() > self.names.len()
                || rows[notes].filled().any(|cell| cell.contains(':'));
            if is_prose && (follows_a_gap || self.typed[0] && rows[notes].cell(0).contains(' ')) {
                rows.truncate(notes);
            }
        }
        if options.header_line.is_none() && rows.split_last().is_some_and(|(&last, above)| is_total(last, above)) {
            rows.pop();
        }
        let fewest = if separator.is_some() && !options.short_rows { self.names.len() } else { 0 };
        let most = if separator.is_some() { self.width } else { usize::MAX };
        let Some(odd) = rows.iter().find(|row| row.width < fewest || row.extent() > most) else { return Ok(rows) };
        let hint = match separator {
            _ if odd.width < fewest && separator.is_some_and(Separator::is_aligned) => "write NA in each empty cell",
            _ if odd.width < fewest => {
                "give every row as many cells as the header, even empty ones, or set `short_rows: true` or `separator`"
            }
            _ => {
                "put quotes around cells that hold the separator, such as decimal commas, or set `separator` or `header_line`"
            }
        };
        let cause =
            format!("it has {}, and the header on line {} has {}", odd.width, self.header_line, self.names.len());
        Err(at_line(odd.line, Error::input("a row has the wrong number of cells").cause(cause).hint(hint)))
    }
}
