//! An event's hydrograph: a triangle, or a recorded shape.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Invalid, NonNegative, Positive};

use super::hydrograph_shape::{HydrographShape, limbs};
use crate::number::Number;

/// Peak discharge from volume: Q = coefficient V^exponent, in m3/s and m3.
///
/// The defaults are Eq. 1 of Chahrour et al. (2024), Engineering Structures 300, for muddy debris flows.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PeakLaw {
    pub coefficient: Positive,
    pub exponent: Positive,
    /// The time from the start of an event to its peak.
    pub peak_s: NonNegative,
}

impl Default for PeakLaw {
    fn default() -> Self {
        Self { coefficient: Positive::of(0.0188), exponent: Positive::of(0.79), peak_s: NonNegative::of(5.0) }
    }
}

impl PeakLaw {
    pub fn peak_m3s(&self, volume_m3: f64) -> f64 {
        self.coefficient.get() * libm::pow(volume_m3, self.exponent.get())
    }

    /// An event's hydrograph. A peak or a time to peak that is known replaces the law's.
    pub fn hydrograph(
        &self,
        volume_m3: f64,
        peak_m3s: Option<f64>,
        peak_s: Option<f64>,
    ) -> Result<Hydrograph, Invalid> {
        let peak_m3s = peak_m3s.unwrap_or_else(|| self.peak_m3s(volume_m3));
        // A trickle can be over before the usual time to peak.
        let peak_s = peak_s.unwrap_or_else(|| self.peak_s.get().min(volume_m3 / peak_m3s));
        Hydrograph::new(volume_m3, peak_m3s, peak_s)
    }
}

/// A discharge that rises in a straight line to its peak, and falls in another to zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hydrograph<N = f64> {
    pub volume_m3: N,
    pub peak_m3s: N,
    pub peak_s: N,
    pub end_s: N,
    /// The slopes of the two limbs.
    pub rise_m3s_per_s: N,
    pub fall_m3s_per_s: N,
}

impl Hydrograph {
    pub fn new(volume_m3: f64, peak_m3s: f64, peak_s: f64) -> Result<Self, Invalid> {
        let end_s = 2.0 * volume_m3 / peak_m3s;
        if !(end_s.is_finite() && end_s > 0.0 && volume_m3 > 0.0) {
            return Err(Invalid::new(
                format!("a volume of {volume_m3:e} m3 and a peak of {peak_m3s:e} m3/s give no hydrograph"),
                "check the volume and the peak discharge, or the laws that give them",
            ));
        }
        if peak_s > end_s {
            return Err(Invalid::new(
                format!("the peak is at {peak_s} s, but the event ends at 2 x volume / peak = {end_s:.1} s"),
                "give an earlier or lower peak, and check that the volume is in m3",
            ));
        }
        // A limb of no length has an infinite slope, which no result takes.
        let rise_m3s_per_s = peak_m3s / peak_s;
        let fall_m3s_per_s = peak_m3s / (end_s - peak_s);
        Ok(Self { volume_m3, peak_m3s, peak_s, end_s, rise_m3s_per_s, fall_m3s_per_s })
    }

    /// An event that lasts as long as a recorded shape needs to bring its volume. With no time to its peak, it has the
    /// record's proportions. Read it with `shaped_m3s` and `shaped_m3`: it has no slopes.
    pub fn shaped(
        shape: &HydrographShape,
        volume_m3: f64,
        peak_m3s: f64,
        peak_s: Option<f64>,
    ) -> Result<Self, Invalid> {
        let triangle = Self::new(volume_m3, peak_m3s, 0.0)?;
        let at_peak_s = volume_m3 / peak_m3s;
        let own_peak_s = || shape.rising_share * at_peak_s / shape.delivered_s(1.0, shape.rising_share, 1.0);
        let fall_s = |peak_s: f64| (at_peak_s - peak_s * shape.area(0.0, 1.0)) / shape.area(1.0, 2.0);
        if let Some(peak_s) = peak_s.filter(|&peak_s| fall_s(peak_s) < 0.0) {
            let cause = format!("the peak is at {peak_s} s, but the recorded shape brings the whole volume sooner");
            return Err(Invalid::new(cause, "give an earlier or lower peak, and check that the volume is in m3"));
        }
        let peak_s = peak_s.unwrap_or_else(own_peak_s);
        let end_s = peak_s + fall_s(peak_s).max(0.0);
        Ok(Self { peak_s, end_s, rise_m3s_per_s: 0.0, fall_m3s_per_s: 0.0, ..triangle })
    }

    pub fn shaped_m3s(&self, shape: &HydrographShape, time_s: f64) -> f64 {
        if time_s >= self.end_s { 0.0 } else { self.peak_m3s * shape.share(limbs(time_s, self.peak_s, self.end_s)) }
    }

    /// The volume delivered up to a time.
    pub fn shaped_m3(&self, shape: &HydrographShape, time_s: f64) -> f64 {
        if time_s >= self.end_s {
            self.volume_m3
        } else {
            self.peak_m3s * shape.delivered_s(time_s, self.peak_s, self.end_s)
        }
    }

    pub fn discharge_m3s(&self, time_s: f64) -> f64 {
        if time_s >= self.end_s {
            0.0
        } else if time_s >= self.peak_s {
            self.fall_m3s_per_s * (self.end_s - time_s)
        } else {
            self.rise_m3s_per_s * time_s
        }
    }
}

impl<N: Number> Hydrograph<N> {
    /// The volume delivered up to a time: the exact integral of the discharge.
    #[inline(always)]
    pub fn delivered_m3(&self, time_s: N) -> N {
        let zero = time_s.constant(0.0);
        let left_s = self.end_s - time_s;
        let rising_m3 = N::select(time_s.above(zero), self.rise_m3s_per_s * 0.5 * time_s * time_s, zero);
        let falling_m3 = self.volume_m3 - self.fall_m3s_per_s * 0.5 * left_s * left_s;
        let flowing_m3 = N::select(time_s.above(self.peak_s), falling_m3, rising_m3);
        N::select(left_s.above(zero), flowing_m3, self.volume_m3)
    }
}
