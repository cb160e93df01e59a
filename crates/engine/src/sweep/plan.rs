//! What a sweep needs, what the store has of it, and which steps several points share.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use talweg_core::error::Result;

use super::compute::{PointRecord, Wanted, steps_above};
use super::request::{BATCH, Found, LARGE, Sweep};
use crate::pipeline::{Step, TableRef};
use crate::runner::{Extent, Plan, Warning, needs};
use crate::store::{Hash, RecordKind, StageRecord};

pub struct SweepPlan {
    /// `None` for a point that is yet to be computed.
    pub found: Vec<Option<Found>>,
    /// The steps of all points, by identity, each after its inputs.
    steps: IndexMap<Hash, PlannedStep>,
    names: IndexSet<String>,
    /// The key of the record that each valid point has if some of its steps are not stored.
    records: Vec<Hash>,
}

struct PlannedStep {
    name: usize,
    inputs: Vec<usize>,
    /// The first of the missing points that need it, and their number.
    first: usize,
    users: usize,
    /// The first of all the points that need it.
    first_of_all: usize,
    /// Whether its parameters give a warning.
    is_doubted: bool,
}

/// A step without its recipe, which is slow to free, and so is freed by the thread that built it.
struct Outline {
    identity: Hash,
    name: String,
    inputs: Vec<Hash>,
    is_doubted: bool,
}

impl Outline {
    fn above(tables: &[TableRef]) -> Vec<Self> {
        let inputs = |step: &Step| step.inputs.iter().map(|wire| wire.table.step.identity).collect();
        steps_above(tables)
            .map(|step| Self {
                identity: step.identity,
                name: step.name.clone(),
                inputs: inputs(step),
                is_doubted: !step.recipe.warnings.is_empty(),
            })
            .collect()
    }
}

/// Steps of one point that are computed together, by identity.
pub struct Shared {
    pub point: usize,
    pub steps: Vec<Hash>,
}

impl SweepPlan {
    pub fn of(sweep: &Sweep<'_>) -> Self {
        let mut plan = Self { found: Vec::new(), steps: IndexMap::new(), names: IndexSet::new(), records: Vec::new() };
        let stored = |table: &TableRef| match table.step.is_pure {
            true => sweep.store.output_of(table.step.identity, table.output),
            // `--force` may have changed a result above it, so the keys are followed from the top.
            false => Plan::of(sweep.store, std::slice::from_ref(&table.step), &[]).ok()?.hash(table),
        };
        let look = |point: usize| match sweep.targets(point) {
            Ok(tables) => {
                let key = PointRecord::key(&tables);
                let recorded = PointRecord::find(sweep.store, key).and_then(|record| record.tables(sweep.store));
                let hashes = recorded.or_else(|| tables.iter().map(stored).collect());
                (hashes.map(Ok), Some(key), Outline::above(&tables))
            }
            Err(error) => (Some(Err(error)), None, Vec::new()),
        };
        for start in (0..sweep.points.len()).step_by(BATCH) {
            let batch: Vec<_> = (start..sweep.points.len().min(start + BATCH)).into_par_iter().map(look).collect();
            for (found, key, steps) in batch {
                plan.records.extend(key);
                for step in steps {
                    plan.add(step, found.is_none());
                }
                plan.found.push(found);
            }
        }
        plan
    }

    fn add(&mut self, step: Outline, is_missing: bool) {
        if !self.steps.contains_key(&step.identity) {
            let inputs = step.inputs.iter().filter_map(|input| self.steps.get_index_of(input)).collect();
            let name = self.names.insert_full(step.name).0;
            self.steps.insert(
                step.identity,
                PlannedStep {
                    name,
                    inputs,
                    first: 0,
                    users: 0,
                    first_of_all: self.found.len(),
                    is_doubted: step.is_doubted,
                },
            );
        }
        let planned = &mut self.steps[&step.identity];
        if planned.users == 0 {
            planned.first = self.found.len();
        }
        planned.users += usize::from(is_missing);
    }

    /// A point's tables, and which of the steps above them are not worth their files.
    pub fn wanted(&self, sweep: &Sweep<'_>, point: usize) -> Result<Wanted> {
        let tables = sweep.targets(point)?;
        // A script's result is found by the keys of all the steps above it, so they must be stored.
        let is_sparing = sweep.points.len() >= LARGE && tables.iter().all(|table| table.step.is_pure);
        let is_unstored = |identity: &Hash| {
            is_sparing
                && self.steps.get(identity).is_some_and(|step| step.users == 1)
                && sweep.store.record::<Hash>(RecordKind::Steps, *identity).is_none()
        };
        let unstored = steps_above(&tables).map(|step| step.identity).filter(is_unstored).collect();
        Ok(Wanted { tables, unstored })
    }

