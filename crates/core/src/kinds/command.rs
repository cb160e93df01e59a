//! The one stage that is not a pure function: its program is trusted to be one.

use std::ffi::OsString;
use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{self, Stdio};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Blame, Error, Result};
use crate::files::{File, Files, Source};
use crate::quantity::Invalid;
use crate::stage::{InputHeadings, Port, Run, Setup, Stage};
use crate::table::{Cell, Heading, Table, csv, parquet, read};
use crate::yaml::{Node, Scalar};

/// An argument with one of these endings is hashed even if `files` forgets it.
const SCRIPTS: [&str; 8] = [".py", ".r", ".sh", ".jl", ".m", ".js", ".pl", ".rb"];
const SHOWN_BYTES: u64 = 3000;

/// Runs a program, such as an R or Python script, and keeps the table that it writes. It runs in the
/// pipeline's folder, with your rights. It runs again only if its arguments, `files` or inputs change.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The program and its arguments, with no shell. `{output}` is the file to write, and
    /// `{inputs.NAME}` is an input's file.
    run: Vec<String>,
    /// The scripts and other files that the program reads.
    #[serde(default)]
    files: Vec<String>,
    /// The format of the inputs' files and of the output.
    #[serde(default)]
    format: Exchange,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Exchange {
    #[default]
    Csv,
    Parquet,
}

#[derive(Serialize)]
pub struct Command {
    run: Vec<String>,
    /// Each file as the pipeline names it, and its hash.
    contents: std::collections::BTreeMap<String, String>,
    format: Exchange,
    #[serde(skip)]
    files: Vec<Arc<File>>,
    #[serde(skip)]
    folder: PathBuf,
}

impl Stage for Command {
    const KIND: &'static str = "command";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] = &[Port::open("table", "What the program wrote to `{output}`.")];
    const PURE: bool = false;
    const OPEN_INPUTS: bool = true;
    const VERBATIM: &'static [&'static str] = &["run"];
    const BLAMED_KEY: Option<&'static str> = Some("run");
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let refuse = |cause: &str, hint: &str| Err(setup.invalid("run", Invalid::new(cause, hint)));
        let run = arguments(&params.run, setup)?;
        match &run[..] {
            [line] if line.contains(' ') => {
                return refuse(
                    "it is one text, and no shell splits it",
                    "write a list, as in [Rscript, fit.R, \"{output}\"]",
                );
            }
            arguments if !arguments.iter().skip(1).any(|argument| argument.contains("{output}")) => {
                return refuse("no argument tells the program where to write", "add \"{output}\", with the quotes");
            }
            _ => {}
        }
        let folder = crate::files::resolved(&setup.with.at.source.path().with_file_name("."));
        let is_script = |name: &&String| {
            SCRIPTS.iter().any(|end| name.to_lowercase().ends_with(end)) && folder.join(name).is_file()
        };
        let mut names: Vec<(&str, &String)> = params.files.iter().map(|name| ("files", name)).collect();
        names.extend(run.iter().filter(is_script).map(|name| ("run", name)));
        let files = names.iter().map(|(key, name)| setup.file(key, name)).collect::<Result<Vec<_>>>()?;
        let contents =
            names.iter().zip(&files).map(|((_, name), file)| (name.to_string(), file.hash.clone())).collect();
        Ok(Self { run, contents, format: params.format, files, folder })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let named = self.run.iter().flat_map(|argument| argument.split("{inputs.").skip(1));
        match named.filter_map(|rest| Some(rest.split_once('}')?.0)).find(|name| !inputs.0.contains_key(*name)) {
            Some(name) => Err(Error::unknown("input", name, inputs.0.keys())),
            None => Ok(None),
        }
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let unwritable = |error| Error::io("write a temporary file", &std::env::temp_dir(), &error);
        let scratch = tempfile::Builder::new().prefix("talweg-").tempdir().map_err(unwritable)?;
        let (encode, ending): (fn(&Table) -> _, _) = match self.format {
            Exchange::Csv => (csv::encode, "csv"),
            Exchange::Parquet => (parquet::encode, "parquet"),
        };
        let output = scratch.path().join(format!("output.{ending}"));
        let mut places = vec![("{output}".to_owned(), output.clone())];
        for (index, (name, table)) in run.tables.iter().enumerate() {
            let path = scratch.path().join(format!("input-{index}.{ending}"));
            fs::write(&path, encode(table)?).map_err(unwritable)?;
            places.push((format!("{{inputs.{name}}}"), path));
        }
        let filled = |argument: &String| {
            places
                .iter()
                .fold(argument.clone(), |argument, (mark, path)| argument.replace(mark, &path.to_string_lossy()))
        };
        let said = self.call(self.run[1..].iter().map(filled).collect(), tempfile::tempfile().map_err(unwritable)?)?;
        if let Some(file) =
            self.files.iter().find(|file| !Files::default().open(&file.source).is_ok_and(|now| now.hash == file.hash))
        {
            return Err(Error::failure(format!("`{}` changed while the program ran", file.source))
                .cause("so it is not known which version gave the result")
                .hint("run again, and list in `files` only what the program reads"));
        }
        Ok(vec![self.result(&output, &said)?])
    }
}

