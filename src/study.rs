//! A pipeline, with the changes asked for and the place of its store.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use serde::Serialize;
use talweg_core::error::{self, Error as Problem};
use talweg_core::files::{Source, tidy};
use talweg_core::table::Table;
use talweg_engine::catalogue::Catalogue;
use talweg_engine::pipeline::{Input, LoadedPipeline, Overrides, Pipeline, Step, TableRef};
use talweg_engine::runner::{self, Extent, Observer, Session, Warning};
use talweg_engine::store::Store;
use talweg_report::Changes;

use crate::catalogue::CATALOGUE;
use crate::error::Error;
use crate::report::ReportPlan;
use crate::{project, threads};

/// A pipeline whose tables are computed when they are asked for.
///
/// Results go to the same store as those of the command line, so each finds what the other has computed. The files
/// are read once: open the study again to see an edit.
pub struct Study {
    pub(crate) loaded: LoadedPipeline,
    /// The pipeline's own, which may come from its folder. A copy keeps that of its original.
    pub(crate) name: String,
    pub(crate) overrides: Overrides,
    pub(crate) store: PathBuf,
    pub(crate) root: PathBuf,
    on_warning: Box<dyn Fn(&str) + Send + Sync>,
}

impl Study {
    /// Opens a pipeline's file, a folder that holds `pipeline.yaml`, or a shipped study such as `"claret"`.
    pub fn open(pipeline: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(&project::find(pipeline.as_ref())).map_err(Error)
    }

    /// Changes a parameter, an element of one such as `"thresholds_m3.0"`, a stage's key such as `"routing.step_s"`, or
    /// a cell that is read, such as `"openings[1].width_m"`.
    pub fn set(self, name: &str, value: impl Serialize) -> Result<Self, Error> {
        let unfit = |cause: String| {
            Error(
                Problem::input(format!("invalid `{name}`"))
                    .cause(cause)
                    .hint("give a finite number, a text, a list or a map"),
            )
        };
        let value = serde_json::to_string(&value).map_err(|error| unfit(error.to_string()))?;
        self.assign(&format!("{name}={value}")).map_err(Error)
    }

    /// Uses this seed in place of the pipeline's.
    pub fn seed(mut self, seed: u64) -> Self {
        self.overrides.seed = Some(seed);
        self
    }

    /// Keeps results in this folder, and not in `.talweg` at the project's root.
    pub fn store(self, folder: impl Into<PathBuf>) -> Self {
        Self { store: folder.into(), ..self }
    }

    /// Gives a `read` stage another file.
    pub fn input(self, stage: &str, file: impl Into<PathBuf>) -> Result<Self, Error> {
        let inputs = [self.loaded.inputs(), &[Input { stage: stage.to_owned(), path: file.into() }]].concat();
        Ok(Self { loaded: runner::load(&CATALOGUE, self.loaded.source(), &inputs).map_err(Error)?, ..self })
    }

    /// Calls `handle` with each warning, in place of printing it to standard error.
    pub fn on_warning(self, handle: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_warning: Box::new(handle), ..self }
    }

    /// Computes what the table `STAGE` or `STAGE.OUTPUT` needs, and gives it. A field whose name states a unit has
    /// that unit in its metadata, under `unit`.
    pub fn table(&self, name: &str) -> Result<RecordBatch, Error> {
        let (table, warnings) = threads::on_pool(None, || self.named_table(name, &())).map_err(Error)?;
        for warning in warnings {
            (self.on_warning)(&warning.doubt.to_string());
        }
        table.to_batch().map_err(|error| Error(Problem::internal(error.to_string())))
    }
}

/// All the stages of a study, and what is doubtful in its parameters.
pub(crate) struct Graph<'a> {
    pub pipeline: Pipeline<'a>,
    /// In the order written.
    pub stages: Vec<Arc<Step>>,
    /// Each value in doubt, with its law as written.
    pub doubts: Vec<(String, serde_json::Value)>,
    pub warnings: Vec<Warning>,
}

