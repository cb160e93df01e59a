//! One of the folder's files.

use std::path::PathBuf;

use talweg_core::error::{Error, Result};
use talweg_core::files::{Files, Source};
use talweg_core::table::read::{self, Options, Sheet};
use talweg_core::table::{Column, Kind, Table, Value};

pub struct Input {
    pub path: PathBuf,
    pub sheet: Sheet,
}

impl Input {
    /// `texts` are columns whose cells are names, even where they look like numbers.
    pub fn read(path: PathBuf, texts: &[&str]) -> Result<Self> {
        let types = texts.iter().map(|&name| (name.to_owned(), Kind::Text)).collect();
        let file = Files::default().open(&Source::Disk(path.clone()))?;
        let input =
            Self { path, sheet: read::sheet(&file, &Options { types, short_rows: true, ..Options::default() })? };
        if input.sheet.table.is_empty() {
            return Err(Error::input("the table is empty")
                .cause("it has only a header")
                .hint("add its rows")
                .at(input.at(None)));
        }
        Ok(input)
    }

    pub fn at(&self, row: Option<usize>) -> String {
        format!("{}:{}", self.path.display(), self.sheet.line(row))
    }

    pub fn values<T: Value>(&self, column: &str) -> Result<Vec<T>> {
        self.sheet.table.values(column, "").map_err(|mut error| {
            let row = error.details_mut().input_row.take().and_then(|blamed| blamed.row);
            error.at(self.at(row))
        })
    }

    /// For each pair of our name and MCB3's: the best estimate, and the ends of its range if the file has them.
    pub fn estimates<Best: Value>(&self, names: &[(&str, &str)]) -> Result<Table> {
        let mut columns = Vec::new();
        for (ours, theirs) in names {
            columns.push((ours.to_string(), Column::of(&self.values::<Best>(&format!("{theirs}_BestEstimate"))?)));
            if ["min", "max"].iter().all(|end| self.sheet.table.find(&format!("{theirs}_{end}")).is_some()) {
                for end in ["min", "max"] {
                    columns.push((
                        format!("{ours}_{end}"),
                        Column::of(&self.values::<Option<f64>>(&format!("{theirs}_{end}"))?),
                    ));
                }
            }
        }
        Table::new(columns)
    }
}
