//! Functions of dates and times. Tables hold these as text, which the functions read.

use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};
use talweg_core::error::{Error, Result};

use super::arguments::{Arguments, Function};
use crate::refusal::{bad_value, invalid};
use crate::scalar::calendar::{self, DAY_US, Order, SECOND_US};
use crate::scalar::cast::{BadValue, cast, read, written};
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{Arithmetic, arithmetic};
use crate::scalar::per_row::{Value, per_row, try_per_row};
use crate::scalar::types::Type;

pub const FUNCTIONS: &[Function] = &[
    ("date", |call| parse(call, Type::Date)),
    ("timestamp datetime", |call| parse(call, Type::Timestamp)),
    ("strptime", |call| parse(call.exactly(2)?, Type::Timestamp)),
    ("time", |call| parse(call, Type::Time)),
    ("make_date", make_date),
    ("strftime", strftime),
    ("date_part", |call| part(call.exactly(2)?.constant_text(0)?, call.any(1))),
    ("year quarter month week day dayofweek dayofyear hour minute second", |call| {
        part(call.name, call.exactly(1)?.any(0))
    }),
    ("date_trunc", |call| truncate(call.exactly(2)?.constant_text(0)?, call.timestamp(1)?)),
    ("date_diff datediff", difference),
];

/// Without a format, a date starts with its year, or else with its day.
fn parse(call: &Arguments<'_>, ty: Type) -> Result<Scalar> {
    if !call.count(1..=2)?.has(1) {
        let parse: fn(&str) -> Option<i64> = match (&call.values[0].ty, &ty) {
            (Type::Text, Type::Date) => |text| calendar::read_date(text, Order::YearOrDayFirst),
            (Type::Text, Type::Timestamp) => |text| calendar::read_timestamp(text, Order::YearOrDayFirst),
            _ => return cast(call.any(0), &ty),
        };
        return Ok(read(call.any(0), &ty, BadValue::Fails, parse).relabelled("in either order", ty));
    }
    let format = call.constant_text(1)?.to_owned();
    if !format.contains('%') {
        let hint = "write it as '%d/%m/%Y'; to move a date, add an interval such as `interval '1 day'`";
        return Err(call.needs(1, "a format", hint));
    }
    let (parse, parsed): (fn(&str, &str) -> Option<i64>, _) = match ty {
        Type::Time => (calendar::read_time_in_format, Type::Time),
        _ => (calendar::read_in_format, Type::Timestamp),
    };
    let moment = try_per_row(&format!("read {format}"), vec![call.text(0)?], move |row| {
        let unfit =
            || bad_value(format!("'{}' does not fit '{format}'", row.text(0)), "correct the value or the format");
        parse(row.text(0), &format).map(Some).ok_or_else(unfit)
    });
    cast(moment.of_type(&parsed), &ty)
}

