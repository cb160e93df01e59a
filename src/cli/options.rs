//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use talweg_core::error::{Error, Result};

use crate::project;
use crate::study::Study;

#[derive(clap::Args, Clone, Default)]
pub struct StoreArg {
    /// Where results are kept [default: .talweg at the project's root]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
}

impl StoreArg {
    /// For a command that names no pipeline.
    pub fn folder_here(&self) -> PathBuf {
        self.folder(&project::root_above(Path::new(".")))
    }
    pub fn folder(&self, root: &Path) -> PathBuf {
        self.store.clone().unwrap_or_else(|| root.join(project::STORE_FOLDER))
    }
}

#[derive(clap::Args)]
pub struct StudyArgs {
    /// A pipeline's file or folder, or the name of a shipped one, such as `claret`
    pipeline: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

impl StudyArgs {
    pub fn open(&self) -> Result<Study> {
        self.settings.open(&self.pipeline)
    }

    /// The words of the `run` that these arguments stand for.
    pub fn run_command(&self) -> Vec<String> {
        let Settings { set, input, seed, .. } = &self.settings;
        let flags =
            [("--input", input.clone()), ("--set", set.clone()), ("--seed", seed.iter().map(u64::to_string).collect())];
        let flags = flags
            .into_iter()
            .flat_map(|(flag, values)| values.into_iter().flat_map(move |value| [flag.to_owned(), value]));
        ["talweg".to_owned(), "run".to_owned(), self.pipeline.display().to_string()].into_iter().chain(flags).collect()
    }
}

#[derive(clap::Args, Clone, Default)]
pub struct Settings {
    /// Change a parameter (`thresholds_m3.0=3000`), a stage's key (`routing.step_s=1`) or a cell that is read
    /// (`openings[1].width_m=4`). The value is YAML
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Give a `read` stage another file
    #[arg(long, value_name = "STAGE=FILE")]
    pub input: Vec<String>,
    /// Use this seed in place of the pipeline's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub store: StoreArg,
}

impl Settings {
    pub fn open(&self, pipeline: &Path) -> Result<Study> {
        self.apply(Study::open(pipeline).map_err(|error| error.0)?)
    }

    pub fn apply(&self, mut study: Study) -> Result<Study> {
        for argument in &self.input {
            let (stage, file) = argument.split_once('=').filter(|(_, file)| !file.is_empty()).ok_or_else(|| {
                let error = Error::input("no file is given").cause("the form is STAGE=FILE");
                error.hint("name the `read` stage, then `=` and the file").at(format!("--input {argument}"))
            })?;
            study = study.input(stage.trim(), file).map_err(|error| error.0)?;
        }
        for assignment in &self.set {
            study = study.assign(assignment)?;
        }
        if let Some(seed) = self.seed {
            study = study.seed(seed);
        }
        let store = self.store.folder(&study.root);
        Ok(study.store(store))
    }
}
