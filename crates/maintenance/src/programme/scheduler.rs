//! What the owner knows of each structure, and how a year's budget is spent.

use super::inventory::Inventory;
use super::rule::Rule;

const WORD: usize = u64::BITS as usize;

/// An inspection, or else an operation.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub structure: usize,
    /// The state found.
    pub state: usize,
    pub operation: Option<usize>,
    pub price_eur: f64,
}

#[derive(Clone, Copy)]
struct Record {
    inspection_eur: f64,
    /// None if it was last inspected before the programme.
    seen_year: Option<u16>,
    due_year: u16,
    /// The work that it waits for: a place in the rule's works.
    waiting: Option<u32>,
}

#[derive(Clone)]
pub struct Scheduler<'a> {
    rule: &'a Rule,
    budget_eur: f64,
    spent_eur: f64,
    records: Vec<Record>,
    /// One bit for each of the rule's works, set while it waits. Their order never changes, so no year needs a sort.
    queue: Vec<u64>,
}

impl<'a> Scheduler<'a> {
    /// The budget is that of each year, and may be infinite.
    pub fn new(inventory: &Inventory<'_>, rule: &'a Rule, budget_eur: f64) -> Self {
        let queue = vec![0; rule.works.len().div_ceil(WORD)];
        let mut scheduler = Self { rule, budget_eur, spent_eur: 0.0, records: Vec::new(), queue };
        for (index, structure) in inventory.structures.iter().enumerate() {
            let order = rule.order(index, structure.grade);
            scheduler.records.push(Record {
                inspection_eur: structure.costs.inspection_eur,
                seen_year: (structure.age_years == 0.0).then_some(0),
                due_year: (f64::from(order.interval_years) - structure.age_years).round().max(0.0) as u16,
                waiting: None,
            });
            scheduler.set_waiting(index, order.work);
        }
        scheduler
    }

    /// Does the inspections that are due and then the works, and gives what they cost. `states` are the true ones.
    pub fn spend(&mut self, year: usize, states: &mut [u8], mut log: impl FnMut(Job)) -> f64 {
        let year = year as u16;
        self.spent_eur = 0.0;
        for structure in self.due(year) {
            if self.affords(self.records[structure].inspection_eur) {
                log(self.inspect(structure, year, states));
            }
        }
        for word in 0..self.queue.len() {
            let mut bits = self.queue[word];
            while bits != 0 {
                self.take_turn(word * WORD + bits.trailing_zeros() as usize, year, states, &mut log);
                bits &= bits - 1;
            }
        }
        self.spent_eur
    }

    /// Counted from the start of `year`. A structure that waits for a work is looked at at once.
    pub fn years_to_inspection(&self, structure: usize, year: usize) -> usize {
        let record = self.records[structure];
        if record.waiting.is_some() { 0 } else { usize::from(record.due_year).saturating_sub(year) }
    }

    /// If the budget cannot pay for them all, the most overdue come first.
    fn due(&self, year: u16) -> Vec<usize> {
        let mut due: Vec<usize> =
            (0..self.records.len()).filter(|&index| self.records[index].due_year <= year).collect();
        if !self.affords(due.iter().map(|&index| self.records[index].inspection_eur).sum()) {
            due.sort_by_key(|&index| self.records[index].due_year);
        }
        due
    }

    /// A work that does not fit in what is left goes on waiting, and a cheaper one may pass it.
    fn take_turn(&mut self, place: usize, year: u16, states: &mut [u8], log: &mut impl FnMut(Job)) {
        let expected = self.rule.works[place];
        if !self.affords(expected.price_eur) {
            return;
        }
        let structure = expected.structure as usize;
        if self.records[structure].seen_year != Some(year) {
            if !self.affords(self.records[structure].inspection_eur + expected.price_eur) {
                return;
            }
            log(self.inspect(structure, year, states));
        }
        let Some(place) = self.records[structure].waiting else { return };
        let work = self.rule.works[place as usize];
        if self.affords(work.price_eur) {
            self.spent_eur += work.price_eur;
            self.set_waiting(structure, None);
            let state = std::mem::replace(&mut states[structure], work.to).into();
            log(Job { structure, state, operation: Some(work.operation.into()), price_eur: work.price_eur });
        }
    }

    fn affords(&self, price_eur: f64) -> bool {
        self.spent_eur + price_eur <= self.budget_eur
    }

    #[inline]
    fn inspect(&mut self, structure: usize, year: u16, states: &[u8]) -> Job {
        let state = states[structure].into();
        let order = self.rule.order(structure, state);
        self.set_waiting(structure, order.work);
        let record = &mut self.records[structure];
        record.seen_year = Some(year);
        record.due_year = year + order.interval_years as u16;
        self.spent_eur += record.inspection_eur;
        Job { structure, state, operation: None, price_eur: record.inspection_eur }
    }

    fn set_waiting(&mut self, structure: usize, work: Option<u32>) {
        let before = std::mem::replace(&mut self.records[structure].waiting, work);
        for place in before.into_iter().chain(work) {
            self.queue[place as usize / WORD] ^= 1 << (place as usize % WORD);
        }
    }
}
