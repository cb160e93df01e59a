//! The pit that the overfall digs below a dam, and the part of it under the foundation.
//!
//! Source: Chahrour et al. (2024), Reliability Engineering & System Safety 243, section 3.2.1.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

use crate::bed::{Bed, Reach, critical_depth_m, trapezoid_critical_depth_m};
use crate::constants::{GRAVITY_M_PER_S2, SUBMERGED_DENSITY};

/// Fall over run of the global pit's sides, and of the local pit's upstream side.
const PIT_SLOPE: f64 = 1.0;
const LOCAL_SLOPE: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ScourLaw {
    /// S = 2 Z (Hs / Z)^0.59 (b / B)^2.34 (1.65 d90 / Z)^-0.09.
    #[default]
    Comiti,
    /// S + tailwater = 0.78 H^0.35 q^0.7 / d90^0.4.
    Kotoulas,
}

/// R, R' and R'': a pit's depth, width and length over the scour depth plus the tailwater.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratios {
    pub depth: f64,
    pub width: f64,
    pub length: f64,
}

/// The ratios by contraction coefficient: straight between the rows, and level beyond them.
#[derive(Clone, Debug)]
pub struct DesignChart(Vec<(f64, Ratios)>);

impl DesignChart {
    pub fn new(rows: Vec<(f64, Ratios)>) -> Result<Self, Invalid> {
        if rows.is_empty() {
            return Err(Invalid::new("the design chart has no rows", "give at least one"));
        }
        match rows.windows(2).position(|pair| pair[1].0 <= pair[0].0) {
            Some(row) => {
                let cause = format!("a contraction of {} follows one of {}", rows[row + 1].0, rows[row].0);
                Err(Invalid::new(cause, "list the rows with `contraction` rising").at_row(row + 1))
            }
            None => Ok(Self(rows)),
        }
    }

    pub fn at(&self, contraction: f64) -> Ratios {
        let above = self.0.partition_point(|row| row.0 <= contraction);
        let (from, a) = self.0[above.saturating_sub(1)];
        let (to, b) = self.0[above.min(self.0.len() - 1)];
        let part = if to > from { (contraction - from) / (to - from) } else { 0.0 };
        let mix = |a: f64, b: f64| a + part * (b - a);
        Ratios { depth: mix(a.depth, b.depth), width: mix(a.width, b.width), length: mix(a.length, b.length) }
    }
}

/// The flow over a dam at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Overfall {
    pub discharge_m3s: f64,
    /// On the sill.
    pub depth_m: f64,
    pub velocity_m_per_s: f64,
    pub tailwater_m: f64,
    pub sill_m: f64,
    /// The bed level at the toe, without the pit.
    pub bed_m: f64,
    pub spillway_m: f64,
    pub channel_m: f64,
}

impl Overfall {
    /// At one of a reach's sills, with critical flow on it and below it. The spillway is the channel by default.
    pub fn at(bed: &Bed<'_>, reach: &Reach, sill: usize, spillway_m: Option<f64>, discharge_m3s: f64) -> Self {
        let sill = reach.grid.sills[sill];
        let channel_m = reach.grid.nodes[sill.node].width_m;
        let spillway_m = spillway_m.unwrap_or(channel_m);
        let depth_m = critical_depth_m(discharge_m3s, spillway_m);
        Self {
            discharge_m3s,
            depth_m,
            velocity_m_per_s: if depth_m > 0.0 { discharge_m3s / (spillway_m * depth_m) } else { 0.0 },
            tailwater_m: critical_depth_m(discharge_m3s, channel_m),
            sill_m: sill.level_m,
            bed_m: bed.level_m(sill.node),
            spillway_m,
            channel_m,
        }
    }
}

/// The global pit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pit {
    /// P, below the surface of the tailwater.
    pub depth_m: f64,
    pub width_m: f64,
    pub length_m: f64,
    /// The ground level that it leaves against the dam.
    pub ground_m: f64,
}

#[derive(Clone, Debug)]
pub struct ScourModel {
    pub law: ScourLaw,
    pub d90_m: f64,
    pub chart: DesignChart,
    /// The run over the rise of a trapezoidal spillway's sides. Without it, the flow on the sill is taken as given.
    pub spillway_sides_m_per_m: Option<f64>,
    /// Only the moment at which the global pit is deepest counts, as in section 3.2.2.
    pub at_deepest_pit: bool,
}

/// What a dam must withstand in one flood.
#[derive(Clone, Copy, Debug, Default)]
pub struct FloodScour {
    pub deepest: Pit,
    /// Of the flow on the sill.
    pub depth_m: f64,
}

