//! A shipped pipeline and its files, laid out as a folder of the user's own.

use talweg_core::error::Result;

use crate::schema::schema;
use crate::study::Study;

pub const SCHEMA_FILE: &str = "talweg.schema.json";

/// Paths from the new folder, and their contents.
pub type Folder = Vec<(String, Vec<u8>)>;

/// Starts a pipeline file, so that editors find the schema.
pub fn schema_link() -> String {
    format!("# yaml-language-server: $schema={SCHEMA_FILE}\n")
}

pub fn schema_file() -> (String, Vec<u8>) {
    (SCHEMA_FILE.to_owned(), format!("{:#}\n", schema()).into_bytes())
}

/// A shipped pipeline's text, for a folder in which `data/` stands beside the main file.
pub fn relocated(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace("../data/", "data/")
}

/// The main file becomes `pipeline.yaml`, and `data/` moves in beside it.
pub fn folder_of(study: &Study) -> Result<Folder> {
    // Building the stages and the report opens the files that they read.
    study.graph()?;
    let mut folder = vec![schema_file()];
    for file in study.loaded.files().opened() {
        let path = file.source.to_string().replace('\\', "/");
        let Some(inner) = path.strip_prefix("pipelines/") else {
            folder.push((path, file.bytes.to_vec()));
            continue;
        };
        let text = relocated(&file.bytes);
        folder.push(match *file.source == *study.loaded.source() {
            true => ("pipeline.yaml".to_owned(), (schema_link() + &text).into_bytes()),
            false => (inner.to_owned(), text.into_bytes()),
        });
    }
    Ok(folder)
}
