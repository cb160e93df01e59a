//! A workbook's merged cells. Each gives its value to the rows that it spans.

use std::collections::BTreeMap;

use super::grid::{Grid, Origin};
use crate::error::Result;

/// Rows and columns count from zero.
#[derive(Clone, Copy)]
pub struct Span {
    pub top: usize,
    pub bottom: usize,
    pub column: usize,
}

/// A row that has nothing of its own stays out, so that a tall cell adds no rows.
pub fn filled(grid: Grid, mut spans: Vec<Span>) -> Result<Grid> {
    spans.retain(|span| span.bottom > span.top);
    if spans.is_empty() {
        return Ok(grid);
    }
    spans.sort_by_key(|span| span.top);
    let mut spans = spans.into_iter().peekable();
    // By column: the last row that a cell spans, and the row that holds its value.
    let mut open = BTreeMap::new();
    let mut filled = Grid::default();
    for row in grid.rows() {
        let index = row.line - 1;
        open.retain(|_, &mut (bottom, _)| bottom >= index);
        let width = open.keys().next_back().map_or(0, |last| last + 1).max(row.width);
        for column in 0..width {
            let above = open.get(&column).filter(|_| row.cell(column).is_empty()).map(|&(_, above)| above);
            let from = above.unwrap_or(row);
            filled.push(from.cell(column), Origin { is_exact: from.is_exact(column), is_merged: above.is_some() })?;
        }
        filled.end_row(row.line);
        while let Some(span) = spans.next_if(|span| span.top <= index) {
            if span.top == index && !row.cell(span.column).is_empty() {
                open.insert(span.column, (span.bottom, row));
            }
        }
    }
    Ok(filled)
}
