//! Sweeps on a real Slurm. `.ci/slurm` starts it, says what its limits are, and runs these.

use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::project::{Project, files_below, signal, text};

/// Each step of the two `command` stages adds a line to a file. A step waits while the file `hold` exists.
const PIPELINE: &str = r#"
params: {a: 1, b: 1}
stages:
  first:
    uses: command
    with: {run: [sh, step.sh, first, "{output}", "${a}"]}
  second:
    uses: command
    inputs: {first: first}
    with: {run: [sh, step.sh, second, "{output}", "${a}${b}"]}
"#;
const SCRIPT: &str = r#"echo "$3" >>"$1.log"
while [ "$1" = second ] && [ -e hold ]; do echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" >>job; sleep 0.1; done
printf 'value\n%s\n' "$3" >"$2"
"#;
const SWEEP: &str = "sweep p.yaml --vary a=1,2 --vary b=1..5:5 --collect second --format csv";
const SLURM: &str = "--executor slurm --batch 2 --partition main --time 5 --memory 200M --account talweg";

fn project() -> Project {
    let project = Project::new(PIPELINE);
    project.write("step.sh", SCRIPT);
    project
}

pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// A sweep in which a task is running.
fn held(project: &Project, mut sweep: Command) -> Child {
    project.write("hold", "");
    let sweep = sweep.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("a task runs", || std::fs::read(project.path("job")).is_ok_and(|job| !job.is_empty()));
    sweep
}

fn sweep(project: &Project, flags: &str) -> Command {
    project.command(&format!("{SWEEP} {SLURM} {flags}"))
}

/// The sweep must end well, with each point computed once. Gives what it said.
#[track_caller]
fn finished(project: &Project, output: Output) -> String {
    let said = text(&output.stderr);
    assert!(output.status.success() && !said.contains("lost"), "{said}");
    wait_until("the queue is empty", || queue().is_empty());
    assert_eq!((project.read("first.log").lines().count(), project.read("second.log").lines().count()), (2, 10));
    said
}

/// Holds a task for long enough that talweg asks `squeue`.
fn released(project: &Project, sweep: Child) -> Output {
    std::thread::sleep(Duration::from_secs(3));
    std::fs::remove_file(project.path("hold")).unwrap();
    sweep.wait_with_output().unwrap()
}

fn queue() -> String {
    let jobs = Command::new("squeue").args(["--clusters=all", "--noheader", "--format=%i"]).output().unwrap();
    text(&jobs.stdout)
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("CLUSTER"))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
#[ignore = "needs Slurm"]
fn shared_stages_run_once_and_arrays_keep_to_the_limit() {
    let project = project();
    let log = finished(&project, sweep(&project, "").output().unwrap());
    let submitted: Vec<&str> =
        log.lines().filter_map(|line| Some(line.strip_prefix("Slurm job ")?.split_once(": ")?.1)).collect();
    assert_eq!(submitted, ["1 task of shared stages", "4 tasks of points", "1 task of points"]);
}

