//! Progress bars on a terminal, and one line for each stage that ran.

use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::output::log;
use crate::pipeline::Step;
use crate::runner::{Observer, Outcome};
use crate::stages::Progress;

pub struct Bars {
    all: MultiProgress,
    whole: ProgressBar,
}

fn bar(all: &MultiProgress, template: &str, name: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    all.add(ProgressBar::new(0).with_style(style).with_prefix(name.to_owned()))
}

impl Bars {
    pub fn new(name: &str, items: &str) -> Self {
        let all = MultiProgress::new();
        let whole = bar(&all, &format!("{{prefix:24!}} [{{bar:30}}] {{pos}}/{{len}} {items}, {{elapsed}}"), name);
        if !all.is_hidden() {
            whole.enable_steady_tick(Duration::from_millis(200));
        }
        Self { all, whole }
    }

    pub fn log(&self, line: &str) {
        self.all.suspend(|| log(line));
    }
}

impl Drop for Bars {
    fn drop(&mut self) {
        self.whole.finish_and_clear();
    }
}

impl Progress for Bars {
    fn expect(&self, items: usize) {
        self.whole.inc_length(items as u64);
    }

    fn advance(&self, items: usize) {
        self.whole.inc(items as u64);
    }
}

impl Observer for Bars {
    fn planned(&self, steps: usize) {
        self.expect(steps);
    }

    fn started(&self, step: &Step) -> Box<dyn Progress + '_> {
        if self.all.is_hidden() {
            return Box::new(());
        }
        Box::new(StageBar { bar: bar(&self.all, "  {prefix:22!} [{bar:30}] {percent}%", &step.name), all: &self.all })
    }

    fn ended(&self, step: &Step, outcome: &Outcome) {
        self.advance(1);
        let line = match outcome {
            Outcome::Done { took: None, .. } => return,
            Outcome::Done { took: Some(took), .. } => format!("ran      {} ({:.2} s)", step.name, took.as_secs_f64()),
            Outcome::Failed(_) => format!("failed   {}", step.name),
            Outcome::Skipped { after, .. } => format!("skipped  {} (`{after}` failed)", step.name),
        };
        self.log(&line);
    }
}

struct StageBar<'a> {
    bar: ProgressBar,
    all: &'a MultiProgress,
}

impl Progress for StageBar<'_> {
    fn expect(&self, items: usize) {
        self.bar.inc_length(items as u64);
    }

    fn advance(&self, items: usize) {
        self.bar.inc(items as u64);
    }
}

impl Drop for StageBar<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        self.all.remove(&self.bar);
    }
}
