//! Constant rates of moving between states, and the chances that follow from them.

use super::matrix::Matrix;

/// The matrix Q of a Markov chain in continuous time. States count from zero, and rates are per year.
#[derive(Clone, Debug)]
pub struct Generator(Matrix);

/// What happens over some years. A row is the state at their start.
#[derive(Clone, Debug)]
pub struct Span {
    /// The chance of each state at their end: exp(Q t). It is not discounted.
    pub chances: Matrix,
    /// The discounted time in each state: the integral of exp(−decay × s) exp(Q s) for s from 0 to t.
    pub discounted_years: Matrix,
}

impl Generator {
    /// A move is the state left, the state entered and the rate.
    pub fn new(states: usize, moves: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut rates = Matrix::zeros(states);
        for (from, to, rate_per_year) in moves {
            rates[(from, to)] += rate_per_year;
            rates[(from, from)] -= rate_per_year;
        }
        Self(rates)
    }

    pub fn states(&self) -> usize {
        self.0.size()
    }

    pub fn leaving_rate(&self, state: usize) -> f64 {
        self.0[(state, state)].abs()
    }

    /// A series over a short step, which is then doubled. Unlike a sum of exponentials, it holds for equal rates.
    pub fn over(&self, years: f64, decay_per_year: f64) -> Span {
        let states = self.states();
        let fastest = (0..states).map(|state| self.leaving_rate(state)).fold(0.0, f64::max) + decay_per_year.abs();
        let doublings = libm::ilogb((fastest * years).clamp(0.125, f64::MAX)) + 3;
        let mut step_years = libm::scalbn(years, -doublings);

        let mut decaying = self.0.clone();
        decaying.add_scaled(&Matrix::identity(states), -decay_per_year);
        let mut term = Matrix::identity(states);
        let mut chances = Matrix::zeros(states);
        let mut discounted_years = Matrix::zeros(states);
        let undiscount = libm::exp(decay_per_year * step_years);
        let mut weight = 1.0;
        // (Q − decay) × step has a norm below ½, so the terms left out are below 1e-24.
        let step = Matrix::from_fn(states, |from, to| decaying[(from, to)] * step_years);
        for order in 1..=20 {
            chances.add_scaled(&term, weight * undiscount);
            weight /= f64::from(order);
            discounted_years.add_scaled(&term, weight * step_years);
            term = term.times(&step);
        }

        for _ in 0..doublings {
            let later = discounted_years.times(&chances);
            discounted_years.add_scaled(&later, libm::exp(-decay_per_year * step_years));
            chances = with_rows_of_one(&chances.times(&chances));
            step_years *= 2.0;
        }
        Span { chances, discounted_years }
    }
}

/// Each doubling would double the rounding error in a row's total.
fn with_rows_of_one(chances: &Matrix) -> Matrix {
    let totals = chances.apply(&vec![1.0; chances.size()]);
    Matrix::from_fn(chances.size(), |from, to| chances[(from, to)] / totals[from])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_equal_rates_give_the_chances_of_poisson_and_their_discounted_integral() {
        let rate = 0.3;
        let decay = 0.04;
        let years = 7.0;
        let span = Generator::new(3, [(0, 1, rate), (1, 2, rate)]).over(years, decay);
        let staying = libm::exp(-rate * years);
        let discounted = |decay: f64| (1.0 - libm::exp(-decay * years)) / decay;
        let pairs = [
            (span.chances[(0, 0)], staying),
            (span.chances[(0, 1)], rate * years * staying),
            (span.discounted_years[(0, 0)], discounted(rate + decay)),
            (span.discounted_years.row(0).iter().sum(), discounted(decay)),
        ];
        // Only rounding is allowed.
        assert!(pairs.iter().all(|(found, exact)| (found / exact - 1.0).abs() < 1e-13), "{pairs:?}");
    }
}
