//! After any fault, the next run gives the bytes of a clean run, and no finished result is lost.
//! `TALWEG_FAULTS` sets how many random faults of each kind are tried.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::project::{Project, files_below, signal, text};

type Files = BTreeMap<PathBuf, Vec<u8>>;

const NET: &str = "
places: {good: 1, poor: 0}
transitions:
  wear: {from: [good], to: [poor], delay: {exponential: {rate: 0.5}}}
  repair: {from: [poor], to: [good], delay: {fixed: 0.5}}
";

struct Trial {
    project: Project,
    clean: [Files; 2],
    took: Duration,
    random: Xoshiro256PlusPlus,
}

fn count() -> usize {
    std::env::var("TALWEG_FAULTS").map_or(12, |count| count.parse().unwrap())
}

impl Trial {
    /// Many short stages, so that much of a run is spent on writing.
    fn new() -> Self {
        let pair = |n: usize| {
            format!(
                "  net{n}: {{uses: petri_net, with: {{net: net.yaml, horizon: 20, histories: 200}}}}\n  \
                 sum{n}: {{uses: sql, inputs: {{t: net{n}}}, with: {{query: 'select *, $x as x from t'}}}}\n"
            )
        };
        let project = Project::new(&format!("params: {{x: 0}}\nstages:\n{}", (0..15).map(pair).collect::<String>()));
        project.write("net.yaml", NET);
        let started = Instant::now();
        project.ran("");
        let (took, random) = (started.elapsed(), Xoshiro256PlusPlus::seed_from_u64(7));
        Self { clean: Self::files(&project), project, took, random }
    }

    fn files(project: &Project) -> [Files; 2] {
        let is_whole = |(path, _): &(PathBuf, Vec<u8>)| path.extension().is_none_or(|ending| ending != "partial");
        [".talweg/objects", "reports"]
            .map(|folder| files_below(&project.path(folder)).into_iter().filter(is_whole).collect())
    }

    fn reset(&self) {
        [".talweg", "reports"].iter().for_each(|folder| drop(fs::remove_dir_all(self.project.path(folder))));
    }

