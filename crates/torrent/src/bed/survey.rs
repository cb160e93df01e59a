//! From a surveyed profile and its dams to the nodes on which the bed is computed.

use talweg_core::quantity::Invalid;

use super::transport::STEEPEST;

const MOST_NODES: usize = 100_000;
/// A surveyed point nearer to a dam than this share of the usual spacing would only shorten the step.
const CROWDED: f64 = 0.25;
const ROUNDING_M: f64 = 1e-6;
/// A dam this near to a face of `FACE_M` or more, but not on it, is misplaced.
const BESIDE_M: f64 = 2.0;
const FACE_M: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Rising downstream.
    pub x_m: f64,
    pub z_m: f64,
    pub width_m: f64,
    /// The level below which nothing erodes.
    pub floor_m: f64,
}

/// Where a dam stands.
#[derive(Clone, Copy, Debug)]
pub struct DamSite {
    pub x_m: f64,
    /// By default, the bed level on its upstream side.
    pub sill_m: Option<f64>,
}

/// A dam on the grid. Its node is the bed at its toe.
#[derive(Clone, Copy, Debug)]
pub struct Sill {
    pub node: usize,
    pub level_m: f64,
}

/// Which of the inputs is at fault.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Profile(Invalid),
    Dams(Invalid),
}

#[derive(Clone, Debug)]
pub struct Grid {
    pub nodes: Vec<Point>,
    /// In the order in which the dams were given.
    pub sills: Vec<Sill>,
}

impl Grid {
    /// The nodes are the surveyed points and the dams or, with `spacing_m`, even steps from dam to dam.
    pub fn new(profile: &[Point], dams: &[DamSite], spacing_m: Option<f64>) -> Result<Self, Fault> {
        check_profile(profile).map_err(Fault::Profile)?;
        let order = downstream_order(profile, dams).map_err(Fault::Dams)?;
        let stretches = split(profile, dams, &order)?;
        let length_m = profile[profile.len() - 1].x_m - profile[0].x_m;
        let count = spacing_m.map_or(profile.len() as f64, |spacing_m| length_m / spacing_m);
        if count > MOST_NODES as f64 {
            let cause = format!("the reach would have {count:.0} nodes, and the limit is {MOST_NODES}");
            return Err(Fault::Profile(Invalid::new(cause, "give a larger `spacing_m`")));
        }
        let margin_m = CROWDED * length_m / profile.len() as f64;

        let mut nodes = Vec::new();
        let mut sills = vec![Sill { node: 0, level_m: 0.0 }; dams.len()];
        for (index, stretch) in stretches.iter().enumerate() {
            let start = stretch[0];
            let end = stretch[stretch.len() - 1];
            let first_node = nodes.len();
            nodes.push(start);
            if let Some(spacing_m) = spacing_m {
                let steps = ((end.x_m - start.x_m) / spacing_m - 1e-9).ceil();
                let x_m = |step: usize| start.x_m + (end.x_m - start.x_m) * step as f64 / steps;
                nodes.extend((1..steps as usize).map(|step| interpolate(stretch, x_m(step))));
            } else {
                let from_m = start.x_m + if index > 0 { margin_m } else { 0.0 };
                let to_m = end.x_m - if index < order.len() { margin_m } else { 0.0 };
                nodes.extend(stretch.iter().filter(|point| from_m < point.x_m && point.x_m < to_m));
            }
            keep_outcrops(stretch, &mut nodes[first_node..]);
            match order.get(index) {
                Some(&dam) => sills[dam] = Sill { node: nodes.len(), level_m: dams[dam].sill_m.unwrap_or(end.z_m) },
                None => nodes.push(end),
            }
        }
        if let Some(row) = sills.iter().position(|sill| sill.level_m < nodes[sill.node].floor_m) {
            let cause = format!(
                "the sill, at {} m, is under the bedrock, at {} m",
                sills[row].level_m, nodes[sills[row].node].floor_m
            );
            return Err(Fault::Dams(Invalid::new(cause, "give `sill_m` as a level, and not as a height").at_row(row)));
        }
        Ok(Self { nodes, sills })
    }

    /// A dam's height runs from its foundation, so it is at least the drop at its face.
    pub fn check_founded(&self, dam: usize, height_m: f64) -> Result<(), Invalid> {
        let drop_m = self.sills[dam].level_m - self.nodes[self.sills[dam].node].z_m;
        if height_m + ROUNDING_M >= drop_m {
            return Ok(());
        }
        let cause = format!("the dam is {height_m} m high, but the bed at its toe is {drop_m:.2} m below its sill");
        Err(Invalid::new(cause, "measure `height_m` from the underside of the foundation"))
    }
}

/// Bedrock that comes near the surface between two nodes holds the bed, so the nearer one takes its thin cover.
fn keep_outcrops(stretch: &[Point], nodes: &mut [Point]) {
    let cover_m = |point: &Point| point.z_m - point.floor_m;
    for three in stretch.windows(3) {
        let [before_m, own_m, after_m] = [0, 1, 2].map(|index| cover_m(&three[index]));
        let x_m = three[1].x_m;
        if own_m <= before_m.min(after_m) + ROUNDING_M && own_m + ROUNDING_M < before_m.max(after_m) {
            let above = nodes.partition_point(|node| node.x_m <= x_m) - 1;
            let is_nearer = nodes.get(above + 1).is_some_and(|below| below.x_m - x_m < x_m - nodes[above].x_m);
            let node = &mut nodes[above + usize::from(is_nearer)];
            node.floor_m = node.floor_m.max(node.z_m - own_m);
        }
    }
}

