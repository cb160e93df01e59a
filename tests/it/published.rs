//! What the repository shows is what the code gives. `TALWEG_UPDATE=1` rewrites it.

use std::fs;
use std::path::Path;

use crate::project::{Project, files_below, repository};

#[track_caller]
fn is_current(path: &Path, fresh: &[u8]) {
    let file = repository().join(path);
    if std::env::var_os("TALWEG_UPDATE").is_some() {
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(&file, fresh).unwrap();
    }
    assert!(
        fs::read(file).is_ok_and(|found| found == fresh),
        "{} is out of date: test with TALWEG_UPDATE=1",
        path.display()
    );
}

#[test]
fn the_committed_reports_are_regenerated_and_a_second_run_computes_nothing() {
    let project = Project::empty();
    project.ok("reproduce");
    let fresh = files_below(&project.path("reports"));
    let is_committed = |path: &Path| {
        path == Path::new("ledger.csv")
            || path.ends_with("talweg-manifest.json")
            || path.extension().is_some_and(|ending| ending == "md")
    };
    for (path, bytes) in fresh.iter().filter(|(path, _)| {
        is_committed(path) || path.starts_with("figures") && path.extension() == Some("svg".as_ref())
    }) {
        is_current(&Path::new("reports").join(path), bytes);
    }
    let index = project.read("reports/index.html");
    for site in ["Claret debris basin", "Faucon torrent", "Manival torrent"] {
        assert!(index.contains(&format!("{site}</h2>")), "no paper's title names the {site}");
    }
    assert_eq!(crate::project::with_status(&project.json("reproduce --json"), "ran"), [""; 0]);
}

#[test]
fn the_stage_reference_is_current() {
    is_current(Path::new("docs/stages.md"), Project::empty().ok("stages --all").as_bytes());
}
