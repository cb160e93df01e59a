//! The storage curve of a basin: its volume at each level.

use talweg_core::quantity::Invalid;

use crate::number::Number;

/// A terrain model leaves a little at its lowest level. Up to this share of the top volume, that is nothing.
const NEGLIGIBLE_SHARE: f64 = 0.01;

/// Straight lines between surveyed points. The last line goes on upwards; nothing is stored below the first.
#[derive(Clone, Debug)]
pub struct Storage {
    segments: Vec<Segment>,
}

/// One straight line of the curve.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Segment<N = f64> {
    pub level_m: N,
    pub volume_m3: N,
    /// Where the next segment starts.
    pub full_m3: N,
    pub area_m2: N,
    /// The inverse of the area; zero where the segment stores nothing.
    pub rise_m_per_m3: N,
}

impl<N: Number> Segment<N> {
    #[inline(always)]
    pub fn level_at_m(&self, volume_m3: N) -> N {
        self.level_m + (volume_m3 - self.volume_m3) * self.rise_m_per_m3
    }

    /// Whether a volume lies on another segment.
    #[inline(always)]
    pub fn misses(&self, volume_m3: N) -> N::Condition {
        volume_m3.above(self.full_m3) | self.volume_m3.at_least(volume_m3)
    }
}

impl Storage {
    /// From `(level_m, volume_m3)` points in any order. A lowest volume that is next to nothing is taken as zero.
    pub fn new(points: &[(f64, f64)]) -> Result<Self, Invalid> {
        let mut rows: Vec<usize> = (0..points.len()).collect();
        rows.sort_by(|&a, &b| points[a].0.total_cmp(&points[b].0));
        let mut points: Vec<(f64, f64)> = rows.iter().map(|&row| points[row]).collect();
        let [(floor_m, first_m3), .., (_, last_m3)] = points[..] else {
            return Err(Invalid::new(
                "the storage curve has fewer than two rows",
                "give at least its floor and its top",
            ));
        };
        if first_m3 > NEGLIGIBLE_SHARE * last_m3 {
            let cause = format!("the lowest level, {floor_m} m, holds {first_m3} m3, so the basin's floor is unknown");
            let hint = "give the whole volume stored below each level, with a row for the floor, where it is 0";
            return Err(Invalid::new(cause, hint).at_row(rows[0]));
        }
        points[0].1 = 0.0;
        let mut segments = Vec::with_capacity(points.len());
        for (index, pair) in points.windows(2).enumerate() {
            let (level_m, volume_m3) = pair[0];
            let (next_m, next_m3) = pair[1];
            let last = index + 2 == points.len();
            let refuse = |cause: String, hint| Err(Invalid::new(cause, hint).at_row(rows[index + 1]));
            if next_m == level_m {
                return refuse(format!("the level {level_m} m has two rows"), "list each level once");
            }
            if next_m3 < volume_m3 {
                let cause =
                    format!("the volume falls from {volume_m3} m3 at {level_m} m to {next_m3} m3 at {next_m} m");
                return refuse(cause, "check both rows, and give the whole volume stored below each level");
            }
            if last && next_m3 == volume_m3 {
                let cause = "the two highest levels hold the same volume, so the curve cannot be extended".to_owned();
                return refuse(cause, "remove the highest, or give it a larger volume");
            }
            let area_m2 = (next_m3 - volume_m3) / (next_m - level_m);
            let rise_m_per_m3 = if area_m2 > 0.0 { 1.0 / area_m2 } else { 0.0 };
            let full_m3 = if last { f64::INFINITY } else { next_m3 };
            segments.push(Segment { level_m, volume_m3, full_m3, area_m2, rise_m_per_m3 });
        }
        Ok(Self { segments })
    }

    /// The curve for a slope of deposit, level by level between those of the nearest slopes. `None` if there is no curve.
    pub fn between(curves: &[(f64, Self)], slope: f64) -> Option<Self> {
        let below = curves.iter().filter(|curve| curve.0 <= slope).max_by(|a, b| a.0.total_cmp(&b.0));
        let above = curves.iter().filter(|curve| curve.0 > slope).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some(((low_slope, low), (high_slope, high))) = below.zip(above) else {
            return below.or(above).map(|(_, curve)| curve.clone());
        };
        let mut levels_m: Vec<f64> = low.segments.iter().chain(&high.segments).map(|segment| segment.level_m).collect();
        levels_m.sort_by(f64::total_cmp);
        levels_m.dedup();
        levels_m.push(levels_m.last()? + 1.0);
        let share = (slope - low_slope) / (high_slope - low_slope);
        let point =
            |&level_m: &f64| (level_m, (1.0 - share) * low.volume_m3(level_m) + share * high.volume_m3(level_m));
        Self::new(&levels_m.iter().map(point).collect::<Vec<_>>()).ok()
    }

    /// The deposit behind a bridge: width × depth² / (2 × (channel slope − deposit's slope)), up to 50 m deep.
    /// As in MCB3, the deposit is at most 95 % as steep as the channel.
    pub fn wedge(floor_m: f64, width_m: f64, channel_slope: f64, deposition_slope: f64) -> Self {
        const RISE_M: f64 = 0.05;
        let per_depth_m = width_m / (2.0 * (channel_slope - deposition_slope.min(0.95 * channel_slope)));
        let volume_m3 = |step: u32| per_depth_m * (f64::from(step) * RISE_M) * (f64::from(step) * RISE_M);
        let segment = |step: u32| {
            let area_m2 = (volume_m3(step + 1) - volume_m3(step)) / RISE_M;
            let full_m3 = if step == 1000 { f64::INFINITY } else { volume_m3(step + 1) };
            Segment {
                level_m: floor_m + f64::from(step) * RISE_M,
                volume_m3: volume_m3(step),
                full_m3,
                area_m2,
                rise_m_per_m3: 1.0 / area_m2,
            }
        };
        Self { segments: (0..=1000).map(segment).collect() }
    }

    /// Brings the floor down to an opening that lies below the survey.
    pub(super) fn reach_down_to(&mut self, level_m: f64) {
        if level_m < self.floor_m() {
            self.segments
                .insert(0, Segment { level_m, volume_m3: 0.0, full_m3: 0.0, area_m2: 0.0, rise_m_per_m3: 0.0 });
        }
    }

    pub fn floor_m(&self) -> f64 {
        self.segments[0].level_m
    }

    pub fn volume_m3(&self, level_m: f64) -> f64 {
        let below = self.segments.partition_point(|segment| segment.level_m <= level_m);
        self.segments[..below].last().map_or(0.0, |found| found.volume_m3 + found.area_m2 * (level_m - found.level_m))
    }

    /// The lowest level that holds a volume.
    pub fn level_m(&self, volume_m3: f64) -> f64 {
        self.segment_near(volume_m3, &mut 0).level_at_m(volume_m3)
    }

    /// The first segment that reaches a volume. It is most often the one at `index`, or a neighbour.
    #[inline]
    pub(super) fn segment_near(&self, volume_m3: f64, index: &mut usize) -> &Segment {
        let last = &self.segments[*index];
        if last.misses(volume_m3) {
            *index = (*index + 2 * usize::from(volume_m3 > last.full_m3)).saturating_sub(1);
            if self.segments[*index].misses(volume_m3) {
                *index = self.segments.partition_point(|segment| segment.full_m3 < volume_m3);
            }
        }
        &self.segments[*index]
    }
}
