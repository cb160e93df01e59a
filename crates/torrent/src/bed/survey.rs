//! A surveyed profile and its dams, put in order from upstream down and cut at each dam.

use talweg_core::quantity::Invalid;

use super::transport::STEEPEST;

/// A dam this near to a face of `FACE_M` or more, but not on it, is misplaced.
const BESIDE_M: f64 = 2.0;
const FACE_M: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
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

/// Which of the inputs is at fault.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Profile(Invalid),
    Dams(Invalid),
}

pub struct Survey {
    /// The profile above each dam, then that below the last. Here `x_m` rises downstream.
    pub(super) stretches: Vec<Vec<Point>>,
    /// In the order given.
    pub(super) dams: Vec<DamSite>,
    /// Their indices, from upstream down.
    pub(super) order: Vec<usize>,
    /// How many points were surveyed.
    pub(super) points: usize,
    /// -1 if the survey's chainage rises upstream, and otherwise 1.
    pub(super) chainage_sign: f64,
}

/// The bed between two neighbouring points, with no dam on it.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Of its upstream end, as the survey measures it.
    pub chainage_m: f64,
    pub length_m: f64,
    /// Below zero, the bed climbs.
    pub fall_m: f64,
    /// Above the bedrock, at its upstream end.
    pub layer_m: f64,
}

impl Survey {
    /// The points follow the reach from either end, and their chainage may rise either way: the higher end is upstream.
    pub fn new(profile: &[Point], dams: &[DamSite]) -> Result<Self, Fault> {
        check_profile(profile).map_err(Fault::Profile)?;
        check_inside(profile, dams).map_err(Fault::Dams)?;
        let rows = downstream_rows(profile);
        let chainage_sign = (profile[rows[rows.len() - 1]].x_m - profile[rows[0]].x_m).signum();
        let points: Vec<Point> =
            rows.iter().map(|&row| Point { x_m: chainage_sign * profile[row].x_m, ..profile[row] }).collect();
        let dams: Vec<DamSite> = dams.iter().map(|dam| DamSite { x_m: chainage_sign * dam.x_m, ..*dam }).collect();
        let mut order: Vec<usize> = (0..dams.len()).collect();
        order.sort_by(|&a, &b| dams[a].x_m.total_cmp(&dams[b].x_m));
        let stretches = split(&points, &dams, &order, chainage_sign).map_err(|fault| match fault {
            Fault::Profile(invalid) => Fault::Profile(Invalid { row: invalid.row.map(|row| rows[row]), ..invalid }),
            fault => fault,
        })?;
        Ok(Self { stretches, dams, order, points: points.len(), chainage_sign })
    }

    pub fn length_m(&self) -> f64 {
        let x_m = || self.stretches.iter().flatten().map(|point| point.x_m);
        x_m().next_back().unwrap_or(0.0) - x_m().next().unwrap_or(0.0)
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.stretches.iter().flat_map(|stretch| stretch.windows(2)).map(|pair| Span {
            chainage_m: self.chainage_sign * pair[0].x_m + 0.0,
            length_m: pair[1].x_m - pair[0].x_m,
            fall_m: pair[0].z_m - pair[1].z_m,
            layer_m: pair[0].z_m - pair[0].floor_m,
        })
    }

    /// The mean slope of the bed, without the drops at the dams.
    pub fn slope(&self) -> f64 {
        self.spans().map(|span| span.fall_m).sum::<f64>() / self.length_m()
    }
}

fn check_profile(profile: &[Point]) -> Result<(), Invalid> {
    let ends = profile.first().zip(profile.last());
    let length_m = ends.map_or(0.0, |(first, last)| last.x_m - first.x_m);
    for (row, point) in profile.iter().enumerate() {
        if point.floor_m > point.z_m {
            let cause = format!("at {} m the floor, {} m, is above the bed, {} m", point.x_m, point.floor_m, point.z_m);
            let hint = "give `floor_m` as the level of the bedrock, at or below `z_m`, and not as a thickness";
            return Err(Invalid::new(cause, hint).at_row(row));
        }
        if row > 0 && (point.x_m - profile[row - 1].x_m) * length_m < 0.0 {
            let cause = format!("the profile doubles back: {} m follows {} m", point.x_m, profile[row - 1].x_m);
            return Err(Invalid::new(cause, "list the points in order of `x_m`, from either end").at_row(row));
        }
    }
    if length_m == 0.0 {
        return Err(Invalid::new("the profile has no length", "give at least two points, in order of `x_m`"));
    }
    Ok(())
}

