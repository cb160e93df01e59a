use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, refused};
use talweg_core::table::{Cell, Heading, Row, Table, rows};

use super::catalogue::{self, EVENTS};
use crate::scenarios::{Estimator, ParetoFit, Uncertainty};

/// A value this many times the next one is more often a slip than an event.
const OUTLYING: f64 = 10.0;

/// Fits a generalised Pareto law to the values above a threshold.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FitGpd {
    /// The column of sizes. Empty cells are taken to be missing at random.
    column: String,
    /// Only values above it are fitted.
    #[serde(default = "zero")]
    threshold: Finite,
}

fn zero() -> Finite {
    Finite::of(0.0)
}

rows! {
    struct Fit {
        /// Below zero, the law has an upper bound.
        shape: f64,
        /// In the column's unit.
        scale: f64,
        /// How many values are above the threshold.
        exceedances: usize,
        /// The threshold.
        threshold: f64,
        /// Their share of the known values.
        exceedance_share: f64,
        /// The standard error of the shape.
        shape_se: f64,
        /// The standard error of the scale.
        scale_se: f64,
        /// At the fit.
        log_likelihood: f64,
        /// The lower end of the shape's 95 % interval.
        shape_low: f64,
        /// Its upper end.
        shape_high: f64,
        /// The lower end of the scale's 95 % interval.
        scale_low: f64,
        /// Its upper end.
        scale_high: f64,
        /// `maximum_likelihood`, or `zhang_stephens` if the likelihood has no peak.
        estimator: String,
        /// How the standard errors and intervals were found: `parametric_bootstrap`.
        interval_method: String,
    }

    struct Observed {
        /// A known value.
        value: f64,
        /// The chance that an event exceeds it: its rank from the top, over the count plus one.
        exceedance: f64,
    }
}

impl Stage for FitGpd {
    const KIND: &'static str = "fit_gpd";
    const INPUTS: &'static [Port] = &[catalogue::PORT];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Fit>("fit", "One row."),
        Port::of::<Observed>("observed", "The values, largest first, for a plot against the return period."),
    ];
    const FITS_RECORD: bool = true;
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        catalogue::headings::<Self>(inputs, &self.column)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let cells: Vec<Option<f64>> = run.table(EVENTS)?.values(&self.column, EVENTS)?;
        self.check_signs(run, &cells)?;
        self.check_trend(run, &cells);
        let mut values: Vec<f64> = run.redrawn(cells.clone()).into_iter().flatten().collect();
        values.sort_by(|a, b| b.total_cmp(a));
        let threshold = self.threshold.get();
        let known = values.len() as f64;
        let excesses: Vec<f64> = values.iter().map(|value| value - threshold).filter(|&excess| excess > 0.0).collect();
        let fit = ParetoFit::of(&excesses).map_err(refused(EVENTS))?;
        let exceedances = excesses.len();
        if !run.check_missing_marks(EVENTS, &self.column) {
            self.check_sizes(run, &cells, &values[..exceedances]);
        }
        // The replicates themselves show how far the fit may be off.
        let exact = |value| Uncertainty { std_err: 0.0, low: value, high: value };
        let [shape, scale] =
            if run.replicate.is_some() { [fit.shape, fit.scale].map(exact) } else { fit.uncertainties(exceedances) };
        let estimator = match fit.estimator {
            Estimator::MaximumLikelihood => "maximum_likelihood",
            Estimator::ZhangStephens => "zhang_stephens",
        };
        let fit = Fit {
            shape: fit.shape,
            scale: fit.scale,
            exceedances,
            threshold,
            exceedance_share: exceedances as f64 / known,
            shape_se: shape.std_err,
            scale_se: scale.std_err,
            log_likelihood: fit.log_likelihood,
            shape_low: shape.low,
            shape_high: shape.high,
            scale_low: scale.low,
            scale_high: scale.high,
            estimator: estimator.to_owned(),
            interval_method: "parametric_bootstrap".to_owned(),
        };
        let observed =
            (1..).zip(values).map(|(rank, value)| Observed { value, exceedance: f64::from(rank) / (known + 1.0) });
        Ok(vec![Fit::table(&[fit]), Observed::table(&observed.collect::<Vec<_>>())])
    }
}

