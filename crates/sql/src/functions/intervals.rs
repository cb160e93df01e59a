//! Intervals, and sums and differences of dates.

use chrono::Months;
use talweg_core::error::Result;

use super::dates::Unit;
use crate::refusal::{bad_value, invalid};
use crate::scalar::calendar::{self, DAY_US};
use crate::scalar::cast::cast;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{Arithmetic, arithmetic, divide, multiply};
use crate::scalar::per_row::try_per_row;
use crate::scalar::types::Type;

const INTERVAL: &str = "interval";
const DAYS_BETWEEN: &str = "days between";

/// Months have no fixed length, so they are kept apart.
#[derive(Clone, Copy, Default)]
struct Span {
    months: i64,
    microseconds: i64,
}

impl Span {
    /// From a text such as `1 year, 2 days` or `3d`.
    fn read(text: &str) -> Result<Self> {
        let unreadable = || invalid(format!("'{text}' is not an interval"), "write it as '1 year 2 days'");
        let mut span = Self::default();
        let mut rest = text.trim();
        while !rest.is_empty() {
            let (count, after) = rest.split_at(rest.find(char::is_alphabetic).ok_or_else(unreadable)?);
            let (unit, after) = after.split_at(after.find(|next: char| !next.is_alphabetic()).unwrap_or(after.len()));
            let count: i64 = count.trim().parse().map_err(|_| unreadable())?;
            let (total, length) = match Unit::named(in_full(&unit.to_lowercase()))? {
                Unit::Months(length) => (&mut span.months, length),
                Unit::Microseconds(length) => (&mut span.microseconds, length),
            };
            *total = count.checked_mul(length).and_then(|more| total.checked_add(more)).ok_or_else(unreadable)?;
            rest = after.trim_start_matches([' ', ',']);
        }
        Ok(span)
    }
}

fn in_full(unit: &str) -> &str {
    match unit {
        "y" => "year",
        "q" => "quarter",
        "mo" | "mon" | "mons" => "month",
        "w" => "week",
        "d" => "day",
        "h" => "hour",
        "m" | "min" | "mins" => "minute",
        "s" | "sec" | "secs" => "second",
        "ms" => "millisecond",
        "us" => "microsecond",
        other => other,
    }
}

/// `interval 'text'`. One with months has no length of its own, so it can only be added to a date.
pub fn interval(text: &str) -> Result<Scalar> {
    let span = Span::read(text)?;
    let length = try_per_row(INTERVAL, vec![Scalar::text(text)], move |row| match span.months {
        0 => Ok(Some(span.microseconds)),
        _ => Err(bad_value(format!("'{}' has no fixed length", row.text(0)), "write it in days, or add it to a date")),
    });
    Ok(length.of_type(&Type::Interval))
}

/// The length of an interval that has a fixed one.
pub fn microseconds(text: &str) -> Result<Option<i64>> {
    Span::read(text).map(|span| (span.months == 0).then_some(span.microseconds))
}

/// A difference of dates is a number of days, but may be compared with an interval.
pub fn as_interval_beside(value: Scalar, other: &Scalar) -> Result<Scalar> {
    if other.ty == Type::Interval && value.operands_of(DAYS_BETWEEN).is_some() {
        return Ok(multiply(value, Scalar::integer(DAY_US))?.of_type(&Type::Interval));
    }
    Ok(value)
}

/// `+` or `-`, where one side is a date, a time, a timestamp or an interval.
pub fn add(left: Scalar, operator: Arithmetic, right: Scalar) -> Result<Scalar> {
    use Type::{Date, Integer, Interval, Null, Text, Time, Timestamp};
    let is_sum = operator == Arithmetic::Add;
    match (&left.ty, &right.ty) {
        (Null, _) | (_, Null) => Ok(Scalar::null(Null)),
        (Integer | Interval, Date) | (Interval, Timestamp | Text) if is_sum => add(right, operator, left),
        (Date, Integer) => on_counts(left, operator, right, &Date),
        (Date | Timestamp | Text, Interval) => shift(left, operator, right),
        (Interval, Interval) => on_counts(left, operator, right, &Interval),
        (Time, Time) if !is_sum => on_counts(left, operator, right, &Interval),
        (Date | Text, Date | Text) if !is_sum => {
            Ok(on_counts(cast(left, &Date)?, operator, cast(right, &Date)?, &Integer)?
                .relabelled(DAYS_BETWEEN, Integer))
        }
        (Date | Timestamp | Text, Date | Timestamp | Text) if !is_sum => {
            on_counts(cast(left, &Timestamp)?, operator, cast(right, &Timestamp)?, &Interval)
        }
        _ => Err(invalid(
            format!("{} and {} cannot be {}", left.ty, right.ty, if is_sum { "added" } else { "subtracted" }),
            "add whole days to a date, or an interval such as `interval '2 hours'`",
        )),
    }
}

/// How many times the second interval goes into the first.
pub fn ratio(first: Scalar, second: Scalar) -> Result<Scalar> {
    divide(first.relabelled("count", Type::Integer), second.relabelled("count", Type::Integer))
}

/// On the days or microseconds by which the values are held.
fn on_counts(left: Scalar, operator: Arithmetic, right: Scalar, ty: &Type) -> Result<Scalar> {
    let [left, right] = [left, right].map(|value| value.relabelled("count", Type::Integer));
    Ok(arithmetic(left, operator, right)?.of_type(ty))
}

/// A date stays one if whole days are added. A day that the new month lacks becomes its last.
fn shift(moment: Scalar, operator: Arithmetic, interval: Scalar) -> Result<Scalar> {
    let is_date = moment.ty == Type::Date;
    let start = cast(moment, &Type::Timestamp)?;
    let Some(text) = interval.operands_of(INTERVAL).and_then(|text| text[0].constant_text()) else {
        return on_counts(start, operator, interval, &Type::Timestamp);
    };
    let span = Span::read(text)?;
    let months = if operator == Arithmetic::Add { span.months } else { span.months.saturating_neg() };
    let in_new_month = try_per_row(&format!("{months} months on"), vec![start], move |row| {
        let start = calendar::moment(row.integer(0))?;
        let count = Months::new(months.unsigned_abs().try_into().unwrap_or(u32::MAX));
        let moved = if months < 0 { start.checked_sub_months(count) } else { start.checked_add_months(count) };
        moved.map(|moved| Some(calendar::timestamp_us(moved))).ok_or_else(calendar::out_of_range)
    });
    let moved = on_counts(in_new_month, operator, Scalar::integer(span.microseconds), &Type::Timestamp)?;
    if is_date && span.microseconds % DAY_US == 0 { cast(moved, &Type::Date) } else { Ok(moved) }
}
