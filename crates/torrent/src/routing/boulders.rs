//! The random arrival of boulders.

use talweg_core::quantity::Invalid;
use talweg_core::random::Stream;

use crate::number::Number;

/// Smaller stones jam nothing, and would be too many to draw.
const SMALLEST_MEAN_DIAMETER_M: f64 = 0.05;

/// Boulders of one range of sizes. The flow is cut into packets the size of the mean boulder, and each
/// packet is one with a fixed chance. Source: Chahrour et al. (2024), Engineering Structures 300, Eqs. 7 to 10.
#[derive(Clone, Copy, Debug)]
pub struct BoulderClass {
    pub(super) diameter_min_m: f64,
    diameter_max_m: f64,
    pub(super) packets_per_m3: f64,
    pub(super) boulders_per_m3: f64,
    /// -1 / ln(1 - chance): turns an exponential draw into a geometric one.
    gap_packets: f64,
}

impl BoulderClass {
    /// `count` boulders were seen in a deposit of `reference_m3`.
    pub fn new(diameter_min_m: f64, diameter_max_m: f64, count: f64, reference_m3: f64) -> Result<Self, Invalid> {
        if diameter_max_m < diameter_min_m {
            let cause = format!("the diameters run from {diameter_min_m} down to {diameter_max_m} m");
            return Err(Invalid::new(cause, "swap the two diameters"));
        }
        let mean_m = 0.5 * (diameter_min_m + diameter_max_m);
        if mean_m < SMALLEST_MEAN_DIAMETER_M {
            let cause = format!("the mean diameter is {mean_m} m, below the limit of {SMALLEST_MEAN_DIAMETER_M} m");
            return Err(Invalid::new(cause, "leave out gravel, and give diameters in metres"));
        }
        let packet_m3 = std::f64::consts::PI / 6.0 * mean_m * mean_m * mean_m;
        let chance = count * packet_m3 / reference_m3;
        if !(0.0..1.0).contains(&chance) {
            let cause =
                format!("{count} boulders of {mean_m} m do not fit in the reference volume of {reference_m3} m3");
            return Err(Invalid::new(cause, "give diameters in metres, and the volume in which they were counted"));
        }
        Ok(Self {
            diameter_min_m,
            diameter_max_m,
            packets_per_m3: 1.0 / packet_m3,
            boulders_per_m3: count / reference_m3,
            gap_packets: -1.0 / libm::log1p(-chance),
        })
    }

    /// The whole number of packets nearest to a volume.
    #[inline(always)]
    pub(super) fn packets<N: Number>(&self, volume_m3: N) -> N {
        packets_in(volume_m3, volume_m3.constant(self.packets_per_m3))
    }

    /// The packets that pass before the next boulder. Counting these gaps down gives the same law as a
    /// binomial draw for every window, for one draw a boulder. The count is exact for the first 2^53 packets.
    #[inline]
    pub(super) fn gap(&self, stream: &mut Stream) -> f64 {
        (stream.exponential() * self.gap_packets).whole_part()
    }

    /// The diameter of a boulder that the count has run past, if there is one.
    #[inline]
    pub(super) fn arrival(&self, gap: &mut f64, stream: &mut Stream) -> Option<f64> {
        (*gap < 0.0).then(|| {
            *gap += 1.0 + self.gap(stream);
            self.diameter_m(stream)
        })
    }

    #[inline]
    pub(super) fn diameter_m(&self, stream: &mut Stream) -> f64 {
        self.diameter_min_m + stream.uniform() * (self.diameter_max_m - self.diameter_min_m)
    }

    /// The share of the flow's volume that these boulders take.
    pub fn volume_share(&self) -> f64 {
        self.boulders_per_m3 * self.packet_m3()
    }

    /// Whether some diameters belong to both.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.diameter_min_m < other.diameter_max_m && other.diameter_min_m < self.diameter_max_m
    }

    /// The volume of a boulder of the mean diameter.
    pub fn packet_m3(&self) -> f64 {
        1.0 / self.packets_per_m3
    }
}

#[inline(always)]
pub(super) fn packets_in<N: Number>(volume_m3: N, packets_per_m3: N) -> N {
    (volume_m3 * packets_per_m3 + 0.5).whole_part()
}

/// Counts down one opening's gaps, one for each class, by some windows in each of which a volume passed it. Gives
/// the lowest gap, or zero if that is lower: below zero, a boulder has come.
#[inline(always)]
pub(super) fn count_down<N: Number>(gaps: &mut [N], classes: &[BoulderClass], passed_m3: N, windows: N) -> N {
    let mut lowest = passed_m3.constant(0.0);
    if N::any(passed_m3.above(lowest)) {
        for (gap, class) in gaps.iter_mut().zip(classes) {
            *gap = *gap - class.packets(passed_m3) * windows;
            lowest = lowest.min(*gap);
        }
    }
    lowest
}
