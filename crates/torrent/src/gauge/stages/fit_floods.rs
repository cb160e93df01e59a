use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::quantity::{Count, Invalid, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, Usual, declared, refused};
use talweg_core::table::{Heading, Row, Table};

use super::readings::readings;
use super::slips;
use super::tables::{FitRow, GAUGE, LevelRow, ObservedRow, ReadingRow, YearRow};
use crate::gauge::{Fitted, Flow, Interval, Law, Method, PeakSample, PlausibleLaws, Record, WaterYear};

const PERIODS_YEARS: [f64; 15] = [1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0, 200.0];
const LONGEST_PERIOD_YEARS: f64 = 10_000.0;
const MIN_COVERAGE: f64 = 0.9;
const SEPARATION_HOURS: f64 = 72.0;
const MOST_PEAKS: usize = 2000;

const USUAL: &[Usual] = &[
    Usual::new("peak_factor", 1.0..=20.0, "give the ratio of a flood's peak to its daily mean"),
    Usual::new("separation_hours", 6.0..=1000.0, "give it in hours: three days is 72"),
    Usual::new("min_coverage", 0.3..=1.0, "a year with few readings has probably missed its largest flood"),
];

/// Fits a law of floods to a gauge's record: to its annual maxima, or to its peaks over a threshold.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FitFloods {
    law: Law,
    /// `maximum_likelihood` or `l_moments`.
    method: Method,
    /// For `pareto`: only peaks above it are fitted. It applies after `peak_factor`.
    threshold_m3s: Option<Positive>,
    /// For `pareto`: readings above the threshold that are at most this far apart are one flood. Default: 72.
    separation_hours: Option<Positive>,
    /// The month in which a water year starts. Default: 10, October.
    water_year_start_month: Option<Count<12>>,
    /// For annual maxima: a water year with readings for less than this share of it is left out. Default: 0.9.
    min_coverage: Option<Probability>,
    /// The ratio of a flood's peak to its daily mean. It multiplies daily readings only. Default: 1, with a warning.
    peak_factor: Option<Positive>,
    /// For a gauge with uneven steps: readings up to this far apart have no gap between them.
    max_step_hours: Option<Positive>,
    /// A reading with one of these flags is a gap.
    drop_flags: Vec<Value>,
    /// One with these is sound. Any other flag earns a warning.
    keep_flags: Vec<Value>,
    /// The return periods of `levels`, above 1 and up to 10,000. Default: 15, from 1.1 to 200.
    periods_years: Option<Vec<Positive>>,
}

impl Stage for FitFloods {
    const KIND: &'static str = "fit_floods";
    const INPUTS: &'static [Port] = &[Port::of::<ReadingRow>(GAUGE, "One row a reading, daily or more often.")];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<FitRow>("fit", "One row, for the input `law` of `floods`."),
        Port::of::<LevelRow>("levels", "The fitted peak of each return period."),
        Port::of::<ObservedRow>("observed", "The peaks that were fitted, largest first."),
        Port::of::<YearRow>("years", "One row a water year."),
    ];
    const FITS_RECORD: bool = true;
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        if params.law == Law::Pareto && params.threshold_m3s.is_none() {
            let hint = "add `threshold_m3s`: a discharge that 1 to 3 floods a year exceed";
            return Err(setup.invalid("law", Invalid::new("this law needs a threshold", hint)));
        }
        if params.threshold_m3s.is_some() && setup.with.get("law").is_none() {
            let hint = "add `law: pareto`, or remove the threshold";
            return Err(setup.invalid("threshold_m3s", Invalid::new("the default law, `gev`, has no threshold", hint)));
        }
        let is_odd = |period_years: &&f64| **period_years <= 1.0 || **period_years > LONGEST_PERIOD_YEARS;
        if let Some(period_years) = params.periods_years().iter().find(is_odd) {
            let hint = "give periods of over 1 year, and up to 10,000";
            return Err(setup.invalid("periods_years", Invalid::new(format!("found {period_years}"), hint)));
        }
        if let Some(flag) = texts(&params.keep_flags).iter().find(|flag| texts(&params.drop_flags).contains(flag)) {
            let cause = format!("`{flag}` is also in `drop_flags`");
            return Err(setup.invalid("keep_flags", Invalid::new(cause, "list it once")));
        }
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(GAUGE, "discharge_m3s")?;
        if !self.drop_flags.is_empty() {
            inputs.require(GAUGE, "flag")?;
        }
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let readings = readings(run, &texts(&self.drop_flags), &texts(&self.keep_flags))?;
        let max_step_hours = self.max_step_hours.map_or(0.0, Positive::get);
        let peak_factor = self.peak_factor.map_or(1.0, Positive::get);
        let record = Record::new(&readings, max_step_hours, peak_factor).map_err(refused(GAUGE))?;
        let water_years = record.water_years(self.water_year_start_month.map_or(10, Count::get) as i8);
        let mut peaks = run.redrawn(self.peaks(&record, &water_years).map_err(refused(GAUGE))?);
        peaks.sort_by(|a, b| b.discharge_m3s.total_cmp(&a.discharge_m3s));
        let sample = PeakSample {
            law: self.law,
            method: self.method,
            peaks_m3s: peaks.iter().map(|peak| peak.discharge_m3s).collect(),
            threshold_m3s: self.threshold_m3s.map_or(0.0, Positive::get),
            years: if self.law == Law::Pareto { record.years() } else { peaks.len() as f64 },
        };
        let fitted = sample.fit().map_err(refused(GAUGE))?;

        slips::check_fit(run, &peaks, &sample, &fitted);
        if self.peak_factor.is_none() {
            slips::check_daily(run, &peaks);
        }
        let left_out: Vec<WaterYear> = water_years.iter().copied().filter(|year| !self.uses(year)).collect();
        if self.law != Law::Pareto {
            slips::check_left_out(run, &left_out, peaks[0].discharge_m3s, self.min_coverage.is_some());
        }

        // The replicates themselves show how far the fit may be off.
        let plausible = if run.replicate.is_some() {
            PlausibleLaws::none(fitted.law)
        } else {
            PlausibleLaws::of(&sample, fitted.law)
        };
        let year_row = |year: &WaterYear| YearRow {
            water_year: year.year.into(),
            coverage: year.coverage,
            peak_m3s: year.largest.map(|flow| flow.discharge_m3s),
            used: self.uses(year),
        };
        Ok(vec![
            FitRow::table(&[fit_row(&sample, &fitted, &plausible)]),
            LevelRow::table(&self.levels(&fitted, &plausible)),
            ObservedRow::table(&observed(&peaks, &fitted)),
            YearRow::table(&water_years.iter().map(year_row).collect::<Vec<_>>()),
        ])
    }
}

