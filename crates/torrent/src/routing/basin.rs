//! A basin, and the state in which an event finds it.

use talweg_core::quantity::Invalid;

use super::boulders::BoulderClass;
use super::opening::{Jam, Opening};
use super::storage::Storage;
use crate::number::Number;
use crate::scenarios::{Hydrograph, HydrographShape};

/// Limits on one event, so that a wrong unit is refused and does not run for hours.
const MAX_STEPS: f64 = 1e7;
const MAX_BOULDERS: f64 = 1e8;
/// A window that ends with a step belongs to it, though rounding may put its end this share of a window later.
const WINDOW_SLACK: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub step_s: f64,
    /// Boulders that arrive within one window can jam together. With `None`, each step is a window.
    pub jam_window_s: Option<f64>,
    /// An event is followed for this many times its hydrograph's length. At least 1.
    pub duration_factor: f64,
    pub discharge_coefficient: f64,
}

/// The windows that end during one step.
#[derive(Clone, Copy, Default)]
pub(super) struct Windows<N = f64> {
    pub count: N,
    pub length_s: N,
}

/// Cuts an event into windows. They follow each other from its start, whatever the step.
#[derive(Clone, Copy)]
pub(super) struct WindowGrid {
    window_s: Option<f64>,
    windows_per_s: f64,
}

impl WindowGrid {
    pub fn of(settings: &Settings) -> Self {
        Self { window_s: settings.jam_window_s, windows_per_s: 1.0 / settings.jam_window_s.unwrap_or(settings.step_s) }
    }

    /// For the step that ends at `time_s`.
    #[inline(always)]
    pub fn in_step<N: Number>(self, time_s: N, step_s: N) -> Windows<N> {
        let Some(window_s) = self.window_s else { return Windows { count: time_s.constant(1.0), length_s: step_s } };
        let ended = (time_s * self.windows_per_s + WINDOW_SLACK).whole_part();
        let ended_before = ((time_s - step_s) * self.windows_per_s + WINDOW_SLACK).whole_part();
        Windows { count: ended - ended_before, length_s: time_s.constant(window_s) }
    }
}

#[derive(Clone, Debug)]
pub struct Basin {
    pub(super) storage: Storage,
    pub(super) openings: Vec<Opening>,
    pub(super) classes: Vec<BoulderClass>,
    /// Of every event, in place of the triangle.
    pub(super) shape: Option<HydrographShape>,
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
        Self { storage, openings, classes, shape: None, smallest_boulder_m, settings }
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
        let windows = self.settings.jam_window_s.map_or(steps, |window_s| self.duration_s(inflow) / window_s);
        if windows > MAX_STEPS {
            let cause = format!("the event lasts {windows:.1e} windows, and the limit is {MAX_STEPS:e}");
            return Err(Invalid::new(cause, "raise `jam_window_s`, or check the event's volume and peak"));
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
