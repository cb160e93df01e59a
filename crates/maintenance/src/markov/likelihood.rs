//! The likelihood of pairs of visits: the product of exp(Q × gap)[from, to].

use std::convert::Infallible;
use std::ops::Range;

use super::matrix::Matrix;
use super::moves::Moves;
use super::records::Pair;
use super::ticks::Ticks;
use crate::statistics::monte_carlo::gather;

/// Pairs that one thread sums in a row. Changing it changes the last bits of the rates.
const BLOCK: usize = 2048;

/// A score is the derivative of a log-likelihood by the logarithm of each rate.
pub struct Likelihood {
    pub log: f64,
    pub score: Vec<f64>,
    /// The sum over the pairs of score × scoreᵀ. Near the peak, it is close to the information.
    pub score_products: Matrix,
}

impl Likelihood {
    pub fn of(pairs: &[Pair], moves: &Moves, rates_per_year: &[f64]) -> Self {
        let ticks = Ticks::new(moves, rates_per_year);
        let mut terms = vec![vec![0; moves.states()]; moves.states()];
        for pair in pairs {
            terms[pair.from][pair.to] = ticks.terms(pair.gap_years).max(terms[pair.from][pair.to]);
        }
        let powers: Vec<_> = terms.iter().enumerate().map(|(from, terms)| powers(&ticks, moves, from, terms)).collect();

        let size = rates_per_year.len();
        let sum = |block: Range<usize>| {
            let mut total = Self { log: 0.0, score: vec![0.0; size], score_products: Matrix::zeros(size) };
            let mut values = vec![0.0; 1 + size];
            for pair in &pairs[block] {
                ticks.mean(pair.gap_years, &powers[pair.from][pair.to], &mut values);
                total.add(pair.count, values[0], &mut values[1..]);
            }
            Ok::<_, Infallible>(total)
        };
        let Ok(total) = gather(0..pairs.len(), BLOCK, sum, Self::merge);
        total
    }

    fn add(&mut self, count: f64, chance: f64, derivatives: &mut [f64]) {
        // Far from the peak, a chance may underflow.
        let chance = chance.max(1e-300);
        self.log += count * libm::log(chance);
        for derivative in derivatives.iter_mut() {
            *derivative /= chance;
        }
        for (row, score) in derivatives.iter().enumerate().filter(|(_, score)| **score != 0.0) {
            self.score[row] += count * score;
            for (column, other) in derivatives.iter().enumerate() {
                self.score_products[(row, column)] += count * score * other;
            }
        }
    }

    fn merge(&mut self, other: Self) {
        self.log += other.log;
        for (score, more) in self.score.iter_mut().zip(other.score) {
            *score += more;
        }
        self.score_products.add_scaled(&other.score_products, 1.0);
    }
}

/// For each state `to`, and each n below `terms[to]`: Rⁿ[from, to], then its derivative by each log rate.
fn powers(ticks: &Ticks<'_>, moves: &Moves, from: usize, terms: &[usize]) -> Vec<Vec<f64>> {
    let states = moves.states();
    let mut chances: Vec<f64> = (0..states).map(|state| f64::from(state == from)).collect();
    let mut derivatives = vec![vec![0.0; states]; moves.list().len()];
    let mut powers = vec![Vec::new(); states];
    for tick in 0..terms.iter().copied().max().unwrap_or(0) {
        for to in (0..states).filter(|&to| tick < terms[to]) {
            powers[to].push(chances[to]);
            powers[to].extend(derivatives.iter().map(|derivative| derivative[to]));
        }
        // d(v R) = dv R + v dR.
        for (index, (derivative, &(left, entered))) in derivatives.iter_mut().zip(moves.list()).enumerate() {
            *derivative = ticks.step(derivative);
            let flow = chances[left] * ticks.chance(index);
            derivative[left] -= flow;
            derivative[entered] += flow;
        }
        chances = ticks.step(&chances);
    }
    powers
}
