use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use super::slips::check_prices;
use crate::strategies::{Operation, cost_eur, cost_variance};

const OPERATIONS: &str = "operations";

/// Prices the operations of each strategy, with no discounting.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Costs {
    /// The price of a minor, a major and a corrective operation.
    costs_eur: [NonNegative; 3],
}

rows! {
    struct Counted {
        /// The strategy's number.
        strategy: i64,
        /// `minor`, `major` or `corrective`. One that is not listed costs nothing.
        operation: String,
        /// The mean number in a history.
        mean: NonNegative,
        /// The covariance with the number of minor operations.
        cov_minor: Option<f64>,
        /// With the number of major ones.
        cov_major: Option<f64>,
        /// With the number of corrective ones.
        cov_corrective: Option<f64>,
        /// The number of histories.
        histories: Option<Positive>,
    }

    struct Cost {
        /// The strategy's number.
        strategy: i64,
        /// The mean cost of a history.
        cost_eur: f64,
        /// The standard deviation among histories, if the covariances are given.
        cost_eur_sd: Option<f64>,
        /// The standard error of the mean.
        cost_eur_se: Option<f64>,
        /// The part spent on minor operations.
        minor_eur: f64,
        /// On major ones.
        major_eur: f64,
        /// On corrective ones.
        corrective_eur: f64,
    }
}

impl Stage for Costs {
    const KIND: &'static str = "costs";
    const INPUTS: &'static [Port] = &[Port::of::<Counted>(OPERATIONS, "One row for each strategy and operation.")];
    const OUTPUTS: &'static [Port] = &[Port::of::<Cost>("costs", "One row a strategy.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        check_prices(setup, params.costs_eur);
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let all = run.rows::<Counted>(OPERATIONS)?;
        let strategies = run.table(OPERATIONS)?.groups(&["strategy"])?;
        let costs = strategies.values().map(|rows| self.cost(&all, rows)).collect::<Result<Vec<_>>>()?;
        if all.is_empty() {
            let warning = Error::input("there is nothing to price").cause("the table of operations has no rows");
            run.warn(warning.hint("give a row for each strategy and operation").in_input(OPERATIONS, None));
        }
        Ok(vec![Cost::table(&costs)])
    }
}

impl Costs {
    fn cost(&self, all: &[Counted], rows: &[usize]) -> Result<Cost> {
        let names = Operation::ALL.map(Operation::name);
        let prices = self.costs_eur.map(NonNegative::get);
        let mut listed: [Option<&Counted>; 3] = [None; 3];
        for &row in rows {
            let Counted { strategy, operation, .. } = &all[row];
            let index = names.iter().position(|name| name == operation);
            let index =
                index.ok_or_else(|| Error::unknown("operation", operation, names).in_input(OPERATIONS, Some(row)))?;
            if listed[index].replace(&all[row]).is_some() {
                let cause = format!("strategy {strategy} has two rows for `{operation}`");
                let invalid = Invalid::new(cause, "name the column that tells them apart in `by`");
                return Err(refused(OPERATIONS)(invalid.at_row(row)));
            }
        }
        let means = listed.map(|row| row.map_or(0.0, |row| row.mean.get()));
        let [minor_eur, major_eur, corrective_eur] = std::array::from_fn(|index| means[index] * prices[index]);
        let covariances =
            listed.map(|row| row.and_then(|row| Some([row.cov_minor?, row.cov_major?, row.cov_corrective?])));
        let cost_eur_sd = match covariances {
            [Some(minor), Some(major), Some(corrective)] => {
                Some(cost_variance(prices, [minor, major, corrective]).sqrt())
            }
            _ => None,
        };
        let first = &all[rows[0]];
        Ok(Cost {
            strategy: first.strategy,
            cost_eur: cost_eur(prices, means),
            cost_eur_sd,
            cost_eur_se: cost_eur_sd.zip(first.histories).map(|(sd, histories)| sd / histories.get().sqrt()),
            minor_eur,
            major_eur,
            corrective_eur,
        })
    }
}
