//! Computes the points that the store lacks.

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::stage::Progress;

use super::compute::compute;
use super::plan::SweepPlan;
use super::request::{BATCH, Sweep, Swept};
use super::slurm;

pub enum Executor {
    Threads,
    Slurm(slurm::Cluster),
}

impl Sweep<'_> {
    pub fn run(&self, executor: &Executor, progress: &dyn Progress, log: &dyn Fn(&str)) -> Result<Swept> {
        let mut plan = SweepPlan::of(self);
        plan.declare_needs(self);
        let cached = plan.found.iter().filter(|found| matches!(found, Some(Ok(_)))).count();
        match executor {
            Executor::Threads => self.run_here(&mut plan, progress),
            Executor::Slurm(cluster) => slurm::run(self, cluster, &mut plan, progress, log)?,
        }
        let lost = || Err(Error::internal("a point was left out".to_owned()));
        let warnings = plan.warnings(self);
        Ok(Swept { warnings, points: plan.found.into_iter().map(|found| found.unwrap_or_else(lost)).collect(), cached })
    }

    fn run_here(&self, plan: &mut SweepPlan, progress: &dyn Progress) {
        let missing = plan.missing();
        progress.expect(missing.len());
        for batch in missing.chunks(BATCH) {
            let wanted = batch.par_iter().map(|&point| plan.wanted(self, point)).collect();
            for (&point, found) in batch.iter().zip(compute(self.store, wanted)) {
                plan.found[point] = Some(found);
            }
            progress.advance(batch.len());
        }
    }
}
