//! A file's cells, before anything is known of their meaning.

use crate::error::{Error, Result};

pub const MOST_CELLS: usize = 20_000_000;
pub const MOST_COLUMNS: usize = 16_384;
pub const MOST_UNPACKED_BYTES: usize = 256 << 20;

/// Rows of trimmed cells in one buffer. Rows with nothing in them are left out.
#[derive(Default)]
pub struct Grid {
    text: String,
    ends: Vec<u32>,
    origins: Vec<Origin>,
    /// Each row's line, and the end of its cells.
    rows: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Origin {
    /// A workbook's number, whose point is a decimal point for certain.
    pub is_exact: bool,
    /// It is merged with the cell above, whose value it has.
    pub is_merged: bool,
}

impl Origin {
    pub const TEXT: Self = Self { is_exact: false, is_merged: false };
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    pub line: usize,
    first: usize,
    /// Its number of cells, the empty ones too.
    pub width: usize,
}

pub fn too_large() -> Error {
    Error::input("the table is too large")
        .cause(format!(
            "the limits are {MOST_CELLS} cells, {MOST_COLUMNS} columns and {} MB unpacked",
            MOST_UNPACKED_BYTES >> 20
        ))
        .hint("keep only the rows and columns that the study needs")
}

impl Grid {
    pub fn push(&mut self, cell: &str, origin: Origin) -> Result<()> {
        if self.ends.len() >= MOST_CELLS
            || self.open_cells() >= MOST_COLUMNS
            || self.text.len() + cell.len() > MOST_UNPACKED_BYTES
        {
            return Err(too_large());
        }
        let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        self.text.extend(trimmed.chars().map(|c| if c == '\u{a0}' { ' ' } else { c }));
        self.ends.push(self.text.len() as u32);
        self.origins.push(origin);
        Ok(())
    }

    /// The cells of the row that has not ended yet.
    pub fn open_cells(&self) -> usize {
        self.ends.len() - self.rows.last().map_or(0, |row| row.1)
    }

    pub fn end_row(&mut self, line: usize) {
        let first = self.ends.len() - self.open_cells();
        if self.start_of(first) == self.text.len() {
            self.ends.truncate(first);
            self.origins.truncate(first);
        } else {
            self.rows.push((line, self.ends.len()));
        }
    }

    /// For a row that is empty on purpose.
    pub fn keep_row(&mut self, line: usize) {
        self.rows.push((line, self.ends.len()));
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1);
        Row { grid: self, line: self.rows[index].0, first, width: self.rows[index].1 - first }
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    /// Empty beyond the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        let (grid, cell) = (self.grid, self.first + column);
        if column < self.width { &grid.text[grid.start_of(cell)..grid.ends[cell] as usize] } else { "" }
    }

    pub fn is_exact(self, column: usize) -> bool {
        column < self.width && self.grid.origins[self.first + column].is_exact
    }

    pub fn is_merged(self, column: usize) -> bool {
        column < self.width && self.grid.origins[self.first + column].is_merged
    }

    /// Its filled cells, but for those that it has from a merged cell above.
    pub fn own(self) -> impl Iterator<Item = &'a str> + Clone {
        let own = (0..self.width).filter(move |&column| !self.is_merged(column));
        own.map(move |column| self.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn filled(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// Its number of cells up to the last that is filled.
    pub fn extent(self) -> usize {
        self.cells().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}
