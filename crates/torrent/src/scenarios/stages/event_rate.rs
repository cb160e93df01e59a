use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::debris_flows::Month;
use super::replay::parse_date;

const EVENTS: &str = "events";

/// Gives the yearly rate and the monthly shares of a dated catalogue.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct EventRate {
    /// The column of dates.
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
    const INPUTS: &'static [Port] = &[Port::open(EVENTS, "One row an event.")];
    const OUTPUTS: &'static [Port] =
        &[Port::of::<Rate>("rate", "One row."), Port::of::<Month>("season", "Shares that sum to 1.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(EVENTS, &self.column)?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let texts: Vec<String> = run.table(EVENTS)?.values(&self.column, EVENTS)?;
        let dates = texts.iter().enumerate().map(|(row, text)| parse_date(text, row).map_err(refused(EVENTS)));
        let mut dates = dates.collect::<Result<Vec<Date>>>()?;
        let first = self.first_year.or(dates.iter().map(|date| date.year()).min()).unwrap_or_default();
        let last = self.last_year.or(dates.iter().map(|date| date.year()).max()).unwrap_or_default();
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
        let share = |month: usize| {
            NonNegative::of(dates.iter().filter(|date| date.month() as usize == month).count() as f64 / events)
        };
        let season: Vec<Month> = (1..=12).map(|month| Month { month, share: share(month) }).collect();
        Ok(vec![Rate::table(&[rate]), Month::table(&season)])
    }
}
