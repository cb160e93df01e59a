//! No code that can change a result is outside its key. These tests call the build script's own functions.

#[path = "../../build/keys.rs"]
mod coverage;
#[path = "../../build/dependencies.rs"]
mod dependencies;
#[path = "../../build/sources.rs"]
pub mod sources;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use dependencies::Graph;
use sources::Sources;

use crate::project::repository;

/// The design's layers, told apart from the build script: for each crate, those whose stages its code can change.
const REACH: [(&str, &[&str]); 7] = [
    ("core", EVERY),
    ("engine", EVERY),
    ("sql", &["sql"]),
    ("report", &["report"]),
    ("maintenance", &["maintenance", "map", "torrent"]),
    ("map", &["map"]),
    ("torrent", &["torrent"]),
];
const EVERY: &[&str] = &["core", "engine", "maintenance", "map", "report", "sql", "torrent"];

fn changed(before: (&Sources, &Graph), after: (&Sources, &Graph)) -> Vec<&'static str> {
    let [before, after] = [before, after].map(|(sources, graph)| coverage::parts_of_each(sources, graph).unwrap());
    before.keys().copied().filter(|name| before[name] != after[name]).collect()
}

/// The crates whose keys change when a file gains a line.
fn changed_by(path: &str, line: &str, sources: &Sources) -> Vec<&'static str> {
    // A file's fate rests on itself and on the modules above it.
    let is_above = |other: &str| {
        ["/mod.rs", "/lib.rs", ".rs"]
            .iter()
            .any(|end| other.strip_suffix(end).is_some_and(|folder| path.starts_with(&format!("{folder}/"))))
    };
    let before: Sources = sources.clone().into_iter().filter(|(other, _)| other == path || is_above(other)).collect();
    let mut after = before.clone();
    after.get_mut(path).unwrap().extend(line.as_bytes());
    let graph = Graph::parse("");
    changed((&before, &graph), (&after, &graph))
}

#[test]
fn an_edit_to_any_file_changes_the_keys_that_it_reaches_and_no_others() {
    let sources = sources::read(repository()).unwrap();
    assert!(sources.len() > 250);
    for path in sources.keys() {
        let expected: &[&str] = match path.split('/').collect::<Vec<_>>()[1..] {
            _ if path.contains("/tests") => &[],
            ["engine", _, "sweep", ..] => &[],
            ["engine", _, "calibration", ..] => &["engine"],
            [name, ..] => REACH.iter().find(|(known, _)| *known == name).unwrap().1,
            [] => unreachable!(),
        };
        assert_eq!(changed_by(path, "\nconst EDIT: u8 = 1;\n", &sources), expected, "{path}");
    }
}

#[test]
fn a_comment_or_a_test_changes_no_key() {
    let sources = sources::read(repository()).unwrap();
    let lines = "\n// A remark.\n\n#[cfg(test)]\nmod more { fn f() {} }\n";
    assert_eq!(changed_by("crates/torrent/src/routing/event.rs", lines, &sources), [""; 0]);
}

#[test]
fn no_crate_takes_code_from_outside_its_sources() {
    for (path, bytes) in sources::essence(&sources::read(repository()).unwrap()) {
        let text = String::from_utf8_lossy(&bytes);
        let climbs = path.matches('/').count() - 3;
        let leaves = text.contains("include") && text.contains(&format!("\"{}", "../".repeat(climbs + 1)));
        assert!(!leaves && !text.contains("Bracket path =") && !text.contains("env ! "), "{path}");
    }
    for (name, _) in REACH {
        assert!(!repository().join("crates").join(name).join("build.rs").exists(), "{name} has a build script");
    }
}

/// The names under `[dependencies]`, for any target.
fn declared(name: &str) -> BTreeSet<String> {
    let manifest = fs::read_to_string(repository().join(format!("crates/{name}/Cargo.toml"))).unwrap();
    let sections = manifest.split("\n[").filter_map(|section| section.split_once("]\n"));
    let here = |title: &str| title == "dependencies" || cfg!(unix) && title.ends_with("(unix)\".dependencies");
    let lines = sections.filter(|(title, _)| here(title)).flat_map(|(_, lines)| lines.lines());
    lines.filter_map(|line| Some(line.split_once(['.', ' '])?.0.to_owned())).filter(|name| name != "#").collect()
}

#[test]
fn the_crates_depend_on_each_other_as_their_keys_say() {
    for (name, covered) in coverage::CRATES {
        let ours = declared(name).into_iter().filter_map(|package| Some(package.strip_prefix("talweg-")?.to_owned()));
        let reached: BTreeSet<String> = ours.chain([name.to_owned(), "engine".to_owned()]).collect();
        assert_eq!(reached, covered.iter().map(|&name| name.to_owned()).collect(), "{name}");
    }
    let catalogue = fs::read_to_string(repository().join("src/catalogue.rs")).unwrap();
    for (name, _) in REACH {
        let line = catalogue.lines().find(|line| line.trim().starts_with(&format!("(talweg_{name}::"))).unwrap();
        assert!(line.ends_with(&format!(" {}),", name.to_uppercase())), "{line}");
    }
}

#[test]
fn a_new_version_or_feature_of_any_dependency_changes_the_keys_of_all_that_use_it() {
    let Graph::Resolved(edges) = Graph::of(repository(), None) else { panic!("cargo gave no tree") };
    let name_of = |node: &str| node.split(' ').next().unwrap().to_owned();
    let lock = fs::read_to_string(repository().join("Cargo.lock")).unwrap();
    // For each package, our crates that use it, however indirectly.
    let mut users: BTreeMap<&String, BTreeSet<&str>> = BTreeMap::new();
    for (name, _) in REACH {
        let own = edges.keys().find(|node| name_of(node) == format!("talweg-{name}")).unwrap();
        assert_eq!(edges[own].iter().map(|node| name_of(node)).collect::<BTreeSet<_>>(), declared(name));
        let mut due = vec![own];
        while let Some(node) = due.pop() {
            if users.entry(node).or_default().insert(name) {
                due.extend(&edges[node]);
            }
        }
    }
    assert!(users.len() > 100);
    let (sources, before) = (Sources::new(), Graph::Resolved(edges.clone()));
    for (node, users) in users.into_iter().filter(|(node, _)| !node.starts_with("talweg")) {
        let version = node.split(' ').nth(1).unwrap().trim_start_matches('v');
        assert!(lock.contains(&format!("name = \"{}\"\nversion = \"{version}\"", name_of(node))), "{node}");
        let edit = |other: &String| if other == node { format!("{other},more") } else { other.clone() };
        let after =
            Graph::Resolved(edges.iter().map(|(from, to)| (edit(from), to.iter().map(edit).collect())).collect());
        let reach = |user: &str| REACH.iter().find(|(name, _)| *name == user).unwrap().1.iter().copied();
        let expected: BTreeSet<&str> = users.into_iter().flat_map(reach).collect();
        assert_eq!(changed((&sources, &before), (&sources, &after)), Vec::from_iter(expected), "{node}");
    }
}
