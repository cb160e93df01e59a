//! Conversions between types: those that a query asks for, and those that an operation implies.

use polars::prelude::{IntoSeries, Series};
use talweg_core::error::Result;

use super::calendar::{self, DAY_US, Order};
use super::expression::{Constant, Scalar};
use super::per_row::{Row, Value, per_row, try_per_row};
use super::series;
use super::types::Type;
use crate::refusal::{Failure, Outcome, bad_value, invalid};

/// What becomes of a value that cannot be converted.
#[derive(Clone, Copy, PartialEq)]
pub enum BadValue {
    Fails,
    IsNull,
}

pub fn cast(value: Scalar, to: &Type) -> Result<Scalar> {
    convert(value, to, BadValue::Fails)
}

pub fn convert(value: Scalar, to: &Type, bad: BadValue) -> Result<Scalar> {
    use Type::{Boolean, Date, Integer, Interval, List, Null, Real, Text, Time, Timestamp};
    let name = format!("as {to}");
    Ok(match (&value.ty, to, value.constant()) {
        (from, _, _) if from == to => value,
        (Null, _, _) | (_, _, Some(Constant::Null)) => Scalar::null(to.clone()),
        (Integer, Real, Some(&Constant::Integer(whole))) => Scalar::real(whole as f64),
        (Text, Boolean, _) => read(value, to, bad, truth),
        (Text, Integer, _) => read(value, to, bad, |text| text.parse::<i64>().ok()),
        (Text, Real, _) => read(value, to, bad, |text| text.parse::<f64>().ok()),
        (Text, Date, _) => read(value, to, bad, |text| calendar::read_date(text, Order::YearFirst)),
        (Text, Timestamp, _) => read(value, to, bad, |text| calendar::read_timestamp(text, Order::YearFirst)),
        (Text, Time, _) => read(value, to, bad, calendar::read_time),
        (Date, Text, _) => written(cast(value, &Timestamp)?, "%Y-%m-%d"),
        (Timestamp, Text, _) => written(value, "%Y-%m-%d %H:%M:%S%.6f"),
        (Time, Text, _) => written(value, "%H:%M:%S"),
        (Date, Timestamp, _) => per_row(&name, vec![value], |row| row.integer(0).saturating_mul(DAY_US)).of_type(to),
        (Timestamp, Date, _) => per_row(&name, vec![value], |row| row.integer(0).div_euclid(DAY_US)).of_type(to),
        (Timestamp, Time, _) => per_row(&name, vec![value], |row| row.integer(0).rem_euclid(DAY_US)).of_type(to),
        (Boolean | Integer | Real, Boolean | Integer | Real | Text, _) | (Date, Integer | Real, _) => {
            by_polars(value, to, bad)
        }
        (List(from), List(item), _) if [from, item].iter().all(|ty| ty.is_number() || ***ty == Text) => {
            by_polars(value, to, bad)
        }
        (from, _, _) => {
            let hint = match from {
                Interval | Timestamp | Time => "`extract(epoch from …)` gives seconds",
                List(_) => "`array_to_string` gives a text, and `unnest` a row for each item",
                _ => "write a date as a text, such as '2020-04-03', or use `make_date`",
            };
            return Err(invalid(format!("{from} cannot be cast to {to}"), hint));
        }
    })
}

fn unconvertible(value: impl std::fmt::Display, to: &Type) -> Failure {
    let hint = match to {
        Type::Date | Type::Timestamp | Type::Time => {
            "give its format, as in `date(…, '%d/%m/%Y')`; `try_cast` gives an empty cell in place of a bad one"
        }
        _ => "`try_cast` gives an empty cell in place of a bad one",
    };
    bad_value(format!("{value} is not {to}"), hint)
}

fn by_polars(value: Scalar, to: &Type, bad: BadValue) -> Scalar {
    let can_fail =
        bad == BadValue::Fails && matches!((&value.ty, to), (Type::Real, Type::Integer) | (Type::List(_), _));
    let ty = to.clone();
    let kernel = move |only: &[Series]| {
        let converted = only[0].cast(&ty.polars())?;
        if !can_fail {
            return Ok(converted);
        }
        if let Type::List(_) = ty {
            return Ok(only[0].strict_cast(&ty.polars())?);
        }
        match series::where_true(&(converted.is_null() & only[0].is_not_null()).into_series())?.first() {
            Some(&row) => Err(unconvertible(only[0].get(row as usize)?, &ty)),
            None => Ok(converted),
        }
    };
    let converted = Scalar::operation(&format!("cast {can_fail}"), to.clone(), vec![value], kernel);
    if can_fail { converted.fallible() } else { converted }
}

