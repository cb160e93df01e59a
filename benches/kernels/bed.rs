//! One-hour floods of clear water that peak at 6 m3/s, over beds with nodes 5 m apart.

use talweg_torrent::bed::{
    Bed, DamSite, Flood, Grid, Point, Reach, SLICES_PER_LIMB, Sediment, Supply, Transport, TransportLaw,
};

use crate::timing::race;

#[path = "../../crates/torrent/src/bed/tests/plain.rs"]
mod plain;

const D50_M: f64 = 0.037;
const FLOOD: Flood = Flood { peak_m3s: 6.0, peak_s: 1800.0, end_s: 3600.0, sediment_m3: None };

/// A slope with a drop at each dam.
fn staircase(law: TransportLaw, length_m: f64, slope: f64, drop_m: f64, dams_m: &[f64]) -> Reach {
    let point = |x_m: f64, drops: usize| {
        let z_m = 200.0 - slope * x_m - drop_m * drops as f64;
        Point { x_m, z_m, width_m: 8.0, floor_m: z_m - 5.0 }
    };
    let mut profile = vec![point(0.0, 0)];
    profile.extend(dams_m.iter().enumerate().flat_map(|(dam, &x_m)| [point(x_m, dam), point(x_m, dam + 1)]));
    profile.push(point(length_m, dams_m.len()));
    let sites: Vec<DamSite> = dams_m.iter().map(|&x_m| DamSite { x_m, sill_m: None }).collect();
    let transport =
        Transport::new(law, Sediment { d50_m: Some(D50_M), d90_m: Some(0.09), ..Sediment::default() }).unwrap();
    Reach::new(Grid::new(&profile, &sites, Some(5.0)).unwrap(), transport, Supply::ClearWater)
}

fn flooded_levels_m(reach: &Reach, floods: usize) -> Vec<f64> {
    let mut bed = Bed::new(reach);
    for _ in 0..floods {
        bed.pass(&FLOOD, &mut |_, _| {}).unwrap();
    }
    (0..reach.grid.nodes.len()).map(|node| bed.level_m(node)).collect()
}

fn assert_same_levels(a_m: &[f64], b_m: &[f64], tolerance_m: f64) {
    assert!(a_m.iter().zip(b_m).all(|(a_m, b_m)| (a_m - b_m).abs() < tolerance_m));
}

fn against_plain_loop(title: &str, reach: &Reach, floods: usize) {
    let standing = vec![true; reach.grid.sills.len()];
    let plainly = || {
        let mut levels_m: Vec<f64> = reach.grid.nodes.iter().map(|node| node.z_m).collect();
        for _ in 0..floods {
            plain::pass(&reach.grid, &standing, D50_M, &FLOOD, &mut levels_m);
        }
        levels_m
    };
    let fast = || flooded_levels_m(reach, floods);
    assert_same_levels(&plainly(), &fast(), 1e-4);
    let title = format!("Bed: {title}, {} nodes", reach.grid.nodes.len());
    race(&title, (floods, "flood"), &[("plain loop", &plainly), ("fast path", &fast)]);
}

fn against_printed_law(law: TransportLaw, reach: &Reach) {
    let printed_reach = reach.clone().with_printed_law();
    let printed = || flooded_levels_m(&printed_reach, 1);
    let fast = || flooded_levels_m(reach, 1);
    assert_same_levels(&printed(), &fast(), 1e-2);
    race(&format!("Bed: three dams, {law:?}"), (1, "flood"), &[("as printed", &printed), ("fast path", &fast)]);
}

pub fn run() {
    let faucon = |law| staircase(law, 154.0, 0.106, 4.0, &[52.0, 78.0, 125.0]);
    let dams_m: Vec<f64> = (0..39).map(|dam| 20.0 + 25.0 * f64::from(dam)).collect();
    let law = TransportLaw::Rickenmann;
    against_plain_loop("a straight reach", &staircase(law, 300.0, 0.08, 0.0, &[]), 1);
    against_plain_loop("three dams, as at Faucon", &faucon(law), 10);
    against_plain_loop("39 dams, as at Manival", &staircase(law, 995.0, 0.115, 1.5, &dams_m), 10);
    for law in [law, TransportLaw::MeyerPeterMuller, TransportLaw::Meunier] {
        against_printed_law(law, &faucon(law));
    }
}
