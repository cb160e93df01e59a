//! The inspections of one history, and the repairs that they order. States are counted from zero.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Count, NonNegative, Probability};
use talweg_core::random::Seed;
use talweg_maintenance::strategies::{Operation, Policy, STATES, Tally};

use crate::scenarios::Season;

/// Times this close are one moment, as in the net.
const TIE_YEARS: f64 = 1e-9;

/// What a net cannot hold. Each default leaves the policy as it is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Practice {
    /// Brings each inspection forward, from 1 January to the first day of this month in the year before.
    pub inspection_month: Count<12>,
    /// Also inspects after each event.
    pub inspect_after_events: bool,
    /// Starts an operation after each event, whatever the strategy: that of the state, or a minor one in state 1.
    pub repair_after_events: bool,
    /// The share of the deposit and jams that an operation removes, or of the scour that it mends.
    pub repair_share: Probability,
    /// The chance that an inspection is one state off, as often better as worse.
    pub misread_chance: Probability,
    /// As in the papers, events spare a structure under repair, and its state never improves by itself.
    pub as_in_papers: bool,
}

impl Default for Practice {
    fn default() -> Self {
        Self {
            inspection_month: Count::of(1),
            inspect_after_events: false,
            repair_after_events: false,
            repair_share: Probability::of(1.0),
            misread_chance: Probability::of(0.0),
            as_in_papers: false,
        }
    }
}

/// Which of the operations that are due is paid for first. Ties go from upstream down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Priority {
    #[default]
    Worst,
    Cheapest,
    Upstream,
    Downstream,
}

/// Money that comes each 1 January. What is not spent is kept, so that a dear operation can be saved for.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct MaintenanceBudget {
    pub eur_per_year: f64,
    pub costs_eur: [NonNegative; 3],
    pub priority: Priority,
}

/// The structures, from upstream down.
pub(super) trait Structures {
    fn state(&self, structure: usize) -> usize;
    fn repair(&mut self, structure: usize, operation: Operation, share: f64);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Enter(usize),
    Start(Operation),
    EndRepair,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LogEntry {
    pub time_years: f64,
    pub structure: usize,
    pub action: Action,
}

/// What the scheduler knows of one structure.
#[derive(Clone, Copy, Default)]
struct StructureRecord {
    state: usize,
    /// The operation under way, and when it ends.
    repair: Option<(Operation, f64)>,
    /// Minor and major operations since the last corrective one.
    done: [u32; 2],
}

pub(super) struct MaintenanceScheduler<'a> {
    policy: &'a Policy,
    practice: &'a Practice,
    budget: Option<MaintenanceBudget>,
    /// The history's own, so that every strategy misreads alike.
    seed: Seed,
    records: Vec<StructureRecord>,
    /// A structure that is never repaired.
    neglected: Option<usize>,
    /// From which the periodic inspections are counted.
    origin_years: f64,
    /// The next periodic inspection's number.
    round: u64,
    events: u64,
    spent_eur: f64,
    pub inspections: usize,
    /// In order of time, for each structure.
    pub log: Vec<LogEntry>,
}

impl<'a> MaintenanceScheduler<'a> {
    pub fn new(policy: &'a Policy, practice: &'a Practice, structures: usize, seed: Seed) -> Self {
        // Another month brings each inspection forward, from 1 January to that month of the year before.
        let origin_years = -(1.0 - Season::start_of_month(practice.inspection_month.get())).fract();
        Self {
            policy,
            practice,
            budget: None,
            seed,
            records: vec![StructureRecord::default(); structures],
            neglected: None,
            origin_years,
            // Nothing is inspected at time 0.
            round: ((TIE_YEARS - origin_years) / policy.inspection_years) as u64 + 1,
            events: 0,
            spent_eur: 0.0,
            inspections: 0,
            log: Vec::new(),
        }
    }

    pub fn within(self, budget: Option<MaintenanceBudget>) -> Self {
        Self { budget, ..self }
    }

    pub fn neglecting(self, neglected: Option<usize>) -> Self {
        Self { neglected, ..self }
    }

    /// Whether an event that comes now reaches the structure.
    pub fn is_exposed(&self, structure: usize) -> bool {
        !self.practice.as_in_papers || self.records[structure].repair.is_none()
    }

    /// Runs the inspections before a time, and ends the repairs up to it.
    pub fn advance(&mut self, until_years: f64, structures: &mut impl Structures) {
        loop {
            let due_years = self.origin_years + self.round as f64 * self.policy.inspection_years;
            self.end_repairs(due_years.min(until_years), structures);
            if due_years >= until_years - TIE_YEARS {
                return;
            }
            self.inspect(due_years, self.seed.item(0).item(self.round));
            self.round += 1;
        }
    }

