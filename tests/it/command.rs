//! The `command` stage, with `sh` for a program.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use serde_json::json;

use crate::project::{Project, files_below, signal};

const PIPELINE: &str = r#"
params: {word: "a b; $(touch pwned)"}
stages:
  data: {uses: sql, with: {query: select 2.5 as x}}
  script:
    uses: command
    inputs: {data: data}
    with: {run: [sh, step.sh, "{inputs.data}", "{output}", $word], files: [step.sh]}
  after: {uses: sql, inputs: {t: script}, with: {query: "select 2 * x as y, word from t"}}
"#;

fn project(script: &str) -> Project {
    let project = Project::empty();
    project.write("study/p.yaml", PIPELINE).write("study/step.sh", script);
    project
}

#[test]
fn a_script_is_a_cached_stage_and_its_arguments_stay_text() {
    let project = project(r#"printf 'x,word\n%s,%s\n' "$(tail -n 1 "$1")" "$3" >"$2""#);
    assert_eq!(project.table("show study/p.yaml after"), json!([{"y": 5.0, "word": "a b; $(touch pwned)"}]));
    let ran = || crate::project::with_status(&project.json("run study/p.yaml --json"), "ran");
    assert_eq!(ran(), [""; 0]);
    project.edit("study/step.sh", "printf", "# A comment\nprintf");
    assert_eq!(ran(), ["script"]);
    project.edit("study/p.yaml", ", files: [step.sh]", "").edit("study/step.sh", "x,word", "word,x");
    assert!(
        project.fails("run study/p.yaml", 2).contains("stage `after`"),
        "a script left out of `files` is still hashed"
    );
}

#[test]
fn a_number_is_one_argument_however_it_is_spelt() {
    let project = project(r#"printf 'x,word\n1,n%s\n' "$3" >"$2""#);
    assert_eq!(project.table("show study/p.yaml after --set word=1e-5"), json!([{"y": 2.0, "word": "n0.00001"}]));
    let again = project.json("run study/p.yaml --set word=0.000010 --json");
    assert_eq!(crate::project::with_status(&again, "ran"), [""; 0]);
}

#[test]
fn a_failure_shows_the_programs_error_and_keeps_nothing() {
    for (script, words) in [
        ("echo x >\"$2\"; echo 'no such package' >&2; exit 3", "exit status: 3\n  cause: no such package"),
        ("echo done", "wrote no table\n  cause: done"),
        ("printf 'a,b\\n1,2\\n3\\n' >\"$2\"", "{output}:3"),
    ] {
        let project = project(script);
        let message = project.fails("run study/p.yaml", 1);
        assert!(message.contains("p.yaml:8: stage `script`") && message.contains(words), "{message}");
        assert_eq!(files_below(&project.path(".talweg/objects")).len(), 1);
    }
}

#[test]
fn a_call_that_cannot_work_is_refused() {
    project("")
        .edit("study/p.yaml", "{inputs.data}", "{inputs.dat}")
        .refuses("run study/p.yaml", &["did you mean `data`?"]);
    project("").edit("study/p.yaml", "\"{output}\", ", "").refuses("run study/p.yaml", &["p.yaml:8", "{output}"]);
    assert!(
        project("")
            .edit("study/p.yaml", "[sh,", "[no-such-program,")
            .fails("run study/p.yaml", 1)
            .contains("cannot start")
    );
}

/// A script that starts another process, and tells its number and its own temporary folder.
const LINGERING: &str = "sleep 60 & echo $! >pid; dirname \"$2\" >folder; echo 'step 1 of 2'; wait";

fn has_left_nothing(project: &Project) {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", project.read("study/pid").trim()));
    // A dead process stays listed until its new parent asks after it.
    assert!(stat.as_ref().map_or(true, |stat| stat.contains(") Z ")), "{stat:?}");
    assert!(!std::path::Path::new(project.read("study/folder").trim()).exists());
}

#[test]
fn a_signal_ends_the_script_and_all_that_it_started() {
    let project = project(LINGERING);
    let mut run = project.command("run study/p.yaml").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(run.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "script: step 1 of 2"), "its output shows while it runs");
    signal(&run, "TERM");
    assert_eq!(run.wait().unwrap().signal(), Some(15));
    has_left_nothing(&project);
}

#[test]
fn a_time_limit_does_too() {
    let project = project(LINGERING);
    let message = project.edit("study/p.yaml", "files:", "timeout_s: 2, files:").fails("run study/p.yaml", 1);
    assert!(message.contains("time limit of 2 s\n  cause: step 1 of 2"), "{message}");
    has_left_nothing(&project);
}
