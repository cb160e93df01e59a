//! A structure that passes through its states in turn, with no maintenance (section 3.1).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::markov::generator::Generator;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SojournLaw {
    /// Each sojourn lasts its mean, one over its rate.
    Fixed,
    /// Each sojourn is random, with a constant rate of leaving.
    Exponential,
}

/// The share of each year spent in each state. The last state has no rate, and is never left.
pub fn yearly_chances(rates_per_year: &[f64], law: SojournLaw, years: usize) -> Vec<Vec<f64>> {
    match law {
        SojournLaw::Fixed => (0..years).map(|year| fixed_shares(rates_per_year, year as f64)).collect(),
        SojournLaw::Exponential => {
            // The generator of Eq. 1.
            let states = rates_per_year.len() + 1;
            let moves = rates_per_year.iter().enumerate().map(|(state, &rate)| (state, state + 1, rate));
            let one_year = Generator::new(states, moves).over(1.0, 0.0);
            let mut chances: Vec<f64> = (0..states).map(|state| f64::from(state == 0)).collect();
            let mut year = || {
                let shares = one_year.discounted_years.apply_left(&chances);
                chances = one_year.chances.apply_left(&chances);
                shares
            };
            (0..years).map(|_| year()).collect()
        }
    }
}

/// Eq. 2 gives each sojourn.
fn fixed_shares(rates_per_year: &[f64], start_years: f64) -> Vec<f64> {
    let mut left_years = 0.0;
    let mut taken = 0.0;
    let share = |sojourn_years: f64| {
        left_years += sojourn_years;
        let until = (left_years - start_years).clamp(0.0, 1.0);
        until - std::mem::replace(&mut taken, until)
    };
    rates_per_year.iter().map(|rate| 1.0 / rate).chain([f64::INFINITY]).map(share).collect()
}
