//! What the histories of a series of check dams add up to.

use talweg_maintenance::statistics::Moments;
use talweg_maintenance::strategies::Tally;

use crate::bed::Station;

/// One strategy's histories.
#[derive(Clone, Debug, Default)]
pub struct SystemTally {
    pub dams: Vec<Tally>,
    pub failures: Moments,
    /// Whether a dam failed while the next one downstream was down.
    pub knock_on: Moments,
    /// Entry `k` is whether more than `k` dams were ever down together.
    pub together: Vec<Moments>,
    pub exported_m3: Moments,
}

/// What neglecting one dam adds to a history.
#[derive(Clone, Debug)]
pub struct Neglect {
    pub own: Added,
    pub others: Added,
    pub exported_m3: Moments,
}

impl Neglect {
    pub(super) fn none(operations: usize) -> Self {
        let added = Added { operations: vec![Moments::default(); operations], failed_years: Moments::default() };
        Self { own: added.clone(), others: added, exported_m3: Moments::default() }
    }
}

/// The work on one dam in one history, and its time failed.
#[derive(Clone, Debug)]
pub(super) struct DamTotals {
    /// In the order of the policy's.
    pub operations: Vec<f64>,
    pub failed_years: f64,
}

impl DamTotals {
    pub fn none(operations: usize) -> Self {
        Self { operations: vec![0.0; operations], failed_years: 0.0 }
    }
}

/// By how much neglect raises the `DamTotals` of some dams.
#[derive(Clone, Debug)]
pub struct Added {
    pub operations: Vec<Moments>,
    pub failed_years: Moments,
}

impl Added {
    /// Adds one history. `dams` are those that count.
    pub(super) fn add(&mut self, neglected: &[DamTotals], maintained: &[DamTotals], dams: impl Iterator<Item = usize>) {
        let mut added = DamTotals::none(self.operations.len());
        for dam in dams {
            for (kind, count) in added.operations.iter_mut().enumerate() {
                *count += neglected[dam].operations[kind] - maintained[dam].operations[kind];
            }
            added.failed_years += neglected[dam].failed_years - maintained[dam].failed_years;
        }
        for (mean, count) in self.operations.iter_mut().zip(added.operations) {
            mean.add(count);
        }
        self.failed_years.add(added.failed_years);
    }

    fn merge(&mut self, other: &Self) {
        merge_all(&mut self.operations, &other.operations);
        self.failed_years.merge(&other.failed_years);
    }
}

#[derive(Clone, Debug)]
pub struct CascadeTally {
    pub strategies: Vec<SystemTally>,
    /// For each dam, if asked for.
    pub neglects: Vec<Neglect>,
}

/// One history under one strategy, for a drawing.
#[derive(Default)]
pub struct TracedHistory {
    /// For each dam and year, the worst state, from zero.
    pub states: Vec<Vec<usize>>,
    /// After each flood: its date, and the bed.
    pub profiles: Vec<(f64, Vec<Station>)>,
}

fn merge_all(own: &mut [Moments], other: &[Moments]) {
    for (own, other) in own.iter_mut().zip(other) {
        own.merge(other);
    }
}

impl CascadeTally {
    pub fn merge(&mut self, other: &Self) {
        for (own, other) in self.strategies.iter_mut().zip(&other.strategies) {
            for (own, other) in own.dams.iter_mut().zip(&other.dams) {
                own.merge(other);
            }
            own.failures.merge(&other.failures);
            own.knock_on.merge(&other.knock_on);
            merge_all(&mut own.together, &other.together);
            own.exported_m3.merge(&other.exported_m3);
        }
        for (neglect, other) in self.neglects.iter_mut().zip(&other.neglects) {
            neglect.own.merge(&other.own);
            neglect.others.merge(&other.others);
            neglect.exported_m3.merge(&other.exported_m3);
        }
    }
}
