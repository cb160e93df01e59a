use std::path::PathBuf;

use talweg_core::error::Result;
use talweg_engine::store::Store;
use talweg_engine::sweep::optimise::{Constraint, Goal, Optimisation};
use talweg_engine::sweep::{Points, Sweep, Varied};

use super::messages::{log, warn};
use super::options::StudyArgs;
use super::output::{TableOutput, shown};
use super::points;
use super::progress::Bars;
use crate::report::{ReportFolder, ReportPlan, SearchResult, input_paths, provenance_of_points};

const EVALUATIONS_EACH: usize = 40;

/// Search for the values that make a column least or greatest, within limits on others
///
/// Each row of the collected table, such as each strategy, is a candidate, and the best is printed. Points share their
/// random numbers and stay in the store, so a search resumes. The winner is then checked on fresh seeds.
#[derive(clap::Args)]
#[command(visible_alias = "optimize", group = clap::ArgGroup::new("objective").required(true), after_help = "\
Examples:
  talweg optimise claret --vary inspection_years=0.5..4 --collect costs --minimise cost_eur
  talweg optimise my-basin --vary 'openings[1].width_m=2..6:5' --collect design \\
      --minimise cost_eur --subject-to 'released_m3<=323000'")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// A range (x=0.5..2, with :log for equal ratios), whole numbers or other steps (n=1..8:8), or a list (x=a,b)
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    vary: Vec<String>,
    /// The table whose rows are compared
    #[arg(long, value_name = "STAGE[.OUTPUT]")]
    collect: String,
    /// The column to make least
    #[arg(long, visible_alias = "minimize", value_name = "COLUMN", group = "objective")]
    minimise: Option<String>,
    /// The column to make greatest
    #[arg(long, visible_alias = "maximize", value_name = "COLUMN", group = "objective")]
    maximise: Option<String>,
    /// A limit on a column, with <= or >=. Put it in quotes, and repeat the flag for several
    #[arg(long, value_name = "COLUMN<=VALUE")]
    subject_to: Vec<String>,
    /// The most points to try, before the check on fresh seeds [default: 40 for each --vary]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    evaluations: Option<u16>,
    /// Where to write the report [default: reports/NAME-optimum at the project's root]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let goal = self.goal()?;
        let study = self.study.open()?;
        let mut graph = study.graph()?;
        let pipeline = &mut graph.pipeline;
        let varied =
            self.vary.iter().map(|argument| Varied::parse(&study.loaded, argument)).collect::<Result<Vec<_>>>()?;
        let names = Points::listed(&varied, Vec::new())?.names;
        let collected = pipeline.table(&self.collect).map_err(|error| error.at("--collect"))?;
        let spec = ReportPlan::of(study.loaded.name(), pipeline)?.spec;
        let store = Store::open(&study.store)?;
        Sweep::check(&store, &collected, &goal.columns().filter(|name| !names.contains(name)).collect::<Vec<_>>())?;

        let asked = Optimisation {
            loaded: &study.loaded,
            store: &store,
            overrides: &study.overrides,
            varied: &varied,
            table: collected.name(),
            goal: &goal,
            evaluations: self.evaluations.map_or(EVALUATIONS_EACH * varied.len(), usize::from),
            seed: pipeline.seed,
        };
        let optimum = asked.search(&Bars::new(study.loaded.name(), "points"))?;
        let failure = points::tell(&optimum.points, &optimum.swept)?;
        let fresh = match optimum.finalists.is_empty() {
            true => None,
            false => asked.check(&optimum, &Bars::new(study.loaded.name(), "fresh seeds"))?,
        };
        let found = SearchResult { asked: &asked, optimum: &optimum, fresh };
        let refusal = found.refusal();
        if let Some(refusal) = refusal.clone().filter(|_| optimum.ranked.is_empty()) {
            return Err(refusal);
        }
        let report = found.report(&spec, &self.vary)?;
        report.verdict.iter().filter(|_| report.has_winner).for_each(log);
        let of_points = points::warnings(&study, &self.collect, &optimum.points, &optimum.swept)?;
        let warnings = [graph.warnings.clone(), of_points, found.warnings()].concat();
        warn(&warnings)?;
        if report.has_winner {
            self.output.write_from(&study, &report.table.head(1))?;
        }

        // With no winner too, since its figure shows how far off the limits are.
        let folder = self.out.clone().unwrap_or_else(|| study.report_folder("-optimum"));
        let mut provenance = provenance_of_points(&study, &graph, &collected, &names, &warnings);
        provenance.design = self.design_record(&goal, asked.evaluations);
        let inputs = input_paths(&study.loaded);
        let basis = (&optimum.points.values, &optimum.swept.points, &report.verdict, &spec, &provenance);
        let written = ReportFolder::open(&folder, "provenance.json", &store, &inputs)
            .write(&basis, || report.render(&provenance))?;
        written.iter().for_each(log);
        log(format_args!("Report: {}", shown(&folder.join("report.html"))));
        failure.or(refusal).map_or(Ok(()), Err)
    }

    fn goal(&self) -> Result<Goal> {
        Ok(Goal {
            objective: self.minimise.clone().or(self.maximise.clone()).unwrap_or_default(),
            is_maximised: self.maximise.is_some(),
            constraints: self.subject_to.iter().map(|text| Constraint::parse(text)).collect::<Result<_>>()?,
        })
    }

    /// With the pipeline, its files and its seed, this is enough to search again.
    fn design_record(&self, goal: &Goal, evaluations: usize) -> Vec<(String, String)> {
        let record = [
            ("vary", self.vary.join(" ")),
            ("collect", self.collect.clone()),
            (if goal.is_maximised { "maximise" } else { "minimise" }, goal.objective.clone()),
            ("subject-to", self.subject_to.join(" ")),
            ("evaluations", evaluations.to_string()),
        ];
        record
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(flag, value)| (flag.to_owned(), value))
            .collect()
    }
}
