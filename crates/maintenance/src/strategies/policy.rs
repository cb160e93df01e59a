//! The operations, and the policies that order them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const STATES: usize = 4;

/// What an inspection starts on finding state 2, 3 or 4. Each ends in state 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    Minor,
    Major,
    Corrective,
}

impl Operation {
    pub const ALL: [Self; 3] = [Self::Minor, Self::Major, Self::Corrective];

    pub fn name(self) -> &'static str {
        match self {
            Self::Minor => "minor",
            Self::Major => "major",
            Self::Corrective => "corrective",
        }
    }
}

/// When a structure is inspected and what is done to it. Arrays follow `Operation::ALL`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Policy {
    pub inspection_years: f64,
    pub repair_years: [f64; 3],
    pub allowed: [bool; 3],
    /// The most minor and major operations between two corrective ones.
    pub limits: [Option<u32>; 2],
}

/// The cost of so many of each operation.
pub fn cost_eur(prices_eur: [f64; 3], counts: [f64; 3]) -> f64 {
    counts.iter().zip(prices_eur).map(|(count, price_eur)| count * price_eur).sum()
}

/// The variance of a history's cost, from the covariances of its counts of operations.
pub fn cost_variance(prices: [f64; 3], covariances: [[f64; 3]; 3]) -> f64 {
    let with = |row: &[f64; 3]| row.iter().zip(prices).map(|(covariance, price)| covariance * price).sum::<f64>();
    covariances.iter().zip(prices).map(|(row, price)| price * with(row)).sum::<f64>().max(0.0)
}
