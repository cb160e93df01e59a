//! Slopes that were written in percent.

use talweg_core::error::Result;
use talweg_core::table::{Column, Table};

use super::input::Input;

/// No deposit or channel is so steep. MCB3's documentation asks for percent, and its example has fractions.
pub const LEAST_PERCENT: f64 = 0.5;

pub fn in_percent(at: &str, slope: f64) -> String {
    format!("{at}: a slope of {slope} is taken to be in percent, and becomes {}", slope / 100.0)
}

/// The events' estimates. A row whose slopes of deposit are in percent is converted.
pub fn slopes_as_fractions(file: &Input, sizes: &Table, warnings: &mut Vec<String>) -> Result<Table> {
    let is_slope = |name: &str| name.starts_with("deposition_slope");
    let mut divisors = vec![1.0; sizes.len()];
    for (row, divisor) in divisors.iter_mut().enumerate() {
        let slopes = sizes.columns().filter(|(name, _)| is_slope(name));
        if let Some(slope) =
            slopes.filter_map(|(_, column)| column.cell(row).number()).find(|&slope| slope >= LEAST_PERCENT)
        {
            warnings.push(in_percent(&file.at(Some(row)), slope));
            *divisor = 100.0;
        }
    }
    Table::new(sizes.columns().map(|(name, column)| {
        let fractions = column.cells().zip(&divisors).map(|(cell, divisor)| cell.number().map(|slope| slope / divisor));
        (name, if is_slope(name) { Column::of(&fractions.collect::<Vec<_>>()) } else { column.clone() })
    }))
}
