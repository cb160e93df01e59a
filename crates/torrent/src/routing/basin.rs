//! A basin, and the state in which an event finds it.

use talweg_core::quantity::Invalid;

use super::boulders::BoulderClass;
use super::opening::{Jam, Opening};
use super::storage::Storage;
use crate::scenarios::Hydrograph;

/// Limits on one event, so that a wrong unit is refused and does not run for hours.
const MAX_STEPS: f64 = 1e7;
const MAX_BOULDERS: f64 = 1e8;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub step_s: f64,
    /// An event is followed for this many times its hydrograph's length. At least 1.
    pub duration_factor: f64,
    pub discharge_coefficient: f64,
}

#[derive(Clone, Debug)]
pub struct Basin {
    pub(super) storage: Storage,
    pub(super) openings: Vec<Opening>,
    pub(super) classes: Vec<BoulderClass>,
    pub(super) smallest_boulder_m: f64,
    pub(super) settings: Settings,
}

/// What one event leaves to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct BasinState {
    pub stored_m3: f64,
    /// One for each opening.
    pub jams: Vec<Jam>,
}

impl Basin {
    pub fn new(
        mut storage: Storage,
        openings: Vec<Opening>,
        mut classes: Vec<BoulderClass>,
        settings: Settings,
    ) -> Self {
        storage.reach_down_to(openings.iter().map(Opening::base_m).fold(f64::INFINITY, f64::min));
        classes.retain(|class| class.boulders_per_m3 > 0.0);
        let smallest_boulder_m = classes.iter().map(|class| class.diameter_min_m).fold(f64::INFINITY, f64::min);
        Self { storage, openings, classes, smallest_boulder_m, settings }
    }

    pub fn openings(&self) -> &[Opening] {
        &self.openings
    }

    /// The basin with a deposit, which sills jammed up to its level hold in place. Zero gives a clean basin.
    pub fn holding(&self, stored_m3: f64) -> BasinState {
        let level_m = self.storage.level_m(stored_m3);
        BasinState { stored_m3, ..self.filled_to(level_m, level_m) }
    }

    /// The basin with a deposit up to one level, and its openings jammed up to another.
    pub fn filled_to(&self, deposit_level_m: f64, jam_level_m: f64) -> BasinState {
        let jam = |opening: &Opening| Jam { height_m: (jam_level_m - opening.base_m()).max(0.0), width_m: 0.0 };
        BasinState { stored_m3: self.storage.volume_m3(deposit_level_m), jams: self.openings.iter().map(jam).collect() }
    }

    /// Refuses an event too long or too large to route.
    pub fn admit(&self, inflow: &Hydrograph) -> Result<(), Invalid> {
        let steps = self.duration_s(inflow) / self.settings.step_s;
        if steps > MAX_STEPS {
            let cause = format!("the event needs {steps:.1e} steps, and the limit is {MAX_STEPS:e}");
            return Err(Invalid::new(cause, "raise `step_s`, or check the event's volume and peak"));
        }
        let boulders = inflow.volume_m3 * self.classes.iter().map(|class| class.boulders_per_m3).sum::<f64>();
        if boulders > MAX_BOULDERS {
            let cause = format!("the event carries {boulders:.1e} boulders, and the limit is {MAX_BOULDERS:e}");
            return Err(Invalid::new(cause, "leave out the smallest class, or check the event's volume"));
        }
        Ok(())
    }

    /// How long an event is followed.
    pub fn duration_s(&self, inflow: &Hydrograph) -> f64 {
        self.settings.duration_factor * inflow.end_s
    }
}
