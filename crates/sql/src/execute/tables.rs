//! A table's columns to polars' series and back. The two Arrow libraries share no types, so values are copied.

use polars::prelude::{NamedFrom, Series};
use talweg_core::table::{Column, Kind};

use crate::refusal::Outcome;
use crate::scalar::series::{UNNAMED, numbers, of_booleans, of_integers, of_reals, of_texts};

pub fn to_series(column: &Column) -> Series {
    let is_complete = column.array().null_count() == 0;
    match column {
        Column::Integer(values) if is_complete => Series::new(UNNAMED, &values.values()[..]),
        Column::Real(values) if is_complete => Series::new(UNNAMED, &values.values()[..]),
        Column::Integer(values) => of_integers(&values.iter().collect::<Vec<_>>()),
        Column::Real(values) => of_reals(&values.iter().collect::<Vec<_>>()),
        Column::Text(values) => of_texts(&values.iter().collect::<Vec<_>>()),
        Column::Boolean(values) => of_booleans(&values.iter().collect::<Vec<_>>()),
    }
}

pub fn to_column(series: &Series, kind: Kind) -> Outcome<Column> {
    let series = series.rechunk();
    let is_complete = series.null_count() == 0;
    Ok(match kind {
        Kind::Integer if is_complete => Column::Integer(series.i64()?.cont_slice()?.to_vec().into()),
        Kind::Real if is_complete => Column::Real(series.f64()?.cont_slice()?.to_vec().into()),
        Kind::Integer => Column::Integer(numbers(series.i64()?).into()),
        Kind::Real => Column::Real(numbers(series.f64()?).into()),
        Kind::Text => Column::Text(series.str()?.iter().collect()),
        Kind::Boolean => Column::Boolean(series.bool()?.iter().collect::<Vec<_>>().into()),
    })
}
