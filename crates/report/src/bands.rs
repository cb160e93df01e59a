//! A table that is wider than the page, cut into bands that are set one under another.

use serde::Serialize;

use crate::export::{Grid, Header};
use crate::svg::{self, Drawing};

/// A table's type over a drawing's.
const TYPE_RATIO: f64 = 1.1;
const PADDING_PX: f64 = 18.0;
/// Longer text wraps.
const WIDEST_CELL_PX: f64 = 190.0;
const MOST_REPEATED: usize = 3;

#[derive(Debug, Serialize)]
pub struct Band {
    columns: Vec<usize>,
    spans: Vec<(String, usize)>,
}

/// Each band starts with the columns that name the rows. `widest_px` gives the width of a column's longest cell.
pub fn bands(headers: &[Header], widest_px: impl Fn(usize) -> f64) -> Vec<Band> {
    let width_px = |&column: &usize| {
        let heading_px = svg::widest_px(headers[column].label.split([' ', '-']));
        TYPE_RATIO * widest_px(column).min(WIDEST_CELL_PX).max(heading_px) + PADDING_PX
    };
    let fits = |columns: &[usize]| columns.iter().map(width_px).sum::<f64>() <= Drawing::WIDE_PX;
    let all: Vec<usize> = (0..headers.len()).collect();
    let named = headers.iter().take_while(|header| !header.numeric).count();
    let (names, rest) = all.split_at(if named > MOST_REPEATED { 1 } else { named.max(1).min(all.len()) });

    let mut bands = vec![names.to_vec()];
    // Columns under one heading stay together, if they can.
    for run in rest.chunk_by(|&a, &b| !headers[a].over.is_empty() && headers[a].over == headers[b].over) {
        for together in run.chunks(if fits(&[names, run].concat()) { run.len() } else { 1 }) {
            match bands.last_mut() {
                Some(last) if last.len() == names.len() || fits(&[last, together].concat()) => last.extend(together),
                _ => bands.push([names, together].concat()),
            }
        }
    }
    let band = |columns: Vec<usize>| {
        let grid = Grid { headers: columns.iter().map(|&column| headers[column].clone()).collect(), rows: Vec::new() };
        Band { columns, spans: grid.spans() }
    };
    bands.into_iter().map(band).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_column_is_in_one_band_beside_the_names_and_with_its_group() {
        let header =
            |column: usize| Header { label: "a".into(), over: column.div_ceil(3).to_string(), numeric: column > 0 };
        let found = bands(&(0..13).map(header).collect::<Vec<_>>(), |_| 75.0);
        let columns: Vec<_> = found.iter().map(|band| &band.columns[..]).collect();
        assert_eq!(columns, [[0, 1, 2, 3, 4, 5, 6], [0, 7, 8, 9, 10, 11, 12]]);
    }
}
