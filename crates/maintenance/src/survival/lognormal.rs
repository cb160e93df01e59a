//! The lognormal law of greatest likelihood, with right censoring.

use std::f64::consts::{SQRT_2, TAU};

use talweg_core::quantity::Invalid;

use super::observation::{Observation, TIE, check, weight};

const MAX_ITERATIONS: usize = 200;

/// ln(time) is normal, with mean `mu` and standard deviation `sigma`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lognormal {
    pub mu: f64,
    pub sigma: f64,
    /// From the observed information.
    pub mu_se: f64,
    pub sigma_se: f64,
}

pub fn fit_lognormal(observations: &[Observation]) -> Result<Lognormal, Invalid> {
    check_spread(observations)?;
    // A sojourn censored at time 0 says nothing. Logarithms are standardised, so one start suits any scale.
    let mut logs: Vec<Observation> = observations
        .iter()
        .filter(|one| one.time > 0.0)
        .map(|one| Observation { time: libm::log(one.time), ..*one })
        .collect();
    let total = weight(&logs, |_| true);
    let centre = logs.iter().map(|one| one.weight * one.time).sum::<f64>() / total;
    let spread =
        (logs.iter().map(|one| one.weight * (one.time - centre) * (one.time - centre)).sum::<f64>() / total).sqrt();
    for one in &mut logs {
        one.time = (one.time - centre) / spread;
    }

    let best = maximise(&logs, total).ok_or_else(|| {
        Invalid::new(
            format!("the lognormal fit did not converge in {MAX_ITERATIONS} iterations"),
            "check the times for outliers, or use `kaplan_meier`",
        )
    })?;
    // The delta method, from (shift, precision) to mu = shift / precision and sigma = 1 / precision.
    let mu = best.shift / best.precision;
    let sigma = 1.0 / best.precision;
    let std_err = |slope: [f64; 2]| dot(slope, best.solve(slope)).sqrt();
    Ok(Lognormal {
        mu: centre + spread * mu,
        sigma: spread * sigma,
        mu_se: spread * std_err([sigma, -mu * sigma]),
        sigma_se: spread * std_err([0.0, -sigma * sigma]),
    })
}

/// Refuses data that cannot show a spread.
fn check_spread(observations: &[Observation]) -> Result<(), Invalid> {
    check(observations)?;
    if let Some(row) = observations.iter().position(|one| one.is_event() && one.time == 0.0) {
        let hint = "give it a small positive time, or use `kaplan_meier`";
        return Err(Invalid::new("an event is at time 0, which no lognormal law allows", hint).at_row(row));
    }
    let times: Vec<f64> = observations.iter().filter(|one| one.is_event()).map(|one| one.time).collect();
    let cause = match times[..] {
        [] => "every duration is censored".to_owned(),
        [_] => "only one duration ends in an event".to_owned(),
        [first, ..] if times.iter().all(|time| (time - first).abs() <= TIE * first) => {
            format!("every event is at the same time, {first}")
        }
        _ => return Ok(()),
    };
    Err(Invalid::new(
        format!("{cause}, so a lognormal law cannot be fitted"),
        "give events at two different times at least, or use `kaplan_meier`",
    ))
}

/// Newton's method with backtracking. The log-likelihood is concave in (mu / sigma, 1 / sigma), so it has one peak.
fn maximise(logs: &[Observation], total: f64) -> Option<Likelihood> {
    let mut current = Likelihood::at(logs, 0.0, 1.0);
    for _ in 0..MAX_ITERATIONS {
        let step = current.solve(current.gradient);
        let moved =
            |length: f64| Likelihood::at(logs, current.shift + length * step[0], current.precision + length * step[1]);
        // This close to the peak, rounding hides the gain, and a whole step lands on it.
        if dot(step, current.gradient).abs() < 1e-12 * total {
            return Some(moved(1.0));
        }
        let lengths = std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(60);
        current = lengths.map(moved).find(|next| next.precision > 0.0 && next.value > current.value)?;
    }
    None
}

struct Likelihood {
    shift: f64,
    precision: f64,
    value: f64,
    gradient: [f64; 2],
    /// Minus the second derivatives: in shift twice, in both, in precision twice.
    information: [f64; 3],
}

impl Likelihood {
    fn at(logs: &[Observation], shift: f64, precision: f64) -> Self {
        let mut sum = Self { shift, precision, value: 0.0, gradient: [0.0; 2], information: [0.0; 3] };
        for one in logs {
            let log_time = one.time;
            let weight = one.weight;
            let score = precision * log_time - shift;
            // The term, and minus its first and second derivatives in the score.
            let (value, slope, curvature) = if one.is_event() {
                (-0.5 * score * score, score, 1.0)
            } else {
                let (log_tail, hazard) = normal_tail(score);
                (log_tail, hazard, hazard * (hazard - score))
            };
            sum.value += weight * value;
            sum.gradient[0] += weight * slope;
            sum.gradient[1] -= weight * slope * log_time;
            sum.information[0] += weight * curvature;
            sum.information[1] -= weight * curvature * log_time;
            sum.information[2] += weight * curvature * log_time * log_time;
        }
        let events = weight(logs, Observation::is_event);
        sum.value += events * libm::log(precision);
        sum.gradient[1] += events / precision;
        sum.information[2] += events / (precision * precision);
        sum
    }

    /// The inverse of the information, times a vector.
    fn solve(&self, vector: [f64; 2]) -> [f64; 2] {
        let [first, cross, second] = self.information;
        let determinant = first * second - cross * cross;
        [(second * vector[0] - cross * vector[1]) / determinant, (first * vector[1] - cross * vector[0]) / determinant]
    }
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// ln P(Z > score) for a standard normal Z, and its hazard there.
fn normal_tail(score: f64) -> (f64, f64) {
    let log_density = -0.5 * (score * score + libm::log(TAU));
    if score < 25.0 {
        let log_tail = libm::log(0.5 * libm::erfc(score / SQRT_2));
        (log_tail, libm::exp(log_density - log_tail))
    } else {
        // erfc would underflow; the continued fraction for the hazard is exact to rounding this far out.
        let hazard = (1..=8).rev().fold(score, |tail, term| score + f64::from(term) / tail);
        (log_density - libm::log(hazard), hazard)
    }
}
