//! Maintenance simulated by a net, which stands in for the physics.

use std::ops::Range;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;

use super::net::{interval_place, watched_places};
use super::policy::{Policy, Strategy};
use super::tally::{Horizon, Inspections, Tally};
use crate::petri::{FastPaths, Flaw, Laws, Net, Observer, Simulator};

/// What a token's arrival in a place means.
#[derive(Clone, Copy, Debug)]
enum PlaceRole {
    State(usize),
    /// The state does not change, so time under repair counts in the state that caused it.
    Repair(usize),
    /// An inspection has set the time between the next ones.
    Interval {
        years: f64,
    },
}

pub struct Surrogate<'a> {
    policy: &'a Policy,
    first_interval_years: f64,
    simulator: Simulator,
    roles: Vec<Option<PlaceRole>>,
}

struct TallyObserver<'a> {
    roles: &'a [Option<PlaceRole>],
    tally: Tally,
    horizon_years: f64,
    first_interval_years: f64,
    /// The net skips inspections that find nothing new, so they are counted from when the interval last changed.
    since_years: f64,
    interval_years: f64,
}

impl TallyObserver<'_> {
    fn count_inspections(&mut self, count: f64) {
        let interval_years = self.interval_years;
        self.tally.inspect(Inspections { first_years: self.since_years + interval_years, interval_years, count });
    }
}

impl Observer for TallyObserver<'_> {
    #[inline]
    fn changed(&mut self, place: usize, before: i64, after: i64, time: f64) {
        match self.roles[place].filter(|_| after > before) {
            Some(PlaceRole::State(state)) => self.tally.enter(state, time),
            Some(PlaceRole::Repair(operation)) => self.tally.start(operation, time),
            Some(PlaceRole::Interval { years }) => {
                self.count_inspections(((time - self.since_years) / self.interval_years).round());
                self.since_years = time;
                self.interval_years = years;
            }
            None => {}
        }
    }

    fn finished(&mut self) {
        // None falls at the horizon itself, even with a rounding error.
        let intervals = (self.horizon_years - self.since_years) / self.interval_years;
        self.count_inspections((intervals - 1e-9).max(0.0) as u64 as f64);
        self.since_years = 0.0;
        self.interval_years = self.first_interval_years;
        self.tally.finish();
    }
}

impl<'a> Surrogate<'a> {
    /// `net` plays `strategy`, and has the places that `watched_places` lists.
    pub fn new(
        policy: &'a Policy,
        strategy: &Strategy,
        net: &Net,
        laws: &Laws,
        fast_paths: FastPaths,
    ) -> Result<Self, Flaw> {
        let states = (0..policy.states.count()).map(PlaceRole::State);
        let repairs = (0..policy.operations.len()).map(PlaceRole::Repair);
        let mut known: Vec<(String, PlaceRole)> =
            watched_places(policy).into_iter().zip(states.chain(repairs)).collect();
        for (interval, years) in strategy.intervals_years().into_iter().enumerate() {
            known.push((interval_place(interval), PlaceRole::Interval { years }));
        }
        let role = |place: &String| known.iter().find(|(name, _)| name == place).map(|&(_, role)| role);
        let roles: Vec<_> = net.places.keys().map(role).collect();
        let simulator =
            Simulator::new(net, laws, fast_paths)?.watching_gains(roles.iter().map(Option::is_some).collect());
        Ok(Self {
            policy,
            first_interval_years: strategy.next_inspection_years[policy.initial_state],
            simulator,
            roles,
        })
    }

    pub fn simulate(&self, histories: Range<usize>, horizon: &Horizon, seed: Seed) -> Result<Tally, Invalid> {
        let mut observer = TallyObserver {
            roles: &self.roles,
            tally: Tally::new(self.policy, horizon),
            horizon_years: horizon.years,
            first_interval_years: self.first_interval_years,
            since_years: 0.0,
            interval_years: self.first_interval_years,
        };
        self.simulator.run(histories, horizon.years, seed, &mut observer)?;
        Ok(observer.tally)
    }
}
