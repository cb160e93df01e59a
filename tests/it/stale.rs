//! A stored result is never one of another model, file or folder.

use crate::project::{Project, numbers, stage};

#[test]
fn a_fit_sees_a_change_that_its_starting_point_hides() {
    let project = Project::new(
        "params: {a: 0, b: 0}
stages:
  target: {uses: read, with: {path: target.csv}}
  model: {uses: sql, inputs: {t: target}, with: {query: 'select x, $a + $b * x as y from t'}}
  fit:
    uses: calibrate
    inputs: {target: target}
    with: {table: model, keys: [x], value: y, vary: {a: {min: 0, max: 10}, b: {min: 0, max: 10}}}",
    );
    project.write("target.csv", "x,y\n0,1\n1,4\n2,7\n");
    // The line is y = 1 + 3 x.
    let fitted = || numbers(&project.table("show p.yaml fit"), "value").into_iter().map(f64::round).collect::<Vec<_>>();
    assert_eq!(fitted(), [1.0, 3.0]);
    project.edit("p.yaml", "$a + $b * x", "$b + $a * x");
    assert_eq!(fitted(), [3.0, 1.0]);
}

#[test]
fn force_runs_a_stage_whatever_the_store_holds() {
    let project = Project::new(
        "stages:\n  a: {uses: sql, with: {query: select 1 as x}}\n  b: {uses: sql, inputs: {a: a}, with: {query: select * from a}}",
    );
    project.ran("");
    assert_eq!(project.ran("--force a"), ["a"]);
    assert_eq!(stage(&project.json("run p.yaml --force b --dry-run --json"), "b")["reason"], "`--force` asks for it");
    project.refuses("run p.yaml --force c", &["--force", "unknown"]);
}

#[cfg(unix)]
mod scripts {
    use std::os::unix::fs::PermissionsExt;

    use super::*;
    use crate::project::with_status;

    fn value(project: &Project, line: &str) -> f64 {
        numbers(&project.table(&format!("show {line}")), "v")[0]
    }

    #[test]
    fn every_file_that_run_names_is_in_the_key_and_force_serves_for_the_others() {
        let project = Project::new(
            r#"stages:
  program: {uses: command, with: {run: [./model, "{output}"]}}
  argument: {uses: command, with: {run: [cp, data/v.csv, "{output}"]}}
  option: {uses: command, with: {run: [dd, if=data/v.csv, "of={output}"]}}
  line: {uses: command, with: {run: [sh, -c, "cat <data/v.csv >{output}; echo >>log"]}}
  folder: {uses: command, with: {run: [sh, -c, 'cat "$0"/*.csv >{output}', data]}}
  unseen: {uses: command, with: {run: [sh, main.sh, "{output}"]}}
  after: {uses: sql, inputs: {t: unseen}, with: {query: select * from t}}"#,
        );
        project.write("main.sh", "cp data/v.csv \"$1\"");
        for v in [1, 2] {
            project
                .write("model", format!("#!/bin/sh\nprintf 'v\\n{v}\\n' >\"$1\""))
                .write("data/v.csv", format!("v\n{v}\n"));
            std::fs::set_permissions(project.path("model"), PermissionsExt::from_mode(0o755)).unwrap();
            // It cannot start while another test's fork still holds it open.
            while std::process::Command::new(project.path("model")).arg("/dev/null").status().is_err() {}
            for name in ["program", "argument", "option", "line", "folder"] {
                assert_eq!(value(&project, &format!("p.yaml {name} --strict")), f64::from(v), "{name}");
            }
            assert_eq!(value(&project, "p.yaml after"), 1.0);
        }
        assert_eq!(project.ran("--force unseen"), ["unseen", "after"]);
        assert_eq!(value(&project, "p.yaml after"), 2.0);
        let swept = project
            .edit("p.yaml", "stages:", "params: {x: 1}\nstages:")
            .table("sweep p.yaml --vary x=1 --collect after");
        assert_eq!(numbers(&swept, "v"), [2.0]);
    }

    #[test]
    fn a_log_that_run_names_gives_a_warning_until_writes_lists_it() {
        let project = Project::new(r#"stages: {a: {uses: command, with: {run: [sh, s.sh, "{output}", run.log]}}}"#);
        project.write("s.sh", "echo v >\"$1\"; echo again >>\"$2\"").write("run.log", "");
        project.refuses("run p.yaml --strict", &["`run.log` changed", "writes: [\"run.log\"]"]);
        project.edit("p.yaml", "run.log]", "run.log], writes: [\"run.log\"]").ok("run p.yaml --strict");
        assert_eq!(project.ran(""), [""; 0]);
    }

    #[test]
    fn one_script_in_two_folders_gives_two_results_and_the_project_can_move() {
        // In one project, and as two projects with no common root.
        for mark in ["old/.git/HEAD", "old/north/.git/HEAD"] {
            let project = Project::empty();
            project.write(mark, "").write(&mark.replace("north", "south"), "");
            for (site, v) in [("north", 1), ("south", 2)] {
                let pipeline = r#"stages: {s: {uses: command, with: {run: [sh, fit.sh, "{output}"]}}}"#;
                project.write(&format!("old/{site}/pipeline.yaml"), pipeline);
                project.write(&format!("old/{site}/fit.sh"), "cp data.csv \"$1\"");
                project.write(&format!("old/{site}/data.csv"), format!("v\n{v}\n"));
                assert_eq!(value(&project, &format!("old/{site} s --store old/store")), f64::from(v));
            }
            std::fs::rename(project.path("old"), project.path("new")).unwrap();
            assert_eq!(with_status(&project.json("run new/south --store new/store --json"), "cached"), ["s"]);
        }
    }
}
