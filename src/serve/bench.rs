//! What the page asks to be computed. The central values come at once, and the whole report follows.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_engine::pipeline::Step;
use talweg_engine::runner::{Observer, Outcome};
use talweg_report::Files;
use talweg_report::export::number;

use super::controls::{self, Control};
use crate::report::ReportPlan;
use crate::study::Study;
use crate::threads;

/// The base run's value for each option of the report's first answer.
#[derive(Default, Serialize)]
struct Central {
    column: String,
    rows: Vec<(String, String)>,
}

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

pub struct Bench<'a> {
    /// Opens the study as the command line gave it.
    open: &'a (dyn Fn() -> Result<Study> + Sync),
    render: &'a (dyn Fn(&Study, &dyn Observer) -> Result<Files> + Sync),
    /// What repeats the run, before the page's own changes.
    command: Vec<String>,
    files: BTreeSet<String>,
    state: Mutex<State>,
    wakes: Condvar,
}

impl<'a> Bench<'a> {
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
        threads::on_pool(Some(1), || Ok(controls::controls(&(self.open)()?.graph()?.pipeline.params)))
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

impl Observer for Bench<'_> {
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

/// An `answer` stage's own input needs no replicates.
fn central(study: &Study) -> Result<Central> {
    let mut graph = study.graph()?;
    let report = ReportPlan::of(study.loaded.name(), &mut graph.pipeline)?;
    let Some(ranking) = report.spec.answer.first() else { return Ok(Central::default()) };
    let ranked = graph.pipeline.table(&ranking.from)?;
    let (table, column) = match ranked.step.inputs.iter().find(|wire| wire.name == "table") {
        Some(wire) => {
            let value = ranked.step.recipe.with.get("value").and_then(|value| value.as_text().ok());
            (wire.table.clone(), value.unwrap_or("cost_eur"))
        }
        None => (ranked.clone(), "mean"),
    };
    let table = ranking.filter.apply(&study.compute(&[table], &())?.0[0])?;
    let keys: Vec<&String> = ranked.step.recipe.by.iter().chain([&ranking.option]).collect();
    let scale = ranking.scale.map_or(1.0, |scale| scale.get());
    let values = table.column(column)?;
    let row = |row: usize| {
        let key = |key: &&String| {
            Some(format!("{key} {}", table.find(&format!("{key}_name")).or(table.find(key))?.cell(row)))
        };
        let value = values.cell(row).number().map(|value| value * scale);
        let shown = value.map(|value| number::grouped(value, number::decimals_for(value, 3)));
        (keys.iter().filter_map(key).collect::<Vec<_>>().join(", "), shown.unwrap_or_default())
    };
    let unit = if ranking.unit.is_empty() { String::new() } else { format!(" ({})", ranking.unit) };
    Ok(Central { column: format!("{}{unit}", ranking.measure), rows: (0..table.len()).map(row).collect() })
}
