//! One-hour floods of clear water that peak at 6 m3/s, over beds with nodes 5 m apart.

use crate::models::bed::{Bed, Flood, Grid, Law, Point, Reach, Sediment, Site, Supply, Transport, plain};
use crate::race;

const D50_M: f64 = 0.037;
const FLOOD: Flood = Flood { peak_m3s: 6.0, peak_s: 1800.0, end_s: 3600.0, sediment_m3: None };

/// A slope with a drop at each dam.
fn staircase(length_m: f64, slope: f64, drop_m: f64, dams_m: &[f64]) -> Reach {
    let point = |x_m: f64, drops: usize| {
        let z_m = 200.0 - slope * x_m - drop_m * drops as f64;
        Point { x_m, z_m, width_m: 8.0, floor_m: z_m - 5.0 }
    };
    let mut profile = vec![point(0.0, 0)];
    profile.extend(dams_m.iter().enumerate().flat_map(|(dam, &x_m)| [point(x_m, dam), point(x_m, dam + 1)]));
    profile.push(point(length_m, dams_m.len()));
    let sites: Vec<Site> = dams_m.iter().map(|&x_m| Site { x_m, sill_m: None }).collect();
    let transport = Transport::new(Law::Rickenmann, Sediment { d50_m: Some(D50_M), ..Sediment::default() }).unwrap();
    Reach::new(Grid::new(&profile, &sites, Some(5.0)).unwrap(), transport, Supply::ClearWater)
}

fn compare(title: &str, reach: &Reach, standing: &[bool], floods: usize) {
    let plainly = || {
        let mut levels_m: Vec<f64> = reach.grid.nodes.iter().map(|node| node.z_m).collect();
        (0..floods).for_each(|_| plain::pass(&reach.grid, standing, D50_M, &FLOOD, &mut levels_m));
        levels_m
    };
    let tuned = || {
        let mut bed = Bed::new(reach);
        standing.iter().enumerate().for_each(|(dam, &stands)| bed.set_standing(dam, stands));
        for _ in 0..floods {
            bed.pass(&FLOOD, |_, _| {}).unwrap();
        }
        (0..reach.grid.nodes.len()).map(|node| bed.level_m(node)).collect::<Vec<f64>>()
    };
    assert!(plainly().iter().zip(tuned()).all(|(plain_m, tuned_m)| (plain_m - tuned_m).abs() < 1e-4));
    let title = format!("Bed: {title}, {} nodes", reach.grid.nodes.len());
    race(&title, (floods, "flood"), &[("plain loop", &plainly), ("tuned", &tuned)]);
}

pub fn run() {
    compare("a straight reach", &staircase(300.0, 0.08, 0.0, &[]), &[], 1);
    compare("three dams, as at Faucon", &staircase(154.0, 0.106, 4.0, &[52.0, 78.0, 125.0]), &[true; 3], 10);
    let dams_m: Vec<f64> = (0..39).map(|dam| 20.0 + 25.0 * f64::from(dam)).collect();
    compare("39 dams, as at Manival", &staircase(995.0, 0.115, 1.5, &dams_m), &[true; 39], 10);
}
