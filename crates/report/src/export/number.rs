//! Numbers rounded for reading.

use talweg_core::table::{Cell, Column};

/// Beyond this many decimals, or this size, a number is written with an exponent.
const MOST_DECIMALS: usize = 7;
const LARGEST_PLAIN: f64 = 1e15;

/// A fixed number of decimals, with no minus sign before a zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    if value.abs() >= LARGEST_PLAIN {
        return scientific(value);
    }
    let text = format!("{value:.*}", decimals.min(17));
    match text.strip_prefix('-') {
        Some(digits) if digits.bytes().all(|byte| matches!(byte, b'0' | b'.')) => digits.to_owned(),
        _ => text,
    }
}

/// As `fixed`, with commas between thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let mut text = fixed(value, decimals);
    let first = usize::from(text.starts_with('-'));
    let mut end = text.find(['.', 'e']).unwrap_or(text.len());
    while end > first + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// Four significant digits and an exponent.
pub fn scientific(value: f64) -> String {
    let text = format!("{value:.3e}");
    match text.split_once('e') {
        Some((digits, exponent)) => format!("{}e{exponent}", digits.trim_end_matches('0').trim_end_matches('.')),
        None => text,
    }
}

/// The decimals that show `digits` significant digits, less any trailing zeros.
pub fn decimals_for(value: f64, digits: i32) -> usize {
    if value == 0.0 || !value.is_finite() {
        return 0;
    }
    let decimals = (digits - 1 - libm::log10(value.abs()).floor() as i32).max(0) as usize;
    let text = format!("{value:.decimals$}");
    text.split_once('.').map_or(0, |(_, fraction)| fraction.trim_end_matches('0').len())
}

/// The decimals that an interval supports: those of one digit of its half-width, or of two if the first is 1 or 2.
/// Below zero, they round to tens, hundreds and so on. An interval of no width supports any.
pub fn supported_decimals(low: f64, high: f64) -> Option<i32> {
    let reach = 0.5 * (high - low).abs();
    (reach > 0.0 && reach.is_finite()).then(|| -libm::log10(reach / 3.0).floor() as i32)
}

/// As `grouped`, where the decimals may be below zero.
pub fn rounded(value: f64, decimals: i32) -> String {
    let step = libm::pow(10.0, f64::from(-decimals));
    usize::try_from(decimals)
        .map_or_else(|_| grouped((value / step).round() * step, 0), |decimals| grouped(value, decimals))
}

/// One number on its own, to four significant digits.
pub fn readable(value: f64) -> String {
    match decimals_for(value, 4) {
        decimals if decimals > MOST_DECIMALS => scientific(value),
        decimals => grouped(value, decimals),
    }
}

/// The decimals for a whole column: four digits of its largest value, and two of its smallest.
pub fn shared_decimals(values: impl Iterator<Item = f64> + Clone) -> usize {
    let largest = values.clone().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let enough = if largest > 0.0 { (3.0 - libm::log10(largest).floor()).max(0.0) as usize } else { 0 };
    let needed = values.map(|value| decimals_for(value, 4).min(enough).max(decimals_for(value, 2)));
    needed.filter(|&decimals| decimals <= MOST_DECIMALS).max().unwrap_or(0)
}

/// A unit as it is printed: `kEUR/m3` is k€/m³.
pub fn typeset_unit(unit: &str) -> String {
    let unit = if unit == "year" { "years" } else { unit };
    unit.replace("EUR", "€").replace("m3", "m³").replace("m2", "m²")
}

/// A column's cells, with the decimal points in line. Nothing but zero is shown as zero.
pub(super) fn texts(column: &Column) -> Vec<String> {
    let decimals = shared_decimals(column.cells().filter_map(Cell::number));
    let text = |cell| match cell {
        Cell::Real(value) if decimals_for(value, 2) > MOST_DECIMALS => scientific(value),
        Cell::Real(value) => fixed(value, decimals),
        other => other.to_string(),
    };
    column.cells().map(text).collect()
}
