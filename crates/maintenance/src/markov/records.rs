//! From graded visits to the pairs of visits that tell how fast structures deteriorate.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// States count from zero, the best.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub years: f64,
    pub state: usize,
    /// Where it is written, for messages.
    pub row: usize,
}

/// What a grade that is better than the one before means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Improved {
    /// It is an error.
    #[default]
    Refuse,
    /// The structure was repaired, and its record starts again.
    Repair,
    /// The inspectors disagree, and the worse grade stands.
    KeepWorst,
}

/// The visits of each structure in order of time, one to a date.
pub struct Records(Vec<Vec<Visit>>);

/// Two grades of one structure on one date.
#[derive(Debug)]
pub struct Conflict(pub Visit, pub Visit);

impl Records {
    /// A visit that is written twice counts once.
    pub fn new(mut structures: Vec<Vec<Visit>>) -> Result<Self, Conflict> {
        for visits in &mut structures {
            visits.sort_by(|a, b| a.years.total_cmp(&b.years));
            let disagree = |pair: &&[Visit]| pair[0].years == pair[1].years && pair[0].state != pair[1].state;
            if let Some(pair) = visits.windows(2).find(disagree) {
                return Err(Conflict(pair[0], pair[1]));
            }
            visits.dedup_by_key(|visit| visit.years);
        }
        structures.retain(|visits| !visits.is_empty());
        Ok(Self(structures))
    }

    /// The records of the structures that `pick` gives back.
    pub fn picked(&self, pick: impl FnOnce(Vec<&Vec<Visit>>) -> Vec<&Vec<Visit>>) -> Self {
        Self(pick(self.0.iter().collect()).into_iter().cloned().collect())
    }

    pub fn visits(&self) -> impl Iterator<Item = &Visit> {
        self.0.iter().flatten()
    }

    /// The last visit of each structure.
    pub fn latest(&self) -> impl Iterator<Item = Visit> {
        self.0.iter().filter_map(|visits| visits.last().copied())
    }

    /// Each visit but a structure's last, with the next one.
    pub fn successive(&self) -> impl Iterator<Item = (Visit, Visit)> {
        self.0.iter().flat_map(|visits| visits.windows(2)).map(|pair| (pair[0], pair[1]))
    }

    pub fn keep_worst(&mut self) {
        for visits in &mut self.0 {
            for index in 1..visits.len() {
                visits[index].state = visits[index].state.max(visits[index - 1].state);
            }
        }
    }

    /// The runs of visits in which no grade improves.
    pub fn spells(&self) -> impl Iterator<Item = &[Visit]> {
        self.0.iter().flat_map(|visits| visits.chunk_by(|before, after| after.state >= before.state))
    }

    /// The pairs of successive visits within spells, sorted, so that the order of the rows changes no sum.
    pub fn pairs(&self) -> Vec<Pair> {
        let pair = |visits: &[Visit]| Pair {
            from: visits[0].state,
            to: visits[1].state,
            gap_years: visits[1].years - visits[0].years,
            count: 1.0,
        };
        let mut pairs: Vec<Pair> = self.spells().flat_map(|spell| spell.windows(2)).map(pair).collect();
        // The bits of positive numbers sort as the numbers do.
        let key = |pair: &Pair| (pair.from, pair.to, pair.gap_years.to_bits());
        pairs.sort_unstable_by_key(key);
        let alike = pairs.chunk_by(|a, b| key(a) == key(b));
        alike.map(|alike| Pair { count: alike.len() as f64, ..alike[0] }).collect()
    }
}

/// Found in one state, and in another or the same at the next visit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    pub from: usize,
    pub to: usize,
    pub gap_years: f64,
    /// How many such pairs there are.
    pub count: f64,
}
