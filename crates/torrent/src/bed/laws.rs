//! Bed-load laws, as printed. Each gives q_s, the volume of grains that a metre of width carries, without its pores.
//!
//! The constants are those of Evofond (ONF-RTM). q is the discharge for a metre of width, and S the slope of the bed,
//! above zero. A new law is one function here, and its name in `transport.rs`.

use libm::{cbrt, exp, log10, pow};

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

/// Rickenmann (1990): q_s = 12.6 (d90 / d30)^0.2 (q - q_c) S² (s - 1)^-1.5. For slopes of 5 to 20 %.
pub fn rickenmann_1990_m2_per_s(discharge_m2_per_s: f64, slope: f64, d50_m: f64, d90_over_d30: f64) -> f64 {
    let excess_m2_per_s = (discharge_m2_per_s - critical_discharge_m2_per_s(slope, d50_m)).max(0.0);
    12.6 * pow(d90_over_d30, 0.2) * excess_m2_per_s * slope * slope * pow(SUBMERGED_DENSITY, -1.5)
}

/// Lefort and Sogreah (1991), for the whole width and with the pores:
/// Q_s = 4.45 Q (d90 / d30)^0.2 S^1.5 (1 - (Q_c / Q)^0.375) / (s - 1). For slopes of 2 to 20 %.
pub fn lefort_sogreah_bulk_m3s(discharge_m3s: f64, slope: f64, mean_m: f64, d90_over_d30: f64) -> f64 {
    let critical_m3s = 0.0776
        * (GRAVITY_M_PER_S2 * pow(mean_m, 5.0)).sqrt()
        * pow(SUBMERGED_DENSITY * (1.0 - 1.2 * slope).max(0.0), 8.0 / 3.0)
        * pow(slope, -13.0 / 6.0);
    if discharge_m3s <= critical_m3s {
        return 0.0;
    }
    let mobility = 1.0 - pow(critical_m3s / discharge_m3s, 0.375);
    4.45 * discharge_m3s * pow(d90_over_d30, 0.2) * pow(slope, 1.5) * mobility / SUBMERGED_DENSITY
}

/// Lefort (2015): the concentration is C = 1.7e6 s (s - 1)^-1.65 S^m Gr^0.2 cor F, in g/m3. For slopes up to 20 %.
///
/// F is the mobility, on either side of the threshold q_0, and cor allows for dunes on sand.
pub fn lefort_2015_m2_per_s(discharge_m2_per_s: f64, slope: f64, width_m: f64, mean_m: f64, grading: f64) -> f64 {
    const VISCOSITY_M2_PER_S: f64 = 1e-6;
    let grain_number = mean_m * cbrt(GRAVITY_M_PER_S2 * SUBMERGED_DENSITY / (VISCOSITY_M2_PER_S * VISCOSITY_M2_PER_S));
    let grain_m2_per_s = (GRAVITY_M_PER_S2 * pow(mean_m, 3.0)).sqrt();
    let relative_discharge = discharge_m2_per_s / (grain_m2_per_s * slope.sqrt());
    let roughness_ratio = 0.75 * pow(relative_discharge / 200.0, 0.23).min(1.0);
    let threshold_m2_per_s = 0.0444
        * (1.0 + 15.0 / (1.0 + grain_number) - 1.5 * exp(-grain_number / 75.0))
        * grain_m2_per_s
        * pow(SUBMERGED_DENSITY, 1.5)
        * cbrt(mean_m / width_m)
        * pow(slope, -(1.6 + 0.06 * log10(slope)))
        / roughness_ratio.sqrt();
    let stage = discharge_m2_per_s / threshold_m2_per_s;
    let mobility = if stage < 1.0 {
        0.06 * stage * (relative_discharge + 2.5) / 200.0
    } else {
        let exponent = 1.0 + 0.38 * pow(grain_number, -0.45) * pow(discharge_m2_per_s / grain_m2_per_s, 0.192);
        pow(6.1 * pow(1.0 - 0.938 * pow(stage, -0.284), 1.66), exponent)
    };
    let has_dunes = grain_number < 14.0 && roughness_ratio < 0.63;
    let dunes = if has_dunes { 1.0 - 1.4 * exp(-0.9 * roughness_ratio * roughness_ratio * stage.sqrt()) } else { 1.0 };
    // Grains weigh 1e6 s g/m3, which turns C into a share of the volume.
    let concentration =
        1.7 * pow(SUBMERGED_DENSITY, -1.65) * pow(slope, 1.8 + 0.08 * log10(slope)) * pow(grading, 0.2) * mobility;
    discharge_m2_per_s * concentration * dunes.max(0.0)
}

/// Piton (2016): q_s = 0.00058 d84^(1.5 - 7.5 p) q^(5 p) S^(2.5 (1 - p)) p^-6.25 g^(-2.5 p). For steep torrents.
pub fn piton_m2_per_s(discharge_m2_per_s: f64, slope: f64, d84_m: f64) -> f64 {
    let p = resistance_exponent(discharge_m2_per_s, slope, d84_m);
    0.00058 * pow(d84_m, 1.5 - 7.5 * p) * pow(discharge_m2_per_s, 5.0 * p) * pow(slope, 2.5 * (1.0 - p))
        / (pow(p, 6.25) * pow(GRAVITY_M_PER_S2, 2.5 * p))
}

/// Piton and Recking (2017): q_s = 14 √((s - 1) g d³) τ^2.5 / (1 + (τ_m / τ)^4), with τ_m = 1.5 S^0.75.
///
/// For a load of size d = `d84_load_m` that travels over a coarser bed, which sets the flow's resistance.
pub fn piton_recking_m2_per_s(discharge_m2_per_s: f64, slope: f64, d84_m: f64, d84_load_m: f64) -> f64 {
    let p = resistance_exponent(discharge_m2_per_s, slope, d84_m);
    let depth_m = 0.015 * d84_m * pow(relative_discharge(discharge_m2_per_s, slope, d84_m), 2.0 * p) / pow(p, 2.5);
    let shields = depth_m * slope / (SUBMERGED_DENSITY * d84_load_m);
    let transition = 1.5 * pow(slope, 0.75);
    let scale_m2_per_s = (SUBMERGED_DENSITY * GRAVITY_M_PER_S2 * pow(d84_load_m, 3.0)).sqrt();
    14.0 * scale_m2_per_s * pow(shields, 2.5) / (1.0 + pow(transition / shields, 4.0))
}

/// q* = q / √(g S d84³).
fn relative_discharge(discharge_m2_per_s: f64, slope: f64, d84_m: f64) -> f64 {
    discharge_m2_per_s / (GRAVITY_M_PER_S2 * slope * pow(d84_m, 3.0)).sqrt()
}

/// p, by which the depth grows as q*^(2 p).
fn resistance_exponent(discharge_m2_per_s: f64, slope: f64, d84_m: f64) -> f64 {
    if relative_discharge(discharge_m2_per_s, slope, d84_m) < 100.0 { 0.24 } else { 0.31 }
}
