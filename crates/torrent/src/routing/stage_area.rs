//! A storage curve from the areas of a basin's contours.

use talweg_core::quantity::Invalid;

/// The volume is curved between two contours, and is later read along straight lines.
const LAYERS: u32 = 16;

/// `(level_m, volume_m3)` from `(level_m, area_m2)` in any order. The lowest level is the floor.
///
/// Between two contours the basin is a frustum, which holds h (A + √(A A') + A') / 3. That is exact for a cone, a
/// pyramid and a prism.
pub fn volumes_from_areas(contours: &[(f64, f64)]) -> Result<Vec<(f64, f64)>, Invalid> {
    let mut rows = Vec::from_iter(0..contours.len());
    rows.sort_by(|&a, &b| contours[a].0.total_cmp(&contours[b].0));
    if rows.len() < 2 || contours.iter().all(|contour| contour.1 == 0.0) {
        return Err(Invalid::new("the areas enclose no volume", "give at least the basin's floor and its top"));
    }
    let mut points = vec![(contours[rows[0]].0, 0.0)];
    for pair in rows.windows(2) {
        let (low_m, low_m2) = contours[pair[0]];
        let (high_m, high_m2) = contours[pair[1]];
        if high_m == low_m {
            return Err(
                Invalid::new(format!("the level {low_m} m has two rows"), "list each level once").at_row(pair[1])
            );
        }
        if high_m2 < low_m2 {
            let cause = format!("the area falls from {low_m2} m2 at {low_m} m to {high_m2} m2 at {high_m} m");
            return Err(Invalid::new(cause, "give the whole area that each contour encloses").at_row(pair[1]));
        }
        let below_m3 = points[points.len() - 1].1;
        points.extend((1..=LAYERS).map(|layer| {
            let share = f64::from(layer) / f64::from(LAYERS);
            let height_m = share * (high_m - low_m);
            let side_m = low_m2.sqrt() + share * (high_m2.sqrt() - low_m2.sqrt());
            (low_m + height_m, below_m3 + height_m * (low_m2 + low_m2.sqrt() * side_m + side_m * side_m) / 3.0)
        }));
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::Storage;

    fn storage(contours: &[(f64, f64)]) -> Storage {
        Storage::new(&volumes_from_areas(contours).unwrap()).unwrap()
    }

    #[test]
    fn a_cone_and_a_prism_hold_their_closed_forms() {
        // The area is 50 h², so the volume is 50 h³ / 3.
        let cone = storage(&[(106.0, 1800.0), (100.0, 0.0), (102.0, 200.0)]);
        let prism = storage(&[(100.0, 700.0), (106.0, 700.0)]);
        // A chord over a layer of 0.25 m is off by at most 0.25² / 8 × 100 h, which is under 5 m³.
        for (height_m, tolerance_m3) in [(2.0, 1e-9), (3.0, 1e-9), (6.0, 1e-9), (0.7, 5.0), (5.1, 5.0)] {
            let cone_m3 = 50.0 * height_m * height_m * height_m / 3.0;
            assert!((cone.volume_m3(100.0 + height_m) - cone_m3).abs() < tolerance_m3, "{height_m}");
            assert!((prism.volume_m3(100.0 + height_m) - 700.0 * height_m).abs() < 1e-9, "{height_m}");
        }
    }

    #[test]
    fn an_area_that_falls_is_refused_at_its_row() {
        assert_eq!(volumes_from_areas(&[(2.0, 50.0), (0.0, 0.0), (1.0, 80.0)]).unwrap_err().row, Some(0));
    }
}
