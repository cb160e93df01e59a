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
    let decimals = decimals.min(17);
    if let Some(units) = plainly_rounded(value, decimals) {
        return with_point(value < 0.0, units, decimals);
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if digits.bytes().all(|byte| matches!(byte, b'0' | b'.')) => digits.to_owned(),
        _ => text,
    }
}

/// A value's size in units of its last decimal, unless it is so large, or so near a tie, that the error of a product
/// could change it. This is many times as quick as exact formatting, which tells in a table of 100,000 rows.
fn plainly_rounded(value: f64, decimals: usize) -> Option<u64> {
    let scaled = value.abs() * 10_u64.pow(decimals as u32) as f64;
    let units = (scaled + 0.5) as u64;
    (scaled < 1e12 && (scaled - units as f64).abs() < 0.499).then_some(units)
}

fn with_point(is_negative: bool, units: u64, decimals: usize) -> String {
    let mut digits = [b'0'; 20];
    let mut first = digits.len();
    let mut left = units;
    while left > 0 {
        first -= 1;
        digits[first] += (left % 10) as u8;
        left /= 10;
    }
    let point = digits.len() - decimals;
    let digits = str::from_utf8(&digits).unwrap_or_default();
    let mut text = String::with_capacity(digits.len());
    if is_negative && units > 0 {
        text.push('-');
    }
    text.push_str(&digits[first.min(point - 1)..point]);
    if decimals > 0 {
        text.push('.');
        text.push_str(&digits[point..]);
    }
    text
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
    if value == (value as i64) as f64 || !value.is_finite() {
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
    let mut most = 0;
    // Once there are enough for the largest value, no value of this size or more can need others.
    let mut settled_from = f64::INFINITY;
    for value in values {
        if value.abs() >= settled_from {
            continue;
        }
        let needed = decimals_for(value, 4).min(enough).max(decimals_for(value, 2));
        if (most..=MOST_DECIMALS).contains(&needed) {
            most = needed;
            if most >= enough {
                settled_from = 10.1 / 10_u64.pow(most as u32) as f64;
            }
        }
    }
    most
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
        Cell::Real(value) if value.abs() < 1e-5 && decimals_for(value, 2) > MOST_DECIMALS => scientific(value),
        Cell::Real(value) => fixed(value, decimals),
        other => other.to_string(),
    };
    column.cells().map(text).collect()
}

#[cfg(test)]
mod tests {
    use talweg_core::random::Seed;

    use super::*;

    #[test]
    fn the_short_cuts_agree_with_exact_formatting() {
        let mut draws = Seed::new(1).stream();
        for _ in 0..3000 {
            // Eighths and thousandths give exact ties and near ones.
            let size = libm::pow(10.0, draws.index(20) as f64 - 9.0);
            let values = [draws.normal() * size, draws.index(999) as f64 / 8.0, draws.index(9999) as f64 / 1000.0];
            for value in values.map(f64::abs) {
                let decimals = draws.index(18);
                assert_eq!(fixed(value, decimals), format!("{value:.decimals$}"));
            }
            let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            let enough = (3.0 - libm::log10(largest).floor()).max(0.0) as usize;
            let needed = values.map(|value| decimals_for(value, 4).min(enough).max(decimals_for(value, 2)));
            let expected = needed.into_iter().filter(|&decimals| decimals <= MOST_DECIMALS).max();
            assert_eq!(shared_decimals(values.into_iter()), expected.unwrap_or(0));
        }
        assert_eq!([fixed(-0.004, 2), fixed(-0.006, 2), fixed(-12.0, 0)], ["0.00", "-0.01", "-12"]);
    }
}