#[test]
#[ignore = "needs Slurm"]
fn claret_has_the_same_bytes_as_on_threads() {
    let project = Project::empty();
    let run = |name: &str, flags: &str| {
        let vary = "--vary thresholds_m3.0=2000,3000,15000 --vary inspection_years=1,2 --set scenarios=100";
        let printed =
            project.ok(&format!("sweep claret {vary} --collect costs --store {name} --out {name}-out {flags}"));
        (
            printed,
            files_below(&project.path(&format!("{name}/objects"))),
            files_below(&project.path(&format!("{name}-out"))),
        )
    };
    assert!(run("slurm", SLURM) == run("threads", ""));
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_task_is_submitted_again() {
    let project = project();
    let sweep = held(&project, sweep(&project, ""));
    let job = project.read("job");
    let job = job.lines().next().unwrap();
    assert!(Command::new("scancel").arg(job).status().unwrap().success());
    wait_until("the task is gone", || queue().lines().all(|queued| queued != job));
    std::fs::remove_file(project.path("hold")).unwrap();
    let output = sweep.wait_with_output().unwrap();
    assert!(text(&output.stderr).contains("1 lost task of points"), "{}", text(&output.stderr));
    assert_eq!(text(&output.stdout), project.ok(&format!("{SWEEP} --store threads")));
    assert!(files_below(&project.path(".talweg/objects")) == files_below(&project.path("threads/objects")));
}

#[test]
#[ignore = "needs Slurm"]
fn an_interrupt_cancels_the_jobs_and_a_later_sweep_resumes() {
    let project = project();
    let mut sweep = held(&project, sweep(&project, ""));
    signal(&sweep, "INT");
    assert!(!sweep.wait().unwrap().success());
    wait_until("the queue is empty", || queue().is_empty());
    std::fs::remove_file(project.path("hold")).unwrap();
    assert_eq!(project.ok(&format!("{SWEEP} {SLURM}")).lines().count(), 11);
    assert_eq!(project.read("first.log").lines().count(), 2);
}

#[test]
#[ignore = "needs Slurm"]
fn a_refusal_by_slurm_is_passed_on() {
    assert!(project().fails(&format!("{SWEEP} --executor slurm --partition none"), 1).contains("invalid partition"));
}

#[test]
#[ignore = "needs Slurm"]
fn neither_a_users_defaults_nor_another_cluster_hide_the_jobs() {
    for flags in ["", "--sbatch=--clusters=other"] {
        let project = project();
        let mut command = sweep(&project, flags);
        command.env("SQUEUE_PARTITION", "elsewhere").env("SQUEUE_STATES", "suspended");
        finished(&project, released(&project, held(&project, command)));
    }
}

#[test]
#[ignore = "needs Slurm"]
fn a_signal_cancels_the_jobs_on_another_cluster() {
    let project = project();
    let mut command = sweep(&project, "");
    command.env("SBATCH_CLUSTERS", "other").env("SCANCEL_PARTITION", "elsewhere");
    let mut sweep = held(&project, command);
    signal(&sweep, "TERM");
    assert!(!sweep.wait().unwrap().success());
    wait_until("the queue is empty", || queue().is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_sweep_under_nohup_outlives_a_hang_up() {
    let project = project();
    let mut nohup = Command::new("nohup");
    nohup.current_dir(project.path("")).arg(env!("CARGO_BIN_EXE_talweg")).args(sweep(&project, "").get_args());
    let sweep = held(&project, nohup);
    signal(&sweep, "HUP");
    finished(&project, released(&project, sweep));
}

#[test]
#[ignore = "needs Slurm"]
fn arrays_keep_to_max_submit_jobs() {
    let project = project();
    let said = finished(&project, sweep(&project, "--sbatch=--account=small").output().unwrap());
    assert!(said.contains("smaller ones follow") && said.contains("2 tasks of points"), "{said}");
}

/// The controller is frozen while the first `sbatch` speaks to it, and finds the request when it wakes.
#[test]
#[cfg(unix)]
#[ignore = "needs Slurm"]
fn a_submission_that_times_out_is_not_doubled() {
    use std::os::unix::fs::PermissionsExt;
    const SBATCH: &str = r#"#!/bin/sh
PATH=${PATH#*:}
mkdir frozen 2>/dev/null || exec sbatch "$@"
controller=$(cat "$(dirname "$SLURM_CONF")/slurmctld.pid")
kill -STOP "$controller"
sbatch "$@" 2>frozen/said
kill -CONT "$controller"
cat frozen/said >&2
exit 1
"#;
    let project = project();
    project.write("bin/sbatch", SBATCH);
    std::fs::set_permissions(project.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap());
    finished(&project, sweep(&project, "").env("PATH", path).output().unwrap());
    assert!(project.read("frozen/said").contains("Socket timed out"));
}

#[test]
#[ignore = "needs Slurm"]
fn a_time_above_the_partitions_limit_is_named() {
    let project = project();
    let said = std::fs::File::create(project.path("said")).unwrap();
    let mut sweep = sweep(&project, "--sbatch=--time=120").stderr(said).spawn().unwrap();
    wait_until("it says why it waits", || project.read("said").contains("PartitionTimeLimit"));
    signal(&sweep, "TERM");
    sweep.wait().unwrap();
    wait_until("the queue is empty", || queue().is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_lost_task_shows_slurms_message() {
    let project = project();
    let sweep = held(&project, sweep(&project, "--retries 0"));
    let job = project.read("job");
    assert!(Command::new("scancel").arg(job.lines().next().unwrap()).status().unwrap().success());
    let said = text(&released(&project, sweep).stderr);
    assert!(said.contains("is CANCELLED") && said.contains("*** JOB"), "{said}");
}
