//! Means over the histories of a net.

use std::ops::Range;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;

use super::observer::Observer;
use super::simulator::Simulator;
use crate::statistics::monte_carlo::{BLOCK, Moments, gather};

/// For each place or transition, in the order of their names.
#[derive(Clone, Debug, PartialEq)]
pub struct Means {
    /// The tokens, averaged over time.
    pub tokens: Vec<Moments>,
    /// The time with at least one token.
    pub time_marked: Vec<Moments>,
    pub firings: Vec<Moments>,
}

/// One place in one history, counted up to `since`.
#[derive(Clone, Copy, Default)]
struct Occupancy {
    tokens: f64,
    since: f64,
    token_time: f64,
    time_marked: f64,
}

impl Occupancy {
    #[inline]
    fn advance(&mut self, time: f64) {
        let span = time - self.since;
        self.token_time += self.tokens * span;
        self.time_marked += if self.tokens > 0.0 { span } else { 0.0 };
        self.since = time;
    }
}

/// The history under way, and the means of those before it.
struct Counts {
    horizon: f64,
    places: Vec<Occupancy>,
    firings: Vec<u64>,
    means: Means,
}

impl Observer for Counts {
    const TIMES_ONLY: bool = true;

    #[inline]
    fn changed(&mut self, place: usize, _: i64, after: i64, time: f64) {
        let place = &mut self.places[place];
        place.advance(time);
        place.tokens = after as f64;
    }

    #[inline]
    fn fired(&mut self, transition: usize, times: u64) {
        self.firings[transition] += times;
    }

    fn finished(&mut self) {
        for (place, mut occupancy) in self.places.iter_mut().map(std::mem::take).enumerate() {
            occupancy.advance(self.horizon);
            self.means.tokens[place].add(occupancy.token_time / self.horizon);
            self.means.time_marked[place].add(occupancy.time_marked);
        }
        for (mean, count) in self.means.firings.iter_mut().zip(&mut self.firings) {
            mean.add(std::mem::take(count) as f64);
        }
    }
}

impl Means {
    /// `done` is told of each block of histories that ends.
    pub fn of(
        simulator: &Simulator,
        horizon: f64,
        histories: usize,
        seed: Seed,
        done: impl Fn(usize) + Sync,
    ) -> Result<Self, Invalid> {
        let block = |items: Range<usize>| {
            Self::of_block(simulator, horizon, items.clone(), seed).inspect(|_| done(items.len()))
        };
        gather(0..histories, BLOCK, block, |total, more| {
            let own = total.tokens.iter_mut().chain(&mut total.time_marked).chain(&mut total.firings);
            let others = more.tokens.iter().chain(&more.time_marked).chain(&more.firings);
            for (own, other) in own.zip(others) {
                own.merge(other);
            }
        })
    }

    fn of_block(simulator: &Simulator, horizon: f64, histories: Range<usize>, seed: Seed) -> Result<Self, Invalid> {
        let places = simulator.plan.initial.len();
        let transitions = simulator.plan.firings.len();
        let empty = |count| vec![Moments::default(); count];
        let means = Self { tokens: empty(places), time_marked: empty(places), firings: empty(transitions) };
        let mut counts =
            Counts { horizon, places: vec![Occupancy::default(); places], firings: vec![0; transitions], means };
        simulator.run(histories, horizon, seed, &mut counts)?;
        Ok(counts.means)
    }
}
