//! Maintenance simulated by a net, which stands in for the physics.

use std::ops::Range;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;

use super::policy::Operation;
use super::tally::Tally;
use crate::petri::{FastPaths, Flaw, Laws, Net, Observer, Simulator};

/// What a token's arrival in a place means.
#[derive(Clone, Copy, Debug)]
enum Meaning {
    State(usize),
    /// The state does not change, so time under repair counts in the state that caused it.
    Repair(Operation),
}

const PLACES: [(&str, Meaning); 7] = [
    ("state1", Meaning::State(0)),
    ("state2", Meaning::State(1)),
    ("state3", Meaning::State(2)),
    ("state4", Meaning::State(3)),
    ("minor", Meaning::Repair(Operation::Minor)),
    ("major", Meaning::Repair(Operation::Major)),
    ("corrective", Meaning::Repair(Operation::Corrective)),
];

/// The places through which a maintenance net is watched.
pub fn required_places() -> [&'static str; 7] {
    PLACES.map(|(name, _)| name)
}

pub struct Surrogate {
    simulator: Simulator,
    meanings: Vec<Option<Meaning>>,
}

struct TallyObserver<'a> {
    meanings: &'a [Option<Meaning>],
    tally: Tally,
}

impl Observer for TallyObserver<'_> {
    #[inline]
    fn changed(&mut self, place: usize, before: i64, after: i64, time: f64) {
        match self.meanings[place].filter(|_| after > before) {
            Some(Meaning::State(state)) => self.tally.enter(state, time),
            Some(Meaning::Repair(operation)) => self.tally.start(operation, time),
            None => {}
        }
    }

    fn finished(&mut self) {
        self.tally.finish();
    }
}

impl Surrogate {
    pub fn new(net: &Net, laws: &Laws, fast_paths: FastPaths) -> Result<Self, Flaw> {
        let meaning = |place: &String| PLACES.iter().find(|(name, _)| name == place).map(|&(_, meaning)| meaning);
        let meanings: Vec<_> = net.places.keys().map(meaning).collect();
        Ok(Self {
            simulator: Simulator::new(net, laws, fast_paths)?
                .watching_gains(meanings.iter().map(Option::is_some).collect()),
            meanings,
        })
    }

    pub fn simulate(
        &self,
        histories: Range<usize>,
        horizon_years: f64,
        yearly: bool,
        seed: Seed,
    ) -> Result<Tally, Invalid> {
        let mut observer = TallyObserver { meanings: &self.meanings, tally: Tally::new(horizon_years, yearly) };
        self.simulator.run(histories, horizon_years, seed, &mut observer)?;
        Ok(observer.tally)
    }
}
