//! What the page asks to be computed. The central values come at once, and the whole report follows.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;
use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_engine::pipeline::Step;
use talweg_engine::runner::{Observer, Outcome};
use talweg_report::Files;

use super::central::central;
use super::controls::{self, Control};
use crate::study::Study;
use crate::threads;

#[derive(Default)]
struct State {
    /// The number and the assignments of the latest request.
    asked: (usize, Vec<String>),
    /// The number of the request that `report` answers, or that `error` refuses.
    answered: usize,
    report: Files,
    error: Option<String>,
    /// Stages done and planned.
    progress: (usize, usize),
}

pub struct Explorer<'a> {
    /// Opens the study as the command line gave it.
    open: &'a (dyn Fn() -> Result<Study> + Sync),
    render: &'a (dyn Fn(&Study, &dyn Observer) -> Result<Files> + Sync),
    /// What repeats the run, before the page's own changes.
    command: Vec<String>,
    files: BTreeSet<String>,
    state: Mutex<State>,
    wakes: Condvar,
}

impl<'a> Explorer<'a> {
    pub fn new(
        open: &'a (dyn Fn() -> Result<Study> + Sync),
        render: &'a (dyn Fn(&Study, &dyn Observer) -> Result<Files> + Sync),
        command: Vec<String>,
    ) -> Result<Self> {
        let study = open()?;
        study.graph()?;
        Ok(Self { open, render, command, files: files_of(&study), state: Mutex::default(), wakes: Condvar::new() })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn study(&self, assignments: &[String]) -> Result<Study> {
        let study = assignments.iter().try_fold((self.open)()?, |study, assignment| study.assign(assignment))?;
        study.graph()?;
        if !files_of(&study).is_subset(&self.files) {
            return Err(
                Error::input("the study would read another file").hint("start `talweg serve` again, with `--set`")
            );
        }
        Ok(study)
    }

    /// As the files are now, since they may have been edited.
    pub fn controls(&self) -> Result<Vec<Control>> {
        threads::on_pool(Some(1), || Ok(controls::controls(&(self.open)()?.graph()?)))
    }

    /// Gives the central values, and asks for the report.
    pub fn change(&self, typed: &IndexMap<String, String>) -> Result<Value> {
        let assignments = controls::assignments(&self.controls()?, typed)?;
        // On threads of its own, so that it does not queue behind a report.
        let central = threads::on_pool(None, || central(&self.study(&assignments)?))?;
        let flags = assignments.iter().flat_map(|assignment| ["--set", assignment]);
        let command: Vec<String> = self.command.iter().map(String::as_str).chain(flags).map(quoted).collect();
        let mut state = self.state();
        state.asked = (state.asked.0 + 1, assignments);
        self.wakes.notify_one();
        Ok(json!({"request": state.asked.0, "central": central, "command": command.join(" ")}))
    }

    pub fn status(&self) -> Value {
        let State { answered, error, progress: (done, planned), .. } = &*self.state();
        json!({"answered": answered, "error": error, "done": done, "planned": planned})
    }

    pub fn file(&self, name: &str) -> Option<Vec<u8>> {
        self.state().report.iter().find(|(own, _)| own == name).map(|(_, bytes)| bytes.clone())
    }

    /// Renders the report of the latest request, for ever.
    pub fn work(&self) {
        loop {
            let waited = self.wakes.wait_while(self.state(), |state| state.answered == state.asked.0);
            let (request, assignments) = waited.unwrap_or_else(PoisonError::into_inner).asked.clone();
            let rendered = threads::on_pool(None, || (self.render)(&self.study(&assignments)?, self));
            let mut state = self.state();
            (state.answered, state.error) = (request, rendered.as_ref().err().map(Error::to_string));
            state.report = rendered.unwrap_or_default();
        }
    }
}

impl Observer for Explorer<'_> {
    fn planned(&self, steps: usize) {
        self.state().progress = (0, steps);
    }

    fn ended(&self, _: &Step, _: &Outcome) {
        self.state().progress.0 += 1;
    }
}

fn files_of(study: &Study) -> BTreeSet<String> {
    study.loaded.files().opened().iter().map(|file| file.source.to_string()).collect()
}

/// For a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./=".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
