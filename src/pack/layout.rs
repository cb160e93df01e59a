//! Where a study's files lie in its pack, and how the study is opened there.

use std::path::{Path, PathBuf};

use talweg_core::error::{Error, Result};
use talweg_core::files::{File, Source, relative, resolved, tidy};
use talweg_engine::runner::seen_from;
use talweg_report::Changes;

use super::archive::Entries;
use crate::report::changes;
use crate::study::Study;

pub const REPORT: &str = "report";
pub const RESULTS: &str = "results";
pub const STUDY: &str = "study";

/// A study with nothing that ties it to this machine.
pub struct Portable {
    pub files: Entries,
    /// The pipeline's file, among them.
    pub pipeline: String,
    pub changes: Changes,
}

impl Portable {
    /// The files keep their places among themselves. Those that the command line gave move in beside the pipeline.
    pub fn of(study: &Study) -> Result<Self> {
        // Building the stages and the report opens the files that they read.
        study.graph()?;
        let source = study.loaded.source();
        let mut changes = changes(&study.loaded, &study.overrides);
        let opened = study.loaded.files().opened();
        let is_given = |file: &File| changes.inputs.iter().any(|(_, path)| *path == seen_from(source, &file.source));
        let place = |source: &Source| tidy(&source.absolute());
        let named: Vec<PathBuf> =
            opened.iter().filter(|file| !is_given(file)).map(|file| place(&file.source)).collect();
        let main = place(source);
        let holds_all = |folder: &&Path| named.iter().all(|path| path.starts_with(folder));
        let top = main.ancestors().skip(1).find(holds_all).unwrap_or(Path::new("/"));
        let name_of = |path: &Path| format!("{STUDY}/{}", relative(top, path));

        let mut files = Entries::new();
        for file in opened.iter().filter(|file| place(&file.source).starts_with(top)) {
            files.insert(name_of(&place(&file.source)), bytes_of(file)?);
        }
        for (stage, path) in &mut changes.inputs {
            let Some(file) = opened.iter().find(|file| *path == seen_from(source, &file.source)) else { continue };
            if !place(&file.source).starts_with(top) {
                let name = file.source.path().file_name().unwrap_or_default().to_string_lossy();
                *path = format!("given/{}/{name}", stage.replace('/', "-"));
                files.insert(name_of(&main.with_file_name(&*path)), bytes_of(file)?);
            }
        }
        check_no_full_path(study, &files, &changes)?;
        Ok(Self { files, pipeline: name_of(&main), changes })
    }
}

/// Neither a pipeline nor a `--set` that stays in the pack may spell out where the study lies.
fn check_no_full_path(study: &Study, files: &Entries, changes: &Changes) -> Result<()> {
    let refusal = |cause: String| {
        let hint = "keep the file in the study's folder, and write its path from there";
        Err(Error::input("the pack would hold a path of this machine").cause(cause).hint(hint))
    };
    let root = resolved(&study.root).join("").display().to_string();
    let spells_root = |bytes: &[u8]| root.len() > 1 && String::from_utf8_lossy(bytes).contains(&root);
    if let Some((name, _)) = files.iter().find(|(name, bytes)| name.ends_with(".yaml") && spells_root(bytes)) {
        return refusal(format!("`{name}` spells out `{root}`"));
    }
    for (name, value) in &study.overrides.values {
        let path = Path::new(value.as_text().unwrap_or_default());
        let is_moved = changes.inputs.iter().any(|(stage, _)| stage == name.trim_end_matches(".path"));
        let is_near = matches!(study.loaded.source(), Source::Disk(_)) && resolved(path).starts_with(&root);
        if path.is_absolute() && !is_moved && !is_near {
            return refusal(format!("`--set {name}` names a file outside the study's project"));
        }
    }
    // One that is part of a list or a map stays as it was typed.
    match changes.set.iter().find(|assignment| spells_root(assignment.as_bytes())) {
        Some(assignment) => refusal(format!("`--set {assignment}` spells out `{root}`")),
        None => Ok(()),
    }
}

/// A file that only a script reads has been hashed, not kept.
fn bytes_of(file: &File) -> Result<Vec<u8>> {
    match &*file.source {
        Source::Disk(path) if file.bytes.is_empty() => {
            std::fs::read(path).map_err(|error| Error::io("read the study", path, &error))
        }
        _ => Ok(file.bytes.to_vec()),
    }
}

/// Refuses a study that reads a file outside its own folder. Its stages must have been built.
pub fn check_within(study: &Study, folder: &Path) -> Result<()> {
    let folder = resolved(folder);
    match study.loaded.files().opened().iter().find(|file| !resolved(file.source.path()).starts_with(&folder)) {
        Some(file) => Err(Error::input("the study reads a file outside its pack")
            .cause(format!("it names `{}`", file.source))
            .hint("write that path from the pipeline's own folder, or name a program with no path, and pack it again")),
        None => Ok(()),
    }
}