fn make_date(call: &Arguments<'_>) -> Result<Scalar> {
    let parts = vec![call.exactly(3)?.integer(0)?, call.integer(1)?, call.integer(2)?];
    let days = try_per_row("make_date", parts, |row| {
        let [year, month, day] = [0, 1, 2].map(|part| row.integer(part));
        let date = || NaiveDate::from_ymd_opt(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        let unknown =
            || bad_value(format!("{year}-{month}-{day} is not a date"), "give the year, the month and the day");
        date().map(|date| Some(calendar::days(date))).ok_or_else(unknown)
    });
    Ok(days.of_type(&Type::Date))
}

/// The format comes second, or first as in SQLite.
fn strftime(call: &Arguments<'_>) -> Result<Scalar> {
    let is_first = call.exactly(2)?.values[0].constant_text().is_some_and(|text| text.contains('%'));
    let (format, value) = if is_first { (0, 1) } else { (1, 0) };
    let moment = if call.values[value].ty == Type::Time { call.any(value) } else { call.timestamp(value)? };
    Ok(written(moment, call.constant_text(format)?))
}

fn of_moment<T: Value>(name: &str, timestamp: Scalar, formula: fn(NaiveDateTime) -> T) -> Scalar {
    try_per_row(name, vec![timestamp], move |row| Ok(Some(formula(calendar::moment(row.integer(0))?))))
}

/// `extract(name from value)`.
pub fn part(name: &str, value: Scalar) -> Result<Scalar> {
    let name = name.to_lowercase();
    let value = match value.ty {
        Type::Interval if name == "epoch" => value,
        Type::Time => value.relabelled("on the first day", Type::Timestamp),
        Type::Date | Type::Timestamp | Type::Text | Type::Null => cast(value, &Type::Timestamp)?,
        _ => {
            let cause = format!("{} has no part `{name}`", value.ty);
            return Err(invalid(cause, "extract it from a date; an interval has only `epoch`, its seconds"));
        }
    };
    let within_minute = |per_microsecond: f64| {
        let microseconds = |timestamp_us: i64| timestamp_us.rem_euclid(60 * SECOND_US) as f64;
        per_row(&name, vec![value.clone()], move |row| microseconds(row.integer(0)) * 1e3 / per_microsecond)
    };
    let whole: fn(NaiveDateTime) -> i64 = match name.as_str() {
        "millennium" | "millennia" => |moment| i64::from(moment.year() - 1).div_euclid(1000) + 1,
        "century" | "centuries" | "c" => |moment| i64::from(moment.year() - 1).div_euclid(100) + 1,
        "decade" | "decades" => |moment| i64::from(moment.year()) / 10,
        "isoyear" => |moment| moment.iso_week().year().into(),
        "year" | "years" | "y" => |moment| moment.year().into(),
        "quarter" | "quarters" => |moment| moment.quarter().into(),
        "month" | "months" | "mon" | "mons" => |moment| moment.month().into(),
        "week" | "weeks" | "isoweek" => |moment| moment.iso_week().week().into(),
        "dayofyear" | "doy" => |moment| moment.ordinal().into(),
        "dayofweek" | "dow" => |moment| moment.weekday().num_days_from_sunday().into(),
        "isodow" => |moment| moment.weekday().number_from_monday().into(),
        "day" | "days" | "dayofmonth" | "d" => |moment| moment.day().into(),
        "hour" | "hours" | "h" => |moment| moment.hour().into(),
        "minute" | "minutes" | "min" | "mins" | "m" => |moment| moment.minute().into(),
        "second" | "seconds" | "sec" | "secs" | "s" => |moment| moment.second().into(),
        "millisecond" | "milliseconds" | "ms" => return Ok(within_minute(1e6)),
        "microsecond" | "microseconds" | "us" => return Ok(within_minute(1e3)),
        "nanosecond" | "nanoseconds" | "ns" => return Ok(within_minute(1.0)),
        "epoch" => return Ok(per_row("epoch", vec![value], |row| row.integer(0) as f64 / SECOND_US as f64)),
        "time" => return cast(value, &Type::Time),
        _ => {
            let known = "year quarter month week day doy dow isodow hour minute second epoch".split(' ');
            return Err(Error::unknown("part of a date", &name, known));
        }
    };
    Ok(of_moment(&name, value, whole))
}

#[derive(Clone, Copy)]
pub enum Unit {
    Months(i64),
    Microseconds(i64),
}

const UNITS: [(&str, Unit); 10] = [
    ("year", Unit::Months(12)),
    ("quarter", Unit::Months(3)),
    ("month", Unit::Months(1)),
    ("week", Unit::Microseconds(7 * DAY_US)),
    ("day", Unit::Microseconds(DAY_US)),
    ("hour", Unit::Microseconds(3600 * SECOND_US)),
    ("minute", Unit::Microseconds(60 * SECOND_US)),
    ("second", Unit::Microseconds(SECOND_US)),
    ("millisecond", Unit::Microseconds(1000)),
    ("microsecond", Unit::Microseconds(1)),
];

/// Weeks start on Mondays, of which 1970's first was its fifth day.
const FIRST_MONDAY_US: i64 = 4 * DAY_US;

impl Unit {
    pub fn named(name: &str) -> Result<Self> {
        let singular = name.to_lowercase().trim_end_matches('s').to_owned();
        let found = UNITS.into_iter().find(|(known, _)| *known == singular);
        found.map(|(_, unit)| unit).ok_or_else(|| Error::unknown("unit of time", name, UNITS.map(|(known, _)| known)))
    }

    /// The number of the year, month, day and so on in which the moment lies.
    fn period(self, timestamp: Scalar) -> Scalar {
        match self {
            Self::Months(length) => {
                let month =
                    of_moment("months", timestamp, |moment| 12 * i64::from(moment.year()) + i64::from(moment.month0()));
                per_row(&format!("in {length}s"), vec![month], move |row| row.integer(0).div_euclid(length))
            }
            Self::Microseconds(length) => per_row(&format!("in {length}s"), vec![timestamp], move |row| {
                row.integer(0).saturating_sub(FIRST_MONDAY_US).div_euclid(length)
            }),
        }
    }
}

/// To a day or more, it gives a date.
fn truncate(unit: &str, timestamp: Scalar) -> Result<Scalar> {
    let unit = Unit::named(unit)?;
    let start = try_per_row("start", vec![unit.period(timestamp)], move |row| match unit {
        Unit::Microseconds(length) => Ok(Some(row.integer(0).saturating_mul(length).saturating_add(FIRST_MONDAY_US))),
        Unit::Months(length) => {
            let month = row.integer(0) * length;
            let first = NaiveDate::from_ymd_opt(month.div_euclid(12) as i32, month.rem_euclid(12) as u32 + 1, 1);
            Ok(first.map(|first| calendar::timestamp_us(first.into())))
        }
    });
    let is_within_day = matches!(unit, Unit::Microseconds(length) if length < DAY_US);
    cast(start.of_type(&Type::Timestamp), if is_within_day { &Type::Timestamp } else { &Type::Date })
}

/// How many starts of a year, month, day and so on lie after the first moment, up to the second.
fn difference(call: &Arguments<'_>) -> Result<Scalar> {
    let unit = Unit::named(call.exactly(3)?.constant_text(0)?)?;
    arithmetic(unit.period(call.timestamp(2)?), Arithmetic::Subtract, unit.period(call.timestamp(1)?))
}
