//! Runs a search, one sweep a round.

use std::ops::Range;

use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::random::Seed;
use talweg_core::stage::Progress;
use talweg_core::table::{Kind, Table};

use super::fresh::{FRESH_SEEDS, Fresh};
use super::goal::Goal;
use super::search::{Candidate, Search};
use super::space::Axis;
use crate::pipeline::{LoadedPipeline, Overrides};
use crate::runner::Warning;
use crate::store::{Hash, Store};
use crate::sweep::analysis::numbers;
use crate::sweep::points::Points;
use crate::sweep::request::{Sweep, Swept};
use crate::sweep::run::Executor;
use crate::sweep::vary::Varied;

/// The search looks at every candidate in each round.
const MOST_CANDIDATES: usize = 500_000;

pub struct Optimisation<'a> {
    pub loaded: &'a LoadedPipeline,
    pub store: &'a Store,
    pub overrides: &'a Overrides,
    pub varied: &'a [Varied],
    /// As `STAGE[.OUTPUT]`.
    pub table: String,
    pub goal: &'a Goal,
    /// The most points to try.
    pub evaluations: usize,
    pub seed: u64,
}

pub struct Optimum {
    /// All that were tried, in that order.
    pub points: Points,
    pub swept: Swept,
    /// Every row that has all the measures, from the best.
    pub ranked: Vec<Candidate>,
    /// The winner, then any runner-up. Empty if no candidate is feasible.
    pub finalists: Vec<Candidate>,
    /// The parameters that the winner has at an end of their range.
    pub on_bound: Vec<usize>,
    rounds: usize,
}

