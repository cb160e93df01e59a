//! A recorded hydrograph without its size, to be stretched to each event.

use talweg_core::quantity::Invalid;

/// Straight lines between points. Time runs in *limbs*: from 0 to 1 on the rise to the highest peak, and on to 2 on
/// the fall. Discharge is a share of that peak.
#[derive(Clone, Debug)]
pub struct HydrographShape {
    points: Vec<ShapePoint>,
    /// The share of the record's length that comes before its peak.
    pub rising_share: f64,
}

#[derive(Clone, Copy, Debug)]
struct ShapePoint {
    limbs: f64,
    share: f64,
    /// The integral of the share up to here.
    area: f64,
}

impl HydrographShape {
    /// From `(time_s, discharge_m3s)` in order of time. Dry spells before and after the flood are dropped.
    pub fn new(record: &[(f64, f64)]) -> Result<Self, Invalid> {
        if let Some(row) = record.windows(2).position(|pair| pair[1].0 <= pair[0].0) {
            let cause = format!("{} s follows {} s", record[row + 1].0, record[row].0);
            return Err(Invalid::new(cause, "give one flood, in order of time, with each time once").at_row(row + 1));
        }
        let flows = |point: &(f64, f64)| point.1 > 0.0;
        let wet = record.iter().position(flows).zip(record.iter().rposition(flows));
        let Some((first, last)) = wet.filter(|_| record.len() >= 2) else {
            return Err(Invalid::new("it holds no flood", "give two rows or more, with a discharge above zero"));
        };
        let record = &record[first.saturating_sub(1)..record.len().min(last + 2)];
        let (peak_s, peak_m3s) = record.iter().fold(record[0], |top, &own| if own.1 > top.1 { own } else { top });
        let rise_s = peak_s - record[0].0;
        let fall_s = record[record.len() - 1].0 - peak_s;
        if !(rise_s + fall_s).is_finite() {
            return Err(Invalid::new("its times are too large", "give them in seconds"));
        }
        let scaled = |&(time_s, discharge_m3s): &(f64, f64)| {
            let limb_s = if time_s < peak_s { rise_s } else { fall_s };
            (if time_s == peak_s { 1.0 } else { 1.0 + (time_s - peak_s) / limb_s }, discharge_m3s / peak_m3s)
        };
        // A limb that the record lacks is a straight line.
        let start = (rise_s == 0.0).then_some((0.0, 0.0));
        let end = (fall_s == 0.0).then_some((2.0, 0.0));
        let mut points: Vec<ShapePoint> = Vec::new();
        for (limbs, share) in start.into_iter().chain(record.iter().map(scaled)).chain(end) {
            let area = points.last().map_or(0.0, |last| last.area + 0.5 * (last.share + share) * (limbs - last.limbs));
            points.push(ShapePoint { limbs, share, area });
        }
        points.dedup_by_key(|point| point.limbs);
        Ok(Self { points, rising_share: rise_s / (rise_s + fall_s) })
    }

    fn at(&self, limbs: f64) -> ShapePoint {
        let next = self.points.partition_point(|point| point.limbs <= limbs).clamp(1, self.points.len() - 1);
        let before = self.points[next - 1];
        let after = self.points[next];
        let along = ((limbs - before.limbs) / (after.limbs - before.limbs)).clamp(0.0, 1.0);
        let share = (1.0 - along) * before.share + along * after.share;
        ShapePoint { limbs, share, area: before.area + 0.5 * (before.share + share) * (limbs - before.limbs) }
    }

    /// The discharge, as a share of the peak.
    pub fn share(&self, limbs: f64) -> f64 {
        self.at(limbs).share
    }

    /// Its integral between two times, in limbs.
    pub fn area(&self, from_limbs: f64, to_limbs: f64) -> f64 {
        self.at(to_limbs).area - self.at(from_limbs).area
    }

    /// The volume delivered by a time, over the peak discharge, in an event that peaks and ends at the times given.
    pub fn delivered_s(&self, time_s: f64, peak_s: f64, end_s: f64) -> f64 {
        let limbs = limbs(time_s, peak_s, end_s);
        peak_s * self.area(0.0, limbs.min(1.0)) + (end_s - peak_s) * self.area(1.0, limbs.max(1.0))
    }
}

/// A time of an event, in limbs.
pub fn limbs(time_s: f64, peak_s: f64, end_s: f64) -> f64 {
    if time_s >= end_s {
        2.0
    } else if time_s >= peak_s {
        1.0 + (time_s - peak_s) / (end_s - peak_s)
    } else {
        time_s / peak_s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_with_two_peaks_keeps_its_volume_and_loses_its_dry_spells() {
        let record = [(0.0, 0.0), (50.0, 0.0), (60.0, 4.0), (70.0, 2.0), (90.0, 8.0), (150.0, 0.0), (900.0, 0.0)];
        let shape = HydrographShape::new(&record).unwrap();
        assert_eq!(shape.rising_share, 0.4);
        // Trapezia of 20, 30, 100 and 240 m3. Only rounding is allowed.
        for (time_s, volume_m3) in [(0.0, 0.0), (5.0, 5.0), (20.0, 50.0), (40.0, 150.0), (100.0, 390.0), (200.0, 390.0)]
        {
            assert!((8.0 * shape.delivered_s(time_s, 40.0, 100.0) - volume_m3).abs() < 1e-12, "{time_s}");
        }
        assert_eq!([0.25, 1.0, 1.5].map(|limbs| shape.share(limbs)), [0.5, 1.0, 0.5]);
    }

    #[test]
    fn a_record_may_start_at_its_peak_but_must_hold_a_flood() {
        let shape = HydrographShape::new(&[(0.0, 3.0), (10.0, 0.0)]).unwrap();
        assert_eq!((shape.rising_share, shape.area(0.0, 2.0)), (0.0, 1.0));
        assert!(HydrographShape::new(&[(0.0, 0.0), (10.0, 0.0)]).is_err());
        assert_eq!(HydrographShape::new(&[(0.0, 0.0), (10.0, 1.0), (10.0, 0.0)]).unwrap_err().row, Some(2));
    }
}
