//! The nodes on which a surveyed bed is computed.

use talweg_core::quantity::Invalid;

use super::survey::{DamSite, Fault, Point, Survey, interpolate};

const MOST_NODES: usize = 100_000;
/// A surveyed point nearer to a dam than this share of the usual spacing would only shorten the step.
const CROWDED: f64 = 0.25;
const ROUNDING_M: f64 = 1e-6;
/// A sill so far below the bed is not measured as the profile is.
const OTHER_DATUM_M: f64 = 20.0;

/// A dam on the grid. Its node is the bed at its toe.
#[derive(Clone, Copy, Debug)]
pub struct Sill {
    pub node: usize,
    pub level_m: f64,
}

#[derive(Clone, Debug)]
pub struct Grid {
    /// From upstream down, with `x_m` rising.
    pub nodes: Vec<Point>,
    /// In the order in which the dams were given.
    pub sills: Vec<Sill>,
    chainage_sign: f64,
}

impl Grid {
    /// The nodes are the surveyed points and the dams or, with `spacing_m`, even steps from dam to dam.
    pub fn new(profile: &[Point], dams: &[DamSite], spacing_m: Option<f64>) -> Result<Self, Fault> {
        Self::on(&Survey::new(profile, dams)?, spacing_m)
    }

    pub(crate) fn on(survey: &Survey, spacing_m: Option<f64>) -> Result<Self, Fault> {
        let Survey { stretches, order, .. } = survey;
        let length_m = survey.length_m();
        let count = spacing_m.map_or(survey.points as f64, |spacing_m| length_m / spacing_m);
        if count > MOST_NODES as f64 {
            let cause = format!("the reach would have {count:.0} nodes, and the limit is {MOST_NODES}");
            return Err(Fault::Profile(Invalid::new(cause, "give a larger `spacing_m`")));
        }
        let margin_m = CROWDED * length_m / survey.points as f64;

        let mut nodes = Vec::new();
        let mut sills = vec![Sill { node: 0, level_m: 0.0 }; order.len()];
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
                Some(&dam) => {
                    sills[dam] = Sill { node: nodes.len(), level_m: survey.dams[dam].sill_m.unwrap_or(end.z_m) }
                }
                None => nodes.push(end),
            }
        }
        for (row, sill) in sills.iter().enumerate() {
            let toe = nodes[sill.node];
            if sill.level_m < toe.floor_m.max(toe.z_m - OTHER_DATUM_M) {
                let cause = format!(
                    "the sill, at {} m, is under the bedrock, or far under the bed at {} m",
                    sill.level_m, toe.z_m
                );
                return Err(Fault::Dams(
                    Invalid::new(cause, "give `sill_m` as a level, and not as a height").at_row(row),
                ));
            }
        }
        Ok(Self { nodes, sills, chainage_sign: survey.chainage_sign })
    }

    /// A node's distance as the survey measures it, which may be upstream.
    pub fn chainage_m(&self, node: usize) -> f64 {
        self.chainage_sign * self.nodes[node].x_m + 0.0
    }

    /// From a dam's sill to the bed at its toe, as surveyed.
    pub fn drop_m(&self, dam: usize) -> f64 {
        self.sills[dam].level_m - self.nodes[self.sills[dam].node].z_m
    }

    /// A dam's height runs from its foundation, so it is at least the drop at its face.
    pub fn check_founded(&self, dam: usize, height_m: f64) -> Result<(), Invalid> {
        let drop_m = self.drop_m(dam);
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
