//! Condition states, and the sojourns of a trajectory in them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

/// The way an indicator moves as the structure gets worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// A state starts at or above its threshold.
    #[default]
    Rising,
    /// A state starts at or below its threshold.
    Falling,
}

/// States, numbered from 1, and the thresholds between them.
#[derive(Clone, Debug, Serialize)]
pub struct Scale {
    thresholds: Vec<f64>,
    direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sojourn {
    pub state: usize,
    pub entry_years: f64,
    pub length_years: f64,
    /// `None` when the horizon cut the sojourn short.
    pub next_state: Option<usize>,
}

impl Scale {
    pub fn new(thresholds: Vec<f64>, direction: Direction) -> Result<Self, Invalid> {
        let scale = Self { thresholds, direction };
        let Some(index) = scale.thresholds.windows(2).position(|pair| scale.reaches(pair[0], pair[1])) else {
            return Ok(scale);
        };
        let (side, order) = match direction {
            Direction::Rising => ("above", "smallest to largest"),
            Direction::Falling => ("below", "largest to smallest"),
        };
        let before = scale.thresholds[index];
        let found = scale.thresholds[index + 1];
        let cause = format!("the thresholds are out of order: {found} follows {before}, but must be {side} it");
        Err(Invalid::new(cause, format!("list the thresholds from {order}, with no two equal")).at_row(index + 1))
    }

    /// Where states 2, 3 and so on start.
    pub fn thresholds(&self) -> &[f64] {
        &self.thresholds
    }

    /// The value in the middle of a state, counted from zero. The first has `as_new`, and the last its threshold.
    pub fn middle(&self, state: usize, as_new: f64) -> f64 {
        let Some(before) = state.checked_sub(1) else { return as_new };
        let start = self.thresholds[before];
        self.thresholds.get(state).map_or(start, |&end| start.midpoint(end))
    }

    /// The worse of two values.
    pub fn worse(&self, a: f64, b: f64) -> f64 {
        if self.reaches(a, b) { a } else { b }
    }

    fn reaches(&self, value: f64, threshold: f64) -> bool {
        match self.direction {
            Direction::Rising => value >= threshold,
            Direction::Falling => value <= threshold,
        }
    }

    pub fn state(&self, value: f64) -> usize {
        1 + self.thresholds.partition_point(|&threshold| self.reaches(value, threshold))
    }

    /// The sojourns of one trajectory of `(time_years, value)` points, in order of time.
    ///
    /// It starts in state 1 at time 0, and its state is the worst reached so far. The last state is never
    /// left, so it has no sojourn. With `every_state`, a jump passes through the states between in no time.
    pub fn sojourns(
        &self,
        points: impl IntoIterator<Item = (f64, f64)>,
        horizon_years: f64,
        every_state: bool,
    ) -> Vec<Sojourn> {
        let mut sojourns = Vec::new();
        let mut state = 1;
        let mut entry_years = 0.0;
        for (time_years, value) in points.into_iter().take_while(|&(time_years, _)| time_years < horizon_years) {
            let reached = self.state(value);
            while state < reached {
                let next = if every_state { state + 1 } else { reached };
                sojourns.push(Sojourn {
                    state,
                    entry_years,
                    length_years: time_years - entry_years,
                    next_state: Some(next),
                });
                state = next;
                entry_years = time_years;
            }
        }
        if state <= self.thresholds.len() {
            sojourns.push(Sojourn { state, entry_years, length_years: horizon_years - entry_years, next_state: None });
        }
        sojourns
    }
}
