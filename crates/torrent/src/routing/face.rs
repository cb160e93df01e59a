//! A dam's face, as seen from downstream.

use super::opening::Opening;

/// Four corners, each across the dam and at a level.
pub type Outline = [(f64, f64); 4];

/// Between two openings, and how far an opening with no top is drawn above the others.
const WALL_M: f64 = 1.5;

/// That of the dam, which only frames them, and then each opening's.
pub fn outlines(openings: &[Opening]) -> Vec<Outline> {
    let highest = |own: &Opening| {
        if own.top_m() > own.base_m() && own.top_m().is_finite() { own.top_m() } else { own.base_m() + WALL_M }
    };
    let Some(crest_m) = openings.iter().map(highest).reduce(f64::max) else { return Vec::new() };
    let top_m = |own: &Opening| if own.top_m() > own.base_m() { own.top_m().min(crest_m) } else { crest_m };
    let top_width_m = |own: &Opening| own.width_at_m(top_m(own));
    let mut outlines = Vec::new();
    for (index, own) in openings.iter().enumerate() {
        let beside =
            openings.iter().enumerate().filter(|(_, other)| other.base_m() < top_m(own) && own.base_m() < top_m(other));
        let side = |(place, other): (usize, &Opening)| {
            f64::from(index.cmp(&place) as i8) * (top_width_m(other) + WALL_M) / 2.0
        };
        let centre_m: f64 = beside.map(side).sum();
        let foot_m = own.width_at_m(own.base_m()) / 2.0;
        let head_m = top_width_m(own) / 2.0;
        let corners = [(-foot_m, own.base_m()), (foot_m, own.base_m()), (head_m, top_m(own)), (-head_m, top_m(own))];
        outlines.push(corners.map(|(across_m, level_m)| (centre_m + across_m, level_m)));
    }
    let half_m = outlines.iter().flatten().map(|corner| corner.0.abs()).fold(0.0, f64::max) + WALL_M;
    let foot_m = openings.iter().map(Opening::base_m).fold(f64::MAX, f64::min) - WALL_M / 3.0;
    outlines.insert(0, [(-half_m, foot_m), (half_m, foot_m), (half_m, crest_m), (-half_m, crest_m)]);
    outlines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::Shape;

    #[test]
    fn twin_slots_stand_side_by_side_under_a_flared_weir() {
        let slot = || Opening::new(Shape::Slot, 2.0, 10.0, Some(11.0), None).unwrap();
        let weir = Opening::new(Shape::Weir, 6.0, 14.0, Some(16.0), Some(45.0)).unwrap();
        let across_m = |outline: Outline| outline.map(|corner| (corner.0 * 1e9).round() / 1e9);
        let found: Vec<_> = outlines(&[slot(), slot(), weir]).into_iter().map(across_m).collect();
        assert_eq!(found[1..], [[-2.75, -0.75, -0.75, -2.75], [0.75, 2.75, 2.75, 0.75], [-3.0, 3.0, 5.0, -5.0]]);
    }
}