    /// Takes note of what an event has done.
    pub fn after_event(&mut self, time_years: f64, structures: &impl Structures) {
        for structure in 0..self.records.len() {
            // Time under repair counts in the state that caused it.
            if self.records[structure].repair.is_none() {
                let least = if self.practice.as_in_papers { self.records[structure].state } else { 0 };
                self.enter(time_years, structure, structures.state(structure).max(least));
            }
        }
        self.events += 1;
        if self.practice.repair_after_events {
            let due = self
                .idle()
                .map(|structure| (structure, Operation::ALL[self.records[structure].state.saturating_sub(1)]));
            self.start(time_years, due.collect());
        } else if self.practice.inspect_after_events {
            self.inspect(time_years, self.seed.item(1).item(self.events));
        }
    }

    fn idle(&self) -> impl Iterator<Item = usize> {
        (0..self.records.len())
            .filter(|&structure| self.records[structure].repair.is_none() && Some(structure) != self.neglected)
    }

    fn enter(&mut self, time_years: f64, structure: usize, state: usize) {
        if std::mem::replace(&mut self.records[structure].state, state) != state {
            self.log.push(LogEntry { time_years, structure, action: Action::Enter(state) });
        }
    }

    fn end_repairs(&mut self, until_years: f64, structures: &mut impl Structures) {
        for structure in 0..self.records.len() {
            if let Some((operation, end_years)) =
                self.records[structure].repair.take_if(|(_, end_years)| *end_years <= until_years + TIE_YEARS)
            {
                structures.repair(structure, operation, self.practice.repair_share.get());
                if operation == Operation::Corrective {
                    self.records[structure].done = [0; 2];
                }
                let time_years = end_years.min(until_years);
                self.log.push(LogEntry { time_years, structure, action: Action::EndRepair });
                self.enter(time_years, structure, structures.state(structure));
            }
        }
    }

    fn inspect(&mut self, time_years: f64, seed: Seed) {
        self.inspections += 1;
        let chance = self.practice.misread_chance.get();
        let due = |structure: usize| {
            let StructureRecord { state, done, .. } = self.records[structure];
            let draw = if chance > 0.0 { seed.item(structure as u64).stream().uniform() } else { 1.0 };
            let read = if draw >= chance {
                state
            } else if draw < 0.5 * chance {
                state.saturating_sub(1)
            } else {
                (state + 1).min(STATES - 1)
            };
            let index = read.checked_sub(1).filter(|&index| self.policy.allowed[index])?;
            let is_spent = index < 2 && self.policy.limits[index].is_some_and(|limit| done[index] >= limit);
            (!is_spent).then_some((structure, Operation::ALL[index]))
        };
        self.start(time_years, self.idle().filter_map(due).collect());
    }

    /// In order of priority, up to the first that cannot be paid for. Skipping it would starve dear operations.
    fn start(&mut self, time_years: f64, mut due: Vec<(usize, Operation)>) {
        if let Some(MaintenanceBudget { costs_eur, priority, .. }) = self.budget {
            let cost_eur = |operation: Operation| costs_eur[operation as usize].get();
            match priority {
                Priority::Worst => due.sort_by_key(|&(_, operation)| std::cmp::Reverse(operation as usize)),
                Priority::Cheapest => due.sort_by(|a, b| cost_eur(a.1).total_cmp(&cost_eur(b.1))),
                Priority::Upstream => {}
                Priority::Downstream => due.reverse(),
            }
        }
        for (structure, operation) in due {
            let index = operation as usize;
            if let Some(budget) = self.budget {
                let spent_eur = self.spent_eur + budget.costs_eur[index].get();
                if spent_eur > budget.eur_per_year * ((time_years + TIE_YEARS).floor() + 1.0) {
                    return;
                }
                self.spent_eur = spent_eur;
            }
            self.records[structure].repair = Some((operation, time_years + self.policy.repair_years[index]));
            if let Some(done) = self.records[structure].done.get_mut(index) {
                *done += 1;
            }
            self.log.push(LogEntry { time_years, structure, action: Action::Start(operation) });
        }
    }

    /// Adds this history to each structure's tally.
    pub fn add_to(&self, tallies: &mut [Tally]) {
        for &LogEntry { time_years, structure, action } in &self.log {
            match action {
                Action::Enter(state) => tallies[structure].enter(state, time_years),
                Action::Start(operation) => tallies[structure].start(operation, time_years),
                Action::EndRepair => tallies[structure].end_repair(time_years),
            }
        }
        for tally in tallies {
            tally.finish();
        }
    }
}
