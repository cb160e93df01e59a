use std::path::{Path, PathBuf};

use talweg_core::error::{Error, Result};
use talweg_core::files::{Files, Source, resolved};
use talweg_core::table::Table;
use talweg_engine::runner::Session;
use talweg_report::Provenance;

use super::full_run::FullRun;
use super::messages::{self, log};
use super::output::TableOutput;
use super::packed::{self, scratch_folder};
use super::progress::Bars;
use crate::catalogue::{CATALOGUE, NO_COMMANDS};
use crate::pack::archive::{self, Entries};
use crate::pack::{compare, layout, ro_crate};
use crate::report::{exhibit_files, input_paths};
use crate::study::Study;
use crate::{project, shipped};

const PROVENANCE: &str = "provenance.json";

/// Compute a packed study or a report again, and compare every value
///
/// It uses no stored result. Exit status 1 means that something differs.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg check basin.zip
  talweg check reports/basin")]
pub struct Args {
    /// A file from `talweg pack`, or a report's folder
    #[arg(value_name = "FILE_OR_FOLDER")]
    received: PathBuf,
    /// For a report's folder: its pipeline [default: the one that it names, near the report or the working folder]
    #[arg(long, value_name = "PIPELINE")]
    pipeline: Option<PathBuf>,
    /// Run the study's `command` stages. They can do all that you can, so read them first
    #[arg(long)]
    allow_commands: bool,
    #[command(flatten)]
    output: TableOutput,
}

