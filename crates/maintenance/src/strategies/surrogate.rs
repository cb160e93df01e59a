//! Maintenance simulated by a net, which stands in for the physics.

use std::ops::Range;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;

use super::policy::Operation;
use super::tally::Tally;
use crate::petri::{FastPaths, Flaw, Laws, Net, Observer, Simulator};

/// What a token's arrival in a place means.
#[derive(Clone, Copy, Debug)]
enum PlaceRole {
    State(usize),
    /// The state does not change, so time under repair counts in the state that caused it.
    Repair(Operation),
}

const PLACES: [(&str, PlaceRole); 7] = [
    ("state1", PlaceRole::State(0)),
    ("state2", PlaceRole::State(1)),
    ("state3", PlaceRole::State(2)),
    ("state4", PlaceRole::State(3)),
    ("minor", PlaceRole::Repair(Operation::Minor)),
    ("major", PlaceRole::Repair(Operation::Major)),
    ("corrective", PlaceRole::Repair(Operation::Corrective)),
];

/// The places through which a maintenance net is watched.
pub fn required_places() -> [&'static str; 7] {
    PLACES.map(|(name, _)| name)
}

pub struct Surrogate {
    simulator: Simulator,
    roles: Vec<Option<PlaceRole>>,
}

struct TallyObserver<'a> {
    roles: &'a [Option<PlaceRole>],
    tally: Tally,
}

impl Observer for TallyObserver<'_> {
    #[inline]
    fn changed(&mut self, place: usize, before: i64, after: i64, time: f64) {
        match self.roles[place].filter(|_| after > before) {
            Some(PlaceRole::State(state)) => self.tally.enter(state, time),
            Some(PlaceRole::Repair(operation)) => self.tally.start(operation, time),
            None => {}
        }
    }

    fn finished(&mut self) {
        self.tally.finish();
    }
}

impl Surrogate {
    pub fn new(net: &Net, laws: &Laws, fast_paths: FastPaths) -> Result<Self, Flaw> {
        let role = |place: &String| PLACES.iter().find(|(name, _)| name == place).map(|&(_, role)| role);
        let roles: Vec<_> = net.places.keys().map(role).collect();
        Ok(Self {
            simulator: Simulator::new(net, laws, fast_paths)?
                .watching_gains(roles.iter().map(Option::is_some).collect()),
            roles,
        })
    }

    pub fn simulate(
        &self,
        histories: Range<usize>,
        horizon_years: f64,
        yearly: bool,
        seed: Seed,
    ) -> Result<Tally, Invalid> {
        let mut observer = TallyObserver { roles: &self.roles, tally: Tally::new(horizon_years, yearly) };
        self.simulator.run(histories, horizon_years, seed, &mut observer)?;
        Ok(observer.tally)
    }
}
