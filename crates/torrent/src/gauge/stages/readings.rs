//! A gauge's table, as readings in order of time.

use std::collections::BTreeSet;

use jiff::civil::{DateTime, Time};
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::Invalid;
use talweg_core::stage::{Run, refused};
use talweg_core::table::{Cell, RecordedDate};

use super::tables::{GAUGE, ReadingRow};
use crate::gauge::Reading;

/// Ninety-five years at five minutes.
const MOST_READINGS: usize = 10_000_000;

/// A reading with one of the `dropped` flags is a gap.
pub fn readings(run: &Run<'_>, dropped: &[String], kept: &[String]) -> Result<Vec<Reading>> {
    let count = run.table(GAUGE)?.len();
    if count > MOST_READINGS {
        let cause = format!("it has {count} rows, and the limit is {MOST_READINGS}");
        return Err(refused(GAUGE)(Invalid::new(cause, "keep each hour's largest discharge")));
    }
    let rows = run.rows::<ReadingRow>(GAUGE)?;
    let reading = |(row, found): (usize, &ReadingRow)| {
        let in_row = |invalid: Invalid| refused(GAUGE)(invalid.at_row(row));
        let is_dropped = found.flag.as_ref().is_some_and(|flag| dropped.contains(flag));
        let discharge_m3s = found.discharge_m3s.filter(|_| !is_dropped).map(discharge_m3s).transpose();
        Ok(Reading { time: time(found).map_err(in_row)?, discharge_m3s: discharge_m3s.map_err(in_row)?, row })
    };
    let readings = rows.iter().enumerate().map(reading).collect::<Result<_>>()?;
    check_flags(run, &rows, &[dropped, kept].concat());
    in_order(run, readings)
}

fn discharge_m3s(value: f64) -> std::result::Result<f64, Invalid> {
    if value < 0.0 || Cell::Real(value).is_missing_mark() {
        let hint = format!("if it marks a gap, add `missing: [{value}]` to the `read` stage");
        return Err(Invalid::new(format!("`discharge_m3s` is {value}, which is no discharge"), hint));
    }
    Ok(value)
}

/// A time with a zone is taken to UTC.
fn time(row: &ReadingRow) -> std::result::Result<DateTime, Invalid> {
    let text = row.date.as_str();
    let zoned = || text.parse::<jiff::Timestamp>().ok().map(|stamp| jiff::tz::Offset::UTC.to_datetime(stamp));
    let day_number = || match RecordedDate::parse(text) {
        Ok(RecordedDate::Day(date)) if text.parse::<u32>().is_ok() => Some(date.at(0, 0, 0, 0)),
        _ => None,
    };
    let moment = zoned().or_else(|| text.parse().ok()).or_else(day_number);
    let moment = moment.filter(|moment: &DateTime| (1000..3000).contains(&moment.year())).ok_or_else(|| {
        let hint =
            "write it as 2021-08-14 or 2021-08-14 16:20; if the row is a mean or a total, remove it or set `last_line`";
        Invalid::new(format!("`{text}` is not a day, or a day and a time"), hint)
    })?;
    let Some(clock) = &row.time else { return Ok(moment) };
    let padded = if clock.find(':') == Some(1) { format!("0{clock}") } else { clock.clone() };
    let clock: Time = padded.parse().map_err(|_| {
        Invalid::new(format!("`{clock}` is not a time of day"), "write `time` as 16:20, from 00:00 to 23:59")
    })?;
    Ok(moment.date().to_datetime(clock))
}

fn check_flags(run: &Run<'_>, rows: &[ReadingRow], listed: &[String]) {
    let is_unlisted =
        |row: &ReadingRow| row.discharge_m3s.is_some() && row.flag.as_ref().is_some_and(|flag| !listed.contains(flag));
    let flags: BTreeSet<&String> = rows.iter().filter(|row| is_unlisted(row)).flat_map(|row| &row.flag).collect();
    if !flags.is_empty() {
        let warning = Error::input("flagged readings are taken as sound")
            .cause(format!("nothing says what to do with {}", quoted(flags.into_iter().take(10))))
            .hint("list each flag under `keep_flags` or `drop_flags`");
        run.warn(warning.in_input(GAUGE, rows.iter().position(is_unlisted)));
    }
}

/// A record may run either way. A row out of its place may have a mistyped date.
fn in_order(run: &Run<'_>, mut readings: Vec<Reading>) -> Result<Vec<Reading>> {
    if readings.first().map(|first| first.time) > readings.last().map(|last| last.time) {
        readings.reverse();
    }
    if let Some(pair) = readings.windows(2).find(|pair| pair[1].time < pair[0].time) {
        let warning = Error::input("the readings are not in order of time")
            .cause(format!("{} is next to {}, so they were sorted", pair[1].time, pair[0].time))
            .hint("check those dates, and the order of day and month; if they are right, sort the file");
        run.warn(warning.in_input(GAUGE, Some(pair[1].row)));
    }
    readings.sort_by_key(|reading| reading.time);
    let repeats = || readings.windows(2).filter(|pair| pair[0].time == pair[1].time);
    if let Some(pair) = repeats().find(|pair| pair[0].discharge_m3s != pair[1].discharge_m3s) {
        let cause = format!("{} has two different readings", pair[0].time);
        let hint = "keep one gauge, and one row for each time; give the time of day, in UTC if the clocks change";
        return Err(refused(GAUGE)(Invalid::new(cause, hint).at_row(pair[1].row)));
    }
    if let Some(pair) = repeats().next() {
        let warning = Error::input("a reading is listed twice").cause(format!("that of {} counts once", pair[0].time));
        run.warn(warning.hint("remove one of the two").in_input(GAUGE, Some(pair[1].row)));
    }
    readings.dedup_by_key(|reading| reading.time);
    Ok(readings)
}
