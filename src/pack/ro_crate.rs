//! The metadata that make a pack an RO-Crate, version 1.1.

use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_report::Spec;

use super::archive::{Entries, is_inside};

pub const METADATA: &str = "ro-crate-metadata.json";
const PIPELINE: &str = "talweg pipeline";

/// A path as a relative address.
fn address(name: &str) -> String {
    let escaped = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escaped).collect()
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next().unwrap_or_default() {
        "csv" => "text/csv",
        "geojson" => "application/geo+json",
        "html" => "text/html",
        "json" => "application/json",
        "md" => "text/markdown",
        "parquet" => "application/vnd.apache.parquet",
        "svg" => "image/svg+xml",
        "tif" | "tiff" => "image/tiff",
        "yaml" | "yml" => "application/yaml",
        "xlsx" => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "asc" | "prj" | "tex" | "txt" => "text/plain",
        _ => "application/octet-stream",
    }
}

pub fn metadata(entries: &Entries, pipeline: &str, report: &Spec, licence: &str, date: &str) -> Vec<u8> {
    let link = |name: &str| json!({"@id": address(name)});
    let description =
        format!("A maintenance study, with its inputs and results. `talweg check` computes it again. {}", report.intro);
    let mut graph = vec![
        json!({"@id": METADATA, "@type": "CreativeWork", "about": {"@id": "./"}, "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"}}),
        json!({
            "@id": "./",
            "@type": "Dataset",
            "name": report.title,
            "description": description.trim(),
            "datePublished": date,
            "license": licence,
            "mainEntity": link(pipeline),
            "hasPart": entries.keys().map(|name| link(name)).collect::<Vec<_>>(),
        }),
    ];
    for (name, bytes) in entries {
        let mut file = json!({
            "@id": address(name),
            "@type": "File",
            "name": name,
            "contentSize": bytes.len().to_string(),
            "encodingFormat": media_type(name),
        });
        if name == pipeline {
            file["description"] = PIPELINE.into();
        }
        graph.push(file);
    }
    format!("{:#}\n", json!({"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph})).into_bytes()
}

/// The entry that is the pipeline's file.
pub fn pipeline(entries: &Entries) -> Result<&str> {
    let metadata: Value =
        entries.get(METADATA).and_then(|bytes| serde_json::from_slice(bytes).ok()).unwrap_or_default();
    let root = metadata["@graph"].as_array().into_iter().flatten().find(|entity| entity["@id"] == "./");
    let is_main =
        |name: &&String| is_inside(name) && root.is_some_and(|root| root["mainEntity"]["@id"] == address(name));
    entries.keys().find(is_main).map(String::as_str).ok_or_else(|| {
        let cause = format!("it has no `{METADATA}` that names a pipeline");
        Error::input("this is not a packed study").cause(cause).hint("make one with `talweg pack`")
    })
}
