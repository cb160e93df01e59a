//! Runs the histories of a net, by its fast paths where they apply.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;

use super::clock::Clocks;
use super::delay::Laws;
use super::elapsed::{Elapsed, TIE};
use super::firing::Activity;
use super::graph::{self, Graph};
use super::history::History;
use super::net::{Flaw, Net};
use super::observer::Observer;
use super::plan::Plan;
use super::walk::{RunningDelay, walk};

/// None changes a bit of a result. The tests and the benchmark turn them off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FastPaths {
    None,
    /// Ticks of a clock that find nothing to do are counted, and not played.
    IdleTicks,
    /// The markings met are also kept, with what each firing does there.
    All,
}

#[derive(Debug)]
pub struct Simulator {
    pub(super) plan: Plan,
    clocks: Clocks,
    /// If given, only gains of tokens in these places must be told.
    watched: Option<Vec<bool>>,
    /// Zero if no graph is to be used.
    pub(super) max_graph_bytes: usize,
    /// The graphs that no thread is using.
    pub(super) graphs: Mutex<Vec<Graph>>,
}

impl Simulator {
    pub fn new(net: &Net, laws: &Laws, fast_paths: FastPaths) -> Result<Self, Flaw> {
        let plan = Plan::new(net, laws)?;
        let clocks = if fast_paths == FastPaths::None { Clocks::none(&plan) } else { Clocks::of(&plan) };
        let has_graph = fast_paths == FastPaths::All && plan.activities.iter().all(Activity::is_plain);
        let max_graph_bytes = if has_graph { graph::MAX_BYTES } else { 0 };
        Ok(Self { plan, clocks, watched: None, max_graph_bytes, graphs: Mutex::default() })
    }

    /// For an observer that heeds only gains of tokens, in the places marked true. Other changes may go untold.
    pub(crate) fn watching_gains(self, places: Vec<bool>) -> Self {
        Self { watched: Some(places), graphs: Mutex::default(), ..self }
    }

    /// Runs each history from the initial marking, on its own branch of the seed.
    pub(crate) fn run(
        &self,
        histories: Range<usize>,
        horizon: f64,
        seed: Seed,
        observer: &mut impl Observer,
    ) -> Result<(), Invalid> {
        let mut history = History::new(&self.plan, &self.clocks);
        let mut graph = self.take_graph(horizon);
        let mut delays = vec![RunningDelay::default(); self.plan.activities.len()];
        for index in histories {
            history.reseed(seed.item(index as u64));
            let start = Elapsed::start(horizon);
            let unfinished = if let Some(graph) = &mut graph {
                walk(&mut history, graph, &mut delays, start, observer)?
            } else {
                history.start(observer)?;
                Some(start)
            };
            if let Some(elapsed) = unfinished {
                history.play_to_horizon(elapsed, observer)?;
            }
            observer.finished();
        }
        self.graphs.lock().unwrap_or_else(PoisonError::into_inner).extend(graph);
        Ok(())
    }

    fn take_graph(&self, horizon: f64) -> Option<Graph> {
        // The graph takes it that a fixed delay above zero never ends in a tie with its own start.
        let mut fixed_delays = self.plan.activities.iter().filter_map(|activity| activity.fixed_delay);
        if self.max_graph_bytes == 0 || fixed_delays.any(|delay| delay > 0.0 && delay <= 2.0 * TIE * horizon) {
            return None;
        }
        let unused = self.graphs.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Some(unused.unwrap_or_else(|| Graph::new(&self.plan, &self.clocks, self.max_graph_bytes, self.watched.clone())))
    }
}