struct Checked {
    differences: Table,
    /// How many were compared.
    files: usize,
    /// Every file on disk that was read.
    read: Vec<PathBuf>,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let scratch = scratch_folder()?;
        let Checked { differences, files, read } =
            if self.received.is_dir() { self.of_report(scratch.path()) } else { self.of_pack(scratch.path()) }?;
        if self.output.is_asked() || !differences.is_empty() {
            self.output.write(&differences, &read)?;
        }
        if differences.is_empty() {
            return self
                .output
                .tell(format!("The study checks out: all {files} files of its results are as computed here."));
        }
        Err(Error::failure("the study does not check out")
            .cause(format!(
                "the differences number {}: `before` was received, and `after` was computed here",
                differences.len()
            ))
            .at(self.received.display()))
    }

    fn of_pack(&self, scratch: &Path) -> Result<Checked> {
        let mut entries = archive::unzipped(&self.received)?;
        let pipeline = ro_crate::pipeline(&entries).map_err(|error| error.at(self.received.display()))?.to_owned();
        let run = self.provenance(entries.get(&format!("{}/{PROVENANCE}", layout::REPORT)).cloned())?;
        let folder = scratch.join("pack");
        messages::call_by_pack(&folder, &self.received);
        archive::write_into(&folder, &entries)?;
        let study = self.study(&Source::Disk(folder.join(pipeline)), &run, scratch)?;
        layout::check_within(&study, &folder)?;
        let (provenance, computed) = computed_again(&study, &run, packed::entries)?;
        entries.retain(|name, _| name != ro_crate::METADATA && name.split('/').next() != Some(layout::STUDY));
        let differences = compare::differences([&run, &provenance], [&entries, &computed])?;
        Ok(Checked { differences, files: entries.len(), read: vec![resolved(&self.received)] })
    }

    fn of_report(&self, scratch: &Path) -> Result<Checked> {
        let read = |name: &str| std::fs::read(self.received.join(name)).ok();
        let run = self.provenance(read(PROVENANCE))?;
        let source = self.pipeline_of(&run)?;
        log(format!("Its pipeline is taken to be {source}."));
        let study = self.study(&source, &run, scratch)?;
        let (provenance, computed) = computed_again(&study, &run, |run, session, provenance| {
            Ok(run.report.render(session, provenance)?.into_iter().collect())
        })?;
        let names = computed.keys().cloned().chain(exhibit_files(&self.received));
        let received: Entries = names.filter_map(|name| Some((name.clone(), read(&name)?))).collect();
        Ok(Checked {
            differences: compare::differences([&run, &provenance], [&received, &computed])?,
            files: computed.len(),
            read: received
                .keys()
                .map(|name| resolved(&self.received.join(name)))
                .chain(input_paths(&study.loaded))
                .collect(),
        })
    }

    fn provenance(&self, bytes: Option<Vec<u8>>) -> Result<Provenance> {
        let refusal = |cause: String| {
            let hint = "name a file from `talweg pack`, or the folder that holds one study's `report.html`";
            Error::input("there is no report of a run to check").cause(cause).hint(hint).at(self.received.display())
        };
        let bytes = bytes.ok_or_else(|| refusal(format!("it has no `{PROVENANCE}`")))?;
        let run: Provenance =
            serde_json::from_slice(&bytes).map_err(|error| refusal(format!("in `{PROVENANCE}`: {error}")))?;
        if !run.design.is_empty() {
            return Err(refusal("it is the report of a sweep".to_owned()));
        } else if run.code != CATALOGUE.program || run.version != env!("CARGO_PKG_VERSION") {
            log(format!(
                "It names another build of talweg, of version {:?}. A difference may come from that.",
                run.version
            ));
        }
        Ok(run)
    }

    /// With an empty store. Unless commands are allowed, their kind does not exist, so not even a fit can run one.
    fn study(&self, source: &Source, run: &Provenance, scratch: &Path) -> Result<Study> {
        let catalogue = if self.allow_commands { &CATALOGUE } else { &NO_COMMANDS };
        Study::as_recorded(catalogue, source, &run.name, &run.changes, &scratch.join("store")).map_err(|mut error| {
            let details = error.details_mut();
            if details.problem.contains("stage kind `command`") {
                details.problem = "the study would run a program".to_owned();
                details.cause = Some("it has a `command` stage, which could do all that you can".to_owned());
                details.hint =
                    Some("read its pipeline and its scripts; if you trust them, add `--allow-commands`".to_owned());
            }
            error
        })
    }

    /// A report names its pipeline's file but not its folder. Of those with that name, the one with most of its files unchanged is taken.
    fn pipeline_of(&self, run: &Provenance) -> Result<Source> {
        if let Some(pipeline) = &self.pipeline {
            return Ok(project::find(pipeline));
        }
        let name = Path::new(&run.pipeline).file_name().unwrap_or_default();
        let with_children = |folder: PathBuf| {
            let mut children: Vec<_> =
                std::fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
            children.sort();
            [vec![folder], children].concat()
        };
        let folders =
            [resolved(&self.received.join("../..")), resolved(Path::new("."))].into_iter().flat_map(with_children);
        let on_disk = folders.map(|folder| folder.join(name)).filter(|path| path.is_file()).map(Source::Disk);
        let found: Vec<Source> = on_disk.chain(shipped::pipeline(run.pipeline.trim_end_matches(".yaml"))).collect();
        let files = Files::with_shipped(shipped::FILES);
        let same_files = |source: &&Source| {
            let is_same = |(path, hash): &&(String, String)| {
                files.hash(&source.sibling(path)).is_ok_and(|file| file.hash == *hash)
            };
            run.files.iter().filter(is_same).count()
        };
        found.iter().rev().max_by_key(same_files).cloned().ok_or_else(|| {
            let cause =
                format!("it is called `{}`, and is near neither the report nor the working folder", run.pipeline);
            Error::input("the report's pipeline cannot be found").cause(cause).hint("name it with `--pipeline`")
        })
    }
}

/// The files name the received run's version and code, so that only their content can differ.
fn computed_again(
    study: &Study,
    received: &Provenance,
    files: impl FnOnce(&FullRun<'_>, &Session<'_>, &Provenance) -> Result<Entries>,
) -> Result<(Provenance, Entries)> {
    FullRun::in_memory(study, &Bars::new(&study.name, "stages"), |run, session| {
        let provenance =
            Provenance { version: received.version.clone(), code: received.code.clone(), ..run.provenance(session) };
        let entries = files(run, session, &provenance)?;
        Ok((provenance, entries))
    })
}
