//! Many independent events at once.

use super::super::random::Stream;
use super::super::scenarios::Hydrograph;
use super::{Basin, BasinState, Routed};

/// An event that `admit` accepts, and the basin that it finds.
#[derive(Clone, Debug)]
pub struct Job {
    pub state: BasinState,
    pub inflow: Hydrograph,
    pub stream: Stream,
}

impl Basin {
    /// Gives what `route` gives for each job, bit for bit, and leaves each one's deposit and jams in its state.
    pub fn route_batch(&self, jobs: &mut [Job]) -> Vec<Routed> {
        jobs.iter_mut().map(|job| self.route(&mut job.state, &job.inflow, &mut job.stream, &mut ())).collect()
    }
}
