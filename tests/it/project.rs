//! A temporary folder in which to run talweg.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output};

use serde_json::Value;

pub struct Project(tempfile::TempDir);

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Every file below a folder, by its path from there.
pub fn files_below(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_below(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// The names of the stages that `run --json` gives this status.
pub fn with_status(run: &Value, status: &str) -> Vec<String> {
    let stages = run["stages"].as_array().unwrap().iter().filter(|stage| stage["status"] == status);
    stages.map(|stage| stage["name"].as_str().unwrap().to_owned()).collect()
}

pub fn stage<'a>(run: &'a Value, name: &str) -> &'a Value {
    run["stages"].as_array().unwrap().iter().find(|stage| stage["name"] == name).unwrap()
}

/// One column of a table that was printed as JSON.
pub fn numbers(table: &Value, column: &str) -> Vec<f64> {
    let number = |row: &Value| row[column].as_f64().unwrap_or_else(|| panic!("no number `{column}` in {row}"));
    table.as_array().unwrap().iter().map(number).collect()
}

pub fn signal(process: &Child, name: &str) {
    Command::new("sh").args(["-c", &format!("kill -{name} {}", process.id())]).status().unwrap();
}

/// Tests that a shell starts in the background ignore Ctrl-C, and talweg would inherit that.
#[cfg(unix)]
fn heed_interrupts(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
}

impl Project {
    pub fn empty() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        // Marks the project's root, whatever lies above it.
        fs::create_dir(project.path(".git")).unwrap();
        project
    }

    /// With this pipeline as `p.yaml`.
    pub fn new(pipeline: &str) -> Self {
        let project = Self::empty();
        project.write("p.yaml", pipeline);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        assert!(self.read(name).contains(old), "{name} has no `{old}`");
        self.write(name, self.read(name).replace(old, new))
    }

    /// The words of `line` are the arguments. `~` stands for a space within one.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_talweg"));
        command.current_dir(self.0.path()).args(line.split_whitespace().map(|word| word.replace('~', " ")));
        #[cfg(unix)]
        heed_interrupts(&mut command);
        command
    }

    pub fn output(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Standard output.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(output.status.success(), "`talweg {line}` failed: {}", text(&output.stderr));
        text(&output.stdout)
    }

    /// Standard error.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32) -> String {
        let output = self.output(line);
        assert_eq!(output.status.code(), Some(status), "`talweg {line}` said: {}", text(&output.stderr));
        text(&output.stderr)
    }

    /// The command must refuse its input with a cause and a hint, and say each of `words`.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let message = self.fails(line, 2);
        for word in words.iter().chain(&["\n  cause: ", "\n  hint: "]) {
            assert!(message.contains(word), "`{word}` is not in:\n{message}");
        }
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(line)).unwrap()
    }

    #[track_caller]
    pub fn table(&self, line: &str) -> Value {
        self.json(&format!("{line} --format json"))
    }

    /// The stages that `run p.yaml` computes.
    #[track_caller]
    pub fn ran(&self, flags: &str) -> Vec<String> {
        with_status(&self.json(&format!("run p.yaml --json {flags}")), "ran")
    }
}