/// Spaces around the text do not count.
pub fn read<T: Value>(text: Scalar, to: &Type, bad: BadValue, parse: fn(&str) -> Option<T>) -> Scalar {
    let ty = to.clone();
    let formula = move |row: &Row<'_>| -> Outcome<Option<T>> {
        match parse(row.text(0).trim()) {
            None if bad == BadValue::Fails => Err(unconvertible(format!("'{}'", row.text(0)), &ty)),
            value => Ok(value),
        }
    };
    try_per_row(if bad == BadValue::Fails { "read" } else { "try to read" }, vec![text], formula).of_type(to)
}

fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "t" | "1" => Some(true),
        "false" | "f" | "0" => Some(false),
        _ => None,
    }
}

/// A timestamp or a time as text, in a format such as `%Y-%m`.
pub fn written(moment: Scalar, format: &str) -> Scalar {
    let format = format.to_owned();
    try_per_row(&format!("write {format}"), vec![moment], move |row| calendar::write(row.integer(0), &format).map(Some))
}

/// A whole number or a real, for `user`, such as "`+`".
pub fn number(value: Scalar, user: &str) -> Result<Scalar> {
    match value.ty {
        Type::Integer | Type::Real => Ok(value),
        Type::Boolean | Type::Null => cast(value, &Type::Integer),
        _ => {
            let hint = match value.ty {
                Type::Text => "write `cast(… as double)` or `cast(… as date)`; `||` joins texts",
                _ => "`extract(epoch from …)` gives seconds, and a difference of dates gives days",
            };
            Err(invalid(format!("{user} takes a number, but found {}", value.ty), hint))
        }
    }
}

pub fn real(value: Scalar, user: &str) -> Result<Scalar> {
    cast(number(value, user)?, &Type::Real)
}

/// A number is true unless it is zero.
pub fn condition(value: Scalar) -> Result<Scalar> {
    if !value.ty.is_number() {
        return Err(invalid(
            format!("a condition is true or false, but found {}", value.ty),
            "compare it with a value",
        ));
    }
    cast(value, &Type::Boolean)
}

/// The values in the one type that holds them all.
pub fn to_common(values: Vec<Scalar>) -> Result<(Type, Vec<Scalar>)> {
    let mut ty = Type::Null;
    for value in &values {
        ty = ty.common(&value.ty).ok_or_else(|| {
            invalid(format!("one column cannot hold {ty} and {}", value.ty), "cast one of them to the other's type")
        })?;
    }
    let values = values.into_iter().map(|value| cast(value, &ty)).collect::<Result<_>>()?;
    Ok((ty, values))
}

/// The values in the one type in which they are compared. A number in quotes is read as a number.
pub fn to_comparable(mut values: Vec<Scalar>) -> Result<Vec<Scalar>> {
    if values.iter().any(|value| matches!(value.ty, Type::Integer | Type::Real)) {
        values = values.into_iter().map(|value| quoted_number(&value).unwrap_or(value)).collect();
    }
    let mut ty = Type::Null;
    for value in &values {
        ty = ty.comparable(&value.ty).ok_or_else(|| {
            invalid(format!("{ty} cannot be compared with {}", value.ty), "cast one of them to the other's type")
        })?;
    }
    values.into_iter().map(|value| Ok(without_nan(cast(value, &ty)?))).collect()
}

fn quoted_number(value: &Scalar) -> Option<Scalar> {
    let text = value.constant_text()?.trim();
    text.parse()
        .map(Scalar::integer)
        .ok()
        .or_else(|| text.parse().ok().filter(|real: &f64| real.is_finite()).map(Scalar::real))
}

/// polars ranks NaN above every number, so `0 / 0 > 1` would be true.
pub fn without_nan(value: Scalar) -> Scalar {
    if value.ty != Type::Real || value.constant().is_some() {
        return value;
    }
    Scalar::operation("without NaN", Type::Real, vec![value], |only| {
        let reals = only[0].f64()?;
        if !reals.downcast_iter().any(|chunk| chunk.values().as_slice().iter().any(|real| real.is_nan())) {
            return Ok(only[0].clone());
        }
        let numbers = series::numbers(reals).into_iter().map(|real| real.filter(|real| !real.is_nan()));
        Ok(series::of_reals(&numbers.collect::<Vec<_>>()))
    })
}
