//! What a sweep is asked, and the table and report that answer it.

use serde::Serialize;
use talweg_core::error::{Error, Result};
use talweg_core::random::Seed;
use talweg_core::table::Table;
use talweg_engine::store::Hash;
use talweg_engine::sweep::analysis::{self, Aim, Collected};
use talweg_engine::sweep::{Design, LARGE, Sweep, Swept};
use talweg_report::export::number;
use talweg_report::{Findings, Provenance, Spec, SweepReport};

use super::folder::ReportFolder;

/// With more groups than this, figures could not be read.
const MOST_DRAWN_GROUPS: usize = 40;

#[derive(Serialize)]
pub struct SweepQuestion {
    /// The column to analyse. Default: the first after the keys.
    pub value: Option<String>,
    /// Default: the fewest leading columns that tell a point's rows apart.
    pub keys: Option<Vec<String>>,
    pub highest: bool,
    pub aims: Option<[Aim; 2]>,
    /// The column that names the samples of the ranking.
    pub sample: Option<String>,
    pub seed: u64,
}

/// The collected table is the sweep's first, and any second is a ranking.
pub struct SweepAnswer<'a> {
    sweep: &'a Sweep<'a>,
    swept: &'a Swept,
    question: &'a SweepQuestion,
    collected: Collected,
    pub table: Table,
}

impl<'a> SweepAnswer<'a> {
    pub fn of(sweep: &'a Sweep<'a>, swept: &'a Swept, question: &'a SweepQuestion) -> Result<Self> {
        let collected = Collected::of(sweep.store, sweep.points, swept, 0)?;
        let mut table = collected.table()?;
        if let Some(aims) = &question.aims {
            table = analysis::with_front(&table, aims).map_err(|error| error.at("--pareto"))?;
        }
        Ok(Self { sweep, swept, question, collected, table })
    }

    /// The keys, and the column to analyse.
    fn subject(&self) -> Result<Option<(Vec<String>, String)>> {
        let asked = self.question.value.clone();
        let keys =
            self.question.keys.clone().map_or_else(|| self.collected.keys(asked.as_deref()), |keys| Ok(Some(keys)))?;
        Ok(keys.and_then(|keys| asked.or_else(|| self.collected.first_result(&keys)).map(|value| (keys, value))))
    }

    pub fn indices(&self) -> Result<Table> {
        let (keys, value) = self.subject()?.ok_or_else(|| {
            Error::input("the rows of a point cannot be told apart")
                .cause("the columns before the result do not name them")
                .hint("list the columns that do in `--by`")
        })?;
        self.collected.series(&keys, &value)?.indices(self.sweep.points, Seed::new(self.question.seed))
    }

    fn findings(&self) -> Result<Option<Findings>> {
        let Some((keys, value)) = self.subject()? else { return Ok(None) };
        let (sweep, highest) = (self.sweep, self.question.highest);
        if sweep.points.names.contains(&value) || !(1..=MOST_DRAWN_GROUPS).contains(&self.table.groups(&keys)?.len()) {
            return Ok(None);
        }
        let series = self.collected.series(&keys, &value)?;
        let ranking =
            (sweep.tables.len() > 1).then(|| Collected::of(sweep.store, sweep.points, self.swept, 1)).transpose()?;
        let effects = (0..sweep.points.names.len()).map(|axis| series.main_effect(sweep.points, axis, &value));
        let best = ranking.as_ref().map_or_else(|| self.collected.compared(&series, highest), Collected::ranked)?;
        let mut keys = keys.clone();
        keys.retain(|key| self.table.groups(&[key]).is_ok_and(|values| values.len() > 1));
        keys.sort_by_key(|key| best.as_ref().is_none_or(|(option, _)| option != key));
        // A Morris design has too few points at each level for their mean to say anything.
        let effects = effects.filter(|_| sweep.points.design != Design::Morris);
        let contests = best.as_ref().map(|(_, contests)| contests).filter(|contests| contests.len() >= LARGE);
        Ok(Some(Findings {
            regions: contests.map(|contests| analysis::regions(contests, &sweep.points.names)).transpose()?,
            sample: self.question.sample.clone(),
            effects: effects.collect::<Result<_>>()?,
            indices: series.indices(sweep.points, Seed::new(self.question.seed))?,
            best,
            ranking: ranking.as_ref().map(Collected::table).transpose()?,
            value,
            highest,
            keys,
        }))
    }

    /// `varied` is a sentence that says what was varied.
    pub fn write_report(
        &self,
        spec: &Spec,
        provenance: &Provenance,
        varied: &str,
        folder: &ReportFolder<'_>,
    ) -> Result<Vec<String>> {
        let (sweep, points) = (self.sweep, self.sweep.points);
        let render = || {
            let invalid = analysis::invalid(points, self.swept)?;
            let design = match points.design {
                Design::Grid => "points",
                Design::Lhs => "points of a Latin hypercube",
                Design::Morris => "points on Morris trajectories",
                Design::Sobol => "points of a Sobol design",
            };
            let mut intro =
                format!("The table “{}” at {} {design}. ", sweep.tables[0], number::grouped(points.len() as f64, 0));
            if !invalid.is_empty() {
                intro += &format!(
                    "{} could not be computed, and are listed below. ",
                    number::grouped(invalid.len() as f64, 0)
                );
            }
            let parameters = points.table()?;
            let levels = points.names.iter().map(|name| Ok(parameters.groups(&[name])?.len() as f64));
            let report = SweepReport {
                title: format!("Sweep of {}", sweep.loaded.name()),
                intro: format!(
                    "{intro}All points share their random numbers, which lessens the noise between them but does not remove it.\n{varied}"
                ),
                spec: spec.clone(),
                parameters: points.names.clone(),
                is_grid: levels.product::<Result<f64>>()? == points.len() as f64,
                table: self.table.clone(),
                invalid,
                aims: self.question.aims.clone().map(|aims| aims.map(|(name, _)| name)),
                findings: self.findings()?,
            };
            report.render(provenance)
        };
        let results = Hash::of_value(&(&points.values, &self.swept.points));
        folder.write(&(results, &sweep.tables, self.question, spec, provenance, varied), render)
    }
}
