//! Bed-load laws, as printed. Each gives q_s, the volume of grains that a metre of width carries, without its pores.
//!
//! The constants are those of Evofond (ONF-RTM). q is the discharge for a metre of width, and S the slope of the bed,
//! above zero. A new law is one function here, and its name in `transport.rs`.

use libm::pow;

use crate::constants::{GRAVITY_M_PER_S2, SUBMERGED_DENSITY};

pub const MEUNIER_COEFFICIENT: f64 = 6.3;
pub const CRITICAL_SHIELDS: f64 = 0.047;

/// Rickenmann (1991): q_s = k (q - q_c) S^1.5. For slopes of 3 to 20 %.
pub fn rickenmann_m2_per_s(discharge_m2_per_s: f64, slope: f64, d50_m: f64, d90_over_d30: Option<f64>) -> f64 {
    let excess_m2_per_s = (discharge_m2_per_s - critical_discharge_m2_per_s(slope, d50_m)).max(0.0);
    rickenmann_coefficient(d90_over_d30) * excess_m2_per_s * pow(slope, 1.5)
}

/// k = 3.1 (s - 1)^-1.5 (d90 / d30)^0.2, as sedFlow (WSL) has it. That is about 1.5 for grains of one size.
pub fn rickenmann_coefficient(d90_over_d30: Option<f64>) -> f64 {
    d90_over_d30.map_or(1.5, |grading| 3.1 * pow(SUBMERGED_DENSITY, -1.5) * pow(grading, 0.2))
}

/// Its threshold of motion: q_c = 0.065 (s - 1)^1.67 √g d50^1.5 S^-1.12.
pub fn critical_discharge_m2_per_s(slope: f64, d50_m: f64) -> f64 {
    0.065 * pow(SUBMERGED_DENSITY, 1.67) * (d50_m * (GRAVITY_M_PER_S2 * d50_m).sqrt()) * pow(slope, -1.12)
}

/// Meyer-Peter and Müller (1948): q_s = 8 √((s - 1) g d50³) ((K/K')^1.5 θ - 0.047)^1.5. For slopes under 2 %.
pub fn meyer_peter_muller_m2_per_s(discharge_m2_per_s: f64, slope: f64, d50_m: f64, roughness: Roughness) -> f64 {
    let excess = (shields_on_grains(discharge_m2_per_s, slope, d50_m, roughness) - CRITICAL_SHIELDS).max(0.0);
    meyer_peter_muller_scale_m2_per_s(d50_m) * pow(excess, 1.5)
}

/// Its first factor: 8 √((s - 1) g d50³).
pub fn meyer_peter_muller_scale_m2_per_s(d50_m: f64) -> f64 {
    8.0 * d50_m * (SUBMERGED_DENSITY * GRAVITY_M_PER_S2 * d50_m).sqrt()
}

/// (K/K')^1.5 θ, with the Shields number θ = h S / ((s - 1) d50) and Strickler's depth h in a wide channel.
pub fn shields_on_grains(discharge_m2_per_s: f64, slope: f64, d50_m: f64, roughness: Roughness) -> f64 {
    let depth_m = pow(discharge_m2_per_s / (roughness.channel * slope.sqrt()), 0.6);
    let shields = depth_m * slope / (SUBMERGED_DENSITY * d50_m);
    pow(roughness.channel / roughness.grains, 1.5).min(1.0) * shields
}

/// Meunier (1989): q_s = 6.3 q S². For steep torrents, far above the threshold of motion.
pub fn meunier_m2_per_s(discharge_m2_per_s: f64, slope: f64) -> f64 {
    MEUNIER_COEFFICIENT * discharge_m2_per_s * slope * slope
}

/// Strickler's coefficients K and K', in m^(1/3)/s.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Roughness {
    pub channel: f64,
    pub grains: f64,
}

impl Roughness {
    /// K' = 26 / d90^(1/6). By default the channel is no rougher than its grains.
    pub fn new(d90_m: f64, channel: Option<f64>) -> Self {
        let grains = 26.0 / pow(d90_m, 1.0 / 6.0);
        Self { channel: channel.unwrap_or(grains), grains }
    }
}
