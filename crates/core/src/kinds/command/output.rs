//! The table that a program wrote.

use std::path::Path;

use indexmap::IndexMap;

use crate::error::{Blame, Error, Result};
use crate::files::{File, Files, Source};
use crate::stage::Run;
use crate::table::{Kind, Table, read, script_csv};

/// `said` is the end of what the program printed.
pub fn table(program: &str, path: &Path, said: &str, types: &IndexMap<String, Kind>, run: &Run<'_>) -> Result<Table> {
    if !path.exists() {
        let hint = "write the table to the file whose name stands for `{output}`";
        return Err(Error::failure(format!("`{program}` wrote no table")).cause(said).hint(hint));
    }
    let read = || {
        let file = File::of("{output}", Files::default().open(&Source::Disk(path.to_owned()))?.bytes.clone());
        if let Some(table) = script_csv::decode(&file, &run.tables.values().collect::<Vec<_>>(), types)? {
            return Ok(table);
        }
        // Parquet, or text with another separator, as R's `write.table` gives.
        let sheet = read::sheet(&file, &read::Options { types: types.clone(), ..read::Options::plain_csv() })?;
        sheet.warnings.into_iter().for_each(|warning| run.warn(warning));
        Ok(sheet.table)
    };
    read().map_err(|mut error: Error| {
        error.details_mut().blame = Blame::Failure;
        let place = error.details_mut().place.take().unwrap_or_default();
        let hint = "write plain CSV, with a header and decimal points, and with the `types` that the stage states";
        error.within(format!("what `{program}` wrote, at {place}")).hint(hint)
    })
}
