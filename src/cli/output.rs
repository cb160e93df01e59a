//! Results go to standard output or a file; logs go to standard error.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use talweg_core::error::{Error, Result};
use talweg_core::files;
use talweg_core::table::Table;
use talweg_report::export::{self, Format};

use super::messages::log;
use crate::report::input_paths;
use crate::study::Study;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Printed {
    Table,
    Csv,
    Json,
    Md,
    Latex,
}

#[derive(clap::Args)]
pub struct TableOutput {
    /// How to print the table. CSV and JSON keep every digit [default: table]
    #[arg(long, value_enum)]
    format: Option<Printed>,
    /// Write the table to a file: .csv, .json, .md, .tex, .txt, .parquet or .xlsx
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl TableOutput {
    /// Call it before any long work, so that a wrong file name costs nothing.
    pub fn format(&self) -> Result<Format> {
        let asked = self.format.map(|format| match format {
            Printed::Table => Format::Table,
            Printed::Csv => Format::Csv,
            Printed::Json => Format::Json,
            Printed::Md => Format::Md,
            Printed::Latex => Format::Latex,
        });
        let Some(path) = &self.output else { return Ok(asked.unwrap_or(Format::Table)) };
        match Format::from_path(path) {
            Some(binary @ (Format::Parquet | Format::Xlsx)) => Ok(binary),
            named => asked.or(named).ok_or_else(|| {
                Error::input("the file's format is not known")
                    .at(format!("--output {}", path.display()))
                    .cause("its name does not end in .csv, .json, .md, .tex, .txt, .parquet or .xlsx")
                    .hint("use one of those endings, or add `--format`")
            }),
        }
    }

    pub fn is_asked(&self) -> bool {
        self.format.is_some() || self.output.is_some()
    }

    /// Prints a message, or logs it if standard output holds the table.
    pub fn tell(&self, message: String) -> Result<()> {
        if self.format.is_some() && self.output.is_none() {
            log(message);
            return Ok(());
        }
        print(message + "\n")
    }

    /// Writes a study's table. A fit may replace the parameters that `params_from` reads, since that is how it is saved.
    pub fn write_from(&self, study: &Study, table: &Table) -> Result<()> {
        let mut inputs = input_paths(&study.loaded);
        if ["parameter", "value"].iter().all(|name| table.find(name).is_some()) {
            let fitted = study.loaded.parameter_files();
            inputs.retain(|input| fitted.iter().all(|source| files::resolved(source.path()) != *input));
        }
        self.write(table, &inputs)
    }

    /// Never replaces one of the `inputs`.
    pub fn write(&self, table: &Table, inputs: &[PathBuf]) -> Result<()> {
        if let Some(path) = self.output.as_ref().filter(|path| inputs.contains(&files::resolved(path))) {
            return Err(Error::input("the table would replace an input")
                .at(format!("--output {}", path.display()))
                .cause("the command reads this file, so nothing has been written")
                .hint("name another file"));
        }
        let bytes = export::render(table, self.format()?)?;
        let Some(path) = &self.output else { return print(bytes) };
        // A device or a pipe must be written to, not replaced.
        let is_special = path.symlink_metadata().is_ok_and(|found| !found.is_file());
        let written =
            if is_special { std::fs::write(path, &bytes) } else { talweg_core::files::write_whole(path, &bytes) };
        written.map_err(|error| Error::io("write the table", path, &error))
    }
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("print", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// A path from the working folder, if it lies below it.
pub fn shown(path: &Path) -> String {
    let here = talweg_core::files::resolved(Path::new("."));
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
