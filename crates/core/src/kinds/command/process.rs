//! A running program: what it prints, its time limit, and its end when talweg is stopped.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::stage::Progress;
use crate::stop::{self, OnStop};

/// So much of the end of what a program printed is given as the cause of its failure.
const KEPT_BYTES: usize = 3000;
const LOOK_EVERY: Duration = Duration::from_millis(100);

pub struct Call<'a> {
    pub program: &'a str,
    pub arguments: Vec<String>,
    pub folder: &'a Path,
    /// It prints to this file. A pipe would stay open as long as any process that it left behind.
    pub log: &'a Path,
    pub timeout_s: Option<f64>,
}

impl Call<'_> {
    /// Runs the program to its end, and gives the last of what it printed.
    pub fn wait(&self, progress: &dyn Progress) -> Result<String> {
        let name = self.program;
        let unstarted = |error: io::Error| {
            Error::failure(format!("cannot start `{name}`"))
                .cause(error.to_string())
                .hint("install it or put it on the PATH; for a script, name its interpreter first")
        };
        let mut command = self.command().map_err(unstarted)?;
        let mut printed = Printed::open(self.log).map_err(unstarted)?;
        let start = || {
            let child = command.spawn()?;
            let id = child.id();
            Ok((child, move || end(id)))
        };
        let (mut child, _ending) = OnStop::starting(start).map_err(unstarted)?;
        let (id, started) = (child.id(), Instant::now());
        let (sender, ended) = mpsc::channel::<io::Result<ExitStatus>>();
        std::thread::spawn(move || sender.send(child.wait()));
        let status = loop {
            match ended.recv_timeout(LOOK_EVERY) {
                Ok(status) => break status.map_err(unstarted)?,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::internal("a program was lost".to_owned())),
                Err(RecvTimeoutError::Timeout) => printed.pass_on(progress),
            }
            if let Some(limit_s) = self.timeout_s.filter(|&limit_s| started.elapsed().as_secs_f64() > limit_s) {
                end(id);
                return Err(Error::failure(format!("`{name}` was stopped at its time limit of {limit_s} s"))
                    .cause(printed.finish(progress))
                    .hint("raise `timeout_s`, or remove it"));
            }
        };
        let said = printed.finish(progress);
        if status.success() {
            return Ok(said);
        }
        Err(Error::failure(format!("`{name}` failed, with {status}"))
            .cause(said)
            .hint("correct the program, and run again"))
    }

    fn command(&self) -> io::Result<Command> {
        let name = self.program;
        let program: OsString = if name.contains(['/', '\\']) { self.folder.join(name).into() } else { name.into() };
        let log = File::options().append(true).create(true).open(self.log)?;
        let mut command = Command::new(program);
        command.args(&self.arguments).current_dir(self.folder);
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        command.env("PYTHONUNBUFFERED", "1");
        // In a group of its own, it can be ended with all that it starts. It then gets no Ctrl-C from the terminal,
        // so someone must pass that on.
        #[cfg(unix)]
        if stop::is_watched() {
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
        }
        Ok(command)
    }
}

/// Asks the process and its group to end, and kills them if they have not done so within two seconds.
#[cfg(unix)]
fn end(id: u32) {
    let target = if stop::is_watched() { -(id as i32) } else { id as i32 };
    // SAFETY: `kill` touches no memory. Signal 0 only asks whether the target still exists.
    let send = |signal| unsafe { libc::kill(target, signal) } == 0;
    let asked = Instant::now();
    send(libc::SIGTERM);
    while send(0) && asked.elapsed() < Duration::from_secs(2) {
        std::thread::sleep(Duration::from_millis(10));
    }
    send(libc::SIGKILL);
}

#[cfg(not(unix))]
fn end(id: u32) {
    let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}

struct Printed {
    log: File,
    /// The start of a line that has not ended yet.
    open_line: Vec<u8>,
    kept: Vec<u8>,
}

impl Printed {
    fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { log: File::open(path)?, open_line: Vec::new(), kept: Vec::new() })
    }

    fn pass_on(&mut self, progress: &dyn Progress) {
        // A program that prints without end must not keep its time limit from being checked.
        let length = self.log.metadata().map_or(0, |found| found.len());
        let mut due = length.saturating_sub(io::Seek::stream_position(&mut self.log).unwrap_or(length));
        let mut piece = [0; 8192];
        while due > 0
            && let Ok(count @ 1..) = self.log.read(&mut piece)
        {
            due = due.saturating_sub(count as u64);
            self.kept.extend(&piece[..count]);
            self.kept.drain(..self.kept.len().saturating_sub(KEPT_BYTES));
            for &byte in &piece[..count] {
                if matches!(byte, b'\n' | b'\r') || self.open_line.len() >= KEPT_BYTES {
                    self.end_line(progress);
                }
                self.open_line.push(byte);
            }
        }
    }

    fn end_line(&mut self, progress: &dyn Progress) {
        let line = String::from_utf8_lossy(&self.open_line);
        if !line.trim().is_empty() {
            progress.say(line.trim_matches(['\n', '\r']));
        }
        self.open_line.clear();
    }

    fn finish(&mut self, progress: &dyn Progress) -> String {
        self.pass_on(progress);
        self.end_line(progress);
        let kept = String::from_utf8_lossy(&self.kept);
        if kept.trim().is_empty() { "it printed nothing" } else { kept.trim() }.to_owned()
    }
}
