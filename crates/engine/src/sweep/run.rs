//! Computes the points that the store lacks.

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::stage::Progress;

use super::compute::compute;
use super::request::{BATCH, Sweep, Swept};
use super::slurm;
use super::survey::Survey;

pub enum Executor {
    Threads,
    Slurm(slurm::Cluster),
}

impl Sweep<'_> {
    pub fn run(&self, executor: &Executor, progress: &dyn Progress, log: &dyn Fn(&str)) -> Result<Swept> {
        let mut survey = Survey::of(self);
        survey.declare_needs(self);
        let cached = survey.found.iter().filter(|found| matches!(found, Some(Ok(_)))).count();
        match executor {
            Executor::Threads => self.run_here(&mut survey, progress),
            Executor::Slurm(cluster) => slurm::run(self, cluster, &mut survey, progress, log)?,
        }
        let lost = || Err(Error::internal("a point was left out".to_owned()));
        let warnings = survey.warnings(self);
        Ok(Swept {
            warnings,
            points: survey.found.into_iter().map(|found| found.unwrap_or_else(lost)).collect(),
            cached,
        })
    }

    fn run_here(&self, survey: &mut Survey, progress: &dyn Progress) {
        let missing = survey.missing();
        progress.expect(missing.len());
        for batch in missing.chunks(BATCH) {
            let wanted = batch.par_iter().map(|&point| survey.wanted(self, point)).collect();
            for (&point, found) in batch.iter().zip(compute(self.store, wanted)) {
                survey.found[point] = Some(found);
            }
            progress.advance(batch.len());
        }
    }
}
