use std::sync::{Arc, OnceLock};

use serde::Serialize;

use crate::error::Result;
use crate::files::File;
use crate::stage::{InputHeadings, Port, Run, Setup, Stage};
use crate::table::read::{self, Options, Sheet};
use crate::table::{Heading, Table};

#[derive(Serialize)]
pub struct Read {
    content: String,
    options: Options,
    #[serde(skip)]
    file: Arc<File>,
    #[serde(skip)]
    sheet: OnceLock<Result<Sheet>>,
}

impl Read {
    fn sheet(&self) -> Result<&Sheet> {
        let read = || {
            let mut sheet = read::sheet(&self.file, &self.options)?;
            sheet.table = read::edited(sheet.table, &self.options)?;
            Ok(sheet)
        };
        self.sheet.get_or_init(read).as_ref().map_err(Clone::clone)
    }
}

impl Stage for Read {
    const KIND: &'static str = "read";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] = &[Port::open("table", "The file's columns.")];
    type Params = Options;

    fn prepare(mut options: Options, setup: &Setup<'_>) -> Result<Self> {
        options.is_replacement =
            setup.location("path").flag.is_some() && std::path::Path::new(&options.path).is_absolute();
        let file = setup.file("path", &options.path)?;
        Ok(Self { content: file.hash.clone(), options, file, sheet: OnceLock::new() })
    }

    fn headings(&self, _: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(vec![self.sheet()?.table.headings()]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let sheet = self.sheet()?;
        sheet.warnings.iter().for_each(|warning| run.warn(warning.clone()));
        Ok(vec![sheet.table.clone()])
    }

    fn origin(&self, row: Option<usize>) -> Option<String> {
        Some(format!("{}:{}", self.file.source, self.sheet().ok()?.line(row)))
    }
}
