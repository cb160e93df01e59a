//! A structure that passes through its states in turn, with no maintenance (section 3.1).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
            let (after, during) = one_year(rates_per_year);
            let mut chances = after.iter().enumerate().map(|(state, _)| f64::from(state == 0)).collect::<Vec<_>>();
            let mut year = || {
                let shares = times(&chances, &during);
                chances = times(&chances, &after);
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

type Matrix = Vec<Vec<f64>>;

fn times(row: &[f64], matrix: &Matrix) -> Vec<f64> {
    (0..row.len()).map(|to| row.iter().zip(matrix).map(|(weight, from)| weight * from[to]).sum()).collect()
}

fn add(total: &mut [f64], more: &[f64], weight: f64) {
    for (total, more) in total.iter_mut().zip(more) {
        *total += weight * more;
    }
}

/// With Q the generator of Eq. 1: exp(Q), and the integral of exp(Q t) over a year.
///
/// A series over a short step, which is then doubled. Unlike a sum of exponentials, it holds for equal rates.
fn one_year(rates_per_year: &[f64]) -> (Matrix, Matrix) {
    let states = rates_per_year.len() + 1;
    let fastest = rates_per_year.iter().copied().fold(1.0, f64::max);
    let doublings = libm::ilogb(fastest) + 3;
    let step_years = libm::scalbn(1.0, -doublings);
    let series = |from: usize| {
        let mut term: Vec<f64> = (0..states).map(|state| f64::from(state == from)).collect();
        let mut after = vec![0.0; states];
        let mut during = vec![0.0; states];
        // Q × step has a norm below ½, so the terms left out are below 1e-24.
        for order in 1..=20 {
            let weight = step_years / f64::from(order);
            add(&mut after, &term, 1.0);
            add(&mut during, &term, weight);
            let mut arriving = 0.0;
            for (value, rate) in term.iter_mut().zip(rates_per_year.iter().chain([&0.0])) {
                let leaving = *value * rate * weight;
                *value = std::mem::replace(&mut arriving, leaving) - leaving;
            }
        }
        (after, during)
    };
    let (mut after, mut during): (Matrix, Matrix) = (0..states).map(series).unzip();
    for _ in 0..doublings {
        for row in &mut during {
            let later = times(row, &after);
            add(row, &later, 1.0);
        }
        after = after.iter().map(|row| times(row, &after)).collect();
    }
    (after, during)
}
