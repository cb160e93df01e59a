//! Rates of greatest likelihood, with their limits, or the reason why the records give none.

use super::likelihood::Likelihood;
use super::moves::Moves;
use super::peak::{Search, ridge};
use super::records::Pair;
use crate::statistics::NORMAL_95;

/// A log rate with a greater standard error has limits over a hundred thousand times apart.
const MAX_STD_ERR: f64 = 3.0;
/// A variance that the other rates multiply by more than this is that of a flat ridge.
const MAX_INFLATION: f64 = 1e6;

/// Why the records cannot identify a rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unidentified {
    /// No structure can have been in the state between two visits.
    StateNotSeen,
    /// The likelihood is greatest at zero.
    MoveNotSeen,
    /// The state is left too soon for the visits to time it.
    TooFast,
    /// Other values fit about as well.
    Flat,
}

#[derive(Clone, Copy, Debug)]
pub struct RateEstimate {
    /// Zero if nothing is known.
    pub rate_per_year: f64,
    /// At 95 %, normal on the logarithm of the rate.
    pub limits: Result<(f64, f64), Unidentified>,
}

pub struct Fit {
    /// One for each move.
    pub estimates: Vec<RateEstimate>,
    pub log_likelihood: f64,
    pub has_converged: bool,
}

impl Fit {
    /// There must be a pair, and the moves must lead from each pair's first state to its second.
    pub fn of(pairs: &[Pair], moves: &Moves) -> Self {
        let usual_gap_years = median_gap_years(pairs);
        let longest_gap_years = pairs.iter().map(|pair| pair.gap_years).fold(0.0, f64::max);
        let total_years: f64 = pairs.iter().map(|pair| pair.count * pair.gap_years).sum();
        // At the one, a millionth of a move is expected in all the records. At the other, a state is hardly ever seen.
        let slowest = libm::log(1e-6 / total_years);
        let fastest = libm::log((30.0 / usual_gap_years).min(1000.0 / longest_gap_years));
        let search = Search { pairs, moves, bounds: slowest..=fastest };

        let crude: Vec<Option<f64>> = moves.list().iter().map(|&own| crude_rate(pairs, moves, own)).collect();
        let start = crude.iter().map(|rate| rate.map_or(slowest, |rate| search.bounded(libm::log(rate)))).collect();
        let fitted: Vec<usize> = (0..crude.len()).filter(|&index| crude[index].is_some()).collect();
        let peak = search.peak(start, &fitted);

        // The search may end a little short of the bound, where the gains are minute.
        let rate = |&log_rate: &f64| if log_rate < slowest + 2.0 { 0.0 } else { libm::exp(log_rate) };
        let rates: Vec<f64> = peak.log_rates.iter().map(rate).collect();
        let is_inside = |&index: &usize| rates[index] > 0.0 && peak.log_rates[index] < fastest;
        let inside: Vec<usize> = fitted.into_iter().filter(is_inside).collect();
        let std_errs = std_errs(&search, &peak.log_rates, &inside);

        let estimate = |(index, &(from, _)): (usize, &(usize, usize))| {
            let rate_per_year = rates[index];
            let is_capped = moves.list().iter().zip(&peak.log_rates).any(|(own, &log)| own.0 == from && log == fastest);
            let is_brief = moves.leaving_rate(&rates, from) * usual_gap_years > 3.0;
            let limits = match std_errs[index].map(|std_err| libm::exp(NORMAL_95 * std_err)) {
                _ if crude[index].is_none() => Err(Unidentified::StateNotSeen),
                _ if rate_per_year == 0.0 => Err(Unidentified::MoveNotSeen),
                _ if is_capped => Err(Unidentified::TooFast),
                Some(factor) => Ok((rate_per_year / factor, rate_per_year * factor)),
                None if is_brief => Err(Unidentified::TooFast),
                None => Err(Unidentified::Flat),
            };
            RateEstimate { rate_per_year, limits }
        };
        Self {
            estimates: moves.list().iter().enumerate().map(estimate).collect(),
            log_likelihood: Likelihood::of(pairs, moves, &rates).log,
            has_converged: peak.has_converged,
        }
    }

    pub fn rates_per_year(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.rate_per_year).collect()
    }
}

fn median_gap_years(pairs: &[Pair]) -> f64 {
    let mut gaps: Vec<f64> =
        pairs.iter().flat_map(|pair| std::iter::repeat_n(pair.gap_years, pair.count as usize)).collect();
    let middle = gaps.len() / 2;
    *gaps.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// Moves over years, with each gap shared among the states that it spans. None if no pair can pass by the state left.
fn crude_rate(pairs: &[Pair], moves: &Moves, (from, to): (usize, usize)) -> Option<f64> {
    let mut count = 0.5;
    let mut years = 0.0;
    for pair in pairs.iter().filter(|pair| moves.lead(pair.from, from) && moves.lead(from, pair.to)) {
        years += pair.count * pair.gap_years / (pair.to - pair.from + 1) as f64;
        if moves.lead(to, pair.to) {
            count += pair.count;
        }
    }
    (years > 0.0).then(|| count / years)
}

/// Of each log rate, from the inverse of the observed information. None if it is not `free`, or not identified.
fn std_errs(search: &Search<'_>, log_rates: &[f64], free: &[usize]) -> Vec<Option<f64>> {
    let mut information = search.information(log_rates, free);
    for own in 0..free.len() {
        information[(own, own)] += ridge(information[(own, own)]);
    }
    let mut std_errs = vec![None; log_rates.len()];
    for (own, &index) in free.iter().enumerate() {
        let unit: Vec<f64> = (0..free.len()).map(|other| f64::from(other == own)).collect();
        let variance = information.solve(&unit).map(|column| column[own]);
        let is_sound = |variance: &f64| *variance > 0.0 && variance * information[(own, own)] < MAX_INFLATION;
        std_errs[index] = variance.filter(is_sound).map(f64::sqrt).filter(|std_err| *std_err < MAX_STD_ERR);
    }
    std_errs
}

#[cfg(test)]
mod tests;
