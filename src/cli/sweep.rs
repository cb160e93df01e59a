use std::path::PathBuf;

use talweg_core::error::{Error, Result};
use talweg_core::files::Source;
use talweg_core::random::Seed;
use talweg_engine::store::Store;
use talweg_engine::sweep::analysis::{Aim, Choice};
use talweg_engine::sweep::slurm::Task;
use talweg_engine::sweep::{Design, Executor, Points, Sweep, Varied};

use super::cluster::ClusterArgs;
use super::messages::{log, warn};
use super::options::StudyArgs;
use super::output::{TableOutput, shown};
use super::points;
use super::progress::Bars;
use crate::catalogue::CATALOGUE;
use crate::report::{ReportFolder, ReportPlan, SweepAnswer, SweepQuestion, input_paths, provenance_of_points};
use crate::study::Study;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Place {
    Threads,
    Slurm,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DesignName {
    /// Every combination of the listed values
    Grid,
    /// A Latin hypercube of N points
    Lhs,
    /// N trajectories of k + 1 points, for k parameters
    Morris,
    /// N samples of k + 2 points, for k parameters
    Sobol,
}

/// Run a pipeline at many points, and gather one table and a report
///
/// Points share every stage that they can, and their random numbers. A sweep that was interrupted or
/// widened computes only the missing points.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg sweep claret --vary inspection_years=0.5,1,2 --collect costs
  talweg sweep claret --vary thresholds_m3.0=1000..6000:11 --vary inspection_years=0.5..3:6 --collect costs
  talweg sweep claret --vary costs_eur.0=6000..17000 --vary repair_years.0=0.1..0.3 --collect costs \\
      --design sobol --points 256 --indices cost_eur
  talweg sweep claret --from points.csv --collect costs --executor slurm --partition short --time 30")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// A list (x=0.5,1,2), a range in steps (x=0.5..2:4) or a range to sample (x=0.5..2). Add :log for equal ratios
    #[arg(long, value_name = "NAME=VALUES", required_unless_present = "from")]
    vary: Vec<String>,
    /// A table with a column for each parameter and a row for each point. Any --vary multiplies its rows
    #[arg(long, visible_alias = "points-from", value_name = "FILE", conflicts_with_all = ["design", "points", "indices"])]
    from: Option<PathBuf>,
    /// The table to gather
    #[arg(long, value_name = "STAGE[.OUTPUT]")]
    collect: String,
    /// How the points are chosen [default: grid, or sobol with --indices]
    #[arg(long, value_enum)]
    design: Option<DesignName>,
    /// The design's N [default: 100 for lhs, 20 for morris, 1024 for sobol]
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Print this column's sensitivity indices in place of the table
    #[arg(long, value_name = "COLUMN")]
    indices: Option<String>,
    /// Add a column that marks the rows on the front of two columns. Less is better; write max:COLUMN if more is
    #[arg(long, value_name = "A,B")]
    pareto: Option<String>,
    /// The column that the report draws; max:COLUMN if more is better [default: the first result]
    #[arg(long, value_name = "COLUMN", conflicts_with = "indices")]
    value: Option<String>,
    /// The columns that name a point's rows [default: the fewest leading ones that do]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    by: Option<Vec<String>>,
    /// The stage that judges each lead: an `answer` against all the noise, or a `rank` against that of its samples
    /// [default: the collected `answer`, or the first `rank` of the collected results]
    #[arg(long, value_name = "STAGE")]
    rank: Option<String>,
    /// Where to write the report [default: reports/NAME-sweep at the project's root]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: TableOutput,
    /// Where the points run
    #[arg(long, value_enum, default_value = "threads")]
    executor: Place,
    #[command(flatten)]
    cluster: ClusterArgs,
}

/// One task of a Slurm job array
#[derive(clap::Args)]
pub struct TaskArgs {
    file: PathBuf,
}

impl TaskArgs {
    pub fn call(self) -> Result<()> {
        Task::perform(&CATALOGUE, &self.file)
    }
}

