//! The front of two columns, and the rows that cannot be told from it.

use talweg_core::error::Result;
use talweg_core::table::{Column, Table};

use super::collected::numbers;
use crate::sweep::sensitivity::noise::without_rounding;
use crate::sweep::sensitivity::pareto;

/// A column of `--pareto`, and whether more of it is better.
pub type Aim = (String, bool);

/// An aim in each row, signed so that less is better.
struct Losses {
    value: Vec<Option<f64>>,
    /// The ends of the interval. Where there is none, the value.
    at_best: Vec<Option<f64>>,
    at_worst: Vec<Option<f64>>,
    has_interval: bool,
}

impl Losses {
    fn of(table: &Table, (name, is_gain): &Aim) -> Result<Self> {
        let signed = |values: Vec<Option<f64>>| -> Vec<Option<f64>> {
            values.into_iter().map(|value| value.map(|value| if *is_gain { -value } else { value })).collect()
        };
        let value = signed(without_rounding(&numbers(table, name)?));
        let end = |end: &str| numbers(table, &format!("{name}_{end}")).ok().map(signed);
        let ends = if *is_gain { end("high").zip(end("low")) } else { end("low").zip(end("high")) };
        let has_interval = ends.is_some();
        let (at_best, at_worst) = ends.unwrap_or_else(|| (value.clone(), value.clone()));
        // An interval need not hold the base run's own value, so it is stretched to.
        let stretched = |ends: Vec<Option<f64>>, pick: fn(f64, f64) -> f64| {
            ends.into_iter().zip(&value).map(|(end, value)| value.map(|own| pick(own, end.unwrap_or(own)))).collect()
        };
        Ok(Self { at_best: stretched(at_best, f64::min), at_worst: stretched(at_worst, f64::max), value, has_interval })
    }
}

/// The table with a column `pareto`: whether no other row is as good in both aims and better in one. If an aim has the
/// columns `_low` and `_high`, also `near_front`: whether no row at its worst beats this one at its best.
pub fn with_front(table: &Table, aims: &[Aim; 2]) -> Result<Table> {
    let first = Losses::of(table, &aims[0])?;
    let second = Losses::of(table, &aims[1])?;
    let pairs = |pick: fn(&Losses) -> &[Option<f64>]| -> Vec<Option<(f64, f64)>> {
        pick(&first).iter().zip(pick(&second)).map(|(a, b)| a.zip(*b)).collect()
    };
    let mut marks = vec![("pareto", Column::of(&pareto::front(&pairs(|own| &own.value))))];
    if first.has_interval || second.has_interval {
        let unbeaten = pareto::unbeaten(&pairs(|own| &own.at_best), &pairs(|own| &own.at_worst));
        marks.push(("near_front", Column::of(&unbeaten)));
    }
    table.without(&["pareto", "near_front"]).beside(&Table::new(marks)?)
}
