//! How a pipeline's table is compared with the target.

use serde::Serialize;
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::NonNegative;
use talweg_core::table::Table;

use super::params::Loss;

pub const TARGET: &str = "target";

#[derive(Serialize)]
pub struct Comparison {
    pub keys: Vec<String>,
    pub value: String,
    pub weight: Option<String>,
    pub loss: Loss,
}

impl Comparison {
    /// The weighted mean of the squared or absolute errors.
    pub fn loss(&self, computed: &[f64], wanted: &[f64], weights: &[f64]) -> f64 {
        let size = |error: f64| match self.loss {
            Loss::Squared => error * error,
            Loss::Absolute => error.abs(),
        };
        let errors = computed.iter().zip(wanted).map(|(computed, wanted)| computed - wanted);
        errors.zip(weights).map(|(error, weight)| weight * size(error)).sum()
    }

    /// They sum to one.
    pub fn weights(&self, target: &Table) -> Result<Vec<f64>> {
        let weights = match &self.weight {
            Some(column) => target.values(column, TARGET)?,
            None => vec![NonNegative::of(1.0); target.len()],
        };
        let total: f64 = weights.iter().map(|weight| weight.get()).sum();
        if total == 0.0 {
            return Err(Error::input("there is nothing to fit")
                .cause("the target has no row with a weight above zero")
                .hint("give it at least one")
                .in_input(TARGET, None));
        }
        Ok(weights.iter().map(|weight| weight.get() / total).collect())
    }

    /// The value in the pipeline's table for each row of the target.
    pub fn matched(&self, target: &Table, table: &Table) -> Result<Vec<f64>> {
        let fitted = |error: Error| error.within("the fitted table");
        let (values, groups) = (table.column(&self.value).map_err(fitted)?, table.groups(&self.keys).map_err(fitted)?);
        let mut computed = vec![0.0; target.len()];
        for (key, rows) in target.groups(&self.keys)? {
            let found = groups.get(&key).map_or(&[][..], Vec::as_slice);
            let value = if let [row] = found { values.cell(*row).number() } else { None };
            let value = value.ok_or_else(|| {
                Error::input("a row of the target has no single computed number")
                    .cause(format!(
                        "{} rows of the fitted table agree with it in the keys [{}]",
                        found.len(),
                        quoted(&self.keys)
                    ))
                    .hint("list in `keys` the columns that pick one row, and check that its value is a number")
                    .in_input(TARGET, Some(rows[0]))
            })?;
            for row in rows {
                computed[row] = value;
            }
        }
        Ok(computed)
    }
}
