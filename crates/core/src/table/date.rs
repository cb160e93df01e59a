//! The dates of a record.

use jiff::civil::Date;

use super::read::date_of_serial;
use crate::quantity::Invalid;

/// Old events are often known only by their year or month.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordedDate {
    Year(i16),
    /// Its first day.
    Month(Date),
    Day(Date),
}

impl RecordedDate {
    /// `1987`, `1998-08`, `08/1998`, an ISO date with or without a time, or a spreadsheet's day number.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        // No year has five digits, so this is a day number, of 1927 to 2118.
        let serial = text.parse().ok().filter(|days| (1e4..8e4).contains(days)).and_then(date_of_serial);
        let day = serial.as_deref().unwrap_or(text).trim().split(['T', ' ']).next().unwrap_or_default();
        let year = |part: &str| part.parse::<i16>().ok().filter(|year| (1000..3000).contains(year));
        let month = |year: i16, part: &str| Date::new(year, part.parse().ok()?, 1).ok().map(Self::Month);
        let date = match day.split(['-', '/']).collect::<Vec<_>>()[..] {
            [only] if only.len() == 4 => year(only).map(Self::Year),
            [first, second] => year(first).map_or_else(|| month(year(second)?, first), |year| month(year, second)),
            _ => day.parse().ok().map(Self::Day),
        };
        date.ok_or_else(|| {
            Invalid::new(
                format!("`{text}` is not a date"),
                "write it as 2021-08-14, or as 2021-08 or 2021 if no more is known; if the row is a mean or a total, remove it or set `last_line`",
            )
        })
    }

    pub fn year(self) -> i16 {
        match self {
            Self::Year(year) => year,
            Self::Month(date) | Self::Day(date) => date.year(),
        }
    }

    /// On a scale of years of 365.25 days, on which 1 January 2000 is 2000. A year alone stands for its number.
    pub fn years(self) -> f64 {
        let since = |date: Date| date.duration_since(jiff::civil::date(2000, 1, 1)).as_hours() as f64 / 24.0;
        match self {
            Self::Year(year) => year.into(),
            Self::Month(first) => 2000.0 + (since(first) + 15.0) / 365.25,
            Self::Day(date) => 2000.0 + since(date) / 365.25,
        }
    }

    /// From 1 to 12.
    pub fn month(self) -> Option<usize> {
        match self {
            Self::Year(_) => None,
            Self::Month(date) | Self::Day(date) => Some(date.month() as usize),
        }
    }

    /// The part of its year that lies before the day, or before the middle of the month or the year.
    pub fn part_of_year(self) -> f64 {
        let part = |date: Date, days: f64| (f64::from(date.day_of_year() - 1) + days) / f64::from(date.days_in_year());
        match self {
            Self::Year(_) => 0.5,
            Self::Month(first) => part(first, 0.5 * f64::from(first.days_in_month())),
            Self::Day(date) => part(date, 0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_may_lack_its_day_or_its_month() {
        let parsed = |text| RecordedDate::parse(text).ok().map(|date| (date.year(), date.month()));
        assert_eq!(parsed("1987"), Some((1987, None)));
        for text in ["1998-08", "1998-8", "08/1998", "1998-08-09", "1998-08-09T16:21:00", "1998-08-09 16:21"] {
            assert_eq!(parsed(text), Some((1998, Some(8))), "{text}");
        }
        assert!(["87", "1998-13", "1998-99", "2021-02-29", ""].into_iter().all(|text| parsed(text).is_none()));
    }
}
