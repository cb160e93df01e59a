use std::path::{Path, PathBuf};

use talweg_core::error::{Error, Result};
use talweg_core::files::write_whole;

use super::output::print;
use crate::study::Study;
use crate::template::{self, Folder};
use crate::{project, shipped};

/// Write a study to edit, with its data
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg init my-basin
  talweg init my-dams --from dams
  talweg init claret-again --from claret")]
pub struct Args {
    /// The folder to write. No file in it is replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The shipped study to copy. `basin`, `dams`, `fan`, `gauge` and `inventory` are short; the others are the papers' studies
    #[arg(long, value_name = "NAME", default_value = "basin")]
    from: String,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let name = self.from.trim_start_matches("pipelines/").trim_end_matches(".yaml");
        let source =
            shipped::pipeline(name).ok_or_else(|| Error::unknown("study", name, shipped::pipelines()).at("--from"))?;
        write_study(&self.folder, &template::folder_of(&Study::of(&source)?)?)
    }
}

/// Writes all the files or, if one of them exists, none.
pub fn write_study(folder: &Path, files: &Folder) -> Result<()> {
    if let Some(path) = files.iter().map(|(path, _)| folder.join(path)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::input("the study would replace a file")
            .at(path.display())
            .cause("the file exists, so nothing has been written")
            .hint("name a new folder"));
    }
    for (path, bytes) in files {
        write_whole(&folder.join(path), bytes)
            .map_err(|error| Error::io("write the study", &folder.join(path), &error))?;
    }
    // An empty store makes the folder a project of its own.
    let store = folder.join(project::STORE_FOLDER);
    std::fs::create_dir_all(&store).map_err(|error| Error::io("write the study", &store, &error))?;
    let pipeline = folder.join("pipeline.yaml");
    print(format!(
        "Wrote {} and {} more files.\nRun it with: talweg run \"{0}\"\n",
        pipeline.display(),
        files.len() - 1
    ))
}