impl Optimisation<'_> {
    pub fn search(&self, progress: &dyn Progress) -> Result<Optimum> {
        let axes = self.varied.iter().map(Axis::of).collect();
        let mut search = Search::new(axes, self.goal, self.evaluations, Seed::new(self.seed));
        let mut all = Swept { points: Vec::new(), cached: 0, warnings: Vec::new() };
        let mut rounds = 0;
        progress.expect(self.evaluations);
        while let Some(Range { start, end }) = Some(search.propose()).filter(|new| !new.is_empty()) {
            let swept = self.sweep(&search.values[start..end], self.overrides, rounds)?;
            for (point, found) in (start..).zip(&swept.points) {
                if let Ok(tables) = found {
                    search.candidates.extend(self.candidates(point, &search.values[point], tables[0])?);
                }
            }
            if search.candidates.len() > MOST_CANDIDATES {
                return Err(Error::input("there are too many candidates")
                    .cause(format!("each row of each point is one, and the limit is {MOST_CANDIDATES}"))
                    .hint("collect a stage that sums the results up"));
            }
            all.points.extend(swept.points);
            all.cached += swept.cached;
            all.warnings.extend(swept.warnings);
            progress.advance(end - start);
            rounds += 1;
        }
        all.warnings = first_of_each_kind(all.warnings);
        let winner = search.ranked().first().copied().filter(|best| search.is_feasible(best));
        let is_bound =
            |&axis: &usize| winner.is_some_and(|own| search.axes[axis].is_bound(search.places[own.point][axis]));
        Ok(Optimum {
            points: Points::listed(self.varied, search.values.clone())?,
            swept: all,
            ranked: search.ranked().into_iter().cloned().collect(),
            finalists: winner.into_iter().chain(winner.and_then(|own| search.runner_up(own))).cloned().collect(),
            on_bound: (0..search.axes.len()).filter(is_bound).collect(),
            rounds,
        })
    }

    /// Computes the finalists again, on seeds that the search has not used. `None` if no seed can change them.
    pub fn check(&self, optimum: &Optimum, progress: &dyn Progress) -> Result<Option<Fresh>> {
        let values: Vec<Vec<Value>> =
            optimum.finalists.iter().map(|own| optimum.points.values[own.point].clone()).collect();
        let with_seed = |index: usize| {
            let seed = Hash::of_value(&(self.seed, "fresh", index)).first_bits();
            Overrides { seed: Some(seed), ..self.overrides.clone() }
        };
        let identity = |overrides: Overrides| -> Result<Hash> {
            let points = Points::listed(self.varied, values.clone())?;
            Ok(self.request(&points, &overrides, 0).targets(0)?[0].step.identity)
        };
        if identity(with_seed(0))? == identity(with_seed(1))? {
            return Ok(None);
        }
        progress.expect(FRESH_SEEDS);
        let mut measures = vec![Vec::new(); values.len()];
        for index in 0..FRESH_SEEDS {
            let swept = self.sweep(&values, &with_seed(index), optimum.rounds + index)?;
            for (which, (finalist, found)) in optimum.finalists.iter().zip(swept.points).enumerate() {
                let rows = found
                    .map_or(Ok(Vec::new()), |tables| self.candidates(finalist.point, &values[which], tables[0]))?;
                measures[which].push(rows.into_iter().find(|row| row.label == finalist.label).map(|row| row.measures));
            }
            progress.advance(1);
        }
        Ok(Some(Fresh::new(measures)))
    }

    fn request<'a>(&'a self, points: &'a Points, overrides: &'a Overrides, round: usize) -> Sweep<'a> {
        let tables = vec![self.table.clone()];
        Sweep { loaded: self.loaded, store: self.store, overrides, points, tables, round: Some(round) }
    }

    fn sweep(&self, values: &[Vec<Value>], overrides: &Overrides, round: usize) -> Result<Swept> {
        let points = Points::listed(self.varied, values.to_vec())?;
        self.request(&points, overrides, round).run(&Executor::Threads, &(), &|_| {})
    }

    /// A row with an empty measure is no candidate. A measure is a column of the table, or else a varied parameter.
    fn candidates(&self, point: usize, values: &[Value], table: Hash) -> Result<Vec<Candidate>> {
        let table = self.store.table(table)?;
        let parameters = Points::listed(self.varied, vec![values.to_vec()])?.table()?.take(&vec![0; table.len()]);
        let column = |name: &String| {
            let is_parameter = table.find(name).is_none() && parameters.find(name).is_some();
            numbers(if is_parameter { &parameters } else { &table }, name)
                .map_err(|error| error.within(format!("`{}`", self.table)))
        };
        let columns = self.goal.columns().map(column).collect::<Result<Vec<_>>>()?;
        let candidate = |(row, label): (usize, String)| {
            let measures = columns.iter().map(|column| column[row]).collect::<Option<_>>()?;
            Some(Candidate { point, row, label, measures })
        };
        Ok(self.labels(&table).into_iter().enumerate().filter_map(candidate).collect())
    }

    /// From the fewest leading columns of names or whole numbers that tell the rows apart, or else from their order.
    fn labels(&self, table: &Table) -> Vec<String> {
        let is_varied = |name: &str| self.varied.iter().any(|varied| varied.name == name);
        let keys = table
            .columns()
            .filter(|(name, column)| column.kind() != Kind::Real && !is_varied(name) && **name != self.goal.objective);
        let keys: Vec<&str> = keys.map(|(name, _)| name).collect();
        let is_enough = |keys: &&[&str]| table.groups(keys).is_ok_and(|groups| groups.len() == table.len());
        let keys = (0..=keys.len()).map(|count| &keys[..count]).find(is_enough);
        let label = |row: usize| {
            let Some(keys) = keys else { return format!("row {}", row + 1) };
            let parts = keys.iter().filter_map(|key| Some(format!("{key} {}", table.find(key)?.cell(row))));
            parts.collect::<Vec<_>>().join(", ")
        };
        (0..table.len()).map(label).collect()
    }
}

/// Each round tells its own first.
fn first_of_each_kind(mut warnings: Vec<Warning>) -> Vec<Warning> {
    let mut seen = std::collections::HashSet::new();
    warnings.retain(|warning| {
        let words = warning.doubt.details().problem.rsplit(": ").next().unwrap_or_default();
        seen.insert((warning.stage.clone(), words.replace(|c: char| c.is_ascii_digit(), "")))
    });
    warnings
}
