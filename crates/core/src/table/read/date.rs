//! Dates as people write them.

use jiff::civil::{Date, DateTime, Time};

use super::options::DateOrder;

const MONTHS: [&str; 12] = [
    "january janvier",
    "february février fevrier",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august août aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december décembre decembre",
];

#[derive(Clone, Debug, PartialEq)]
pub struct Stamp<'a> {
    pub moment: DateTime,
    /// `Z` or an offset, as written.
    pub zone: &'a str,
    /// The century was taken to be that of 1950 to 2049.
    pub short_year: bool,
}

impl Stamp<'_> {
    pub fn has_time(&self) -> bool {
        self.moment.time() != Time::midnight() || !self.zone.is_empty()
    }

    pub fn iso(&self, with_time: bool) -> String {
        if with_time { format!("{}{}", self.moment, self.zone) } else { self.moment.date().to_string() }
    }
}

/// A spreadsheet's day number as ISO text. Day 0 is 30 December 1899, since Excel counts a 29 February 1900.
pub fn of_serial(days: f64) -> Option<String> {
    let since = jiff::SignedDuration::from_secs((days * 86_400.0).round() as i64);
    let moment = jiff::civil::date(1899, 12, 30).at(0, 0, 0, 0).checked_add(since).ok()?;
    let stamp = Stamp { moment, zone: "", short_year: false };
    Some(stamp.iso(stamp.has_time()))
}

fn month_named(word: &str) -> Option<i8> {
    let word = word.to_lowercase();
    let mut months = (1..)
        .zip(MONTHS)
        .filter(|(_, names)| word.chars().count() > 2 && names.split(' ').any(|name| name.starts_with(&word)));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

/// `None` unless the whole text is a day of the calendar, with or without a time.
pub fn parse(text: &str, order: DateOrder) -> Option<Stamp<'_>> {
    if !(6..=60).contains(&text.len()) {
        return None;
    }
    let (day, clock) = match text.find(':') {
        Some(colon) => text[..colon]
            .rfind(['T', ' '])
            .map(|start| (text[..start].trim_end_matches([' ', ',']), &text[start + 1..]))?,
        None => (text, "0:00"),
    };
    let parts: Vec<&str> = day.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let [first, second, third] = parts[..] else { return None };
    let joined_by =
        |mark: char| day.matches(mark).count() == 2 && day.len() == first.len() + second.len() + third.len() + 2;
    let small = |part: &str| part.parse::<i8>().ok().filter(|_| part.len() <= 2);
    let (year, month, day) = match (month_named(first), month_named(second)) {
        (_, Some(month)) if first.len() == 4 => (first, month, small(third)?),
        (_, Some(month)) => (third, month, small(first)?),
        (Some(month), _) => (third, month, small(second)?),
        _ if !['-', '/', '.'].into_iter().any(joined_by) => return None,
        _ if first.len() == 4 => (first, small(second)?, small(third)?),
        // 1.2.10 and 1-2-10 are more often a version or a code.
        _ if third.len() != 4 && !joined_by('/') => return None,
        // Those who write points put the day first.
        _ if order == DateOrder::DayFirst || joined_by('.') => (third, small(second)?, small(first)?),
        _ => (third, small(first)?, small(second)?),
    };
    let short_year = year.len() == 2;
    let year: i16 = year.parse().ok().filter(|_| short_year || year.len() == 4)?;
    let year = if short_year { 1950 + (year + 50) % 100 } else { year };
    let (time, zone) = time(clock)?;
    Some(Stamp { moment: Date::new(year, month, day).ok()?.to_datetime(time), zone, short_year })
}

fn time(text: &str) -> Option<(Time, &str)> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let time: Time = if clock.find(':') == Some(1) { format!("0{clock}").parse() } else { clock.parse() }.ok()?;
    let with_hour = |hour: i8| time.with().hour(hour).build().ok().filter(|_| (1..=12).contains(&time.hour()));
    let is_offset = |zone: &str| {
        zone.strip_prefix(['+', '-'])
            .is_some_and(|offset| offset.len() > 1 && offset.chars().all(|c| c.is_ascii_digit() || c == ':'))
    };
    match rest.trim() {
        "AM" | "am" => Some((with_hour(time.hour() % 12)?, "")),
        "PM" | "pm" => Some((with_hour(time.hour() % 12 + 12)?, "")),
        "Z" | "UTC" => Some((time, "Z")),
        zone => (zone.is_empty() || is_offset(zone)).then_some((time, zone)),
    }
}
