use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::Finite;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use crate::scenarios::ParetoFit;

const EVENTS: &str = "events";

/// Fits a generalised Pareto law, by maximum likelihood, to the values above a threshold.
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
        /// The standard error of the shape. Empty for a shape below −0.5, where it has no simple form.
        shape_se: Option<f64>,
        /// The standard error of the scale.
        scale_se: Option<f64>,
        /// At the fit.
        log_likelihood: f64,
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
    const INPUTS: &'static [Port] = &[Port::open(EVENTS, "One row an event.")];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Fit>("fit", "One row."),
        Port::of::<Observed>("observed", "The values, largest first, for a plot against the return period."),
    ];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(EVENTS, &self.column)?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let mut values: Vec<f64> =
            run.table(EVENTS)?.values::<Option<f64>>(&self.column, EVENTS)?.into_iter().flatten().collect();
        values.sort_by(|a, b| b.total_cmp(a));
        let threshold = self.threshold.get();
        let known = values.len() as f64;
        let excesses: Vec<f64> = values.iter().map(|value| value - threshold).filter(|&excess| excess > 0.0).collect();
        let fit = ParetoFit::of(&excesses).map_err(refused(EVENTS))?;
        let exceedances = excesses.len();
        let (shape_se, scale_se) = fit.standard_errors(exceedances).unzip();
        let ParetoFit { shape, scale, log_likelihood } = fit;
        let exceedance_share = exceedances as f64 / known;
        let observed =
            (1..).zip(values).map(|(rank, value)| Observed { value, exceedance: f64::from(rank) / (known + 1.0) });
        Ok(vec![
            Fit::table(&[Fit {
                shape,
                scale,
                exceedances,
                threshold,
                exceedance_share,
                shape_se,
                scale_se,
                log_likelihood,
            }]),
            Observed::table(&observed.collect::<Vec<_>>()),
        ])
    }
}