impl ScourModel {
    /// Takes a dam through the moments of one flood, and deepens its `local` pit.
    pub fn flood(&self, flows: impl Iterator<Item = Overfall>, height_m: f64, local: &mut LocalPit) -> FloodScour {
        let mut at_deepest: Option<(Pit, Overfall)> = None;
        let mut highest_m: f64 = 0.0;
        for flow in flows.map(|flow| self.on_spillway(flow)) {
            let pit = self.pit(&flow);
            if !self.at_deepest_pit {
                local.deepen(&pit, flow.sill_m - height_m);
            }
            highest_m = highest_m.max(flow.depth_m);
            if at_deepest.is_none_or(|(deepest, _)| pit.depth_m >= deepest.depth_m) {
                at_deepest = Some((pit, flow));
            }
        }
        let Some((deepest, flow)) = at_deepest else { return FloodScour::default() };
        if !self.at_deepest_pit {
            return FloodScour { deepest, depth_m: highest_m };
        }
        local.deepen(&deepest, flow.sill_m - height_m);
        // A dam that digs no pit still bears the flood.
        FloodScour { deepest, depth_m: if deepest.depth_m > 0.0 { flow.depth_m } else { highest_m } }
    }

    fn on_spillway(&self, flow: Overfall) -> Overfall {
        let Some(sides_m_per_m) = self.spillway_sides_m_per_m.filter(|_| flow.discharge_m3s > 0.0) else { return flow };
        let depth_m = trapezoid_critical_depth_m(flow.discharge_m3s, flow.spillway_m, sides_m_per_m);
        let area_m2 = depth_m * (flow.spillway_m + sides_m_per_m * depth_m);
        Overfall { depth_m, velocity_m_per_s: flow.discharge_m3s / area_m2, ..flow }
    }

    /// Eqs. 1 to 5. A dam that is dry, buried or drowned digs no pit.
    pub fn pit(&self, flow: &Overfall) -> Pit {
        let drop_m = flow.sill_m - flow.bed_m;
        let head_m = flow.depth_m + flow.velocity_m_per_s * flow.velocity_m_per_s / (2.0 * GRAVITY_M_PER_S2);
        let fall_m = drop_m + head_m - flow.tailwater_m;
        if flow.discharge_m3s <= 0.0 || drop_m <= 0.0 || fall_m <= 0.0 {
            return Pit { depth_m: 0.0, width_m: 0.0, length_m: 0.0, ground_m: flow.bed_m };
        }
        let below_water_m = match self.law {
            ScourLaw::Comiti => {
                let narrowing = libm::pow((flow.spillway_m / flow.channel_m).min(1.0), 2.34);
                let grains = libm::pow(SUBMERGED_DENSITY * self.d90_m / drop_m, -0.09);
                2.0 * drop_m * libm::pow(head_m / drop_m, 0.59) * narrowing * grains + flow.tailwater_m
            }
            ScourLaw::Kotoulas => {
                let jet = libm::pow(fall_m, 0.35) * libm::pow(flow.discharge_m3s / flow.spillway_m, 0.7);
                0.78 * jet / libm::pow(self.d90_m, 0.4)
            }
        };
        // The paper's L_s = b + H_s is the width between sides that run half as far as they rise.
        let surface_m = flow.spillway_m + 2.0 * self.spillway_sides_m_per_m.unwrap_or(0.5) * head_m;
        let ratios = self.chart.at(head_m * fall_m / (surface_m * surface_m));
        let depth_m = below_water_m * ratios.depth;
        let length_m = below_water_m * ratios.length;
        // The pit is centred where the jet lands, so the dam cuts its side, its floor, or neither.
        let throw_m = flow.velocity_m_per_s * (2.0 * drop_m / GRAVITY_M_PER_S2).sqrt();
        let at_dam_m = (PIT_SLOPE * (0.5 * length_m - throw_m)).min(depth_m - flow.tailwater_m).max(0.0);
        Pit { depth_m, width_m: below_water_m * ratios.width, length_m, ground_m: flow.bed_m - at_dam_m }
    }
}

/// The worst that floods have done at a foundation. Loose refill bears nothing, so it never heals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LocalPit {
    /// The lowest ground level at the toe, above the foundation's. Below zero, the dam is undermined.
    pub cover_m: f64,
    /// S_w, across the torrent.
    pub width_m: f64,
}

impl LocalPit {
    pub const NONE: Self = Self { cover_m: f64::INFINITY, width_m: 0.0 };

    pub fn deepen(&mut self, pit: &Pit, foundation_m: f64) {
        let cover_m = pit.ground_m - foundation_m;
        self.cover_m = self.cover_m.min(cover_m);
        if cover_m < 0.0 {
            self.width_m = self.width_m.max(pit.width_m);
        }
    }

    /// S_d, below the foundation.
    pub fn depth_m(&self) -> f64 {
        (0.0 - self.cover_m).max(0.0)
    }

    /// How far it reaches under the base, from the toe.
    pub fn reach_m(&self) -> f64 {
        self.depth_m() / LOCAL_SLOPE
    }

    pub fn embedment_m(&self) -> f64 {
        self.cover_m.max(0.0)
    }
}