    pub fn declare_needs(&self, sweep: &Sweep<'_>) {
        let mut steps = vec![Vec::new(); self.names.len()];
        for (&identity, step) in &self.steps {
            steps[step.name].push(identity);
        }
        let named = self.names.iter().cloned().zip(steps).chain([("(points)".to_owned(), self.records.clone())]);
        let (command, extent, steps) = match sweep.round {
            None => ("sweep", Extent::Whole, named.collect()),
            Some(round) => {
                let identities = named.flat_map(|(_, identities)| identities).collect();
                let extent = if round == 0 { Extent::Whole } else { Extent::Part };
                ("optimise", extent, BTreeMap::from([(format!("round {round}"), identities)]))
            }
        };
        let purpose = (command, &sweep.points.names, &sweep.tables);
        needs::declare(sweep.store, sweep.loaded.source(), &purpose, extent, steps);
    }

    /// Each kind of warning of each stage, at the first point that gives it.
    pub fn warnings(&self, sweep: &Sweep<'_>) -> Vec<Warning> {
        /// Each costs the building of a point's steps.
        const MOST_OPENED: usize = 50;
        let stored: HashSet<Hash> = sweep.store.keys(RecordKind::Warned).into_iter().collect();
        let records = self.records.par_iter().filter_map(|&key| PointRecord::find(sweep.store, key));
        let unstored: HashMap<Hash, Vec<_>> = records.flat_map_iter(|record| record.warned).collect();
        let is_warned = |identity: &Hash| stored.contains(identity) || unstored.contains_key(identity);
        let mut opened = vec![0; self.names.len()];
        let mut kinds: IndexMap<(usize, String), Warning> = IndexMap::new();
        for (&identity, planned) in self.steps.iter().filter(|(identity, step)| step.is_doubted || is_warned(identity))
        {
            opened[planned.name] += 1;
            if opened[planned.name] > MOST_OPENED {
                continue;
            }
            let tables = sweep.targets(planned.first_of_all).unwrap_or_default();
            let Some(step) = steps_above(&tables).find(|step| step.identity == identity) else { continue };
            let record = match unstored.get(&identity) {
                Some(warnings) => Some(StageRecord { outputs: Vec::new(), warnings: warnings.clone() }),
                None => sweep.store.record(RecordKind::Steps, identity).and_then(|key| sweep.store.result(key)),
            };
            let is_shared = self.steps.values().filter(|other| other.name == planned.name).nth(1).is_none();
            for mut warning in Warning::of(step, record.as_ref()) {
                let kind = warning.doubt.details().problem.replace(|c: char| c.is_ascii_digit(), "");
                if !is_shared {
                    warning.doubt =
                        warning.doubt.within(format!("first at {}", sweep.points.describe(planned.first_of_all)));
                }
                kinds.entry((planned.name, kind)).or_insert(warning);
            }
        }
        kinds.into_values().collect()
    }

    pub fn missing(&self) -> Vec<usize> {
        (0..self.found.len()).filter(|&point| self.found[point].is_none()).collect()
    }

    /// The steps that several missing points need, in rounds. A round reads only earlier rounds, and
    /// its items can run apart. An input has all the users of its reader, so as many users means the same ones.
    pub fn shared_rounds(&self) -> Vec<Vec<Shared>> {
        let mut round_of = Vec::with_capacity(self.steps.len());
        let mut rounds: BTreeMap<usize, BTreeMap<usize, Vec<Hash>>> = BTreeMap::new();
        for (&identity, step) in &self.steps {
            let after = |&input: &usize| round_of[input] + usize::from(self.steps[input].users != step.users);
            let round: usize = step.inputs.iter().map(after).max().unwrap_or(0);
            round_of.push(round);
            if step.users > 1 {
                rounds.entry(round).or_default().entry(step.first).or_default().push(identity);
            }
        }
        let items = |round: BTreeMap<_, _>| round.into_iter().map(|(point, steps)| Shared { point, steps }).collect();
        rounds.into_values().map(items).collect()
    }
}