fn aim(text: &str) -> Aim {
    let text = text.trim();
    (text.strip_prefix("max:").or(text.strip_prefix("min:")).unwrap_or(text).to_owned(), text.starts_with("max:"))
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let study = self.study.open()?;
        let mut graph = study.graph()?;
        let pipeline = &mut graph.pipeline;
        let points = self.points(&study, pipeline.seed)?;
        let collected = pipeline.table(&self.collect).map_err(|error| error.at("--collect"))?;
        let spec = ReportPlan::of(study.loaded.name(), pipeline)?.spec;

        let aims = self.aims()?;
        let asked = self.indices.as_deref().or(self.value.as_deref()).map(aim);
        let store = Store::open(&study.store)?;
        let columns = asked.iter().chain(aims.iter().flatten()).map(|(name, _)| name).chain(self.by.iter().flatten());
        let columns: Vec<&String> = columns.filter(|name| !points.names.contains(name)).collect();
        let headings = Sweep::check(&store, &collected, &columns)?;
        let choice = match &self.rank {
            Some(stage) => Some(
                pipeline.table(stage).and_then(|table| Choice::of(&table.step)).map_err(|error| error.at("--rank"))?,
            ),
            None => Choice::beside(&collected, &headings, asked.as_ref(), &graph.stages),
        };
        let ranked = choice.as_ref().filter(|choice| headings.iter().any(|heading| heading.name == choice.value));
        let (value, highest) = ranked
            .map(|choice| (choice.value.clone(), choice.highest))
            .filter(|(value, _)| asked.iter().all(|(name, _)| name == value))
            .or(asked)
            .unzip();
        let sample = choice.as_ref().and_then(|choice| choice.sample.clone());
        let question = SweepQuestion {
            value,
            keys: self.by.clone(),
            highest: highest == Some(true),
            aims,
            sample,
            seed: pipeline.seed,
        };

        let tables = [collected.name()].into_iter().chain(choice.map(|choice| choice.table)).collect();
        let sweep = Sweep {
            loaded: &study.loaded,
            store: &store,
            overrides: &study.overrides,
            points: &points,
            tables,
            round: None,
        };
        let executor = if self.executor == Place::Slurm {
            Executor::Slurm(self.cluster.clone().into())
        } else {
            Executor::Threads
        };
        let swept = {
            let bars = Bars::new(study.loaded.name(), "points");
            sweep.run(&executor, &bars, &|line| bars.log(line))?
        };
        let failure = points::tell(&points, &swept)?;
        let warnings = [graph.warnings.clone(), points::warnings(&study, &self.collect, &points, &swept)?].concat();
        warn(&warnings)?;
        let answer = SweepAnswer::of(&sweep, &swept, &question)?;
        self.output
            .write_from(&study, &if self.indices.is_some() { answer.indices()? } else { answer.table.clone() })?;
        let folder = self.out.clone().unwrap_or_else(|| study.report_folder("-sweep"));
        let mut provenance = provenance_of_points(&study, &graph, &collected, &points.names, &warnings);
        provenance.design = self.design_record(&points);
        let inputs = input_paths(&study.loaded);
        let report_folder = ReportFolder::open(&folder, "provenance.json", &store, &inputs);
        answer.write_report(&spec, &provenance, &self.varied_text(), &report_folder)?.iter().for_each(log);
        log(format_args!("Report: {}", shown(&folder.join("report.html"))));
        failure.map_or(Ok(()), Err)
    }

    fn points(&self, study: &Study, seed: u64) -> Result<Points> {
        let params = &study.loaded;
        let varied = self.vary.iter().map(|argument| Varied::parse(params, argument)).collect::<Result<Vec<_>>>()?;
        if let Some(path) = &self.from {
            return Points::read(&*study.loaded.files().open(&Source::Disk(path.clone()))?, params)?.crossed(&varied);
        }
        let design = match self.design {
            Some(DesignName::Lhs) => Design::Lhs,
            Some(DesignName::Morris) => Design::Morris,
            Some(DesignName::Sobol) => Design::Sobol,
            None if self.indices.is_some() => Design::Sobol,
            Some(DesignName::Grid) | None => Design::Grid,
        };
        Points::designed(design, &varied, self.points, Seed::new(seed))
    }

    fn aims(&self) -> Result<Option<[Aim; 2]>> {
        let two = |text: &String| {
            text.split(',').map(aim).collect::<Vec<_>>().try_into().map_err(|_| {
                Error::input("a front needs two columns")
                    .cause(format!("found `{text}`"))
                    .hint("write A,B")
                    .at("--pareto")
            })
        };
        self.pareto.as_ref().map(two).transpose()
    }

    /// With the pipeline, its files and its seed, this is enough to sweep again.
    fn design_record(&self, points: &Points) -> Vec<(String, String)> {
        let texts = |flag: &str, values: Vec<String>| (flag.to_owned(), values.join(" "));
        let file = self.from.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
        let record = [
            texts("design", vec![format!("{:?}", points.design).to_lowercase()]),
            texts("vary", self.vary.clone()),
            texts("from", file.collect()),
            texts("points", self.points.iter().map(usize::to_string).collect()),
            texts("collect", vec![self.collect.clone()]),
            texts("indices", self.indices.iter().cloned().collect()),
            texts("pareto", self.pareto.iter().cloned().collect()),
        ];
        record.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    fn varied_text(&self) -> String {
        let file =
            self.from.iter().map(|path| format!("the rows of {}", path.file_name().unwrap_or_default().display()));
        format!("Varied: {}.", file.chain(self.vary.iter().cloned()).collect::<Vec<_>>().join("; "))
    }
}
