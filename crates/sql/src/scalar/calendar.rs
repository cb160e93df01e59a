//! Dates and times as counts of days and microseconds, and as text.

use std::fmt::Write;

use chrono::format::{Parsed, StrftimeItems};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};

use crate::refusal::{Failure, Outcome, bad_value};

pub const SECOND_US: i64 = 1_000_000;
pub const DAY_US: i64 = 86_400 * SECOND_US;

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    YearFirst,
    /// The year first, or else the day, the month and the year.
    YearOrDayFirst,
}

pub fn out_of_range() -> Failure {
    bad_value("a date lies beyond the year 262,000", "check what is added to it")
}

pub fn moment(timestamp_us: i64) -> Outcome<NaiveDateTime> {
    DateTime::from_timestamp_micros(timestamp_us).map(|moment| moment.naive_utc()).ok_or_else(out_of_range)
}

pub fn timestamp_us(moment: NaiveDateTime) -> i64 {
    moment.and_utc().timestamp_micros()
}

pub fn days(date: NaiveDate) -> i64 {
    timestamp_us(date.into()) / DAY_US
}

fn day_and_time(text: &str) -> (&str, &str) {
    text.split_once(['T', ' ']).unwrap_or((text, "00:00"))
}

/// The day as written, whatever time follows it. Its year has four digits.
pub fn read_date(text: &str, order: Order) -> Option<i64> {
    let (day, time) = day_and_time(text);
    read_time(time.split(['+', '-', 'Z']).next()?.trim())?;
    let parts: Vec<&str> = day.split(['-', '/', '.']).collect();
    let [year, month, day] = match parts[..] {
        [year, month, day] if year.len() == 4 => [year, month, day],
        [day, month, year] if year.len() == 4 && order == Order::YearOrDayFirst => [year, month, day],
        [all] if all.len() == 8 => [all.get(..4)?, all.get(4..6)?, all.get(6..)?],
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).map(days)
}

pub fn read_time(text: &str) -> Option<i64> {
    let formats = ["%H:%M:%S%.f", "%H:%M", "%H%M%S%.f", "%H%M"];
    let time = formats.iter().find_map(|format| NaiveTime::parse_from_str(text, format).ok())?;
    (time - NaiveTime::MIN).num_microseconds()
}

/// A time with an offset, such as `+02:00`, is brought to UTC.
pub fn read_timestamp(text: &str, order: Order) -> Option<i64> {
    let time = day_and_time(text).1.trim_end_matches('Z');
    let (time, offset) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
    let offset_us = match offset.split_at_checked(1) {
        None => 0,
        Some((sign, size)) => {
            let size_us = read_time(size).or_else(|| read_time(&format!("{size}:00")))?;
            if sign == "-" { -size_us } else { size_us }
        }
    };
    Some(read_date(text, order)? * DAY_US + read_time(time.trim())? - offset_us)
}

/// A timestamp in a format such as `%d/%m/%Y`. Parts that the format leaves out are the first of their kind.
pub fn read_in_format(text: &str, format: &str) -> Option<i64> {
    let parsed = fields(text, format)?;
    if let Some(seconds) = parsed.timestamp() {
        return seconds.checked_mul(SECOND_US);
    }
    let first_day = || {
        let mut filled = parsed.clone();
        filled.set_month(parsed.month().unwrap_or(1).into()).ok()?;
        filled.set_day(1).ok()?;
        filled.to_naive_date().ok()
    };
    let date = parsed.to_naive_date().ok().or_else(first_day)?;
    Some(days(date) * DAY_US + time_of(&parsed)? - i64::from(parsed.offset().unwrap_or(0)) * SECOND_US)
}

pub fn read_time_in_format(text: &str, format: &str) -> Option<i64> {
    time_of(&fields(text, format)?)
}

fn fields(text: &str, format: &str) -> Option<Parsed> {
    let mut parsed = Parsed::new();
    chrono::format::parse(&mut parsed, text, StrftimeItems::new(format)).ok()?;
    Some(parsed)
}

fn time_of(parsed: &Parsed) -> Option<i64> {
    let mut filled = parsed.clone();
    if parsed.hour_mod_12().is_none() {
        filled.set_hour(0).ok()?;
    }
    filled.set_minute(parsed.minute().unwrap_or(0).into()).ok()?;
    (filled.to_naive_time().ok()? - NaiveTime::MIN).num_microseconds()
}

pub fn write(timestamp_us: i64, format: &str) -> Outcome<String> {
    let mut text = String::new();
    match write!(text, "{}", moment(timestamp_us)?.format(format)) {
        Ok(()) => Ok(text),
        Err(_) => Err(bad_value(format!("'{format}' is not a format of dates"), "write it as '%Y-%m-%d %H:%M:%S'")),
    }
}
