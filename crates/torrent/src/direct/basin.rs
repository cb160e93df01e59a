//! A debris basin that is cleaned between its debris flows.

use talweg_core::random::Seed;
use talweg_maintenance::sojourns::Scale;
use talweg_maintenance::statistics::Moments;
use talweg_maintenance::strategies::{Horizon, Policy, Tally};

use super::practice::Practice;
use super::scheduler::{MaintenanceScheduler, Repair, Structures};
use crate::routing::{Basin, BasinState, Job};
use crate::scenarios::Hydrograph;

/// A debris flow of one history.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub time_years: f64,
    pub inflow: Hydrograph,
}

pub struct MaintainedBasin<'a> {
    pub basin: &'a Basin,
    /// Of the stored volume.
    pub scale: &'a Scale,
    pub policy: &'a Policy,
    pub practice: &'a Practice,
    pub horizon: &'a Horizon,
}

/// One strategy's histories.
#[derive(Clone, Debug)]
pub struct BasinTally {
    pub tally: Tally,
    pub removed_m3: Moments,
    pub released_m3: Moments,
}

impl BasinTally {
    pub fn merge(&mut self, other: &Self) {
        self.tally.merge(&other.tally);
        self.removed_m3.merge(&other.removed_m3);
        self.released_m3.merge(&other.released_m3);
    }
}

struct Deposit<'a> {
    scale: &'a Scale,
    state: BasinState,
    removed_m3: f64,
    released_m3: f64,
}

impl Structures for Deposit<'_> {
    fn state(&self, _: usize) -> usize {
        self.scale.state(self.state.stored_m3) - 1
    }

    /// A cleaning that restores only in part leaves the deposit of the middle of its state.
    fn repair(&mut self, _: usize, repair: Repair) {
        let left_m3 = self.scale.middle(repair.to, 0.0);
        let whole_share = if repair.to == 0 { 1.0 } else { (1.0 - left_m3 / self.state.stored_m3).max(0.0) };
        let share = repair.share * whole_share;
        self.removed_m3 += share * self.state.stored_m3;
        self.state.stored_m3 *= 1.0 - share;
        for jam in &mut self.state.jams {
            jam.height_m *= 1.0 - share;
            jam.width_m *= 1.0 - share;
        }
    }
}

impl MaintainedBasin<'_> {
    /// A tally for each strategy. Each history is a seed and its events before the horizon, in order of date.
    ///
    /// The histories advance together, so that their events can be routed in one batch. Strategies under which
    /// an event meets the same basin share its routing.
    pub fn simulate(&self, histories: &[(Seed, Vec<Occurrence>)]) -> Vec<BasinTally> {
        let start = |seed: Seed| {
            let state = self.basin.holding(self.scale.middle(self.policy.initial_state, 0.0));
            let deposit = || Deposit { scale: self.scale, state: state.clone(), removed_m3: 0.0, released_m3: 0.0 };
            let scheduler = |strategy| MaintenanceScheduler::new(self.policy, strategy, self.practice, 1, seed.item(0));
            self.policy.strategies.iter().map(|strategy| (scheduler(strategy), deposit())).collect()
        };
        let mut cases: Vec<Vec<(MaintenanceScheduler<'_>, Deposit<'_>)>> =
            histories.iter().map(|(seed, _)| start(*seed)).collect();
        for number in 0..histories.iter().map(|(_, events)| events.len()).max().unwrap_or(0) {
            let mut jobs = Vec::<Job>::new();
            let mut waiting = Vec::new();
            for ((seed, events), cases) in histories.iter().zip(&mut cases) {
                let Some(&Occurrence { time_years, inflow }) = events.get(number) else { continue };
                let first = jobs.len();
                for (scheduler, deposit) in cases {
                    scheduler.advance(time_years, deposit);
                    if !scheduler.is_exposed(0) {
                        deposit.released_m3 += inflow.volume_m3;
                        continue;
                    }
                    let job = (first..jobs.len()).find(|&job| jobs[job].state == deposit.state).unwrap_or(jobs.len());
                    if job == jobs.len() {
                        jobs.push(Job {
                            state: deposit.state.clone(),
                            inflow,
                            stream: seed.item(1 + number as u64).stream(),
                        });
                    }
                    waiting.push((job, time_years, scheduler, deposit));
                }
            }
            let routed = self.basin.route_batch(&mut jobs);
            for (job, time_years, scheduler, deposit) in waiting {
                deposit.state.clone_from(&jobs[job].state);
                deposit.released_m3 += routed[job].released_m3;
                scheduler.after_event(time_years, deposit);
            }
        }

        let empty = BasinTally {
            tally: Tally::new(self.policy, self.horizon),
            removed_m3: Moments::default(),
            released_m3: Moments::default(),
        };
        let mut tallies = vec![empty; self.policy.strategies.len()];
        for cases in &mut cases {
            for ((scheduler, deposit), total) in cases.iter_mut().zip(&mut tallies) {
                scheduler.advance(self.horizon.years, deposit);
                scheduler.add_to(std::slice::from_mut(&mut total.tally));
                total.removed_m3.add(deposit.removed_m3);
                total.released_m3.add(deposit.released_m3);
            }
        }
        tallies
    }
}
