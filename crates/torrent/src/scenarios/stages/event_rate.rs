use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, refused};
use talweg_core::table::{Cell, Heading, RecordedDate, Row, Table, rows};

use super::catalogue::{self, EVENTS};
use super::debris_flows::Month;
use crate::scenarios::{Silence, unlikely_silence};

/// Gives the yearly rate and the monthly shares of a dated catalogue.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct EventRate {
    /// The column of dates. `1987`, `1998-08` and a spreadsheet's day number count too.
    column: String,
    /// The first year in which every event was recorded. Earlier ones are left out. Default: that of the first event.
    first_year: Option<i16>,
    /// The last such year. Default: that of the last event.
    last_year: Option<i16>,
}

impl Default for EventRate {
    fn default() -> Self {
        Self { column: "date".to_owned(), first_year: None, last_year: None }
    }
}

rows! {
    struct Rate {
        /// The events over the years.
        rate_per_year: f64,
        /// Its standard error, if the events are a Poisson process.
        rate_per_year_se: f64,
        /// The events counted.
        events: usize,
        /// The calendar years, the first and the last included.
        years: i64,
    }
}

impl Stage for EventRate {
    const KIND: &'static str = "event_rate";
    const INPUTS: &'static [Port] = &[catalogue::PORT];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Rate>("rate", "One row."),
        Port::of::<Month>("season", "Shares of the events whose month is known. They sum to 1."),
    ];
    const FITS_RECORD: bool = true;
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        catalogue::headings::<Self>(inputs, &self.column)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let texts: Vec<String> = run.table(EVENTS)?.values(&self.column, EVENTS)?;
        let date = |(row, text): (usize, &String)| {
            RecordedDate::parse(text).map_err(|invalid| refused(EVENTS)(invalid.at_row(row)))
        };
        let mut dates = texts.iter().enumerate().map(date).collect::<Result<Vec<_>>>()?;
        // Two events of one year or month are alike if nothing else is known of them.
        let table = run.table(EVENTS)?;
        let is_bare = |row: usize| table.columns().filter(|(_, column)| column.cell(row) != Cell::Empty).count() == 1;
        run.check_repeated_rows(EVENTS, |row| is_bare(row) && !matches!(dates[row], RecordedDate::Day(_)));

        let first = self.first_year.or(dates.iter().map(|date| date.year()).min()).unwrap_or_default();
        let last = self.last_year.or(dates.iter().map(|date| date.year()).max()).unwrap_or_default();
        dates = run.redrawn(dates);
        dates.retain(|date| (first..=last).contains(&date.year()));
        if dates.is_empty() {
            let hint = "check the catalogue, `first_year` and `last_year`";
            return Err(refused(EVENTS)(Invalid::new("no event falls within the years", hint)));
        }
        let events = dates.len() as f64;
        let years = i64::from(last) - i64::from(first) + 1;
        let rate = Rate {
            rate_per_year: events / years as f64,
            rate_per_year_se: events.sqrt() / years as f64,
            events: dates.len(),
            years,
        };
        let event_years: Vec<i16> = dates.iter().map(|date| date.year()).collect();
        if let Some(silence) = unlikely_silence(&event_years, first, last) {
            self.warn_of(run, silence, &event_years, [first, last]);
        }
        Ok(vec![Rate::table(&[rate]), Month::table(&season(run, &dates))])
    }
}

impl EventRate {
    fn warn_of(&self, run: &Run<'_>, silence: Silence, event_years: &[i16], [first, last]: [i16; 2]) {
        let before = event_years.iter().filter(|&&year| year < silence.first_year).count();
        // The side with fewer events is the one to leave out.
        let (key, year, is_set) = if 2 * before < event_years.len() {
            ("first_year", silence.last_year + 1, self.first_year.is_some())
        } else {
            ("last_year", silence.first_year - 1, self.last_year.is_some())
        };
        // A user who states the period knows of a silence between its events.
        if is_set && before > 0 && before < event_years.len() {
            return;
        }
        let warning = Error::input(format!(
            "the record has no event from {} to {}",
            silence.first_year, silence.last_year
        ))
        .cause(format!("those years count as quiet, and lower the rate over {first} to {last}"))
        .hint(match is_set {
            true => format!("check the dates, and `{key}`: the events suggest {year}"),
            false => format!(
                "check the dates. If the record is not complete for those years, add `{key}: {year}` under this \
                        stage's `with`; if it is, state both `first_year` and `last_year`"
            ),
        });
        run.warn(warning.in_input(EVENTS, None));
    }
}

fn season(run: &Run<'_>, dates: &[RecordedDate]) -> Vec<Month> {
    let months: Vec<usize> = dates.iter().filter_map(|date| date.month()).collect();
    let on_new_year = dates.iter().filter(|date| date.part_of_year() == 0.0).count();
    if months.is_empty() {
        let warning = Error::input("the season is not known")
            .cause("no event has a month, so every month gets the same share")
            .hint("give the month of some events, as in 1998-08");
        run.warn(warning.in_input(EVENTS, None));
    } else if on_new_year >= 3 && 5 * on_new_year > months.len() {
        let warning = Error::input("many events fall on 1 January")
            .cause(format!("{on_new_year} of {} do, and they count for that month", dates.len()))
            .hint("where only the year is known, write it alone, as in 1987");
        run.warn(warning.in_input(EVENTS, None));
    }
    let share = |month: usize| match months.len() {
        0 => 1.0 / 12.0,
        known => months.iter().filter(|&&own| own == month).count() as f64 / known as f64,
    };
    (1..=12).map(|month| Month { month, share: NonNegative::of(share(month)) }).collect()
}
