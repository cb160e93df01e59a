use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::durations::{self, DURATIONS, OptionalColumns};
use crate::survival::{Lognormal, fit_lognormal};

/// Fits a lognormal law, by greatest likelihood, to durations that may be censored.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FitLognormal {
    /// The column that says how many durations each row stands for. Default: one.
    weights: Option<String>,
}

rows! {
    struct Fit {
        /// The mean of ln(time).
        mu: f64,
        /// Its standard deviation.
        sigma: f64,
        /// The standard error of `mu`.
        mu_se: f64,
        /// The standard error of `sigma`.
        sigma_se: f64,
    }
}

impl Stage for FitLognormal {
    const KIND: &'static str = "fit_lognormal";
    const INPUTS: &'static [Port] = &[durations::PORT];
    const OUTPUTS: &'static [Port] = &[Port::of::<Fit>("fit", "One row.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        self.columns().headings::<Self>(inputs).map(Some)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let Lognormal { mu, sigma, mu_se, sigma_se } =
            fit_lognormal(&self.columns().observations(run)?).map_err(refused(DURATIONS))?;
        Ok(vec![Fit::table(&[Fit { mu, sigma, mu_se, sigma_se }])])
    }
}

impl FitLognormal {
    fn columns(&self) -> OptionalColumns<'_> {
        OptionalColumns { weights: self.weights.as_deref(), entry: None }
    }
}
