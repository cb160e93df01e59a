//! Progress bars on a terminal, and one line for each stage that ran.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use talweg_core::stage::Progress;
use talweg_engine::pipeline::Step;
use talweg_engine::runner::{Observer, Outcome};

use super::messages::{self, log};

pub struct Bars {
    all: MultiProgress,
    whole: ProgressBar,
    name: String,
    unit: &'static str,
    /// The bars of the stages that are running.
    running: Mutex<Vec<(usize, ProgressBar)>>,
    started: AtomicUsize,
    last_told: Mutex<Instant>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ")
}

fn bar(all: &MultiProgress, template: &str, name: &str) -> ProgressBar {
    all.add(ProgressBar::new(0).with_style(style(template)).with_prefix(name.to_owned()))
}

impl Bars {
    pub fn new(name: &str, unit: &'static str) -> Self {
        let all = MultiProgress::new();
        if messages::is_json() {
            all.set_draw_target(ProgressDrawTarget::hidden());
        }
        let whole = bar(&all, &format!("{{prefix:24!}} [{{bar:30}}] {{pos}}/{{len}} {unit}, {{elapsed}}"), name);
        if !all.is_hidden() {
            whole.enable_steady_tick(Duration::from_millis(200));
        }
        Self {
            all,
            whole,
            name: name.to_owned(),
            unit,
            running: Mutex::default(),
            started: AtomicUsize::new(0),
            last_told: Mutex::new(Instant::now()),
        }
    }

    fn running(&self) -> MutexGuard<'_, Vec<(usize, ProgressBar)>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For a program that reads the messages. A running stage counts for the share of it that is done.
    fn tell(&self) {
        const EVERY: Duration = Duration::from_millis(250);
        let Some(mut last_told) = self.last_told.try_lock().ok().filter(|_| messages::is_json()) else { return };
        if last_told.elapsed() >= EVERY {
            *last_told = Instant::now();
            let share = |bar: &ProgressBar| (bar.position() as f64 / bar.length().unwrap_or(0).max(1) as f64).min(1.0);
            let running: f64 = self.running().iter().map(|(_, bar)| share(bar)).sum();
            let total = self.whole.length().unwrap_or(0) as usize;
            messages::progress(&self.name, self.whole.position() as f64 + running, total, self.unit);
        }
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
        self.tell();
    }
}

impl Observer for Bars {
    fn planned(&self, steps: usize) {
        self.expect(steps);
    }

    fn started(&self, step: &Step) -> Box<dyn Progress + '_> {
        // A stage that counts no items, such as a script, shows only that it runs.
        let bar = bar(&self.all, "  {prefix:22!} running, {elapsed}", &step.name);
        if !self.all.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        self.running().push((number, bar.clone()));
        Box::new(StageBar { number, bar, bars: self })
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
    number: usize,
    bar: ProgressBar,
    bars: &'a Bars,
}

impl Progress for StageBar<'_> {
    fn expect(&self, items: usize) {
        if items > 0 && self.bar.length() == Some(0) {
            self.bar.set_style(style("  {prefix:22!} [{bar:30}] {percent}%"));
        }
        self.bar.inc_length(items as u64);
    }

    fn advance(&self, items: usize) {
        self.bar.inc(items as u64);
        self.bars.tell();
    }

    fn say(&self, line: &str) {
        self.bars.log(&format!("{}: {line}", self.bar.prefix()));
    }
}

impl Drop for StageBar<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        self.bars.all.remove(&self.bar);
        self.bars.running().retain(|(number, _)| *number != self.number);
    }
}
