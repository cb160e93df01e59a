//! Tables to polars frames and back. The two Arrow libraries share no types, so values are copied.

use polars::prelude::{DataFrame, DataType, IntoColumn, PolarsResult, Series};

use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Kind, Table};

pub fn from_table(table: &Table) -> PolarsResult<DataFrame> {
    use polars::prelude::NamedFrom;
    let column = |(name, column): (&str, &Column)| {
        let complete = column.array().null_count() == 0;
        let series = match column {
            Column::Integer(values) if complete => Series::new(name.into(), &values.values()[..]),
            Column::Real(values) if complete => Series::new(name.into(), &values.values()[..]),
            Column::Integer(values) => Series::new(name.into(), values.iter().collect::<Vec<_>>()),
            Column::Real(values) => Series::new(name.into(), values.iter().collect::<Vec<_>>()),
            Column::Text(values) => Series::new(name.into(), values.iter().collect::<Vec<_>>()),
            Column::Boolean(values) => Series::new(name.into(), values.iter().collect::<Vec<_>>()),
        };
        series.into_column()
    };
    DataFrame::new(table.len(), table.columns().map(column).collect())
}

pub fn kind(name: &str, found: &DataType) -> Result<Kind> {
    Ok(match found {
        DataType::Boolean => Kind::Boolean,
        _ if found.is_integer() => Kind::Integer,
        _ if found.is_numeric() || found.is_null() || found.is_unknown() => Kind::Real,
        _ if found.is_string() || found.is_temporal() => Kind::Text,
        _ => {
            return Err(Error::input(format!("the query's column `{name}` cannot be stored"))
                .cause(format!("its type is {found}, but a column holds numbers, text or booleans"))
                .hint("aggregate it, or cast it to one of those"));
        }
    })
}

pub fn to_table(frame: &DataFrame) -> Result<Table> {
    let columns = frame.columns().iter().map(|column| {
        let kind = kind(column.name(), column.dtype())?;
        let converted = convert(column.as_materialized_series(), kind).map_err(|error| {
            Error::failure(format!("the query's column `{}` cannot be stored", column.name())).cause(error.to_string())
        })?;
        Ok((column.name().to_string(), converted))
    });
    Table::new(columns.collect::<Result<Vec<_>>>()?)
}

fn convert(series: &Series, kind: Kind) -> PolarsResult<Column> {
    Ok(match kind {
        Kind::Integer => Column::Integer(series.strict_cast(&DataType::Int64)?.i64()?.iter().collect()),
        Kind::Real => Column::Real(series.strict_cast(&DataType::Float64)?.f64()?.iter().collect()),
        Kind::Text => Column::Text(series.strict_cast(&DataType::String)?.str()?.iter().collect()),
        Kind::Boolean => Column::Boolean(series.bool()?.iter().collect::<Vec<_>>().into()),
    })
}
