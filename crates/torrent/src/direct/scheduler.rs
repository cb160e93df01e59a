//! The inspections of one history, and the repairs that they order. States are counted from zero.

use talweg_core::random::Seed;
use talweg_maintenance::strategies::{Inspections, Policy, Strategy, Tally};

use super::practice::{MaintenanceBudget, Practice, Priority};
use crate::scenarios::Season;

/// Times this close are one moment, as in the net.
const TIE_YEARS: f64 = 1e-9;

/// What an operation does to a structure when it ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Repair {
    /// The state that it aims at.
    pub to: usize,
    /// How much of the way there it goes.
    pub share: f64,
    pub is_rebuilding: bool,
}

/// The structures, from upstream down.
pub(super) trait Structures {
    fn state(&self, structure: usize) -> usize;
    fn repair(&mut self, structure: usize, repair: Repair);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Enter(usize),
    Start(usize),
    EndRepair,
    Inspect(Inspections),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LogEntry {
    pub time_years: f64,
    pub structure: usize,
    pub action: Action,
}

/// A structure's inspections since their interval last changed. Round n falls n intervals after the origin.
#[derive(Clone, Copy)]
struct Rounds {
    origin_years: f64,
    interval_years: f64,
    first: u64,
    next: u64,
}

impl Rounds {
    fn time_years(self, round: u64) -> f64 {
        self.origin_years + round as f64 * self.interval_years
    }

    fn done(self) -> Inspections {
        let count = (self.next - self.first) as f64;
        Inspections { first_years: self.time_years(self.first), interval_years: self.interval_years, count }
    }
}

/// What the scheduler knows of one structure.
#[derive(Clone)]
struct StructureRecord {
    state: usize,
    /// The operation under way, and when it ends.
    repair: Option<(usize, f64)>,
    /// Of each operation, since the limits were last reset.
    done: Vec<u32>,
    rounds: Rounds,
    /// Counts on when the interval changes. It names the random numbers of a misreading.
    next_visit: u64,
}

/// An operation that is to start.
struct Order {
    structure: usize,
    state: usize,
    operation: usize,
}

pub(super) struct MaintenanceScheduler<'a> {
    policy: &'a Policy,
    strategy: &'a Strategy,
    practice: &'a Practice,
    budget: Option<&'a MaintenanceBudget>,
    /// The history's own, so that every strategy misreads alike.
    seed: Seed,
    records: Vec<StructureRecord>,
    /// A structure that is never repaired.
    neglected: Option<usize>,
    has_started: bool,
    events: u64,
    spent_eur: f64,
    /// In order of time, for each structure. The inspections since an interval last changed are not in it.
    pub log: Vec<LogEntry>,
}

impl<'a> MaintenanceScheduler<'a> {
    pub fn new(
        policy: &'a Policy,
        strategy: &'a Strategy,
        practice: &'a Practice,
        structures: usize,
        seed: Seed,
    ) -> Self {
        // Another month brings each inspection forward, from 1 January to that month of the year before.
        let origin_years = -(1.0 - Season::start_of_month(practice.inspection_month.get())).fract();
        let interval_years = strategy.next_inspection_years[policy.initial_state];
        // Nothing is inspected at time 0.
        let first = ((TIE_YEARS - origin_years) / interval_years) as u64 + 1;
        let record = StructureRecord {
            state: 0,
            repair: None,
            done: vec![0; policy.operations.len()],
            rounds: Rounds { origin_years, interval_years, first, next: first },
            next_visit: first,
        };
        Self {
            policy,
            strategy,
            practice,
            budget: None,
            seed,
            records: vec![record; structures],
            neglected: None,
            has_started: false,
            events: 0,
            spent_eur: 0.0,
            log: Vec::new(),
        }
    }

    pub fn within(self, budget: Option<&'a MaintenanceBudget>) -> Self {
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
        if !std::mem::replace(&mut self.has_started, true) {
            self.begin();
        }
        loop {
            let dates = self.records.iter().map(|record| record.rounds.time_years(record.rounds.next));
            let due_years = dates.fold(f64::INFINITY, f64::min);
            self.end_repairs(due_years.min(until_years), structures);
            if due_years >= until_years - TIE_YEARS {
                return;
            }
            let orders = (0..self.records.len()).filter_map(|structure| self.visit(structure, due_years)).collect();
            self.start(due_years, orders);
        }
    }

