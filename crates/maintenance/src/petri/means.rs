//! Means over the histories of a net.

use std::ops::Range;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;

use super::history::{History, Observer};
use super::plan::Plan;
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

struct Counts {
    places: Vec<Occupancy>,
    firings: Vec<u64>,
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
}

impl Means {
    /// `done` is told of each block of histories that ends.
    pub fn of(
        plan: &Plan,
        horizon: f64,
        histories: usize,
        seed: Seed,
        done: impl Fn(usize) + Sync,
    ) -> Result<Self, Invalid> {
        let block =
            |items: Range<usize>| Self::of_block(plan, horizon, items.clone(), seed).inspect(|_| done(items.len()));
        gather(0..histories, BLOCK, block, |total, more| {
            let own = total.tokens.iter_mut().chain(&mut total.time_marked).chain(&mut total.firings);
            let others = more.tokens.iter().chain(&more.time_marked).chain(&more.firings);
            own.zip(others).for_each(|(own, other)| own.merge(other));
        })
    }

    fn of_block(plan: &Plan, horizon: f64, histories: Range<usize>, seed: Seed) -> Result<Self, Invalid> {
        let (places, transitions) = (plan.initial.len(), plan.firings.len());
        let empty = |count| vec![Moments::default(); count];
        let mut means = Self { tokens: empty(places), time_marked: empty(places), firings: empty(transitions) };
        let mut counts = Counts { places: vec![Occupancy::default(); places], firings: vec![0; transitions] };
        let mut history = History::new(plan);
        for index in histories {
            history.run(horizon, seed.item(index as u64), &mut counts)?;
            for (place, mut occupancy) in counts.places.iter_mut().map(std::mem::take).enumerate() {
                occupancy.advance(horizon);
                means.tokens[place].add(occupancy.token_time / horizon);
                means.time_marked[place].add(occupancy.time_marked);
            }
            for (mean, count) in means.firings.iter_mut().zip(&mut counts.firings) {
                mean.add(std::mem::take(count) as f64);
            }
        }
        Ok(means)
    }
}
