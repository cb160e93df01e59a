//! The states, operations and inspections of many histories, whichever simulation gave them.

use std::ops::Range;

use serde::Serialize;
use talweg_core::quantity::Invalid;

use super::discount::Discount;
use super::policy::Policy;
use crate::statistics::monte_carlo::{BLOCK, Moments, gather};

/// How long a history is, and what is counted over it.
#[derive(Clone, Debug, Serialize)]
pub struct Horizon {
    pub years: f64,
    pub yearly: bool,
    /// Rates above zero at which present values are kept too.
    pub discounts: Vec<Discount>,
}

impl Horizon {
    pub fn of(years: f64) -> Self {
        Self { years, yearly: false, discounts: Vec::new() }
    }
}

/// Inspections at an even pace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inspections {
    pub first_years: f64,
    pub interval_years: f64,
    pub count: f64,
}

/// What has a price.
#[derive(Clone, Debug)]
pub struct Amounts {
    /// In each state.
    pub years: Vec<f64>,
    /// Of each operation.
    pub counts: Vec<f64>,
    pub inspections: f64,
}

impl Amounts {
    fn add(&mut self, other: &Self) {
        add(&mut self.years, &other.years);
        add(&mut self.counts, &other.counts);
        self.inspections += other.inspections;
    }

    fn over(&self, length_years: f64, histories: f64) -> Self {
        Self {
            years: self.years.iter().map(|years| years / length_years / histories).collect(),
            counts: self.counts.iter().map(|count| count / histories).collect(),
            inspections: self.inspections / histories,
        }
    }
}

/// States and operations are counted from zero here.
#[derive(Clone, Debug)]
pub struct Tally {
    horizon_years: f64,
    /// The history under way.
    state: usize,
    since_years: f64,
    repair_since_years: Option<f64>,
    current: Amounts,

    histories: usize,
    sojourn_years: Vec<Moments>,
    /// The rest is summed over the histories.
    repair_years: Vec<f64>,
    /// The counts of operations, and their products row by row. Whole numbers, so exact.
    counts: Vec<f64>,
    products: Vec<f64>,
    inspections: f64,
    /// Empty unless asked for.
    years: Vec<Amounts>,
    present_values: Vec<(Discount, Amounts)>,
    has_details: bool,
}

impl Tally {
    pub fn new(policy: &Policy, horizon: &Horizon) -> Self {
        let states = policy.states.count();
        let operations = policy.operations.len();
        let none = Amounts { years: vec![0.0; states], counts: vec![0.0; operations], inspections: 0.0 };
        Self {
            horizon_years: horizon.years,
            state: 0,
            since_years: 0.0,
            repair_since_years: None,
            histories: 0,
            sojourn_years: vec![Moments::default(); states],
            repair_years: vec![0.0; states],
            counts: vec![0.0; operations],
            products: vec![0.0; operations * operations],
            inspections: 0.0,
            years: vec![none.clone(); if horizon.yearly { horizon.years.ceil() as usize } else { 0 }],
            present_values: horizon.discounts.iter().map(|&discount| (discount, none.clone())).collect(),
            has_details: horizon.yearly || !horizon.discounts.is_empty(),
            current: none,
        }
    }

    /// The history under way, which began in the first state, enters a state.
    #[inline]
    pub fn enter(&mut self, state: usize, time_years: f64) {
        self.end_repair(time_years);
        self.current.years[self.state] += time_years - self.since_years;
        if self.has_details {
            self.detail_sojourn(self.since_years, time_years);
        }
        self.state = state;
        self.since_years = time_years;
    }

    #[inline(never)]
    fn detail_sojourn(&mut self, from_years: f64, to_years: f64) {
        let reached = self.years.iter_mut().enumerate().take(to_years.ceil() as usize).skip(from_years as usize);
        for (year, amounts) in reached {
            let start = year as f64;
            amounts.years[self.state] += to_years.min(start + 1.0) - from_years.max(start);
        }
        let length_years = to_years - from_years;
        for (discount, amounts) in &mut self.present_values {
            amounts.years[self.state] += length_years * discount.mean_factor(from_years, length_years);
        }
    }

    /// An operation counts when it starts.
    #[inline]
    pub fn start(&mut self, operation: usize, time_years: f64) {
        self.current.counts[operation] += 1.0;
        self.repair_since_years.get_or_insert(time_years);
        if self.has_details {
            self.detail_operation(operation, time_years);
        }
    }