    fn begin(&mut self) {
        let state = self.policy.initial_state;
        for structure in 0..self.records.len() {
            self.enter(0.0, structure, state);
        }
        if self.policy.inspected_at_start {
            self.start(0.0, self.idle().filter_map(|structure| self.order(structure, state)).collect());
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
        if self.practice.repair_after_events && !self.policy.operations.is_empty() {
            let order = |structure: usize| {
                let state = self.records[structure].state.max(1);
                Order { structure, state, operation: self.policy.operation_for(state).unwrap_or(0) }
            };
            self.start(time_years, self.idle().map(order).collect());
        } else if self.practice.inspect_after_events {
            let action = Action::Inspect(Inspections { first_years: time_years, interval_years: 1.0, count: 1.0 });
            self.log.extend((0..self.records.len()).map(|structure| LogEntry { time_years, structure, action }));
            let read = |structure| self.read(structure, || self.seed.item(1).item(self.events));
            self.start(
                time_years,
                self.idle().filter_map(|structure| self.order(structure, read(structure))).collect(),
            );
        }
    }

    fn is_idle(&self, structure: usize) -> bool {
        self.records[structure].repair.is_none() && Some(structure) != self.neglected
    }

    fn idle(&self) -> impl Iterator<Item = usize> {
        (0..self.records.len()).filter(|&structure| self.is_idle(structure))
    }

    fn enter(&mut self, time_years: f64, structure: usize, state: usize) {
        if std::mem::replace(&mut self.records[structure].state, state) != state {
            self.log.push(LogEntry { time_years, structure, action: Action::Enter(state) });
        }
    }

    fn end_repairs(&mut self, until_years: f64, structures: &mut impl Structures) {
        for structure in 0..self.records.len() {
            if let Some((index, end_years)) =
                self.records[structure].repair.take_if(|(_, end_years)| *end_years <= until_years + TIE_YEARS)
            {
                let operation = &self.policy.operations[index];
                let share = self.practice.repair_share.get();
                structures.repair(
                    structure,
                    Repair { to: operation.to, share, is_rebuilding: self.policy.is_rebuilding(index) },
                );
                if operation.resets_limits {
                    self.records[structure].done.fill(0);
                }
                let time_years = end_years.min(until_years);
                self.log.push(LogEntry { time_years, structure, action: Action::EndRepair });
                self.enter(time_years, structure, structures.state(structure));
            }
        }
    }

    /// Inspects a structure if that is due now. One under repair keeps its interval.
    fn visit(&mut self, structure: usize, time_years: f64) -> Option<Order> {
        let record = &mut self.records[structure];
        if record.rounds.time_years(record.rounds.next) > time_years + TIE_YEARS {
            return None;
        }
        let visit = record.next_visit;
        record.next_visit += 1;
        record.rounds.next += 1;
        if !self.is_idle(structure) {
            return None;
        }
        let state = self.read(structure, || self.seed.item(0).item(visit));
        let interval_years = self.strategy.next_inspection_years[state];
        let rounds = &mut self.records[structure].rounds;
        if interval_years != rounds.interval_years {
            self.log.push(LogEntry { time_years, structure, action: Action::Inspect(rounds.done()) });
            *rounds = Rounds { origin_years: time_years, interval_years, first: 1, next: 1 };
        }
        self.order(structure, state)
    }

    /// The state that an inspection reports.
    fn read(&self, structure: usize, seed: impl Fn() -> Seed) -> usize {
        let chance = self.practice.misread_chance.get();
        let state = self.records[structure].state;
        let draw = if chance > 0.0 { seed().item(structure as u64).stream().uniform() } else { 1.0 };
        if draw >= chance {
            state
        } else if draw < 0.5 * chance {
            state.saturating_sub(1)
        } else {
            (state + 1).min(self.policy.last_state())
        }
    }

    fn order(&self, structure: usize, state: usize) -> Option<Order> {
        let operation = self.strategy.orders[state]?;
        let done = self.records[structure].done[operation];
        self.policy.operations[operation].limit.is_none_or(|limit| done < limit).then_some(Order {
            structure,
            state,
            operation,
        })
    }

    /// In order of priority, up to the first that cannot be paid for. Skipping it would starve dear operations.
    fn start(&mut self, time_years: f64, mut orders: Vec<Order>) {
        if let Some(MaintenanceBudget { costs_eur, priority, .. }) = self.budget {
            match priority {
                Priority::Worst => orders.sort_by_key(|order| std::cmp::Reverse(order.state)),
                Priority::Cheapest => orders.sort_by(|a, b| costs_eur[a.operation].total_cmp(&costs_eur[b.operation])),
                Priority::Upstream => {}
                Priority::Downstream => orders.reverse(),
            }
        }
        for Order { structure, operation, .. } in orders {
            if let Some(budget) = self.budget {
                let spent_eur = self.spent_eur + budget.costs_eur[operation];
                if spent_eur > budget.eur_per_year * ((time_years + TIE_YEARS).floor() + 1.0) {
                    return;
                }
                self.spent_eur = spent_eur;
            }
            let record = &mut self.records[structure];
            record.repair = Some((operation, time_years + self.policy.operations[operation].years));
            record.done[operation] += 1;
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
                Action::Inspect(inspections) => tallies[structure].inspect(inspections),
            }
        }
        for (tally, record) in tallies.iter_mut().zip(&self.records) {
            tally.inspect(record.rounds.done());
            tally.finish();
        }
    }
}
