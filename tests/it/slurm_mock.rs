//! Sweeps on a stand-in for Slurm, which can be made to misbehave. `slurm.rs` does the same on a real one.
#![cfg(unix)]

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

use crate::project::{Project, files_below, repository, signal, text};
use crate::slurm::wait_until;

const SWEEP: &str = "sweep p.yaml --vary x=1..6:6 --collect f --format csv --executor slurm --batch 1";
const TABLE: &str = "x,y\n1,2\n2,4\n3,6\n4,8\n5,10\n6,12\n";

/// Each fault is a file that `slurm_mock.sh` looks for, with its content after `=`.
fn project(faults: &[&str]) -> Project {
    let project = Project::new("params: {x: 0}\nstages: {f: {uses: sql, with: {query: select 2 * $x as y}}}");
    fs::create_dir(project.path("bin")).unwrap();
    for command in ["sbatch", "squeue", "scancel", "scontrol"] {
        symlink(repository().join("tests/it/slurm_mock.sh"), project.path(&format!("bin/{command}"))).unwrap();
    }
    for fault in faults {
        let (name, content) = fault.split_once('=').unwrap_or((fault, ""));
        project.write(&format!("slurm/{name}"), content);
    }
    project
}

fn start(project: &Project, mut command: Command) -> Child {
    command.env("PATH", format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap()));
    command.env_remove("SLURM_CLUSTERS").env_remove("SBATCH_CLUSTERS");
    command.stdout(Stdio::piped()).stderr(File::create(project.path("said")).unwrap()).spawn().unwrap()
}

fn sweep(project: &Project, flags: &str) -> Child {
    start(project, project.command(&format!("{SWEEP} {flags}")))
}

/// The sweep must give its table, with each task done once. Gives the sizes of the arrays.
#[track_caller]
fn finished(project: &Project, sweep: Child) -> String {
    assert_eq!(text(&sweep.wait_with_output().unwrap().stdout), TABLE, "{}", project.read("said"));
    wait_until("the jobs have ended", || queued(project) == 0);
    assert_eq!(project.read("slurm/worked").lines().count(), 6);
    project.read("slurm/accepted").trim().replace('\n', " ")
}

fn queued(project: &Project) -> usize {
    ["local", "other"]
        .iter()
        .flat_map(|cluster| fs::read_dir(project.path(&format!("slurm/{cluster}"))))
        .flatten()
        .count()
}

#[test]
fn a_users_defaults_do_not_hide_the_jobs() {
    let project = project(&["slow"]);
    let mut command = project.command(SWEEP);
    command.env("SQUEUE_PARTITION", "elsewhere");
    assert_eq!(finished(&project, start(&project, command)), "6");
}

#[test]
fn jobs_are_followed_to_another_cluster() {
    for (faults, flags) in [(&["slow"][..], "--sbatch=--clusters=other"), (&["slow", "redirect"], "")] {
        let project = project(faults);
        assert_eq!(finished(&project, sweep(&project, flags)), "6");
    }
}

#[test]
fn a_signal_cancels_the_jobs_wherever_they_are() {
    let project = project(&["pending=Priority", "redirect"]);
    let mut command = project.command(SWEEP);
    command.env("SCANCEL_PARTITION", "elsewhere");
    let mut sweep = start(&project, command);
    wait_until("a job is queued", || queued(&project) == 1);
    signal(&sweep, "TERM");
    assert!(!sweep.wait().unwrap().success());
    assert_eq!(queued(&project), 0);
}

#[test]
fn a_hang_up_that_nohup_ignores_stays_ignored() {
    let project = project(&["pending=Priority"]);
    let mut nohup = Command::new("nohup");
    nohup.current_dir(project.path("")).arg(env!("CARGO_BIN_EXE_talweg")).args(SWEEP.split(' '));
    let sweep = start(&project, nohup);
    wait_until("a job is queued", || queued(&project) == 1);
    signal(&sweep, "HUP");
    wait_until("it says why it waits", || project.read("said").contains("Priority"));
    fs::remove_file(project.path("slurm/pending")).unwrap();
    assert_eq!(finished(&project, sweep), "6");
}

