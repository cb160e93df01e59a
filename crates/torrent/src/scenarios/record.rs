//! The dates of a torrent's record, and the years in which nobody seems to have kept it.

use jiff::civil::Date;
use talweg_core::quantity::Invalid;

/// Old events are often known only by their year or month.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordedDate {
    Year(i16),
    /// Its first day.
    Month(Date),
    Day(Date),
}

impl RecordedDate {
    /// `1987`, `1998-08`, `08/1998`, or an ISO date with or without a time.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let day = text.trim().split(['T', ' ']).next().unwrap_or_default();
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

/// A run of whole years with no event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Silence {
    pub first_year: i16,
    pub last_year: i16,
}

/// The longest silence from `first_year` to `last_year`, if events at a steady rate would seldom leave one so long.
///
/// n events at random leave a gap of a share g of the period with a chance of at most (n + 1) (1 − g)^n.
pub fn unlikely_silence(years: &[i16], first_year: i16, last_year: i16) -> Option<Silence> {
    const UNLIKELY: f64 = 0.01;
    /// A shorter silence changes the rate little, and real torrents have quiet decades.
    const SHORTEST_YEARS: f64 = 10.0;
    const SMALLEST_SHARE: f64 = 0.15;
    let mut marks = [years, &[first_year.saturating_sub(1), last_year.saturating_add(1)]].concat();
    marks.sort_unstable();
    let length = |pair: &[i16]| i32::from(pair[1]) - i32::from(pair[0]) - 1;
    let longest = marks.windows(2).max_by_key(|pair| length(pair))?;
    let silent_years = f64::from(length(longest));
    let share = silent_years / (f64::from(last_year) - f64::from(first_year) + 1.0);
    let count = years.len() as f64;
    let is_unlikely = (count + 1.0) * libm::pow(1.0 - share, count) < UNLIKELY;
    (is_unlikely && silent_years >= SHORTEST_YEARS && share >= SMALLEST_SHARE)
        .then(|| Silence { first_year: longest[0] + 1, last_year: longest[1] - 1 })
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
        assert!(["87", "31937", "1998-13", "1998-99", "2021-02-29", ""].into_iter().all(|text| parsed(text).is_none()));
    }

    #[test]
    fn one_old_event_leaves_an_unlikely_silence_and_a_sparse_record_does_not() {
        let mut years: Vec<i16> = (1987..=2024).collect();
        assert_eq!(unlikely_silence(&years, 1987, 2024), None);
        years.push(1888);
        assert_eq!(unlikely_silence(&years, 1888, 2024), Some(Silence { first_year: 1889, last_year: 1986 }));
        assert_eq!(unlikely_silence(&[1888, 1902, 1950, 1961, 2003, 2024], 1888, 2024), None);
    }
}
