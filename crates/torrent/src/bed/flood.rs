//! A flood, as a series of steady flows.

/// Each limb of a hydrograph is this many steady flows. The volume carried is then right to about 0.1 %.
pub const SLICES_PER_LIMB: usize = 20;

/// A hydrograph: a triangle, unless the reach has a recorded shape.
#[derive(Clone, Copy, Debug)]
pub struct Flood {
    pub peak_m3s: f64,
    pub peak_s: f64,
    pub end_s: f64,
    /// Brought in step with the water, in place of the reach's supply.
    pub sediment_m3: Option<f64>,
}

impl Flood {
    /// True after `records` of the slices of each limb, the last at its end.
    pub fn is_recorded(slices: usize, records: usize) -> bool {
        (slices * records) % SLICES_PER_LIMB < records
    }

    /// After a number of slices.
    pub fn time_s(&self, slices: f64) -> f64 {
        let limbs = slices / SLICES_PER_LIMB as f64;
        if limbs <= 1.0 { limbs * self.peak_s } else { self.peak_s + (limbs - 1.0) * (self.end_s - self.peak_s) }
    }

    /// Of the triangle, after a number of slices.
    pub fn discharge_m3s(&self, slices: f64) -> f64 {
        let limbs = slices / SLICES_PER_LIMB as f64;
        limbs.min(2.0 - limbs) * self.peak_m3s
    }
}
