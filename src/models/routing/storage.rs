//! The stage-volume curve of a basin.

use super::super::quantity::Invalid;

/// Straight lines between surveyed points. The last line goes on upwards; nothing is stored below the first.
#[derive(Clone, Debug)]
pub struct Storage {
    segments: Vec<Segment>,
}

#[derive(Clone, Copy, Debug)]
struct Segment {
    level_m: f64,
    volume_m3: f64,
    /// Where the next segment starts.
    full_m3: f64,
    area_m2: f64,
    /// The inverse of the area; zero where the segment stores nothing.
    rise_m_per_m3: f64,
}

impl Storage {
    /// From `(level_m, volume_m3)` points, lowest first.
    pub fn new(points: &[(f64, f64)]) -> Result<Self, Invalid> {
        let [(_, first_m3), .., _] = *points else {
            return Err(Invalid::new(
                "the storage curve has fewer than two rows",
                "give at least its floor and its top",
            ));
        };
        if first_m3 != 0.0 {
            let cause = format!("the storage curve starts at {first_m3} m3, so the basin's floor is unknown");
            return Err(Invalid::new(cause, "start with the lowest level, and a volume of 0").at_row(0));
        }
        let mut segments = Vec::with_capacity(points.len());
        for (index, pair) in points.windows(2).enumerate() {
            let ((level_m, volume_m3), (next_m, next_m3)) = (pair[0], pair[1]);
            let last = index + 2 == points.len();
            let refuse = |cause: String, hint| Err(Invalid::new(cause, hint).at_row(index + 1));
            if next_m <= level_m {
                return refuse(format!("level {next_m} m follows {level_m} m"), "list each level once, lowest first");
            }
            if next_m3 < volume_m3 {
                let cause = format!("the volume falls from {volume_m3} to {next_m3} m3 as the level rises");
                return refuse(cause, "give the whole volume stored below each level");
            }
            if last && next_m3 == volume_m3 {
                let cause = "the last two rows hold the same volume, so the curve cannot be extended".to_owned();
                return refuse(cause, "remove the last row, or give it a larger volume");
            }
            let area_m2 = (next_m3 - volume_m3) / (next_m - level_m);
            let rise_m_per_m3 = if area_m2 > 0.0 { 1.0 / area_m2 } else { 0.0 };
            let full_m3 = if last { f64::INFINITY } else { next_m3 };
            segments.push(Segment { level_m, volume_m3, full_m3, area_m2, rise_m_per_m3 });
        }
        Ok(Self { segments })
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
        self.level_near_m(volume_m3, &mut 0)
    }

    /// The same, searching from the segment that was found last time.
    #[inline]
    pub(super) fn level_near_m(&self, volume_m3: f64, index: &mut usize) -> f64 {
        let mut segment = &self.segments[*index];
        if volume_m3 > segment.full_m3 || volume_m3 <= segment.volume_m3 {
            *index = self.segments.partition_point(|segment| segment.full_m3 < volume_m3);
            segment = &self.segments[*index];
        }
        segment.level_m + (volume_m3 - segment.volume_m3) * segment.rise_m_per_m3
    }
}
