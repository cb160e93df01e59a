//! The files of a report that was written earlier, and may have been edited since.

use std::path::Path;

use indexmap::IndexMap;
use talweg_core::files::File;
use talweg_core::table::{Table, read, script_csv};

/// Those of its tables, figures and maps, by their paths in its folder.
pub fn exhibit_files(folder: &Path) -> impl Iterator<Item = String> {
    ["tables", "figures", "maps"].into_iter().flat_map(move |inner| {
        let entries = std::fs::read_dir(folder.join(inner)).into_iter().flatten().flatten();
        entries.map(move |entry| format!("{inner}/{}", entry.file_name().to_string_lossy()))
    })
}

/// `None` unless the file is a table in CSV or Parquet. A spreadsheet may have saved it in its own way.
pub fn table_in(name: &str, bytes: &[u8]) -> Option<Table> {
    let file = File::of(name, bytes.to_vec().into());
    let sheet = |options: read::Options| Some(read::sheet(&file, &options).ok()?.table);
    match name.rsplit_once('.')?.1 {
        "csv" => script_csv::decode(&file, &[], &IndexMap::new())
            .ok()
            .flatten()
            .or_else(|| sheet(read::Options::plain_csv())),
        "parquet" => sheet(read::Options::default()),
        _ => None,
    }
}