fn check_profile(profile: &[Point]) -> Result<(), Invalid> {
    for (row, point) in profile.iter().enumerate() {
        if point.floor_m > point.z_m {
            let cause = format!("at {} m the floor, {} m, is above the bed, {} m", point.x_m, point.floor_m, point.z_m);
            let hint = "give `floor_m` as the level of the bedrock, at or below `z_m`, and not as a thickness";
            return Err(Invalid::new(cause, hint).at_row(row));
        }
        if row > 0 && point.x_m < profile[row - 1].x_m {
            let cause = format!("the profile doubles back: {} m follows {} m", point.x_m, profile[row - 1].x_m);
            return Err(Invalid::new(cause, "list the points from upstream down, with `x_m` rising").at_row(row));
        }
    }
    match profile {
        [first, .., last] if first.x_m < last.x_m && last.z_m > first.z_m => Err(Invalid::new(
            format!("the bed climbs from {} m at its start to {} m at its end", first.z_m, last.z_m),
            "measure `x_m` downstream, from the top of the reach",
        )),
        [first, .., last] if first.x_m < last.x_m => Ok(()),
        _ => Err(Invalid::new("the profile has no length", "give at least two points, with `x_m` rising")),
    }
}

fn downstream_order(profile: &[Point], dams: &[DamSite]) -> Result<Vec<usize>, Invalid> {
    let start_m = profile[0].x_m;
    let end_m = profile[profile.len() - 1].x_m;
    if let Some(row) = dams.iter().position(|dam| dam.x_m <= start_m || dam.x_m >= end_m) {
        let cause =
            format!("the dam at {} m is not inside the reach, which runs from {start_m} to {end_m} m", dams[row].x_m);
        return Err(Invalid::new(cause, "correct `x_m`, or extend the profile on both sides of the dam").at_row(row));
    }
    let mut order: Vec<usize> = (0..dams.len()).collect();
    order.sort_by(|&a, &b| dams[a].x_m.total_cmp(&dams[b].x_m));
    Ok(order)
}

/// The profile between each dam and the next. A fall steeper than 1 in 1 at a dam is its face, and is made upright.
fn split(profile: &[Point], dams: &[DamSite], order: &[usize]) -> Result<Vec<Vec<Point>>, Fault> {
    let is_face = |below: usize| {
        let top = profile[below - 1];
        let foot = profile[below];
        top.z_m - foot.z_m >= STEEPEST * (foot.x_m - top.x_m)
    };
    let mut stretches = vec![Vec::new()];
    let mut next = 0;
    let take = |stretch: &mut Vec<Point>, rows: std::ops::Range<usize>| {
        for row in rows {
            if stretch.last().is_some_and(|last| last.x_m == profile[row].x_m) {
                let cause = format!("there are two points at {} m, but no dam", profile[row].x_m);
                let hint = "remove one of them, or list a dam there, with the sill before the toe";
                return Err(Fault::Profile(Invalid::new(cause, hint).at_row(row)));
            }
            stretch.push(profile[row]);
        }
        Ok(())
    };
    for (index, &dam) in order.iter().enumerate() {
        let x_m = dams[dam].x_m;
        // The points from `first` up to `after` are those of the dam.
        let mut first = profile.partition_point(|point| point.x_m < x_m);
        let mut after = profile.partition_point(|point| point.x_m <= x_m);
        if first == after && is_face(first) {
            first -= 1;
            after += 1;
        }
        while first < after && first > 0 && is_face(first) {
            first -= 1;
        }
        while first < after && after < profile.len() && is_face(after) {
            after += 1;
        }
        let near = profile.partition_point(|point| point.x_m < x_m - BESIDE_M).max(1);
        let mut near = (near..profile.len()).take_while(|&below| profile[below - 1].x_m <= x_m + BESIDE_M);
        let is_missed = |&below: &usize| {
            let top = profile[below - 1];
            let foot = profile[below];
            is_face(below)
                && top.z_m - foot.z_m >= FACE_M
                && dams.iter().all(|dam| !(top.x_m..=foot.x_m).contains(&dam.x_m))
        };
        if let Some(below) = near.find(is_missed).filter(|_| after - first < 2) {
            let cause =
                format!("the dam is at {x_m} m, beside a steep fall that starts at {} m", profile[below - 1].x_m);
            return Err(Fault::Dams(Invalid::new(cause, "give the dam the `x_m` of its face").at_row(dam)));
        }
        let is_taken = first < next || (index > 0 && dams[order[index - 1]].x_m == x_m);
        if is_taken || first == 0 || after == profile.len() {
            let cause = format!(
                "the dam at {x_m:.1} m is listed twice, or has no bed between it and the next dam or the end of the reach"
            );
            let hint = "list each dam once, and survey the bed on both sides of it";
            return Err(Fault::Dams(Invalid::new(cause, hint).at_row(dam)));
        }
        let [crest, toe] =
            if first < after { [profile[first], profile[after - 1]] } else { [interpolate(profile, x_m); 2] };
        take(&mut stretches[index], next..first)?;
        stretches[index].push(Point { x_m, ..crest });
        stretches.push(vec![Point { x_m, ..toe }]);
        next = after;
    }
    take(&mut stretches[order.len()], next..profile.len())?;
    Ok(stretches)
}

/// `x_m` lies strictly inside `points`.
fn interpolate(points: &[Point], x_m: f64) -> Point {
    let below = points.partition_point(|point| point.x_m <= x_m).min(points.len() - 1);
    let a = points[below - 1];
    let b = points[below];
    let part = (x_m - a.x_m) / (b.x_m - a.x_m);
    let mix = |a: f64, b: f64| a + part * (b - a);
    let z_m = mix(a.z_m, b.z_m);
    Point { x_m, z_m, width_m: mix(a.width_m, b.width_m), floor_m: mix(a.floor_m, b.floor_m).min(z_m) }
}