impl FitGpd {
    /// Eight independent sizes rise in the order of their dates once in 8! = 40,320 records.
    fn check_trend(&self, run: &Run<'_>, cells: &[Option<f64>]) {
        let dates = run.tables.get(EVENTS).and_then(|table| table.values::<String>("date", EVENTS).ok());
        let sizes: Vec<f64> = cells.iter().flatten().copied().collect();
        if sizes.len() >= 8 && sizes.is_sorted_by(|a, b| a < b) && dates.is_some_and(|dates| dates.is_sorted()) {
            let warning = Error::input(format!("`{}` rises with every date", self.column))
                .cause("it looks like a running total")
                .hint("give the size of each event on its own");
            run.warn(warning.in_input(EVENTS, None));
        }
    }

    /// A mark for an unknown size would count as a small event.
    fn check_signs(&self, run: &Run<'_>, cells: &[Option<f64>]) -> Result<()> {
        let name = self.column.to_lowercase();
        let is_volume = name.contains("vol") || name.contains("m3") || name.contains("m³");
        let known = || cells.iter().enumerate().filter_map(|(row, cell)| Some((row, (*cell)?)));
        let hint =
            |value: f64| format!("if it stands for an unknown size, add `missing: [{value}]` to the `read` stage");
        if let Some((row, value)) =
            known().find(|&(_, value)| value < 0.0 && (is_volume || Cell::Real(value).is_missing_mark()))
        {
            let cause = format!("`{}` is {value}, which is no size of an event", self.column);
            return Err(refused(EVENTS)(Invalid::new(cause, hint(value)).at_row(row)));
        }
        // Data that can be negative have many such values. A mark is always the same.
        let mut low = known().filter(|&(_, value)| value <= 0.0);
        if let Some((row, value)) =
            low.next().filter(|first| self.threshold.get() >= 0.0 && low.all(|own| own.1 == first.1))
        {
            let warning = Error::input(format!("an event has a size of {value}"))
                .cause("it counts as one too small to matter, which makes the others rarer");
            run.warn(warning.hint(hint(value)).in_input(EVENTS, Some(row)));
        }
        Ok(())
    }

    /// `fitted` are the values above the threshold, largest first. There are at least five.
    fn check_sizes(&self, run: &Run<'_>, cells: &[Option<f64>], fitted: &[f64]) {
        let count = fitted.len();
        let warn = |problem: &str, cause: String, hint: &str, value: Option<f64>| {
            let row = value.and_then(|value| cells.iter().position(|&cell| cell == Some(value)));
            run.warn(Error::input(problem).cause(cause).hint(hint).in_input(EVENTS, row));
        };
        let mut distinct = fitted.to_vec();
        distinct.dedup();
        if distinct.len() < 4 {
            let cause = format!("the {count} values take only {} sizes", distinct.len());
            warn("the sizes are nearly all alike", cause, "give each event its own size, and not a class", None);
            return;
        }
        let hint = "check the value and its unit; if the size is doubtful, leave the cell empty";
        if fitted[1] > 0.0 && fitted[0] > OUTLYING * fitted[1] {
            let cause = format!("it is {}, and the next is {}", fitted[0], fitted[1]);
            warn("one event is far larger than the others", cause, hint, Some(fitted[0]));
        }
        // Rows in two units leave a wide gap, far below the median.
        let median = fitted[count / 2];
        let is_gap =
            |pair: &&[f64]| pair[1] > 0.0 && pair[0] > OUTLYING * pair[1] && 200.0 * pair[1] < median.max(pair[0]);
        if let Some(pair) = fitted[1..].windows(2).find(is_gap).filter(|_| count < 200) {
            let cause = format!("one is {}, and the next larger is {}", pair[1], pair[0]);
            warn("the sizes may be in two units", cause, hint, Some(pair[1]));
        }
    }
}
