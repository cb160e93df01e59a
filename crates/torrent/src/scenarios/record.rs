//! The years in which nobody seems to have kept a torrent's record.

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
    fn one_old_event_leaves_an_unlikely_silence_and_a_sparse_record_does_not() {
        let mut years: Vec<i16> = (1987..=2024).collect();
        assert_eq!(unlikely_silence(&years, 1987, 2024), None);
        years.push(1888);
        assert_eq!(unlikely_silence(&years, 1888, 2024), Some(Silence { first_year: 1889, last_year: 1986 }));
        assert_eq!(unlikely_silence(&[1888, 1902, 1950, 1961, 2003, 2024], 1888, 2024), None);
    }
}
