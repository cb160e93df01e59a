//! A debris basin that is cleaned between its debris flows.

use talweg_core::random::Seed;
use talweg_maintenance::sojourns::Scale;
use talweg_maintenance::statistics::monte_carlo::Moments;
use talweg_maintenance::strategies::{Operation, Policy, Tally};

use super::keeper::{Keeper, Practice, Works};
use crate::routing::{Basin, BasinState, Job};
use crate::scenarios::Hydrograph;

/// A debris flow of one history.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub time_years: f64,
    pub inflow: Hydrograph,
}

pub struct BasinStudy<'a> {
    pub basin: &'a Basin,
    /// Of the stored volume, with three thresholds.
    pub scale: &'a Scale,
    pub policies: &'a [Policy],
    pub practice: &'a Practice,
    pub horizon_years: f64,
    pub yearly: bool,
}

/// One strategy's histories.
#[derive(Clone, Debug)]
pub struct BasinTally {
    pub tally: Tally,
    pub removed_m3: Moments,
    pub released_m3: Moments,
    pub inspections: Moments,
}

impl BasinTally {
    pub fn merge(&mut self, other: &Self) {
        self.tally.merge(&other.tally);
        self.removed_m3.merge(&other.removed_m3);
        self.released_m3.merge(&other.released_m3);
        self.inspections.merge(&other.inspections);
    }
}

struct Filling<'a> {
    scale: &'a Scale,
    state: BasinState,
    removed_m3: f64,
    released_m3: f64,
}

impl Works for Filling<'_> {
    fn state(&self, _: usize) -> usize {
        self.scale.state(self.state.stored_m3) - 1
    }

    fn repair(&mut self, _: usize, _: Operation, share: f64) {
        self.removed_m3 += share * self.state.stored_m3;
        self.state.stored_m3 *= 1.0 - share;
        for jam in &mut self.state.jams {
            jam.height_m *= 1.0 - share;
            jam.width_m *= 1.0 - share;
        }
    }
}

impl BasinStudy<'_> {
    /// A tally for each policy. Each history is a seed and its events before the horizon, in order of date.
    ///
    /// The histories advance together, so that their events can be routed in one batch. Policies under which
    /// an event meets the same basin share its routing.
    pub fn simulate(&self, histories: &[(Seed, Vec<Occurrence>)]) -> Vec<BasinTally> {
        let start = |seed: Seed| {
            let filling =
                || Filling { scale: self.scale, state: self.basin.holding(0.0), removed_m3: 0.0, released_m3: 0.0 };
            self.policies
                .iter()
                .map(|policy| (Keeper::new(policy, self.practice, 1, seed.item(0)), filling()))
                .collect()
        };
        let mut worlds: Vec<Vec<(Keeper<'_>, Filling<'_>)>> = histories.iter().map(|(seed, _)| start(*seed)).collect();
        for number in 0..histories.iter().map(|(_, events)| events.len()).max().unwrap_or(0) {
            let (mut jobs, mut waiting) = (Vec::<Job>::new(), Vec::new());
            for ((seed, events), worlds) in histories.iter().zip(&mut worlds) {
                let Some(&Occurrence { time_years, inflow }) = events.get(number) else { continue };
                let first = jobs.len();
                for (keeper, filling) in worlds {
                    keeper.advance(time_years, filling);
                    if !keeper.is_exposed(0) {
                        filling.released_m3 += inflow.volume_m3;
                        continue;
                    }
                    let job = (first..jobs.len()).find(|&job| jobs[job].state == filling.state).unwrap_or(jobs.len());
                    if job == jobs.len() {
                        jobs.push(Job {
                            state: filling.state.clone(),
                            inflow,
                            stream: seed.item(1 + number as u64).stream(),
                        });
                    }
                    waiting.push((job, time_years, keeper, filling));
                }
            }
            let routed = self.basin.route_batch(&mut jobs);
            for (job, time_years, keeper, filling) in waiting {
                filling.state.clone_from(&jobs[job].state);
                filling.released_m3 += routed[job].released_m3;
                keeper.after_event(time_years, filling);
            }
        }

        let (removed_m3, released_m3, inspections) = Default::default();
        let empty =
            BasinTally { tally: Tally::new(self.horizon_years, self.yearly), removed_m3, released_m3, inspections };
        let mut tallies = vec![empty; self.policies.len()];
        for worlds in &mut worlds {
            for ((keeper, filling), total) in worlds.iter_mut().zip(&mut tallies) {
                keeper.advance(self.horizon_years, filling);
                keeper.tell(std::slice::from_mut(&mut total.tally));
                total.removed_m3.add(filling.removed_m3);
                total.released_m3.add(filling.released_m3);
                total.inspections.add(keeper.inspections as f64);
            }
        }
        tallies
    }
}