impl Study {
    pub(crate) fn of(source: &Source) -> error::Result<Self> {
        Self::changed(&CATALOGUE, source, &Changes::default())
    }

    /// With the name and the changes that a report's provenance records. Its stages are built, so its files are open.
    pub(crate) fn as_recorded(
        catalogue: &'static Catalogue,
        source: &Source,
        name: &str,
        changes: &Changes,
        store: &Path,
    ) -> error::Result<Self> {
        let study = Self { name: name.to_owned(), ..Self::changed(catalogue, source, changes)?.store(store) };
        study.graph()?;
        Ok(study)
    }

    fn changed(catalogue: &'static Catalogue, source: &Source, changes: &Changes) -> error::Result<Self> {
        let root = project::root_of(source);
        let folder = match source {
            Source::Disk(path) => path.with_file_name(""),
            Source::Shipped(_) => source.absolute().with_file_name(""),
        };
        let input = |(stage, path): &(String, String)| Input { stage: stage.clone(), path: tidy(&folder.join(path)) };
        let loaded = runner::load(catalogue, source, &changes.inputs.iter().map(input).collect::<Vec<_>>())?;
        let study = Self {
            name: loaded.name().to_owned(),
            loaded,
            overrides: Overrides { seed: changes.seed, ..Overrides::default() },
            store: root.join(project::STORE_FOLDER),
            root,
            on_warning: Box::new(|warning| eprintln!("warning: {warning}")),
        };
        changes.set.iter().try_fold(study, |study, assignment| study.assign(assignment))
    }

    /// `NAME=VALUE`, where the value is YAML.
    pub(crate) fn assign(mut self, assignment: &str) -> error::Result<Self> {
        self.overrides.set(&self.loaded, assignment)?;
        Ok(self)
    }

    pub(crate) fn graph(&self) -> error::Result<Graph<'_>> {
        self.loaded.files().set_store(&self.store);
        let mut pipeline = self.loaded.pipeline(&self.overrides)?;
        let stages = pipeline.stages()?;
        let outside_their_laws = pipeline.check_doubts()?.into_iter().map(|doubt| Warning { stage: None, doubt });
        let doubts = pipeline.doubts()?.into_iter().map(|doubt| (doubt.name, doubt.written)).collect();
        // A fault in the report is told by the commands that write it. What it reads is then not known.
        let mut warnings = match ReportPlan::of(self.loaded.name(), &mut pipeline) {
            Ok(_) => Warning::of_unused_params(&pipeline),
            Err(_) => Vec::new(),
        };
        warnings.extend(outside_their_laws);
        Ok(Graph { pipeline, stages, doubts, warnings })
    }

    pub(crate) fn named_table(&self, name: &str, observer: &dyn Observer) -> error::Result<(Table, Vec<Warning>)> {
        let mut graph = self.graph()?;
        let table = graph.pipeline.table(name).map_err(|error| error.at(self.loaded.source()))?;
        let (mut tables, warnings) = self.compute(&[table], observer)?;
        Ok((tables.swap_remove(0), [graph.warnings, warnings].concat()))
    }

    /// Runs what the tables need.
    pub(crate) fn compute(
        &self,
        tables: &[TableRef],
        observer: &dyn Observer,
    ) -> error::Result<(Vec<Table>, Vec<Warning>)> {
        let store = Store::open(&self.store)?;
        let targets: Vec<_> = tables.iter().map(|table| table.step.clone()).collect();
        let mut session = Session::check(&self.loaded, &self.overrides, &store, &targets, &[])?;
        session.run(Extent::Part, observer);
        let tables = tables.iter().map(|table| session.table(table)).collect::<error::Result<_>>()?;
        Ok((tables, session.warnings()))
    }

    /// `reports/NAME` at the project's root, with an ending.
    pub(crate) fn report_folder(&self, ending: &str) -> PathBuf {
        let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        self.root.join("reports").join(self.loaded.name().chars().take(60).map(safe).collect::<String>() + ending)
    }
}
