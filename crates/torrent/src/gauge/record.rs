//! A gauge's readings: the time that they cover, each water year's largest, and the peaks over a threshold.

use jiff::civil::DateTime;
use talweg_core::quantity::Invalid;

const HOURS_A_YEAR: f64 = 365.25 * 24.0;
/// A day, give or take a change of the clocks.
const DAILY_HOURS: std::ops::RangeInclusive<f64> = 23.0..=25.0;
/// The step at a reading is the median of this many intervals on each side, so it may change within a record.
const NEIGHBOURS: usize = 5;
/// An interval of over this many steps holds a gap.
const GAP_STEPS: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub time: DateTime,
    /// `None` in a gap.
    pub discharge_m3s: Option<f64>,
    /// Its place in the list that the user gave.
    pub row: usize,
}

/// A reading that has a discharge.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub time: DateTime,
    pub discharge_m3s: f64,
    pub row: usize,
    /// The time that it stands for.
    hours: f64,
    pub is_daily: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct WaterYear {
    /// The calendar year in which it ends.
    pub year: i16,
    /// The share of it that has readings.
    pub coverage: f64,
    pub largest: Option<Flow>,
}

pub struct Record {
    flows: Vec<Flow>,
}

fn hours_between(earlier: DateTime, later: DateTime) -> f64 {
    later.duration_since(earlier).as_secs_f64() / 3600.0
}

fn median(values: &[f64]) -> f64 {
    let mut values = values.to_vec();
    let middle = (values.len() - 1) / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

impl Record {
    /// The readings' times must rise. An interval of up to `max_step_hours` is never a gap, and daily readings are
    /// multiplied by `peak_factor`.
    pub fn new(readings: &[Reading], max_step_hours: f64, peak_factor: f64) -> Result<Self, Invalid> {
        if readings.iter().filter_map(|reading| reading.discharge_m3s).count() < 2 {
            return Err(Invalid::new("it has fewer than two discharges", "check `discharge_m3s` and `drop_flags`"));
        }
        let intervals: Vec<f64> = readings.windows(2).map(|pair| hours_between(pair[0].time, pair[1].time)).collect();
        let usual_hours = median(&intervals);
        if usual_hours > DAILY_HOURS.end().max(max_step_hours) {
            let cause = format!("its readings are {:.0} days apart, so floods pass between them", usual_hours / 24.0);
            return Err(Invalid::new(cause, "give the whole series, with a reading a day or more"));
        }
        let flow = |(index, reading): (usize, &Reading)| {
            let near = &intervals[index.saturating_sub(NEIGHBOURS)..intervals.len().min(index + NEIGHBOURS + 1)];
            let step_hours = median(near).min(*DAILY_HOURS.end());
            let is_unbroken = |hours: &f64| *hours <= max_step_hours.max(GAP_STEPS * step_hours);
            let hours = intervals.get(index).copied().filter(is_unbroken).unwrap_or(step_hours);
            let is_daily = DAILY_HOURS.contains(&step_hours);
            let discharge_m3s = reading.discharge_m3s? * if is_daily { peak_factor } else { 1.0 };
            Some(Flow { time: reading.time, discharge_m3s, row: reading.row, hours, is_daily })
        };
        Ok(Self { flows: readings.iter().enumerate().filter_map(flow).collect() })
    }

    /// Its length without its gaps.
    pub fn years(&self) -> f64 {
        self.flows.iter().map(|flow| flow.hours).sum::<f64>() / HOURS_A_YEAR
    }

    /// Every water year from the first discharge to the last, even those with none.
    pub fn water_years(&self, start_month: i8) -> Vec<WaterYear> {
        let ahead = i16::from(start_month > 1);
        let year_of = |flow: &Flow| flow.time.year() + if flow.time.month() >= start_month { ahead } else { 0 };
        let start = |year: i16| jiff::civil::date(year - ahead, start_month, 1).at(0, 0, 0, 0);
        let water_year = |year: i16| {
            let first = self.flows.partition_point(|flow| year_of(flow) < year);
            let flows = &self.flows[first..self.flows.partition_point(|flow| year_of(flow) <= year)];
            let hours = flows.iter().fold(0.0, |hours, flow| hours + flow.hours);
            let coverage = (hours / hours_between(start(year), start(year + 1))).min(1.0);
            WaterYear { year, coverage, largest: largest(flows) }
        };
        (year_of(&self.flows[0])..=year_of(&self.flows[self.flows.len() - 1])).map(water_year).collect()
    }

    /// The peak of each flood. Readings above the threshold that are at most `separation_hours` apart are one flood.
    pub fn peaks_over(&self, threshold_m3s: f64, separation_hours: f64) -> Vec<Flow> {
        let above: Vec<Flow> = self.flows.iter().copied().filter(|flow| flow.discharge_m3s > threshold_m3s).collect();
        let is_one_flood = |a: &Flow, b: &Flow| hours_between(a.time, b.time) <= separation_hours.max(a.hours);
        above.chunk_by(is_one_flood).filter_map(largest).collect()
    }
}

/// The first, if several are equal.
fn largest(flows: &[Flow]) -> Option<Flow> {
    flows.iter().copied().min_by(|a, b| b.discharge_m3s.total_cmp(&a.discharge_m3s))
}
