//! One store, several users.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

use crate::project::{Project, files_below, text};

const PIPELINE: &str = "params: {x: 1}\nstages:\n  a: {uses: sql, with: {query: select $x as x}}";

fn set_mode(project: &Project, name: &str, mode: u32) {
    fs::set_permissions(project.path(name), Permissions::from_mode(mode)).unwrap();
}

fn shared() -> Project {
    let project = Project::empty();
    project.write("ann/p.yaml", PIPELINE).write("bob/p.yaml", PIPELINE.replace('1', "2"));
    fs::create_dir(project.path("store")).unwrap();
    set_mode(&project, "store", 0o777);
    project
}

fn with_umask(project: &Project, program: &str, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("umask 022; exec \"$0\" {line} --store store"), program]);
    command.current_dir(project.path(""));
    command
}

#[test]
fn what_is_made_in_a_shared_store_is_shared_whatever_the_umask() {
    let project = shared();
    assert!(with_umask(&project, env!("CARGO_BIN_EXE_talweg"), "show ann/p.yaml a").output().unwrap().status.success());
    for path in files_below(&project.path("store")).keys().flat_map(|path| path.ancestors()) {
        let mode = project.path("store").join(path).metadata().unwrap().mode();
        assert_eq!(mode & 0o066, 0o066, "{} has the mode {mode:o}", path.display());
    }
}

#[test]
fn a_pipeline_in_a_folder_that_cannot_be_searched_is_not_forgotten() {
    let project = shared();
    project.ok("show ann/p.yaml a --store store");
    // A link to itself cannot be searched even by root.
    fs::rename(project.path("ann"), project.path("hidden")).unwrap();
    std::os::unix::fs::symlink("ann", project.path("ann")).unwrap();
    assert!(project.ok("gc --forget-missing --store store").ends_with("1 tables stay.\n"));
}

#[test]
#[ignore = "needs root, to act as two users"]
fn two_users_both_work_and_neither_loses_a_result() {
    let project = shared();
    set_mode(&project, "", 0o755);
    fs::copy(env!("CARGO_BIN_EXE_talweg"), project.path("talweg")).unwrap();
    let run = |user: u32, line: &str| -> Output {
        let output = with_umask(&project, "./talweg", line).uid(user).gid(user).output().unwrap();
        assert!(output.status.success(), "{line}: {}", text(&output.stderr));
        output
    };
    for (user, home) in [(60_001, "ann"), (60_002, "bob")] {
        std::os::unix::fs::chown(project.path(home), Some(user), Some(user)).unwrap();
        set_mode(&project, home, 0o700);
        run(user, &format!("show {home}/p.yaml a"));
    }
    assert!(text(&run(60_002, "gc --forget-missing").stdout).ends_with("2 tables stay.\n"));
}
