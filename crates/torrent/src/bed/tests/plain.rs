//! The scheme of docs/models/bed.md as one would first write it: Rickenmann's law, clear water, a face at a time.
//! It is the tests' reference and the benchmark's baseline.

use super::{Flood, Grid, SLICES_PER_LIMB};

/// Moves the levels of the nodes through one flood. `standing` has an entry for each dam.
pub fn pass(grid: &Grid, standing: &[bool], d50_m: f64, flood: &Flood, levels_m: &mut [f64]) {
    let nodes = &grid.nodes;
    let faces = grid.nodes.len() - 1;
    let lengths_m: Vec<f64> = nodes.windows(2).map(|pair| pair[1].x_m - pair[0].x_m).collect();
    let mut sills_m = vec![f64::NEG_INFINITY; faces + 1];
    let mut behind_m = [&[0.0], &lengths_m[..]].concat();
    for (sill, &stands) in grid.sills.iter().zip(standing) {
        behind_m[sill.node] = 0.0;
        if stands {
            sills_m[sill.node] = sill.level_m;
        }
    }
    let areas_m2: Vec<f64> =
        (0..faces).map(|node| 0.5 * (behind_m[node] + lengths_m[node]) * nodes[node].width_m).collect();
    let threshold_m2_per_s = 0.065 * 1.65_f64.powf(1.67) * 9.81_f64.sqrt() * d50_m.powf(1.5);
    // Entry `i` is what enters node `i`.
    let mut fluxes_m3s = vec![0.0; faces + 1];
    let mut conductances = vec![0.0; faces + 1];
    for slice in (0..2 * SLICES_PER_LIMB).map(|slice| slice as f64) {
        let discharge_m3s = flood.discharge_m3s(slice + 0.5);
        let mut left_s = flood.time_s(slice + 1.0) - flood.time_s(slice);
        while left_s > 0.0 {
            let mut fastest_per_s = 0.0_f64;
            for face in 0..faces {
                let slope =
                    ((levels_m[face] - levels_m[face + 1].max(sills_m[face + 1])) / lengths_m[face]).clamp(0.0, 1.0);
                let width_m = 0.5 * (nodes[face].width_m + nodes[face + 1].width_m);
                let excess_m3s = (discharge_m3s - width_m * threshold_m2_per_s * slope.powf(-1.12)).max(0.0);
                fluxes_m3s[face + 1] = 1.5 / 0.75 * excess_m3s * slope * slope.sqrt();
                conductances[face + 1] = 1.5 * 1.5 / 0.75 * discharge_m3s * slope.sqrt() / lengths_m[face];
                fastest_per_s = fastest_per_s.max((conductances[face] + conductances[face + 1]) / areas_m2[face]);
            }
            let step_s = left_s / (left_s * fastest_per_s / 0.8).ceil().max(1.0);
            for node in 0..faces {
                let held_m3 = (levels_m[node] - nodes[node].floor_m).max(0.0) * areas_m2[node];
                fluxes_m3s[node + 1] = fluxes_m3s[node + 1].min(fluxes_m3s[node] + held_m3 / step_s);
                levels_m[node] += (fluxes_m3s[node] - fluxes_m3s[node + 1]) * step_s / areas_m2[node];
            }
            left_s -= step_s;
        }
    }
}
