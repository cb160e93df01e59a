//! The true states of all the structures, in one random history.
//!
//! Each structure draws one number a year whatever is done to it, so all rules and budgets meet the same luck.

use talweg_core::random::{Seed, Stream};

use super::inventory::Inventory;

/// The chance of each state or a better one, for every state but the last.
pub struct Chances {
    row_length: usize,
    /// By structure.
    at_start: Vec<f64>,
    /// By group, then by the state a year before.
    after_a_year: Vec<f64>,
    /// For each structure, the first row of its group.
    first_rows: Vec<u32>,
}

fn running_totals(chances: impl Iterator<Item = f64>, count: usize) -> impl Iterator<Item = f64> {
    chances.take(count).scan(0.0, |total, chance| {
        *total += chance;
        Some(*total)
    })
}

impl Chances {
    pub fn new(inventory: &Inventory<'_>) -> Self {
        let states = inventory.states;
        let first = |structure| inventory.outlooks(structure).iter().map(|outlook| outlook.first_chance);
        let rows = inventory.one_year.iter().flat_map(|year| (0..states).map(|state| year.span.chances.row(state)));
        Self {
            row_length: states - 1,
            at_start: (0..inventory.structures.len())
                .flat_map(|index| running_totals(first(index), states - 1))
                .collect(),
            after_a_year: rows.flat_map(|row| running_totals(row.iter().copied(), states - 1)).collect(),
            first_rows: inventory.structures.iter().map(|structure| (structure.group * states) as u32).collect(),
        }
    }

    pub fn start(&self, seed: Seed, history: usize) -> History<'_> {
        let mut stream = seed.item(history as u64).stream();
        let states = self.at_start.chunks(self.row_length).map(|row| state_at(row, stream.uniform())).collect();
        History { chances: self, stream, states }
    }
}

fn state_at(row: &[f64], share: f64) -> u8 {
    row.iter().take_while(|&&total| total < share).count() as u8
}

pub struct History<'a> {
    chances: &'a Chances,
    stream: Stream,
    pub states: Vec<u8>,
}

impl History<'_> {
    pub fn pass_year(&mut self) {
        let Chances { row_length, after_a_year, first_rows, .. } = self.chances;
        for (state, &first_row) in self.states.iter_mut().zip(first_rows) {
            let own = usize::from(*state);
            let row = &after_a_year[(first_row as usize + own) * row_length..][..*row_length];
            let share = self.stream.uniform();
            // Most structures stay as they are, which needs no search.
            let below = row.get(own.wrapping_sub(1)).copied().unwrap_or(0.0);
            if share <= below || share > row.get(own).copied().unwrap_or(1.0) {
                *state = state_at(row, share);
            }
        }
    }

    /// The sum of the states over the structures.
    pub fn wear(&self) -> u64 {
        self.states.iter().map(|&state| u64::from(state)).sum()
    }
}
