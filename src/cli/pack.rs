use std::path::PathBuf;

use talweg_core::error::{Error, Result};
use talweg_core::files::{Source, resolved, write_whole};

use super::full_run::FullRun;
use super::messages;
use super::options::StudyArgs;
use super::output::{print, shown};
use super::packed::{self, scratch_folder};
use super::progress::Bars;
use crate::catalogue::CATALOGUE;
use crate::pack::layout::{self, Portable};
use crate::pack::{archive, ro_crate};
use crate::report::input_paths;
use crate::study::Study;

/// Write a study, its inputs, results and report as one file, for someone else to check
///
/// The file is an RO-Crate. It holds no path of this machine.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg pack my-basin --output basin.zip
  talweg check basin.zip")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// The zip file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The terms on which others may use it, such as `CC-BY-4.0`
    #[arg(
        long,
        alias = "license",
        value_name = "TEXT",
        default_value = "No licence is stated: ask the study's author."
    )]
    licence: String,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let study = self.study.open()?;
        let Portable { files: mut entries, pipeline, changes } = Portable::of(&study)?;
        let is_pack = || archive::unzipped(&self.output).is_ok_and(|found| ro_crate::pipeline(&found).is_ok());
        if input_paths(&study.loaded).contains(&resolved(&self.output)) || (self.output.exists() && !is_pack()) {
            let error = Error::input("the pack would replace a file")
                .cause("it is not a packed study, so nothing has been written");
            return Err(error.hint("name another file").at(format!("--output {}", self.output.display())));
        }

        // The results come from the packed files themselves, so that they are known to be enough.
        let folder = scratch_folder()?;
        archive::write_into(folder.path(), &entries)?;
        messages::call_by_pack(folder.path(), &self.output);
        let source = Source::Disk(folder.path().join(&pipeline));
        let copy = Study::as_recorded(&CATALOGUE, &source, &study.name, &changes, &study.store).map_err(cannot_move)?;
        layout::check_within(&copy, folder.path())?;
        let spec = FullRun::in_memory(&copy, &Bars::new(&study.name, "stages"), |run, session| {
            entries.extend(packed::entries(run, session, &run.provenance(session))?);
            Ok(run.report.spec.clone())
        })?;

        let today = jiff::Timestamp::now().strftime("%Y-%m-%d").to_string();
        let metadata = ro_crate::metadata(&entries, &pipeline, &spec, &self.licence, &today);
        entries.insert(ro_crate::METADATA.to_owned(), metadata);
        write_whole(&self.output, &archive::zipped(&entries)?)
            .map_err(|error| Error::io("write the pack", &self.output, &error))?;
        print(format!("Packed {} files.\nCheck them with: talweg check \"{}\"\n", entries.len(), shown(&self.output)))
    }
}

/// The study opens where it is, so its copy can fail only by a path that depends on that place.
fn cannot_move(error: Error) -> Error {
    let details = error.details();
    let moved = Error::input("the study cannot be moved into a pack")
        .cause(format!("in its copy: {}", details.problem))
        .hint("keep the file in the study's folder, and write the shortest path to it from there");
    details.place.iter().fold(moved, Error::at)
}
