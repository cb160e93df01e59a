//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::files::Source;
use crate::pipeline::{Overrides, Study};
use crate::runner::{load_study, project};

#[derive(clap::Args)]
pub struct StudyArgs {
    /// A pipeline's file or folder, or the name of a shipped one, such as `claret`
    pipeline: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(clap::Args, Clone, Default)]
pub struct Settings {
    /// Change a parameter. The value is YAML; `thresholds_m3.0=3000` sets one element
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Use this seed in place of the pipeline's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub store: StoreArg,
}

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

/// A study, with what the command line says of it.
pub struct Loaded {
    pub study: Study,
    pub overrides: Overrides,
    pub store: PathBuf,
    root: PathBuf,
}

impl StudyArgs {
    pub fn load(&self) -> Result<Loaded> {
        self.settings.load(&project::find(&self.pipeline))
    }
}

impl Settings {
    pub fn load(&self, source: &Source) -> Result<Loaded> {
        let study = load_study(source)?;
        let overrides = Overrides::parse(study.params(), &self.set, self.seed)?;
        let root = project::root_of(source);
        Ok(Loaded { study, overrides, store: self.store.folder(&root), root })
    }
}

impl Loaded {
    /// `reports/NAME` at the project's root, with an ending.
    pub fn report_folder(&self, ending: &str) -> PathBuf {
        let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        self.root.join("reports").join(self.study.name().chars().take(60).map(safe).collect::<String>() + ending)
    }
}
