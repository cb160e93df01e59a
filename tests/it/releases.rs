//! Every name that a release offered is still there.
//!
//! `tests/releases/COMMIT.txt` lists them. Each line is a place, a colon, and the names that it had.

use std::collections::{BTreeMap, BTreeSet};

use crate::project::{Project, files_below, repository, text};

const OPERATIONS: [&str; 3] = ["minor", "major", "corrective"];

/// For each line that starts with `sort`: the rest of its place, and its names.
fn released(sort: &str) -> Vec<(String, Vec<String>)> {
    let lists = files_below(&repository().join("tests/releases"));
    let lists: String = lists.values().map(|bytes| text(bytes)).collect();
    let entry = |line: &str| {
        let (place, names) = line.strip_prefix(sort)?.split_once(':')?;
        Some((place.trim().to_owned(), names.split_whitespace().map(str::to_owned).collect()))
    };
    let entries: Vec<_> = lists.lines().filter_map(entry).collect();
    assert!(entries.len() > 10, "the list of {sort} was not found");
    entries
}

#[track_caller]
fn has_all(place: &str, names: &[String], has: impl Fn(&str) -> bool) {
    let lost: Vec<_> = names.iter().filter(|name| !has(name)).collect();
    assert!(lost.is_empty(), "`{place}` has lost {lost:?}");
}

#[test]
fn each_command_keeps_its_flags() {
    let project = Project::empty();
    for (command, flags) in released("flags") {
        let help = project.ok(&format!("{command} --help"));
        has_all(&command, &flags, |flag| help.split([' ', ',', '\n', ']']).any(|word| word == flag));
    }
}

#[test]
fn each_stage_kind_keeps_its_keys_inputs_outputs_and_columns() {
    let mut today: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    let (mut kind, mut place) = (String::new(), String::new());
    for line in Project::empty().ok("stages --all").lines() {
        let Some((before, name)) =
            line.split_once('`').and_then(|(before, rest)| Some((before, rest.split_once('`')?.0)))
        else {
            continue;
        };
        match before {
            "### " => (kind, place) = (name.to_owned(), format!("{name} with")),
            "Input " | "Optional input " => place = format!("{kind} input {name}"),
            "Output " => place = format!("{kind} output {name}"),
            "| " => _ = today.entry(place.clone()).or_default().insert(name.to_owned()),
            _ => {}
        }
        today.entry(place.clone()).or_default();
    }
    for (place, names) in released("kind") {
        let found = today.get(&place).unwrap_or_else(|| panic!("`{place}` is gone"));
        // The reference cannot list the columns that are named after a user's operations. The next test has them.
        let is_of_an_operation =
            |name: &str| !place.ends_with("with") && OPERATIONS.iter().any(|own| name.contains(own));
        has_all(&place, &names, |name| found.contains(name) || is_of_an_operation(name));
    }
}

#[test]
fn the_papers_operations_keep_their_columns() {
    let project = Project::empty();
    for (table, pattern) in [
        ("basin maintenance.operations --set scenarios=20", "cov_{}"),
        ("basin direct.operations --set scenarios=20", "cov_{}"),
        ("basin costs --set scenarios=20", "{}_eur"),
        ("faucon-cascade cascade.operations", "cov_{}"),
        ("faucon-cascade neglect.neglect --set neglect_histories=20", "{}"),
    ] {
        let first = &project.table(&format!("show {table} --set histories=40"))[0];
        has_all(table, &OPERATIONS.map(|own| pattern.replace("{}", own)), |column| first.get(column).is_some());
    }
}

#[test]
fn each_shipped_study_keeps_its_stages_and_parameters() {
    let project = Project::empty();
    for (study, stages) in released("stages") {
        let run = project.json(&format!("run {study} --dry-run --json"));
        has_all(&study, &stages, |name| run["stages"].as_array().unwrap().iter().any(|stage| stage["name"] == name));
    }
    for (study, parameters) in released("parameters") {
        // The names are checked in turn, before any value is, so only the last may be refused.
        let flags: String = parameters.iter().map(|name| format!(" --set {name}=0")).collect();
        let refusal = project.fails(&format!("graph {study}{flags} --set never_a_name=0"), 2);
        assert!(refusal.contains("--set never_a_name"), "{refusal}");
    }
}
