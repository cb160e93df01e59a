//! Cuts the work into tasks, and submits those that are lost again.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::stage::Progress;

use super::cluster::Cluster;
use super::queue::Queue;
use super::task::{self, Item, Task};
use crate::pipeline::TableRef;
use crate::runner::Plan;
use crate::store::Hash;
use crate::sweep::compute::{Wanted, steps_above};
use crate::sweep::plan::SweepPlan;
use crate::sweep::request::{Found, Sweep};

/// With no `--batch`, a round is cut into at most this many tasks, of at least so many items.
const USUAL_TASKS: usize = 200;
const FEWEST_ITEMS: usize = 20;

struct Driver<'a> {
    sweep: &'a Sweep<'a>,
    queue: Queue<'a>,
    progress: &'a dyn Progress,
    log: &'a dyn Fn(&str),
    /// Tasks written so far.
    tasks: usize,
}

pub fn run(
    sweep: &Sweep<'_>,
    cluster: &Cluster,
    plan: &mut SweepPlan,
    progress: &dyn Progress,
    log: &dyn Fn(&str),
) -> Result<()> {
    let missing = plan.missing();
    if missing.is_empty() {
        return Ok(());
    }
    let queue = Queue::open(cluster, sweep.store, log)?;
    let mut driver = Driver { sweep, queue, progress, log, tasks: 0 };
    // A shared step that fails must not be tried again for each of its points.
    let mut failed: HashMap<Hash, Error> = HashMap::new();
    for round in plan.shared_rounds() {
        let mut items = Vec::new();
        for shared in round {
            let tables = sweep.targets(shared.point)?;
            for step in steps_above(&tables).filter(|step| shared.steps.contains(&step.identity)) {
                let is_stored =
                    Plan::of(sweep.store, std::slice::from_ref(step), &[]).is_ok_and(|own| own.stored(step).is_some());
                let table = TableRef { step: step.clone(), output: 0 };
                if !is_stored && failure(&failed, std::slice::from_ref(&table)).is_none() {
                    let wanted = Wanted { tables: vec![table], unstored: Vec::new() };
                    items.push((shared.point, Item::of(&sweep.points.values[shared.point], wanted)));
                }
            }
        }
        let results = driver.compute(&items, "shared stages")?;
        failed.extend(items.iter().zip(results).filter_map(|((_, item), found)| Some((item.identity(), found.err()?))));
    }

    let item = |&point: &usize| {
        let wanted = plan.wanted(sweep, point)?;
        failure(&failed, &wanted.tables).map_or_else(|| Ok(Item::of(&sweep.points.values[point], wanted)), Err)
    };
    let mut items = Vec::new();
    for (&point, item) in missing.iter().zip(missing.par_iter().map(item).collect::<Vec<_>>()) {
        match item {
            Ok(item) => items.push((point, item)),
            Err(error) => plan.found[point] = Some(Err(error)),
        }
    }
    for ((point, _), found) in items.iter().zip(driver.compute(&items, "points")?) {
        plan.found[*point] = Some(found);
    }
    driver.queue.close();
    Ok(())
}

/// The error of the first failed step that the tables need.
fn failure(failed: &HashMap<Hash, Error>, tables: &[TableRef]) -> Option<Error> {
    steps_above(tables).find_map(|step| failed.get(&step.identity).cloned())
}

impl Driver<'_> {
    /// The result of each item. Items of one point stay in one task, since one may read another.
    fn compute(&mut self, items: &[(usize, Item)], what: &str) -> Result<Vec<Found>> {
        let by_point: Vec<&[(usize, Item)]> = items.chunk_by(|a, b| a.0 == b.0).collect();
        let usual = by_point.len().div_ceil(USUAL_TASKS.min(self.queue.array_limit)).max(FEWEST_ITEMS);
        let first = self.tasks;
        for batch in by_point.chunks(self.queue.cluster.batch.map_or(usual, usize::from)) {
            let items: Vec<Item> = batch.iter().copied().flatten().map(|(_, item)| item.clone()).collect();
            Task::of(self.sweep, items).write(self.queue.folder(), self.tasks)?;
            self.tasks += 1;
        }
        self.progress.expect(items.len());
        let mut results: Vec<Option<Vec<Found>>> = vec![None; self.tasks - first];
        for attempt in 0..=self.queue.cluster.retries {
            let due: Vec<usize> = (first..self.tasks).filter(|task| results[task - first].is_none()).collect();
            let mut due = &due[..];
            while !due.is_empty() {
                let array = self.queue.submit(due)?;
                let tasks = due.split_off(..array.tasks).unwrap_or_default();
                let again = if attempt > 0 { "lost " } else { "" };
                let plural = if tasks.len() > 1 { "s" } else { "" };
                (self.log)(&format!("Slurm job {}: {} {again}task{plural} of {what}", array.job, tasks.len()));
                self.queue.wait(array, |folder: &Path| {
                    for &task in tasks {
                        if results[task - first].is_none() {
                            results[task - first] = task::results(folder, task);
                            self.progress.advance(results[task - first].as_ref().map_or(0, Vec::len));
                        }
                    }
                    tasks.iter().all(|task| results[task - first].is_some())
                })?;
            }
        }
        match results.iter().position(Option::is_none) {
            Some(lost) => Err(self.queue.lost(first + lost)),
            None => Ok(results.into_iter().flatten().flatten().collect()),
        }
    }
}
