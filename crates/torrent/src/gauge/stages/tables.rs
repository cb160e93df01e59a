//! The tables of `fit_floods`.

use talweg_core::table::rows;

pub const GAUGE: &str = "gauge";

rows! {
    pub struct ReadingRow {
        /// The day, with or without the time of day.
        date: String,
        /// The time of day, if it has a column of its own.
        time: Option<String>,
        /// The discharge. The column is required, and an empty cell is a gap.
        discharge_m3s: Option<f64>,
        /// The gauge's mark of quality.
        flag: Option<String>,
    }

    pub struct FitRow {
        /// `gev`, `gumbel` or `pareto`.
        law: String,
        /// The rate of floods above the location. It is 1 for annual maxima.
        floods_per_year: f64,
        /// For `pareto`, the threshold.
        location_m3s: f64,
        /// The scale.
        scale_m3s: f64,
        /// Below zero, peaks have an upper bound.
        shape: f64,
        /// How many peaks were fitted.
        peaks: usize,
        /// The water years that were fitted or, for `pareto`, the record's length without its gaps.
        record_years: f64,
        /// `maximum_likelihood` or `l_moments`. If the likelihood has no peak, `l_moments` or `zhang_stephens`.
        estimator: String,
        /// The lower end of the rate's 95 % interval.
        floods_per_year_low: f64,
        /// Its upper end.
        floods_per_year_high: f64,
        /// The lower end of the location's.
        location_m3s_low: f64,
        /// Its upper end.
        location_m3s_high: f64,
        /// The lower end of the scale's.
        scale_m3s_low: f64,
        /// Its upper end.
        scale_m3s_high: f64,
        /// The lower end of the shape's.
        shape_low: f64,
        /// Its upper end.
        shape_high: f64,
    }

    pub struct LevelRow {
        /// The return period.
        period_years: f64,
        /// The peak discharge of that period.
        peak_m3s: f64,
        /// The lower end of its 95 % interval.
        peak_m3s_low: f64,
        /// Its upper end.
        peak_m3s_high: f64,
    }

    pub struct ObservedRow {
        /// When the peak came.
        date: String,
        /// Its discharge, after any `peak_factor`.
        peak_m3s: f64,
        /// The return period that its rank gives it.
        period_years: f64,
    }

    pub struct YearRow {
        /// The calendar year in which the water year ends.
        water_year: i64,
        /// The share of it that has readings.
        coverage: f64,
        /// Its largest discharge.
        peak_m3s: Option<f64>,
        /// Whether it counts in the fit.
        used: bool,
    }
}