/// A parameter's number is spelt in one way, so that `2.0` for `2` reruns nothing. A list gives several arguments.
fn arguments(written: &[String], setup: &Setup<'_>) -> Result<Vec<String>> {
    let mut arguments = Vec::new();
    for (index, text) in written.iter().enumerate() {
        let filled = setup.scope.fill(&Node::text(text, setup.location(&format!("run.{index}"))))?;
        for item in if filled.is_null() { std::slice::from_ref(&filled) } else { filled.items() } {
            arguments.push(match item.scalar() {
                Some(Scalar::Real(value)) => Cell::Real(value).to_string(),
                _ => item.as_text()?.to_owned(),
            });
        }
    }
    Ok(arguments)
}

impl Command {
    /// Gives the end of what the program printed.
    fn call(&self, arguments: Vec<String>, mut log: fs::File) -> Result<String> {
        let name = &self.run[0];
        let program: OsString = if name.contains('/') { self.folder.join(name).into() } else { name.into() };
        let mut command = process::Command::new(program);
        command.args(arguments).current_dir(&self.folder).env_remove("POLARS_MAX_THREADS").stdin(Stdio::null());
        let mut start = || command.stdout(log.try_clone()?).stderr(log.try_clone()?).status();
        let status = start().map_err(|error| {
            Error::failure(format!("cannot start `{name}`"))
                .cause(error.to_string())
                .hint("install it or put it on the PATH; for a script, name its interpreter first")
        })?;
        let mut said = Vec::new();
        let length = log.metadata().map_or(0, |found| found.len());
        let _ = log.seek(SeekFrom::Start(length.saturating_sub(SHOWN_BYTES))).and_then(|_| log.read_to_end(&mut said));
        let said = Some(String::from_utf8_lossy(&said).trim().to_owned()).filter(|said| !said.is_empty());
        let said = said.unwrap_or_else(|| "it printed nothing".to_owned());
        if status.success() {
            return Ok(said);
        }
        Err(Error::failure(format!("`{name}` failed, with {status}"))
            .cause(said)
            .hint("correct the program, and run again"))
    }

    fn result(&self, output: &Path, said: &str) -> Result<Table> {
        let name = &self.run[0];
        if !output.exists() {
            let hint = "write the table to the file whose name stands for `{output}`";
            return Err(Error::failure(format!("`{name}` wrote no table")).cause(said).hint(hint));
        }
        let options = read::Options::plain_csv();
        let bytes = Files::default().open(&Source::Disk(output.to_owned())).map(|file| file.bytes.clone());
        bytes.and_then(|bytes| read::sheet(&File::of("{output}", bytes), &options)).map(|sheet| sheet.table).map_err(
            |mut error| {
                error.details_mut().blame = Blame::Failure;
                let place = error.details_mut().place.take().unwrap_or_default();
                error
                    .within(format!("what `{name}` wrote, at {place}"))
                    .hint("write plain CSV, with a header and decimal points")
            },
        )
    }
}
