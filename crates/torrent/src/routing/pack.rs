//! The step of `event.rs` for one vector of events. Each formula keeps the order of its operations there.
//!
//! What is rare is left to `batch.rs`: each part of the step gives the sum of the `flag`s of the lanes that need it.

use pulp::Simd;

use super::boulders::BoulderClass;
use super::event::STIFFNESS_LIMIT;
use crate::wide::Wide;

pub(super) struct Pack<S: Simd> {
    simd: S,
    /// A power of two that names the lane, or zero if it has no event.
    pub flag: Wide<S>,
    pub inflow: Inflow<S>,
    pub duration_s: Wide<S>,
    /// The end of the step under way.
    pub time_s: Wide<S>,
    pub step_s: Wide<S>,
    /// The weights of the outflows of the last two steps.
    pub earlier_s: Wide<S>,
    pub latest_s: Wide<S>,
    pub delivered_m3: Wide<S>,
    pub available_m3: Wide<S>,
    pub earlier_m3s: Wide<S>,
    pub now: Moments<S>,
    pub next: Moments<S>,
    pub highest: Moments<S>,
    pub released_m3: Wide<S>,
    pub segment: Segments<S>,
    pub outlets: Vec<Outlets<S>>,
    /// For each opening and class, the packets still to pass before a boulder. Exact for the first 2^53 packets.
    pub gaps: Vec<Wide<S>>,
}

pub(super) struct Inflow<S: Simd> {
    pub volume_m3: Wide<S>,
    pub peak_s: Wide<S>,
    pub end_s: Wide<S>,
    pub half_rise_m3s_per_s: Wide<S>,
    pub half_fall_m3s_per_s: Wide<S>,
}

#[derive(Clone, Copy)]
pub(super) struct Moments<S: Simd> {
    pub stored_m3: Wide<S>,
    pub level_m: Wide<S>,
    pub outflow_m3s: Wide<S>,
}

pub(super) struct Segments<S: Simd> {
    pub level_m: Wide<S>,
    pub volume_m3: Wide<S>,
    pub full_m3: Wide<S>,
    pub rise_m_per_m3: Wide<S>,
}

#[derive(Clone, Copy)]
pub(super) struct Outlets<S: Simd> {
    pub sill_m: Wide<S>,
    pub top_m: Wide<S>,
    pub rectangle: Wide<S>,
    pub lintel: Wide<S>,
    pub wings: Wide<S>,
    /// Never below zero.
    pub discharge_m3s: Wide<S>,
}

impl<S: Simd> Pack<S> {
    /// With no event, and nothing flowing.
    #[inline(always)]
    pub fn new(simd: S, openings: usize, classes: usize) -> Self {
        let (zero, far) = (Wide::splat(simd, 0.0), Wide::splat(simd, f64::INFINITY));
        let still = Moments { stored_m3: zero, level_m: zero, outflow_m3s: zero };
        let closed =
            Outlets { sill_m: far, top_m: far, rectangle: zero, lintel: zero, wings: zero, discharge_m3s: zero };
        Self {
            simd,
            flag: zero,
            inflow: Inflow {
                volume_m3: zero,
                peak_s: zero,
                end_s: zero,
                half_rise_m3s_per_s: zero,
                half_fall_m3s_per_s: zero,
            },
            duration_s: zero,
            time_s: zero,
            step_s: zero,
            earlier_s: zero,
            latest_s: zero,
            delivered_m3: zero,
            available_m3: zero,
            earlier_m3s: zero,
            now: still,
            next: still,
            highest: still,
            released_m3: zero,
            segment: Segments { level_m: zero, volume_m3: zero, full_m3: zero, rise_m_per_m3: zero },
            outlets: vec![closed; openings],
            gaps: vec![zero; openings * classes],
        }
    }

