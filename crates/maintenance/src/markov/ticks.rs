//! exp(Q t) at many times t, by uniformisation.
//!
//! A clock ticks at random, at the fastest leaving rate λ, and the chain takes a step of R = I + Q / λ at each tick.
//! So exp(Q t) is the mean of Rⁿ under Poisson's law of mean λ t. The powers serve every t, and no term is negative.

use super::moves::Moves;

pub struct Ticks<'a> {
    moves: &'a Moves,
    per_year: f64,
    /// The chance of each move at a tick.
    chances: Vec<f64>,
}

impl<'a> Ticks<'a> {
    pub fn new(moves: &'a Moves, rates_per_year: &[f64]) -> Self {
        let leaving = (0..moves.states()).map(|state| moves.leaving_rate(rates_per_year, state));
        let per_year = leaving.fold(1e-9, f64::max);
        Self { moves, per_year, chances: rates_per_year.iter().map(|rate| rate / per_year).collect() }
    }

    pub fn chance(&self, index: usize) -> f64 {
        self.chances[index]
    }

    /// v R.
    pub fn step(&self, before: &[f64]) -> Vec<f64> {
        let mut after = before.to_vec();
        for (&(from, to), chance) in self.moves.list().iter().zip(&self.chances) {
            after[from] -= before[from] * chance;
            after[to] += before[from] * chance;
        }
        after
    }

    /// Enough terms to cross every state, and to leave out less than 1e-15 of Poisson's law.
    pub fn terms(&self, years: f64) -> usize {
        let mean = self.per_year * years;
        (mean + 8.0 * mean.sqrt()) as usize + 10 + self.moves.states()
    }

    /// The mean of some values after `years`. `by_tick` holds them after no tick, then after one, and so on.
    pub fn mean(&self, years: f64, by_tick: &[f64], values: &mut [f64]) {
        let mean = self.per_year * years;
        // Further on, exp(−mean) would underflow. The terms that are skipped weigh less than 1e-80.
        let first = if mean < 600.0 { 0.0 } else { (mean - 20.0 * mean.sqrt()).floor() };
        let log_power = if first > 0.0 { first * libm::log(mean) - libm::lgamma(first + 1.0) } else { 0.0 };
        let mut weight = libm::exp(log_power - mean);
        values.fill(0.0);
        let terms = by_tick.chunks_exact(values.len()).enumerate().take(self.terms(years));
        for (ticks, term) in terms.skip(first as usize) {
            for (value, own) in values.iter_mut().zip(term) {
                *value += weight * own;
            }
            weight *= mean / (ticks + 1) as f64;
        }
    }
}