fn check_inside(profile: &[Point], dams: &[DamSite]) -> Result<(), Invalid> {
    let start_m = profile[0].x_m;
    let end_m = profile[profile.len() - 1].x_m;
    let Some(row) = dams.iter().position(|dam| dam.x_m <= start_m.min(end_m) || dam.x_m >= start_m.max(end_m)) else {
        return Ok(());
    };
    let cause =
        format!("the dam at {} m is not inside the reach, which runs from {start_m} to {end_m} m", dams[row].x_m);
    Err(Invalid::new(cause, "correct `x_m`, or extend the profile on both sides of the dam").at_row(row))
}

/// The rows from the higher end down. Of those that share a chainage, the sill comes before the toe.
fn downstream_rows(profile: &[Point]) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..profile.len()).collect();
    if profile[profile.len() - 1].z_m > profile[0].z_m {
        rows.reverse();
    }
    for face in rows.chunk_by_mut(|&a, &b| profile[a].x_m == profile[b].x_m) {
        if profile[face[face.len() - 1]].z_m > profile[face[0]].z_m {
            face.reverse();
        }
    }
    rows
}

/// The profile between each dam and the next. A fall steeper than 1 in 1 at a dam is its face, and is made upright.
fn split(profile: &[Point], dams: &[DamSite], order: &[usize], chainage_sign: f64) -> Result<Vec<Vec<Point>>, Fault> {
    let chainage_m = |x_m: f64| chainage_sign * x_m + 0.0;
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
                let cause = format!("there are two points at {} m, but no dam", chainage_m(profile[row].x_m));
                let off_m = |dam: &&DamSite| (dam.x_m - profile[row].x_m).abs();
                let has_step =
                    |dam: &&DamSite| profile.windows(2).any(|pair| [pair[0].x_m, pair[1].x_m] == [dam.x_m; 2]);
                let hint = match dams.iter().filter(|dam| !has_step(dam)).min_by(|a, b| off_m(a).total_cmp(&off_m(b))) {
                    Some(dam) => format!(
                        "check the `x_m` of the dam at {} m; if that is right, list a dam at this one, or remove a point",
                        chainage_m(dam.x_m)
                    ),
                    None => "list a dam at that `x_m`, or remove one of them".to_owned(),
                };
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
            let cause = format!(
                "the dam is at {} m, beside a steep fall that starts at {} m",
                chainage_m(x_m),
                chainage_m(profile[below - 1].x_m)
            );
            return Err(Fault::Dams(Invalid::new(cause, "give the dam the `x_m` of its face").at_row(dam)));
        }
        let is_taken = first < next || (index > 0 && dams[order[index - 1]].x_m == x_m);
        if is_taken || first == 0 || after == profile.len() {
            let cause = format!(
                "the dam at {:.1} m is listed twice, or has no bed between it and the next dam or the end of the reach",
                chainage_m(x_m)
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
pub(super) fn interpolate(points: &[Point], x_m: f64) -> Point {
    let below = points.partition_point(|point| point.x_m <= x_m).min(points.len() - 1);
    let a = points[below - 1];
    let b = points[below];
    let part = (x_m - a.x_m) / (b.x_m - a.x_m);
    let mix = |a: f64, b: f64| a + part * (b - a);
    let z_m = mix(a.z_m, b.z_m);
    Point { x_m, z_m, width_m: mix(a.width_m, b.width_m), floor_m: mix(a.floor_m, b.floor_m).min(z_m) }
}
