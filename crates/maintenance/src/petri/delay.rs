//! The laws of a transition's delay.

use std::collections::BTreeMap;

use serde::Serialize;
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive};
use talweg_core::random::Stream;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Delay {
    /// Zero for an immediate transition.
    Fixed(NonNegative),
    Exponential {
        rate: Positive,
    },
    /// P(delay > t) = exp(-(t / scale)^shape).
    Weibull {
        shape: Positive,
        scale: Positive,
    },
    /// ln(delay) is normal.
    Lognormal {
        mu: Finite,
        sigma: Positive,
    },
    Empirical(Empirical),
    Never,
}

impl Delay {
    /// Infinite if the transition is never to fire.
    #[inline(always)]
    pub(crate) fn draw(&self, stream: &mut Stream) -> f64 {
        match self {
            Self::Fixed(delay) => delay.get(),
            Self::Exponential { rate } => stream.exponential() / rate.get(),
            Self::Weibull { shape, scale } => scale.get() * libm::pow(stream.exponential(), 1.0 / shape.get()),
            Self::Lognormal { mu, sigma } => libm::exp(mu.get() + sigma.get() * stream.normal()),
            Self::Empirical(steps) => steps.quantile(stream.uniform()),
            Self::Never => f64::INFINITY,
        }
    }

    /// The most by which a tie may cut this delay short. `None` for a continuous law, which ties with nothing.
    pub(super) fn tie_span(&self) -> Option<f64> {
        const SHARE: f64 = 1e-3;
        match self {
            Self::Fixed(_) | Self::Empirical(_) => Some(SHARE * self.time_scale().unwrap_or(0.0)),
            _ => None,
        }
    }

    /// A typical delay, or the shortest of a law in steps. `None` if the delay is always zero or endless.
    pub fn time_scale(&self) -> Option<f64> {
        match self {
            Self::Fixed(delay) => Some(delay.get()).filter(|&delay| delay > 0.0),
            Self::Exponential { rate } => Some(1.0 / rate.get()),
            Self::Weibull { scale, .. } => Some(scale.get()),
            Self::Lognormal { mu, .. } => Some(libm::exp(mu.get())),
            Self::Empirical(steps) => steps.times.iter().copied().find(|&time| time > 0.0),
            Self::Never => None,
        }
    }
}

/// A distribution function in steps. What it lacks of 1 is the chance of never firing.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Empirical {
    times: Vec<f64>,
    probabilities: Vec<f64>,
    /// For each of some equal parts of the range of chances, the first step that reaches it.
    #[serde(skip)]
    guide: Vec<usize>,
}

impl Empirical {
    /// From `(time, chance of having fired by then)`, earliest first.
    pub fn new(steps: &[(f64, f64)]) -> Result<Self, Invalid> {
        if steps.is_empty() {
            return Err(Invalid::new("the empirical law has no times", "give at least one"));
        }
        if let Some(row) = steps.windows(2).position(|pair| pair[1].0 < pair[0].0 || pair[1].1 < pair[0].1) {
            let (time, probability) = steps[row];
            let (next_time, next) = steps[row + 1];
            let cause = format!("probability {next} at time {next_time} follows {probability} at time {time}");
            let hint = "list the times in order, each with the chance of having fired by then";
            return Err(Invalid::new(cause, hint).at_row(row + 1));
        }
        let (times, probabilities): (_, Vec<f64>) = steps.iter().copied().unzip();
        // A power of two, so that scaling by it is exact.
        let parts = (2 * steps.len()).next_power_of_two();
        let first_step = |part| probabilities.partition_point(|&reached| reached < part as f64 / parts as f64);
        let guide = (0..parts).map(first_step).collect();
        Ok(Self { times, probabilities, guide })
    }

    /// For a probability below 1.
    #[inline]
    fn quantile(&self, probability: f64) -> f64 {
        let mut step = self.guide[(probability * self.guide.len() as f64) as usize];
        while self.probabilities.get(step).is_some_and(|&reached| reached < probability) {
            step += 1;
        }
        self.times.get(step).copied().unwrap_or(f64::INFINITY)
    }
}

/// A delay that a net refers to by name.
#[derive(Clone, Debug)]
pub struct Law {
    pub delay: Delay,
    /// Multiplies the transition's own weight when a destination is picked.
    pub weight: f64,
}

pub type Laws = BTreeMap<String, Law>;
