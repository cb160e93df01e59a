//! The stage's keys, and one call of its program.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::named::{self, NamedFile};
use super::output;
use super::process::Call;
use crate::error::{Error, Result};
use crate::files::resolved;
use crate::quantity::{Invalid, Positive};
use crate::stage::{InputHeadings, Port, Run, Setup, Stage};
use crate::stop::OnStop;
use crate::table::{Cell, Heading, Kind, Table, parquet, script_csv};
use crate::yaml::{Node, Scalar};

/// Runs a program, such as an R or Python script, and keeps the table that it writes. It runs in the pipeline's folder,
/// with your rights. It runs again if its arguments, its inputs, or a file that `run` or `files` names has changed.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The program and its arguments, with no shell. `{output}` is the file to write, and
    /// `{inputs.NAME}` is an input's file.
    run: Vec<String>,
    /// The files and folders that the program reads, and that `run` does not name.
    #[serde(default)]
    files: Vec<String>,
    /// The files and folders that `run` names only for the program to write to, such as a log.
    #[serde(default)]
    writes: Vec<String>,
    /// The format of the inputs' files and of the output.
    #[serde(default)]
    format: Exchange,
    /// The type of a column of the output, where its values would suggest another.
    #[serde(default)]
    types: IndexMap<String, Kind>,
    /// The program is stopped, and the stage fails, after so many seconds. By default there is no limit.
    timeout_s: Option<Positive>,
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
    contents: BTreeMap<String, String>,
    /// One script in two folders reads two sets of files.
    folder_name: String,
    format: Exchange,
    types: IndexMap<String, Kind>,
    #[serde(skip)]
    files: Vec<NamedFile>,
    #[serde(skip)]
    folder: PathBuf,
    #[serde(skip)]
    timeout_s: Option<f64>,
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
        let folder = resolved(&setup.with.at.source.path().with_file_name("."));
        let files = named::files(&run, &params.files, &params.writes, &folder, setup)?;
        Ok(Self {
            run,
            contents: files.iter().map(|named| (named.name.clone(), named.file.hash.clone())).collect(),
            folder_name: setup.files.folder_name(&folder),
            format: params.format,
            types: params.types,
            files,
            folder,
            timeout_s: params.timeout_s.map(Positive::get),
        })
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
        let make_scratch = || {
            let scratch = tempfile::Builder::new().prefix("talweg-").tempdir()?;
            let path = scratch.path().to_owned();
            Ok((scratch, move || drop(fs::remove_dir_all(path))))
        };
        let (scratch, _removal) = OnStop::starting(make_scratch).map_err(unwritable)?;
        let ending = match self.format {
            Exchange::Csv => "csv",
            Exchange::Parquet => "parquet",
        };
        let output = scratch.path().join(format!("output.{ending}"));
        let mut places = vec![("{output}".to_owned(), output.clone())];
        for (index, (name, table)) in run.tables.iter().enumerate() {
            let path = scratch.path().join(format!("input-{index}.{ending}"));
            let bytes = match self.format {
                Exchange::Csv => script_csv::encode(table),
                Exchange::Parquet => parquet::encode(table)?,
            };
            fs::write(&path, bytes).map_err(unwritable)?;
            places.push((format!("{{inputs.{name}}}"), path));
        }
        let filled = |argument: &String| {
            places
                .iter()
                .fold(argument.clone(), |argument, (mark, path)| argument.replace(mark, &path.to_string_lossy()))
        };
        let call = Call {
            program: &self.run[0],
            arguments: self.run[1..].iter().map(filled).collect(),
            folder: &self.folder,
            log: &scratch.path().join("printed.log"),
            timeout_s: self.timeout_s,
        };
        let said = call.wait(run.progress)?;
        named::check_unchanged(&self.files, run)?;
        Ok(vec![output::table(&self.run[0], &output, &said, &self.types, run)?])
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
