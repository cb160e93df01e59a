//! The kinds of row that are not data.

use super::column::{is_missing, is_value};
use super::grid::Row;
use super::number::{self, Number};
use super::options::Decimal;
use crate::table::unit::Measure;

pub fn is_remark(row: Row<'_>) -> bool {
    let first = row.cell(0);
    (first.starts_with('#') || first.starts_with("//")) && !is_missing(first, true)
}

/// The line under a header, as reports and Markdown draw it.
pub fn is_rule(row: Row<'_>) -> bool {
    row.filled().all(|cell| cell.len() > 2 && cell.chars().all(|c| "-=_+: ".contains(c)))
}

/// Two known units in three are enough, since such a row may hold a datum or a currency too.
pub fn is_units(row: Row<'_>) -> bool {
    let is_unit = |cell: &&str| {
        cell.starts_with(['[', '(']) && cell.ends_with([']', ')']) || *cell == "-" || Measure::parse(cell).is_some()
    };
    3 * row.own().filter(is_unit).count() >= 2 * row.own().count() && !row.own().any(is_value)
}

/// The line under the header of an RDB file, as the USGS writes them: each column's width and type, such as `10d`.
pub fn is_formats(row: Row<'_>) -> bool {
    let is_format = |cell: &str| {
        let width = cell.strip_suffix(['s', 'd', 'n', 'S', 'D', 'N']);
        width.is_some_and(|width| !width.is_empty() && width.bytes().all(|byte| byte.is_ascii_digit()))
    };
    row.extent() > 1 && row.cells().take(row.extent()).all(is_format)
}

/// Such as `Station: 12`, or `Values:` alone.
pub fn is_labelled(row: Row<'_>) -> bool {
    row.cell(0).ends_with(':')
}

/// It is labelled as a total, and one of its numbers is the sum of those above.
pub fn is_total(row: Row<'_>, above: &[Row<'_>]) -> bool {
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

pub fn words(row: Row<'_>) -> usize {
    row.filled().flat_map(str::split_whitespace).count()
}
