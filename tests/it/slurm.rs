//! Sweeps on a real Slurm. `.ci/slurm` starts one node whose arrays hold at most four tasks, and runs these.

use std::process::{Child, Command, Stdio};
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

fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// A sweep in which a task is running.
fn held(project: &Project) -> Child {
    project.write("hold", "");
    let sweep =
        project.command(&format!("{SWEEP} {SLURM}")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("a task runs", || std::fs::read(project.path("job")).is_ok_and(|job| !job.is_empty()));
    sweep
}

fn queue() -> String {
    text(&Command::new("squeue").args(["--noheader", "--format=%i"]).output().unwrap().stdout)
}

#[test]
#[ignore = "needs Slurm"]
fn shared_stages_run_once_and_arrays_keep_to_the_limit() {
    let project = project();
    let output = project.output(&format!("{SWEEP} {SLURM}"));
    let log = text(&output.stderr);
    assert!(output.status.success(), "{log}");
    assert_eq!((project.read("first.log").lines().count(), project.read("second.log").lines().count()), (2, 10));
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
    let sweep = held(&project);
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
    let mut sweep = held(&project);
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
