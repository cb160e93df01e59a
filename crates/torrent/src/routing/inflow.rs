//! What comes into a basin during an event: the flow, and the boulders that it brings to each opening.

use talweg_core::random::Stream;

use super::boulders::{BoulderClass, count_down};
use super::opening::Jam;
use crate::scenarios::{Hydrograph, HydrographShape};

pub(super) trait Inflow {
    /// When the inflow stops.
    fn end_s(&self) -> f64;
    fn delivered_m3(&self, time_s: f64) -> f64;
    /// Passes a window of the step that ends at `time_s`, given each opening's discharge. True if a boulder came.
    fn pass(&mut self, time_s: f64, window_s: f64, discharges_m3s: impl Iterator<Item = f64> + Clone) -> bool;
    /// The diameter of the next boulder that came to an opening in that window.
    fn boulder(&mut self, opening: usize) -> Option<f64>;
    /// Told what an opening's boulders did.
    fn settled(&mut self, _opening: usize, _before: Jam, _after: Jam) {}
}

/// A hydrograph, with boulders spread at random through it.
pub(super) struct DebrisFlow<'a> {
    inflow: &'a Hydrograph,
    shape: Option<&'a HydrographShape>,
    classes: &'a [BoulderClass],
    stream: &'a mut Stream,
    /// For each opening and class, the packets still to pass before a boulder.
    gaps: Vec<f64>,
}

impl<'a> DebrisFlow<'a> {
    pub fn new(
        inflow: &'a Hydrograph,
        shape: Option<&'a HydrographShape>,
        classes: &'a [BoulderClass],
        openings: usize,
        stream: &'a mut Stream,
    ) -> Self {
        let gaps = (0..openings).flat_map(|_| classes).map(|class| class.gap(stream)).collect();
        Self { inflow, shape, classes, stream, gaps }
    }
}

impl Inflow for DebrisFlow<'_> {
    fn end_s(&self) -> f64 {
        self.inflow.end_s
    }

    #[inline]
    fn delivered_m3(&self, time_s: f64) -> f64 {
        self.shape.map_or_else(|| self.inflow.delivered_m3(time_s), |shape| self.inflow.shaped_m3(shape, time_s))
    }

    #[inline]
    fn pass(&mut self, _: f64, window_s: f64, discharges_m3s: impl Iterator<Item = f64> + Clone) -> bool {
        let mut any = false;
        for (index, discharge_m3s) in discharges_m3s.enumerate() {
            let gaps = &mut self.gaps[index * self.classes.len()..];
            any |= count_down(gaps, self.classes, discharge_m3s * window_s, 1.0) < 0.0;
        }
        any
    }

    fn boulder(&mut self, opening: usize) -> Option<f64> {
        let gaps = self.gaps[opening * self.classes.len()..].iter_mut();
        gaps.zip(self.classes).find_map(|(gap, class)| class.arrival(gap, self.stream))
    }
}
