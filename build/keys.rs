//! Which code enters the keys of which stage kinds.

use std::collections::BTreeMap;
use std::io;

use super::dependencies::Graph;
use super::sources::{Sources, essence};

/// A hash for each part of the code: a crate's folder or file, such as `torrent/routing`, or its `dependencies`.
pub type Parts = BTreeMap<String, String>;

/// Each crate that has stage kinds, with the crates that it depends on. The engine runs every stage.
pub const CRATES: [(&str, &[&str]); 7] = [
    ("core", &["engine", "core"]),
    ("engine", &["engine", "core"]),
    ("sql", &["engine", "core", "sql"]),
    ("report", &["engine", "core", "report"]),
    ("maintenance", &["engine", "core", "maintenance"]),
    ("map", &["engine", "core", "maintenance", "map"]),
    ("torrent", &["engine", "core", "maintenance", "torrent"]),
];

/// A sweep only chooses parameters, which enter each key by their values, and `calibration` is the engine's own
/// stage kind. The rest of the engine imports neither.
fn is_outside(part: &str, owner: &str) -> bool {
    part == "engine/sweep" || part == "engine/calibration" && owner != "engine"
}

/// For each of `CRATES`, all that can change the results of its stage kinds.
pub fn parts_of_each(sources: &Sources, graph: &Graph) -> io::Result<BTreeMap<&'static str, Parts>> {
    let mut hashers: BTreeMap<String, blake3::Hasher> = BTreeMap::new();
    for (path, bytes) in essence(sources) {
        let [_, name, _, subject, ..] = path.split('/').collect::<Vec<_>>()[..] else {
            return Err(io::Error::other(format!("`{path}` is in no crate")));
        };
        let hasher = hashers.entry(format!("{name}/{}", subject.trim_end_matches(".rs"))).or_default();
        hasher.update(blake3::hash(path.as_bytes()).as_bytes()).update(blake3::hash(&bytes).as_bytes());
    }
    for (name, _) in CRATES {
        let hasher = hashers.entry(format!("{name}/dependencies")).or_default();
        hasher.update(graph.of_package(&format!("talweg-{name}")).as_bytes());
    }
    let parts_of = |(owner, crates): (&'static str, &[&str])| {
        let is_inside =
            |part: &str| crates.contains(&part.split('/').next().unwrap_or(part)) && !is_outside(part, owner);
        let inside = hashers.iter().filter(|(part, _)| is_inside(part));
        (owner, inside.map(|(part, hasher)| (part.clone(), hasher.finalize().to_string())).collect())
    };
    Ok(CRATES.into_iter().map(parts_of).collect())
}