#[test]
fn arrays_shrink_to_the_users_share_of_the_queue() {
    let limited = project(&["limit=4"]);
    assert_eq!(finished(&limited, sweep(&limited, "")), "3 3");

    let full = project(&["full"]);
    assert_eq!(finished(&full, sweep(&full, "")), "6");
    assert!(full.read("said").contains("your other jobs"));

    let barred = project(&["limit=0"]);
    assert_eq!(sweep(&barred, "").wait().unwrap().code(), Some(1));
    assert!(barred.read("said").contains("AssocMaxSubmitJobLimit"));
}

#[test]
fn a_submission_that_times_out_is_never_doubled() {
    // In the first, Slurm has queued the job. In the second, it runs it only after talweg has given up on it.
    for fault in ["unanswered", "late"] {
        let project = project(&[fault, "slow"]);
        assert_eq!(finished(&project, sweep(&project, "")), "6", "{fault}");
    }
}

#[test]
fn a_job_that_cannot_start_says_why() {
    let project = project(&["pending=PartitionTimeLimit"]);
    let sweep = sweep(&project, "--time 9999");
    wait_until("it says why it waits", || project.read("said").contains("PartitionTimeLimit"));
    assert!(project.read("said").contains("lower `--time`"));
    fs::remove_file(project.path("slurm/pending")).unwrap();
    finished(&project, sweep);
}

#[test]
fn a_lost_task_shows_slurms_message_and_each_attempt_is_cancelled() {
    let project = project(&["time-limit"]);
    assert_eq!(sweep(&project, "--retries 1").wait().unwrap().code(), Some(1));
    let said = project.read("said");
    assert!(
        said.contains("DUE TO TIME LIMIT") && said.contains("job 2_0 is TIMEOUT") && said.contains("raise `--time`"),
        "{said}"
    );
    let calls = project.read("slurm/calls");
    let changes: Vec<&str> =
        calls.lines().filter(|call| call.starts_with("sbatch") || call.starts_with("scancel")).collect();
    assert_eq!(changes, ["sbatch local", "scancel local", "sbatch local", "scancel local"]);
}

#[test]
fn a_large_sweep_stores_no_more_than_on_threads() {
    let project = project(&[]);
    let line = "sweep p.yaml --vary x=1..200:200 --collect f --format csv";
    let sweep = start(&project, project.command(&format!("{line} --executor slurm --batch 100")));
    assert_eq!(text(&sweep.wait_with_output().unwrap().stdout), project.ok(&format!("{line} --store threads")));
    let records = |store: &str| files_below(&project.path(&format!("{store}/stages")));
    assert!(records(".talweg").len() == 200 && records(".talweg") == records("threads"));
    assert!(!project.path(".talweg/steps").exists());
}

#[test]
fn replicates_that_the_points_share_run_as_on_threads() {
    let project = project(&[]);
    project.write(
        "p.yaml",
        "params: {years: 10, price: 1}
replicates: 40
uncertain: {years: {uniform: [9, 11]}}
stages:
  life: {uses: sql, with: {query: select $years * 1.0 as years}}
  costs: {uses: sql, inputs: {t: life}, with: {query: 'select 1 as strategy, years * $price as cost_eur from t'}}
  answer: {uses: answer, inputs: {table: costs}}",
    );
    let line = "sweep p.yaml --vary price=1,2 --collect answer --format csv";
    let sweep = start(&project, project.command(&format!("{line} --executor slurm")));
    let printed = text(&sweep.wait_with_output().unwrap().stdout);
    assert_eq!(printed, project.ok(&format!("{line} --store threads")), "{}", project.read("said"));
}

#[test]
fn the_jobs_folder_of_a_shared_store_is_open_to_its_other_users() {
    let project = project(&[]);
    fs::create_dir(project.path("store")).unwrap();
    fs::set_permissions(project.path("store"), fs::Permissions::from_mode(0o777)).unwrap();
    finished(&project, sweep(&project, "--store store"));
    assert_eq!(project.path("store/talweg-jobs").metadata().unwrap().permissions().mode() & 0o777, 0o777);
}
