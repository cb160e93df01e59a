//! Warnings about a gauge's record and its fit.

use talweg_core::error::Error;
use talweg_core::stage::Run;

use super::tables::GAUGE;
use crate::gauge::{Fitted, Flow, Law, PeakSample, WaterYear};

/// For the median peak of a torrent.
const USUAL_PEAK_M3S: std::ops::RangeInclusive<f64> = 0.05..=500.0;
const SHORT_YEARS: f64 = 15.0;
/// A peak this many times the next one is more often a slip than a flood.
const OUTLYING: f64 = 10.0;
/// From here up, the peaks have no variance.
const HEAVY_SHAPE: f64 = 0.5;
const MOST_FLOODS_PER_YEAR: f64 = 5.0;

fn warn(run: &Run<'_>, row: Option<usize>, problem: &str, cause: String, hint: &str) {
    run.warn(Error::input(problem).cause(cause).hint(hint).in_input(GAUGE, row));
}

/// `peaks` are those that were fitted, largest first. There are at least five.
pub fn check_fit(run: &Run<'_>, peaks: &[Flow], sample: &PeakSample, fitted: &Fitted) {
    let [largest, next, median, least] = [0, 1, peaks.len() / 2, peaks.len() - 1].map(|rank| peaks[rank]);
    if !USUAL_PEAK_M3S.contains(&median.discharge_m3s) {
        let cause = format!("the median peak is {} m3/s", median.discharge_m3s);
        let hint = "give m3/s, or state the unit in the header, as `discharge (l/s)`, and read it with `convert: true`";
        warn(run, None, "the floods have an unusual size", cause, hint);
    }
    if sample.years < SHORT_YEARS {
        let cause = format!("it has {:.1} years without its gaps, which say little of rare floods", sample.years);
        warn(run, None, "the record is short", cause, "give more years, or compare with a regional estimate");
    }
    if largest.discharge_m3s > OUTLYING * next.discharge_m3s {
        let cause = format!("it is {} m3/s, and the next is {}", largest.discharge_m3s, next.discharge_m3s);
        let hint = "check the value and its unit; if it is doubtful, leave the cell empty";
        warn(run, Some(largest.row), "one flood is far larger than the others", cause, hint);
    } else if fitted.law.shape >= HEAVY_SHAPE {
        let cause = format!("its shape is {:.2}, so rare floods are huge", fitted.law.shape);
        let hint = "check that every year is in one unit; on a short record, take `law: gumbel` or `method: l_moments`";
        warn(run, None, "the fitted law has a very heavy tail", cause, hint);
    }
    if least.discharge_m3s == 0.0 {
        let cause = format!("every reading is 0 in the water year of {}", least.time.date());
        let hint = "if the gauge was out of order, leave those cells empty; for a dry torrent, take `law: pareto`";
        warn(run, Some(least.row), "a year has no flow", cause, hint);
    }
    if fitted.law.shape < 0.0 && fitted.law.share_above(largest.discharge_m3s) == 0.0 {
        let cause = format!("it ends below the {} m3/s of {}", largest.discharge_m3s, largest.time.date());
        warn(run, Some(largest.row), "the law rules out a recorded flood", cause, "take another `method` or `law`");
    }
    if sample.law == Law::Pareto && fitted.law.floods_per_year > MOST_FLOODS_PER_YEAR {
        let cause = format!("{:.1} peaks a year exceed it", fitted.law.floods_per_year);
        warn(run, None, "the threshold is low", cause, "raise `threshold_m3s` until 1 to 3 a year do");
    }
}

pub fn check_daily(run: &Run<'_>, peaks: &[Flow]) {
    let daily = peaks.iter().filter(|peak| peak.is_daily).count();
    if daily > 0 {
        let cause = format!("{daily} of the {} peaks are daily values, and a torrent's flood lasts hours", peaks.len());
        let hint = "give `peak_factor`, the ratio of a flood's peak to its daily mean; it is 1 for daily maxima";
        warn(run, None, "daily means understate the peaks", cause, hint);
    }
}

/// Tells of the years that are `left_out`, unless the user chose the rule and they hide no record flood.
pub fn check_left_out(run: &Run<'_>, left_out: &[WaterYear], largest_m3s: f64, is_chosen: bool) {
    if !is_chosen && !left_out.is_empty() {
        let told = |year: &WaterYear| format!("{} ({:.0} %)", year.year, 100.0 * year.coverage);
        let listed: Vec<String> = left_out.iter().take(8).map(told).collect();
        let cause = format!("{} have too few readings: {}", left_out.len(), listed.join(", "));
        let hint = "see the output `years`, and set `min_coverage` to accept this; `law: pareto` uses every reading";
        warn(run, None, "incomplete water years are left out", cause, hint);
    }
    if let Some(flood) = left_out.iter().filter_map(|year| year.largest).find(|own| own.discharge_m3s > largest_m3s) {
        let cause = format!("{} m3/s came on {}, in an incomplete year", flood.discharge_m3s, flood.time.date());
        let hint = "a flood may have broken the gauge: lower `min_coverage`, or take `law: pareto`";
        warn(run, Some(flood.row), "a flood larger than any that was fitted is left out", cause, hint);
    }
}
