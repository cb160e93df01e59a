use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use super::kaplan_meier::{DURATIONS, DURATIONS_PORT, observations};
use crate::survival::{Lognormal, fit_lognormal};

/// Fits a lognormal law, by greatest likelihood, to durations that may be censored.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FitLognormal {}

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
    const INPUTS: &'static [Port] = &[DURATIONS_PORT];
    const OUTPUTS: &'static [Port] = &[Port::of::<Fit>("fit", "One row.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let Lognormal { mu, sigma, mu_se, sigma_se } =
            fit_lognormal(&observations(run)?).map_err(refused(DURATIONS))?;
        Ok(vec![Fit::table(&[Fit { mu, sigma, mu_se, sigma_se }])])
    }
}
