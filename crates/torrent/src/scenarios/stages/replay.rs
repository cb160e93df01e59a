use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Count, Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use super::limits::check_rows;
use crate::routing::stages::routing::InflowRow;
use talweg_core::table::RecordedDate;

const RECORDS: &str = "records";

/// Turns recorded events into scenarios that repeat them as they happened.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Replay {
    /// How many scenarios to make. In routing they differ by their boulders.
    runs: Count<1_000_000>,
}

impl Default for Replay {
    fn default() -> Self {
        Self { runs: Count::of(1) }
    }
}

rows! {
    struct Record {
        /// The event's volume.
        volume_m3: NonNegative,
        /// As `2021-08-14`; `2021-08` and `2021` stand for their middle. Time 0 is 1 January of the earliest year.
        date: Option<String>,
        /// Used in place of `date`. With neither, the events follow one another in the order of the rows.
        time_years: Option<NonNegative>,
        /// The peak discharge, if it is known.
        peak_m3s: Option<Positive>,
        /// The time to the peak, if it is known.
        peak_s: Option<NonNegative>,
    }
}

impl Stage for Replay {
    const KIND: &'static str = "replay";
    const INPUTS: &'static [Port] = &[Port::of::<Record>(RECORDS, "One row an event.")];
    const OUTPUTS: &'static [Port] = &[Port::of::<InflowRow>("events", "The records in order of time, for each run.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let records = run.rows::<Record>(RECORDS)?;
        check_rows((records.len() * self.runs.get()) as f64, "make fewer runs").map_err(refused(RECORDS))?;

        run.check_repeated_rows(RECORDS, |row| records[row].date.is_none() && records[row].time_years.is_none());
        let mut timed: Vec<(f64, &Record)> =
            times_years(&records).map_err(refused(RECORDS))?.into_iter().zip(&records).collect();
        timed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let events = (1..=self.runs.get() as i64).flat_map(|scenario| {
            timed.iter().map(move |&(time_years, &Record { volume_m3, peak_m3s, peak_s, .. })| InflowRow {
                scenario,
                time_years: NonNegative::of(time_years),
                volume_m3,
                peak_m3s,
                peak_s,
            })
        });
        Ok(vec![InflowRow::table(&events.collect::<Vec<_>>())])
    }
}

fn times_years(records: &[Record]) -> std::result::Result<Vec<f64>, Invalid> {
    let lacks = |column: &str, row| {
        Invalid::new(format!("this event has no `{column}`, but others do"), "fill the cell, or remove the row")
            .at_row(row)
    };
    if records.iter().any(|record| record.time_years.is_some()) {
        let time = |(row, record): (usize, &Record)| {
            record.time_years.map(NonNegative::get).ok_or_else(|| lacks("time_years", row))
        };
        return records.iter().enumerate().map(time).collect();
    }
    if records.iter().all(|record| record.date.is_none()) {
        return Ok(vec![0.0; records.len()]);
    }
    let date = |(row, record): (usize, &Record)| {
        let text = record.date.as_deref().ok_or_else(|| lacks("date", row))?;
        RecordedDate::parse(text).map_err(|invalid| invalid.at_row(row))
    };
    let dates = records.iter().enumerate().map(date).collect::<std::result::Result<Vec<_>, _>>()?;
    let first_year = dates.iter().map(|date| date.year()).min().unwrap_or_default();
    let years = |date: &RecordedDate| f64::from(date.year() - first_year) + date.part_of_year();
    Ok(dates.iter().map(years).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dated(dates: &[Option<&str>]) -> std::result::Result<Vec<f64>, Invalid> {
        let record = |date: &Option<&str>| Record {
            volume_m3: NonNegative::of(5.0),
            date: date.map(str::to_owned),
            time_years: None,
            peak_m3s: None,
            peak_s: None,
        };
        times_years(&dates.iter().map(record).collect::<Vec<_>>())
    }

    #[test]
    fn dates_count_from_the_first_new_year() {
        // 2 July follows 183 of the 366 days of 2020.
        assert_eq!(dated(&[Some("2020-07-02"), Some("2018-01-01")]).unwrap(), [2.5, 0.0]);
        assert_eq!(dated(&[Some("2020-07-02"), Some("2021-02-29")]).unwrap_err().row, Some(1));
        assert_eq!(dated(&[None, Some("2020-07-02")]).unwrap_err().row, Some(0));
    }
}
