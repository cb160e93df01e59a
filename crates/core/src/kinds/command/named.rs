//! The files that a program is known to read: those that `files` lists, and those that its arguments name.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::files::{File, Files, resolved, tidy};
use crate::quantity::Invalid;
use crate::stage::{Run, Setup};

const MOST_FILES: usize = 10_000;

pub struct NamedFile {
    /// As the pipeline writes it.
    pub name: String,
    pub file: Arc<File>,
    /// `files` lists it, so the program is known only to read it.
    is_listed: bool,
}

/// What could be a path in an argument: all of it, an option's value, or a word of a line of shell, R or Python.
fn paths_in(argument: &str) -> Vec<&str> {
    let mut paths = vec![argument];
    paths.extend(argument.split_once('=').map(|(_, value)| value));
    paths.extend(argument.strip_prefix('-').and_then(|rest| rest.get(1..)));
    paths.extend(argument.strip_prefix('@'));
    // What follows a shell's `>` is written, not read.
    for (index, piece) in argument.split('>').enumerate() {
        let skipped = usize::from(index > 0);
        let words = piece.split(|c: char| c.is_whitespace() || "\"'`=,;:()[]<|&".contains(c));
        paths.extend(words.filter(|word| !word.is_empty()).skip(skipped));
        let is_target_quoted = index > 0 && piece.trim_start().starts_with(['"', '\'']);
        paths.extend(piece.split(['"', '\'']).skip(1 + usize::from(is_target_quoted)));
    }
    paths.retain(|path| !path.is_empty());
    paths
}

/// The name itself, or those of the files below it. Hidden files and Python's caches are left out.
fn expand(name: &str, folder: &Path, names: &mut Vec<String>) {
    let Ok(entries) = fs::read_dir(folder.join(name)) else { return names.push(name.to_owned()) };
    for entry in entries.flatten() {
        let inner = entry.file_name().to_string_lossy().into_owned();
        let is_wanted = !inner.starts_with('.') && inner != "__pycache__";
        let is_plain = entry.file_type().is_ok_and(|kind| kind.is_dir()) || entry.path().is_file();
        if is_wanted && is_plain && names.len() <= MOST_FILES {
            expand(&format!("{}/{inner}", name.trim_end_matches('/')), folder, names);
        }
    }
}

pub fn files(
    run: &[String],
    listed: &[String],
    written: &[String],
    folder: &Path,
    setup: &Setup<'_>,
) -> Result<Vec<NamedFile>> {
    // A program with no `/` in its name is looked for on the PATH.
    let program = run.iter().take(1).filter(|name| name.contains(['/', '\\'])).map(String::as_str);
    let mut named: Vec<&str> = program.chain(run.iter().skip(1).flat_map(|argument| paths_in(argument))).collect();
    named.retain(|name| {
        let path = folder.join(name);
        // The pipeline's own folder, or one above it, holds the store and the reports.
        let is_data_folder = || Path::new(name).is_relative() && !folder.starts_with(resolved(&path));
        let is_special = ["/dev", "/proc", "/sys"].iter().any(|system| path.starts_with(system));
        !is_special && (path.is_file() || path.is_dir() && is_data_folder())
    });
    let is_written =
        |name: &str| written.iter().any(|written| tidy(Path::new(name)).starts_with(tidy(Path::new(written))));
    let mut files: Vec<NamedFile> = Vec::new();
    for (key, names) in [("files", listed.iter().map(String::as_str).collect()), ("run", named)] {
        let mut expanded = Vec::new();
        names.into_iter().filter(|name| !is_written(name)).for_each(|name| expand(name, folder, &mut expanded));
        if expanded.len() > MOST_FILES {
            let cause = format!("it names more than {MOST_FILES} files, each of which would be hashed");
            return Err(setup.invalid(key, Invalid::new(cause, "list the folder under `writes` to leave it out")));
        }
        expanded.sort();
        expanded.dedup();
        let is_listed = key == "files";
        expanded.retain(|name| !is_written(name) && (is_listed || !listed.contains(name)));
        for name in expanded {
            files.push(NamedFile { file: setup.hashed_file(key, &name)?, name, is_listed });
        }
    }
    Ok(files)
}

/// If a file changed while the program ran, the key may not stand for what it read.
pub fn check_unchanged(files: &[NamedFile], run: &Run<'_>) -> Result<()> {
    let now = Files::default();
    for NamedFile { name, file, is_listed } in files {
        if now.hash(&file.source).is_ok_and(|now| now.hash == file.hash) {
            continue;
        }
        let changed = Error::failure(format!("`{name}` changed while the program ran"));
        if *is_listed {
            let error = changed.cause("so it is not known which version gave the result");
            return Err(error.hint("run again, and list in `files` only what the program reads"));
        }
        let doubt =
            changed.cause("`run` names it, so it is in the key, and the stage will run again each time it changes");
        run.warn(doubt.hint(format!("if the program writes it, add `writes: [{name:?}]`; if not, run again")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::paths_in;

    #[test]
    fn a_path_is_found_wherever_a_program_would_take_it() {
        for argument in
            ["my data.csv", "--data=my data.csv", "-fmy data.csv", "read.csv('my data.csv')", "x > 1; f('my data.csv')"]
        {
            assert!(paths_in(argument).contains(&"my data.csv"), "{argument}");
        }
        let line = paths_in("sort <a.csv >>log.txt; cat b.csv > \"count.txt\"");
        assert!(line.contains(&"a.csv") && line.contains(&"b.csv"));
        assert!(!line.contains(&"log.txt") && !line.contains(&"count.txt"));
    }
}
