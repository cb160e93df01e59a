//! The states and operations of many histories, whichever simulation gave them.

use std::ops::Range;

use talweg_core::quantity::Invalid;

use super::policy::{Operation, STATES};
use crate::statistics::monte_carlo::{BLOCK, Moments, gather};

/// States are counted from zero here.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    horizon_years: f64,
    current: OpenHistory,
    histories: usize,
    sojourn_years: [Moments; STATES],
    /// Summed over the histories.
    repair_years: [f64; STATES],
    /// Sums of the counts of operations, and of their products. Whole numbers, so exact.
    counts: [f64; 3],
    products: [[f64; 3]; 3],
    /// Empty unless asked for.
    years: Vec<Year>,
}

/// The history under way.
#[derive(Clone, Copy, Debug, Default)]
struct OpenHistory {
    state: usize,
    since_years: f64,
    repair_since_years: Option<f64>,
    sojourn_years: [f64; STATES],
    counts: [f64; 3],
}

/// One year, summed over the histories.
#[derive(Clone, Copy, Debug, Default)]
struct Year {
    sojourn_years: [f64; STATES],
    counts: [f64; 3],
}

impl Tally {
    pub fn new(horizon_years: f64, yearly: bool) -> Self {
        let years = vec![Year::default(); if yearly { horizon_years.ceil() as usize } else { 0 }];
        Self { horizon_years, years, ..Self::default() }
    }

    /// The history under way, which began in the first state, enters a state.
    #[inline]
    pub fn enter(&mut self, state: usize, time_years: f64) {
        self.end_repair(time_years);
        let OpenHistory { state: left, since_years, .. } = self.current;
        self.current.sojourn_years[left] += time_years - since_years;
        self.current.state = state;
        self.current.since_years = time_years;
        if !self.years.is_empty() {
            self.share_among_years(left, since_years, time_years);
        }
    }

    #[inline(never)]
    fn share_among_years(&mut self, state: usize, from_years: f64, to_years: f64) {
        for year in from_years as usize..to_years.ceil() as usize {
            let start = year as f64;
            self.years[year].sojourn_years[state] += to_years.min(start + 1.0) - from_years.max(start);
        }
    }

    /// An operation counts when it starts.
    #[inline]
    pub fn start(&mut self, operation: Operation, time_years: f64) {
        self.current.counts[operation as usize] += 1.0;
        self.current.repair_since_years.get_or_insert(time_years);
        if let Some(last) = self.years.len().checked_sub(1) {
            // Ten inspections 0.1 apart add up to just under 1, but the tenth belongs to the second year.
            self.years[((time_years + 1e-9) as usize).min(last)].counts[operation as usize] += 1.0;
        }
    }

    /// Entering a state does this too.
    #[inline]
    pub fn end_repair(&mut self, time_years: f64) {
        if let Some(since_years) = self.current.repair_since_years.take() {
            self.repair_years[self.current.state] += time_years - since_years;
        }
    }

    /// Ends the history under way at the horizon.
    pub fn finish(&mut self) {
        self.enter(0, self.horizon_years);
        let OpenHistory { sojourn_years, counts, .. } = std::mem::take(&mut self.current);
        self.histories += 1;
        for (moments, years) in self.sojourn_years.iter_mut().zip(sojourn_years) {
            moments.add(years);
        }
        add(&mut self.counts, counts);
        for (products, count) in self.products.iter_mut().zip(counts) {
            add(products, counts.map(|other| count * other));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.histories += other.histories;
        for (own, other) in self.sojourn_years.iter_mut().zip(&other.sojourn_years) {
            own.merge(other);
        }
        add(&mut self.repair_years, other.repair_years);
        add(&mut self.counts, other.counts);
        for (own, other) in self.products.iter_mut().zip(other.products) {
            add(own, other);
        }
        for (own, other) in self.years.iter_mut().zip(&other.years) {
            add(&mut own.sojourn_years, other.sojourn_years);
            add(&mut own.counts, other.counts);
        }
    }

    pub fn histories(&self) -> usize {
        self.histories
    }

    pub fn sojourn_years(&self) -> &[Moments; STATES] {
        &self.sojourn_years
    }

    /// The part of the mean sojourn in a state that is spent under repair.
    pub fn repair_years(&self, state: usize) -> f64 {
        self.repair_years[state] / self.histories as f64
    }

    /// Whether any history has started any operation.
    pub fn has_operation(&self) -> bool {
        self.counts != [0.0; 3]
    }

    pub fn mean_count(&self, operation: Operation) -> f64 {
        self.counts[operation as usize] / self.histories as f64
    }

    /// The sample covariance of two counts. One history gives none.
    pub fn covariance(&self, a: Operation, b: Operation) -> Option<f64> {
        let a = a as usize;
        let b = b as usize;
        let histories = self.histories as f64;
        let centred = self.products[a][b] - self.counts[a] * self.counts[b] / histories;
        (self.histories > 1).then(|| centred / (histories - 1.0))
    }

    /// For each year, the share of it spent in each state, and the mean count of each operation.
    pub fn yearly(&self) -> impl Iterator<Item = ([f64; STATES], [f64; 3])> {
        let histories = self.histories as f64;
        self.years.iter().enumerate().map(move |(index, year)| {
            let length_years = (self.horizon_years - index as f64).min(1.0);
            (
                year.sojourn_years.map(|years| years / length_years / histories),
                year.counts.map(|count| count / histories),
            )
        })
    }
}

fn add<const N: usize>(total: &mut [f64; N], more: [f64; N]) {
    for (total, more) in total.iter_mut().zip(more) {
        *total += more;
    }
}

/// One total for each batch of consecutive histories. Batches differ in size by one history at most.
pub fn in_batches<T: Send>(
    histories: usize,
    batches: usize,
    run: impl Fn(Range<usize>) -> Result<T, Invalid> + Sync,
    merge: impl Fn(&mut T, &T) + Sync,
) -> Result<Vec<T>, Invalid> {
    let batches = batches.min(histories);
    let batch = |batch: Range<usize>| {
        let own = batch.start * histories / batches..batch.end * histories / batches;
        Ok(vec![gather(own, BLOCK, &run, |total, more| merge(total, &more))?])
    };
    gather(0..batches, 1, batch, |all: &mut Vec<T>, more| all.extend(more))
}
