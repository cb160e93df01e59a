//! Dates within a year, by monthly share.

use talweg_core::quantity::Invalid;
use talweg_core::random::Stream;

/// The days before each month of a 365-day year, then the year's length.
const DAYS_BEFORE: [f64; 13] = [0.0, 31.0, 59.0, 90.0, 120.0, 151.0, 181.0, 212.0, 243.0, 273.0, 304.0, 334.0, 365.0];

#[derive(Clone, Debug)]
pub struct Season {
    /// The share of storms up to the end of each month. The last is exactly 1.
    cumulative: [f64; 12],
}

impl Season {
    /// From `(month, share)` pairs. Shares are scaled to sum to 1; a month left out has none.
    pub fn new(shares: &[(usize, f64)]) -> Result<Self, Invalid> {
        let mut by_month = [None; 12];
        for (row, &(month, share)) in shares.iter().enumerate() {
            let Some(slot) = month.checked_sub(1).and_then(|index| by_month.get_mut(index)) else {
                return Err(Invalid::new(format!("there is no month {month}"), "number the months 1 to 12").at_row(row));
            };
            if slot.replace(share).is_some() {
                return Err(Invalid::new(format!("month {month} is listed twice"), "keep one row a month").at_row(row));
            }
        }
        let mut total = 0.0;
        let sums = by_month.map(|share| {
            total += share.unwrap_or(0.0);
            total
        });
        if total <= 0.0 || !total.is_finite() {
            return Err(Invalid::new(
                format!("the monthly shares sum to {total}"),
                "give at least one month a share above zero, as a fraction, a percentage or a count",
            ));
        }
        Ok(Self { cumulative: sums.map(|sum| sum / total) })
    }

    /// The part of a year that lies before a month, from 1 to 12.
    pub fn start_of_month(month: usize) -> f64 {
        DAYS_BEFORE[month - 1] / DAYS_BEFORE[12]
    }

    /// A month (1 to 12), and a moment uniform within it as a part of the year.
    pub fn date(&self, stream: &mut Stream) -> (usize, f64) {
        let draw = stream.uniform();
        let index = self.cumulative.partition_point(|&share| share < draw);
        let day = DAYS_BEFORE[index] + stream.uniform() * (DAYS_BEFORE[index + 1] - DAYS_BEFORE[index]);
        (index + 1, day / DAYS_BEFORE[12])
    }
}
