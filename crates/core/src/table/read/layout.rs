//! Where a table stands among a file's titles and notes.

use super::column::{is_missing, is_value};
use super::fault::{Fault, at_line};
use super::grid::{Grid, Row};
use super::header::{HeaderSearch, holds_data, no_header, typed_columns, values_after_labels};
use super::options::{Options, Separator};
use super::rows::{is_formats, is_remark, is_rule, is_total, is_units, words};
use crate::error::Error;

/// The header and the separator are looked for within so many rows.
pub const SAMPLE_ROWS: usize = 300;

#[derive(Default)]
pub struct Layout {
    pub header_line: usize,
    /// Up to the last that is filled. An unnamed column has an empty name.
    pub names: Vec<String>,
    /// The cells of the row of units, if there is one.
    pub units: Vec<String>,
    /// In a header of two rows, the title that stands above each column.
    pub groups: Vec<String>,
    /// The header may be a first row of data.
    pub is_doubtful: bool,
    /// The header's number of cells.
    pub width: usize,
    /// The first row below the header.
    pub first_row: usize,
    /// Whether each column holds numbers or dates.
    pub typed: Vec<bool>,
    /// The line of another row that could be the header.
    rival_line: Option<usize>,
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
        let after_labels = values_after_labels(&rows).filter(|_| stated.is_none());
        if after_labels.is_some() || !options.names.is_empty() {
            let first = after_labels.unwrap_or(0);
            let mut names = options.names.clone();
            if names.is_empty() {
                names = (1..=rows[first].extent()).map(|column| format!("column_{column}")).collect();
            }
            return Ok(Self {
                header_line: rows[first].line,
                width: names.len(),
                names,
                first_row: skipped + first + usize::from(stated.is_some()),
                typed: typed_columns(&rows[first..]),
                ..Self::default()
            });
        }
        let search = HeaderSearch { typed: typed_columns(&rows), rows };
        let (index, rival) = if stated.is_some() { (0, None) } else { search.header()? };
        let rival_line = rival.map(|rival| search.rows[rival].line);
        let header = search.rows[index];
        // `0 0` is no number, so it would pass for a name above `1 540`.
        if stated.is_none() && header.filled().flat_map(str::split_whitespace).all(is_value) {
            return Err(no_header(header));
        }
        let texts = |row: Row<'_>| -> Vec<String> {
            row.cells().take(row.extent()).map(|cell| cell.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
        };
        let mut names = texts(header);
        if names.len() > 1 && names[0] == "#" && search.rows.get(index + 1).is_some_and(|row| row.width < header.width)
        {
            names.remove(0);
        } else if let Some(first) = names.first_mut()
            && let Some(name) = first.strip_prefix('#').map(str::trim).filter(|name| !name.is_empty())
        {
            *first = name.to_owned();
        }
        let is_units_row =
            |index: usize| search.typed.contains(&true) && !search.is_data(index) && is_units(search.rows[index]);
        let is_trimming =
            |&index: &usize| is_rule(search.rows[index]) || is_formats(search.rows[index]) || is_units_row(index);
        let mut trimmings = (index + 1..search.rows.len()).take_while(is_trimming);
        let first_row = skipped + index + 1 + trimmings.clone().count();
        let units = trimmings.find(|&index| !is_rule(search.rows[index]) && !is_formats(search.rows[index]));
        let own_cells = |row: Row<'_>| {
            (0..row.width).map(|column| if row.is_merged(column) { "" } else { row.cell(column) }.to_owned()).collect()
        };
        // A title fills one cell. The upper row of a header fills several, or is merged with the lower.
        let is_upper = |upper: &Row<'_>| {
            upper.line + 1 == header.line
                && upper.filled().count() > 1
                && !is_remark(*upper)
                && !upper.filled().any(is_value)
        };
        let upper = search.rows[..index].last().copied().filter(is_upper);
        Ok(Self {
            header_line: header.line,
            width: names.len() + header.width - header.extent(),
            units: units.map(|index| own_cells(search.rows[index])).unwrap_or_default(),
            groups: upper.map(|upper| spread(texts(upper), names.len())).unwrap_or_default(),
            is_doubtful: stated.is_none() && holds_data(header, &search.typed),
            names,
            first_row,
            typed: search.typed,
            rival_line,
        })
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

/// Each title stands for the columns up to the next one.
fn spread(mut titles: Vec<String>, width: usize) -> Vec<String> {
    titles.resize(width.max(titles.len()), String::new());
    for column in 1..titles.len() {
        if titles[column].is_empty() {
            titles[column] = titles[column - 1].clone();
        }
    }
    titles
}