    fn start(&self) -> Child {
        self.project.command("run p.yaml").stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn pause(&mut self) {
        std::thread::sleep(self.took.mul_f64(self.random.random()));
    }

    /// `log` is that of the run which met the fault. The stages that it finished must not run again.
    #[track_caller]
    fn recovers(&self, log: &str) {
        for name in self.project.ran("") {
            assert!(!log.contains(&format!("ran      {name} (")), "the result of `{name}` was lost");
        }
        assert!(Self::files(&self.project) == self.clean, "the bytes differ from a clean run's");
        self.project.ok("verify");
    }
}

#[test]
fn a_kill_or_an_interrupt_at_any_moment() {
    let mut trial = Trial::new();
    let mut cut_short = 0;
    for round in 0..count() + count() / 4 {
        trial.reset();
        let mut run = trial.start();
        trial.pause();
        if round < count() {
            run.kill().unwrap()
        } else {
            signal(&run, "INT")
        }
        let output = run.wait_with_output().unwrap();
        cut_short += usize::from(!output.status.success());
        if round % 2 == 1 {
            trial.project.output("gc");
        }
        trial.recovers(&text(&output.stderr));
    }
    assert!(cut_short > 0, "every run ended before its signal");
}

#[test]
fn eight_runs_at_once_and_gc_among_them() {
    let mut trial = Trial::new();
    for round in 0..count().div_ceil(6) {
        trial.reset();
        if round % 2 == 1 {
            trial.project.ok("show p.yaml net0");
        }
        let runs: Vec<Child> = (0..8).map(|_| trial.start()).collect();
        if round % 2 == 1 {
            trial.pause();
            trial.project.ok("gc");
        }
        let outputs: Vec<_> = runs.into_iter().map(|run| run.wait_with_output().unwrap()).collect();
        let log: String = outputs.iter().map(|output| text(&output.stderr)).collect();
        assert!(outputs.iter().all(|output| output.status.success()), "{log}");
        trial.recovers(&log);
    }
}

#[test]
fn a_file_truncated_altered_or_deleted() {
    let mut trial = Trial::new();
    let files: Vec<(PathBuf, Vec<u8>)> = files_below(&trial.project.path(".talweg")).into_iter().collect();
    let of_note = files
        .iter()
        .filter(|(path, _)| ["format", "needs", "runs", "reports"].iter().any(|start| path.starts_with(start)));
    let at_random: Vec<_> = (0..count()).map(|_| &files[trial.random.random_range(0..files.len())]).collect();
    for (round, (path, bytes)) in of_note.chain(at_random).enumerate() {
        let (path, mut bytes) = (trial.project.path(".talweg").join(path), bytes.clone());
        let place = trial.random.random_range(0..bytes.len().max(1));
        match round % 3 {
            0 => fs::write(&path, &bytes[..place]).unwrap(),
            1 => {
                bytes.iter_mut().skip(place).take(1).for_each(|byte| *byte ^= 1);
                fs::write(&path, bytes).unwrap();
            }
            _ => drop(fs::remove_file(&path)),
        }
        assert!(trial.project.ran("").len() <= 1, "more than one stage ran for {}", path.display());
        trial.recovers("");
    }
}

/// A limit on the size of a file fails a write part of the way through, as a full disk does.
#[test]
fn writes_that_fail() {
    let trial = Trial::new();
    for blocks in [0, 1, 3, 8] {
        trial.reset();
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run p.yaml");
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_talweg")])
            .current_dir(trial.project.path(""))
            .output()
            .unwrap();
        let log = text(&output.stderr);
        assert!(output.status.code() == Some(1) && log.contains("cannot write"), "{log}");
        trial.recovers(&log);
    }
}

#[test]
#[ignore = "needs the right to mount a small file system"]
fn a_disk_that_fills_up() {
    let trial = Trial::new();
    let store = trial.project.path(".talweg");
    let mount = |options: &str| {
        assert!(
            Command::new("mount").args(["-t", "tmpfs", "-o", options, "tmpfs"]).arg(&store).status().unwrap().success()
        )
    };
    for size_kb in [4, 40, 150, 300] {
        trial.reset();
        fs::create_dir(&store).unwrap();
        mount(&format!("size={size_kb}k"));
        let output = trial.project.output("run p.yaml");
        mount("remount,size=50m");
        let recovered = std::panic::catch_unwind(|| trial.recovers(&text(&output.stderr)));
        assert!(Command::new("umount").arg(&store).status().unwrap().success() && recovered.is_ok());
        assert!(output.status.code() == Some(1) && text(&output.stderr).contains("free some space"));
    }
}

#[test]
fn a_read_only_store_serves_what_it_has() {
    const NOBODY: u32 = 65534;
    let trial = Trial::new();
    let (root, program) = (trial.project.path(""), trial.project.path("talweg"));
    let chmod = |mode: &str| {
        assert!(Command::new("chmod").args(["-R", mode]).arg(root.join(".talweg")).status().unwrap().success())
    };
    // Permissions do not bind root, and another user may not reach the build folder.
    let is_root = fs::metadata(&root).unwrap().uid() == 0;
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_talweg")).arg(&program).status().unwrap().success());
    fs::set_permissions(&root, fs::Permissions::from_mode(0o755)).unwrap();
    chmod("a-w");
    let show = |flags: &[&str]| {
        let mut command = Command::new(&program);
        if is_root {
            command.uid(NOBODY);
        }
        command.current_dir(&root).args(["show", "p.yaml", "sum0"]).args(flags).output().unwrap()
    };
    let (stored, new) = (show(&[]), show(&["--set", "x=1"]));
    chmod("u+w");
    assert_eq!(text(&stored.stdout), trial.project.ok("show p.yaml sum0"));
    assert!(new.status.code() == Some(1) && text(&new.stderr).contains("cannot write to the store"));
    trial.recovers("");
}
