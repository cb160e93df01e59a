//! `verify`, `gc`, and stores of other versions.

use std::fs;

use crate::project::{Project, files_below, repository, stage, with_status};

const PIPELINE: &str = "params: {x: 1}\nstages:\n  a: {uses: sql, with: {query: select $x as x}}";

#[test]
fn gc_keeps_what_each_project_last_needed() {
    let project = Project::new(PIPELINE);
    project.write("other/q.yaml", PIPELINE.replace("x: 1", "x: 9"));
    for line in ["run other/q.yaml", "run p.yaml", "run p.yaml --set x=2", "run p.yaml --set x=3"] {
        project.ok(line);
    }
    let before = files_below(&project.path(".talweg"));
    let forecast = project.ok("gc --dry-run");
    assert!(forecast.ends_with(": 1 tables and 2 other files. 3 tables stay.\n"), "{forecast}");
    assert_eq!(files_below(&project.path(".talweg")), before);
    assert_eq!(project.ok("gc"), forecast.replace("Would free", "Freed"));
    project.ok("verify");
    assert_eq!(with_status(&project.json("run other/q.yaml --json"), "cached"), ["a"]);
    assert_eq!([3, 1, 2].map(|x| project.ran(&format!("--set x={x}")).len()), [0, 0, 1]);

    fs::remove_dir_all(project.path("other")).unwrap();
    assert!(project.ok("gc").ends_with("3 tables stay.\n"));
    assert!(project.ok("gc --forget-missing").ends_with("2 tables stay.\n"));
}

#[test]
fn verify_names_damage_until_a_run_mends_it() {
    let project = Project::new(PIPELINE);
    let table = stage(&project.json("run p.yaml --json"), "a")["outputs"]["a"].clone();
    let path = table["path"].as_str().unwrap();
    fs::write(path, "PAR1").unwrap();
    let output = project.output("verify");
    assert_eq!(output.status.code(), Some(1));
    assert!(crate::project::text(&output.stdout).contains(table["hash"].as_str().unwrap()));
    fs::remove_file(path).unwrap();
    project.fails("verify", 1);
    project.ran("");
    project.ok("verify");
}

#[test]
fn a_folder_that_is_no_store_is_left_alone() {
    let project = Project::new(PIPELINE);
    project.write("mine/objects/ab/notes.txt", "mine").write("mine/.gitignore", "mine");
    project.refuses("gc --store mine", &["there is no store here"]);
    project.refuses("verify --store mine", &["there is no store here"]);
    project.write("other/format", "version 3").write("other/download.partial", "mine");
    for folder in ["mine", "other"] {
        let before = files_below(&project.path(folder));
        project.refuses(&format!("run p.yaml --store {folder}"), &["has not been touched", "talweg-store"]);
        project.refuses(&format!("gc --store {folder}"), &["there is no store here"]);
        assert_eq!(files_below(&project.path(folder)), before);
    }
    project.ran("--store mine/talweg-store");
}

#[test]
fn gc_removes_only_talwegs_own_half_written_files() {
    let project = Project::new(PIPELINE);
    project.ran("");
    project.write(".talweg/download.partial", "mine").write(".talweg/objects/ab/.x7Kq2p.partial", "half");
    project.ok("gc --no-lock");
    assert!(
        project.path(".talweg/download.partial").exists()
            && !project.path(".talweg/objects/ab/.x7Kq2p.partial").exists()
    );
}

#[test]
fn a_newer_store_is_refused_and_untouched() {
    let project = Project::new(PIPELINE);
    project.write(".talweg/format", "talweg store, format 999\n");
    for line in ["run p.yaml", "show p.yaml a", "sweep p.yaml --vary x=1 --collect a", "gc", "verify"] {
        project.refuses(line, &["a newer talweg", "999"]);
    }
    assert_eq!(files_below(&project.path(".talweg")).len(), 1);
}

/// The fixtures are never written again: each is what a release left on a user's disk.
#[test]
fn a_store_of_every_released_format_opens_whole() {
    for fixture in fs::read_dir(repository().join("tests/stores")).unwrap() {
        let project = Project::empty();
        for (path, bytes) in files_below(&fixture.unwrap().path()) {
            project.write(path.to_str().unwrap(), bytes);
        }
        let tables = files_below(&project.path("store/objects"));
        assert!(project.ok("verify --store store").starts_with(&format!("Checked {} tables", tables.len())));
        assert!(project.ok("gc --store store").starts_with("Freed 0 B"));
        let run = project.json("run p.yaml --store store --dry-run --json");
        assert_ne!(stage(&run, "curve")["reason"], "it has not run before");

        // Its tables can be read, and hold what the pipeline gives today.
        let csv = |path: &std::path::PathBuf| {
            let stage = format!("stages: {{old: {{uses: read, with: {{path: store/objects/{}}}}}}}", path.display());
            project.write("old.yaml", stage).ok("show old.yaml old --format csv")
        };
        assert!(tables.keys().map(csv).any(|old| old == project.ok("show p.yaml observed --format csv")));
    }
}