    /// Finds the next volume. Flags the lanes where it leaves its segment of the storage curve.
    #[inline(always)]
    pub fn fill(&mut self) -> Wide<S> {
        let (zero, inflow, time_s) = (Wide::splat(self.simd, 0.0), &self.inflow, self.time_s);
        let left_s = inflow.end_s - time_s;
        let rising_m3 = inflow.half_rise_m3s_per_s * time_s * time_s;
        let falling_m3 = inflow.volume_m3 - inflow.half_fall_m3s_per_s * left_s * left_s;
        let flowing_m3 = time_s.above(inflow.peak_s).select(falling_m3, rising_m3);
        let arrived_m3 = left_s.above(zero).select(flowing_m3, inflow.volume_m3) - self.delivered_m3;
        self.delivered_m3 = self.delivered_m3 + arrived_m3;
        self.available_m3 = self.now.stored_m3 + arrived_m3;
        let stored_m3 = (self.available_m3 + self.earlier_s * self.earlier_m3s) - self.latest_s * self.now.outflow_m3s;
        self.next.stored_m3 = stored_m3;
        (stored_m3.above(self.segment.full_m3) | self.segment.volume_m3.at_least(stored_m3)).select(self.flag, zero)
    }

    /// Finds the next level and outflow. Flags the lanes that need an implicit step.
    #[inline(always)]
    pub fn drain(&mut self) -> Wide<S> {
        let (zero, stored_m3) = (Wide::splat(self.simd, 0.0), self.next.stored_m3);
        let level_m = self.segment.level_m + (stored_m3 - self.segment.volume_m3) * self.segment.rise_m_per_m3;
        let mut outflow_m3s = zero;
        for outlet in &mut self.outlets {
            let head_m = (level_m - outlet.sill_m).max(zero);
            // Square roots are the dearest part of a step, and most openings are dry or closed.
            if head_m.largest() <= 0.0 {
                outlet.discharge_m3s = zero;
                continue;
            }
            let above_m = (level_m - outlet.top_m).max(zero);
            let open_m3s = head_m.sqrt() * (head_m * (outlet.rectangle + outlet.wings * head_m));
            let cut_m3s = above_m.sqrt() * (above_m * (outlet.lintel + outlet.wings * above_m));
            outlet.discharge_m3s = head_m.above(zero).select((open_m3s - cut_m3s).max(zero), zero);
            outflow_m3s = outflow_m3s + outlet.discharge_m3s;
        }
        (self.next.level_m, self.next.outflow_m3s) = (level_m, outflow_m3s);
        let change_m3 = self.step_s * (outflow_m3s - self.now.outflow_m3s).abs();
        let stiff = change_m3.above((stored_m3 - self.now.stored_m3).abs() * STIFFNESS_LIMIT);
        (stiff | zero.above(stored_m3) | stored_m3.above(self.available_m3)).select(self.flag, zero)
    }

    /// Ends the step. Flags the lanes to which a boulder came, and those that cannot take another whole step.
    #[inline(always)]
    pub fn settle(&mut self, classes: &[BoulderClass]) -> [Wide<S>; 2] {
        let (zero, next) = (Wide::splat(self.simd, 0.0), self.next);
        self.released_m3 = self.released_m3 + (self.available_m3 - next.stored_m3);
        self.earlier_m3s = self.now.outflow_m3s;
        self.now = next;
        self.highest.stored_m3 = self.highest.stored_m3.max(next.stored_m3);
        self.highest.level_m = self.highest.level_m.max(next.level_m);
        self.highest.outflow_m3s = self.highest.outflow_m3s.max(next.outflow_m3s);

        let (mut least, mut gaps) = (zero, &mut self.gaps[..]);
        for outlet in &self.outlets {
            let own;
            (own, gaps) = gaps.split_at_mut(classes.len());
            if outlet.discharge_m3s.largest() > 0.0 {
                let passed_m3 = outlet.discharge_m3s * self.step_s;
                for (gap, class) in own.iter_mut().zip(classes) {
                    *gap = *gap - (passed_m3 * class.packets_per_m3 + 0.5).floor();
                    least = least.min(*gap);
                }
            }
        }
        let is_dry = self.time_s.at_least(self.inflow.end_s).and(zero.at_least(next.outflow_m3s));
        let is_ending = is_dry | (self.time_s + self.step_s).at_least(self.duration_s);
        [zero.above(least).select(self.flag, zero), is_ending.select(self.flag, zero)]
    }
}