    #[inline(never)]
    fn detail_operation(&mut self, operation: usize, time_years: f64) {
        if let Some(last) = self.years.len().checked_sub(1) {
            // Ten inspections 0.1 apart add up to just under 1, but the tenth belongs to the second year.
            self.years[((time_years + 1e-9) as usize).min(last)].counts[operation] += 1.0;
        }
        for (discount, amounts) in &mut self.present_values {
            amounts.counts[operation] += discount.factor(time_years);
        }
    }

    #[inline]
    pub fn inspect(&mut self, Inspections { first_years, interval_years, count }: Inspections) {
        self.inspections += count;
        for (discount, amounts) in &mut self.present_values {
            amounts.inspections += discount.series(first_years, interval_years, count);
        }
    }

    /// Entering a state does this too.
    #[inline]
    pub fn end_repair(&mut self, time_years: f64) {
        if let Some(since_years) = self.repair_since_years.take() {
            self.repair_years[self.state] += time_years - since_years;
        }
    }

    /// Ends the history under way at the horizon.
    pub fn finish(&mut self) {
        self.enter(0, self.horizon_years);
        self.since_years = 0.0;
        self.histories += 1;
        for (moments, years) in self.sojourn_years.iter_mut().zip(&mut self.current.years) {
            moments.add(std::mem::take(years));
        }
        let counts = &mut self.current.counts;
        let mut products = self.products.iter_mut();
        for (total, count) in self.counts.iter_mut().zip(counts.iter()) {
            *total += count;
            for (other, product) in counts.iter().zip(&mut products) {
                *product += count * other;
            }
        }
        counts.fill(0.0);
    }

    pub fn merge(&mut self, other: &Self) {
        self.histories += other.histories;
        for (own, other) in self.sojourn_years.iter_mut().zip(&other.sojourn_years) {
            own.merge(other);
        }
        add(&mut self.repair_years, &other.repair_years);
        add(&mut self.counts, &other.counts);
        add(&mut self.products, &other.products);
        self.inspections += other.inspections;
        for (own, other) in self.years.iter_mut().zip(&other.years) {
            own.add(other);
        }
        for ((_, own), (_, other)) in self.present_values.iter_mut().zip(&other.present_values) {
            own.add(other);
        }
    }

    pub fn histories(&self) -> usize {
        self.histories
    }

    pub fn sojourn_years(&self) -> &[Moments] {
        &self.sojourn_years
    }

    /// The part of the mean sojourn in a state that is spent under repair.
    pub fn repair_years(&self, state: usize) -> f64 {
        self.repair_years[state] / self.histories as f64
    }

    /// Whether any history has started any operation.
    pub fn has_operation(&self) -> bool {
        self.counts.iter().any(|&count| count > 0.0)
    }

    pub fn mean_count(&self, operation: usize) -> f64 {
        self.counts[operation] / self.histories as f64
    }

    pub fn mean_inspections(&self) -> f64 {
        self.inspections / self.histories as f64
    }

    /// The sample covariance of the counts of two operations. One history gives none.
    pub fn covariance(&self, a: usize, b: usize) -> Option<f64> {
        let histories = self.histories as f64;
        let centred = self.products[a * self.counts.len() + b] - self.counts[a] * self.counts[b] / histories;
        (self.histories > 1).then(|| centred / (histories - 1.0))
    }

    /// For each year, the share of it spent in each state, and the mean count of each operation.
    pub fn yearly(&self) -> impl Iterator<Item = Amounts> {
        let length_years = |index: usize| (self.horizon_years - index as f64).min(1.0);
        self.years.iter().enumerate().map(move |(index, year)| year.over(length_years(index), self.histories as f64))
    }

    /// The means of a history as they are, at a rate of zero, and then discounted at each rate.
    pub fn present_values(&self) -> impl Iterator<Item = (f64, Amounts)> {
        let plain = Amounts {
            years: self.sojourn_years.iter().map(Moments::mean).collect(),
            counts: (0..self.counts.len()).map(|operation| self.mean_count(operation)).collect(),
            inspections: self.mean_inspections(),
        };
        let discounted = self.present_values.iter();
        let discounted = discounted.map(|(discount, sums)| (discount.rate, sums.over(1.0, self.histories as f64)));
        std::iter::once((0.0, plain)).chain(discounted)
    }
}

fn add(total: &mut [f64], more: &[f64]) {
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