impl FitFloods {
    fn periods_years(&self) -> Vec<f64> {
        let given = self.periods_years.as_ref();
        given.map_or(PERIODS_YEARS.to_vec(), |periods| periods.iter().map(|period| period.get()).collect())
    }

    fn uses(&self, year: &WaterYear) -> bool {
        let is_complete = year.coverage >= self.min_coverage.map_or(MIN_COVERAGE, Probability::get) - 1e-9;
        year.largest.is_some() && (is_complete || self.law == Law::Pareto)
    }

    fn peaks(&self, record: &Record, water_years: &[WaterYear]) -> std::result::Result<Vec<Flow>, Invalid> {
        let Some(threshold_m3s) = self.threshold_m3s.filter(|_| self.law == Law::Pareto) else {
            return Ok(water_years.iter().filter(|year| self.uses(year)).filter_map(|year| year.largest).collect());
        };
        let peaks =
            record.peaks_over(threshold_m3s.get(), self.separation_hours.map_or(SEPARATION_HOURS, Positive::get));
        if peaks.len() > MOST_PEAKS {
            let cause = format!("{} floods are above the threshold, and the limit is {MOST_PEAKS}", peaks.len());
            return Err(Invalid::new(cause, "raise `threshold_m3s`"));
        }
        Ok(peaks)
    }

    /// A Pareto law says nothing of the floods below its threshold, so their periods have no row.
    fn levels(&self, fitted: &Fitted, plausible: &PlausibleLaws) -> Vec<LevelRow> {
        let is_known = |period_years: &f64| self.law != Law::Pareto || period_years * fitted.law.floods_per_year >= 1.0;
        let level = |period_years: f64| {
            let rate_per_year = self.law.rate_per_year(period_years);
            let Interval { value, low, high } = plausible.interval(|law| law.peak_m3s(rate_per_year));
            LevelRow {
                period_years,
                peak_m3s: value.max(0.0),
                peak_m3s_low: low.max(0.0),
                peak_m3s_high: high.max(0.0),
            }
        };
        self.periods_years().into_iter().filter(is_known).map(level).collect()
    }
}

/// Flags are often numbers.
fn texts(flags: &[Value]) -> Vec<String> {
    flags.iter().map(|flag| flag.as_str().map_or_else(|| flag.to_string(), str::to_owned)).collect()
}

fn fit_row(sample: &PeakSample, fitted: &Fitted, plausible: &PlausibleLaws) -> FitRow {
    let rate = plausible.interval(|law| law.floods_per_year);
    let location = plausible.interval(|law| law.location_m3s);
    let scale = plausible.interval(|law| law.scale_m3s);
    let shape = plausible.interval(|law| law.shape);
    FitRow {
        law: sample.law.name().to_owned(),
        floods_per_year: rate.value,
        location_m3s: location.value,
        scale_m3s: scale.value,
        shape: shape.value,
        peaks: sample.peaks_m3s.len(),
        record_years: sample.years,
        estimator: fitted.estimator.to_owned(),
        floods_per_year_low: rate.low,
        floods_per_year_high: rate.high,
        location_m3s_low: location.low,
        location_m3s_high: location.high,
        scale_m3s_low: scale.low,
        scale_m3s_high: scale.high,
        shape_low: shape.low,
        shape_high: shape.high,
    }
}

/// By Weibull's plotting position: the peak of rank r among n is exceeded by a share r / (n + 1) of them.
fn observed(peaks: &[Flow], fitted: &Fitted) -> Vec<ObservedRow> {
    let row = |(rank, peak): (u32, &Flow)| ObservedRow {
        date: if peak.is_daily { peak.time.date().to_string() } else { peak.time.to_string() },
        peak_m3s: peak.discharge_m3s,
        period_years: (peaks.len() + 1) as f64 / (f64::from(rank) * fitted.law.floods_per_year),
    };
    (1..).zip(peaks).map(row).collect()
}
