//! Slips in maps, buildings and curves that would give a plausible loss.

use std::collections::HashMap;

use talweg_core::error::Error;
use talweg_core::quantity::Invalid;
use talweg_core::stage::Run;
use talweg_maintenance::risk::Curve;

use crate::files::Buildings;
use crate::ground::{Extent, Raster, System};

/// No debris flow is deeper.
const MAX_DEPTH_M: f64 = 100.0;
const USUAL_DEPTH_M: f64 = 25.0;
/// A solver may leave a dry cell so far below zero.
const ROUNDING_M: f64 = 0.05;
/// A garden shed is worth more.
const LEAST_USUAL_VALUE_EUR: f64 = 2000.0;

/// Refuses a raster that cannot be laid over the buildings. `extent` is the ground that it speaks for.
pub fn placed(run: &Run<'_>, system: &System, extent: Extent, buildings: &Buildings) -> Result<(), Invalid> {
    const REPROJECT: &str = "reproject one of them to the other's system (QGIS: Export, Save As, CRS)";
    let systems = format!("it is in {system}, and the buildings are in {}", buildings.system);
    match (system, &buildings.system) {
        (System::Unnamed, _) | (_, System::Unnamed) => {}
        (System::Epsg(own), System::Epsg(other)) if own != other => return Err(Invalid::new(systems, REPROJECT)),
        (own, other) if own == other => {}
        _ => {
            let warning = Error::input("talweg cannot tell whether the maps and the buildings share a system");
            run.warn(
                warning
                    .cause(systems)
                    .hint("export both as GeoTIFF and GeoJSON with one EPSG code")
                    .in_key("buildings"),
            );
        }
    }
    if !buildings.all.iter().any(|building| building.footprint.extent().meets(extent)) {
        let cause = format!("no building lies on it: it has {extent}, and they have {}", buildings.extent());
        return Err(Invalid::new(cause, format!("{REPROJECT}; degrees are not metres")));
    }
    Ok(())
}

pub fn depths(run: &Run<'_>, volume_m3: f64, depths: &Raster) -> Result<(), Invalid> {
    const HINT: &str =
        "give depths above the ground in metres, not levels, and declare the number that stands for no data";
    // -1, -99 and lower values mark no data, which is dry too.
    if let Some(depth_m) =
        depths.values.iter().find(|depth_m| (-USUAL_DEPTH_M..-ROUNDING_M).contains(*depth_m) && **depth_m != -1.0)
    {
        let warning = Error::input(format!("the map of {volume_m3} m3 has negative depths"))
            .cause(format!("one is {depth_m} m, and such cells count as dry"));
        run.warn(warning.hint("give the greatest depth of the flow, not the change of the ground's level"));
    }
    let deepest_m = depths.range().map_or(0.0, |(_, high)| high);
    let cause = format!("its greatest depth is {deepest_m} m");
    if deepest_m > MAX_DEPTH_M {
        return Err(Invalid::new(cause, HINT));
    } else if deepest_m > USUAL_DEPTH_M {
        run.warn(Error::input(format!("the map of {volume_m3} m3 is unusually deep")).cause(cause).hint(HINT));
    }
    Ok(())
}

pub fn buildings(run: &Run<'_>, buildings: &Buildings) {
    let most_eur = buildings.all.iter().map(|building| building.value_eur).fold(0.0, f64::max);
    if most_eur < LEAST_USUAL_VALUE_EUR {
        let warning = Error::input("the buildings are worth almost nothing").cause(format!("the most is {most_eur} €"));
        run.warn(warning.hint("give each one's whole value in euros, not in k€ or for each m2").in_key("value"));
    }
    let mut first_of = HashMap::new();
    let twins = buildings.all.iter().zip(1..).find_map(|(building, number): (_, usize)| {
        let outline: Vec<_> = building.footprint.points().map(|(x, y)| (x.to_bits(), y.to_bits())).collect();
        first_of.insert((outline, building.value_eur.to_bits()), number).map(|first| (first, number))
    });
    if let Some((first, second)) = twins {
        let cause = format!("features {first} and {second} have the same outline and value");
        let warning = Error::input("a building seems to be counted twice").cause(cause);
        run.warn(warning.hint("keep one, with the whole value").in_key("buildings"));
    }
}

pub fn vulnerability(run: &Run<'_>, input: &str, curve: &Curve) {
    let warn = |problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(input, None));
    };
    if let Some(pair) = curve.points().windows(2).find(|pair| pair[1].1 < pair[0].1) {
        let cause = format!("it is {} at {} m, and {} at {} m", pair[0].1, pair[0].0, pair[1].1, pair[1].0);
        warn("the damage falls as the depth rises", cause, "give the share of the value that is lost");
    }
    if curve.at(USUAL_DEPTH_M / 5.0) < curve.at(f64::MAX) / 5.0 {
        let cause = format!("it is {:.3} at {} m", curve.at(USUAL_DEPTH_M / 5.0), USUAL_DEPTH_M / 5.0);
        warn("the damage rises unusually slowly", cause, "give the depths in metres");
    }
}

/// From each map's volume and loss, by rising volume.
pub fn losses(run: &Run<'_>, losses: &[(f64, f64)]) {
    if losses.iter().all(|&(_, loss_eur)| loss_eur == 0.0) {
        let warning = Error::input("no map damages any building").cause("every loss is zero");
        run.warn(warning.hint("add a larger volume, and check where the buildings lie").in_key("buildings"));
    }
    if let Some(pair) = losses.windows(2).find(|pair| pair[1].1 < 0.8 * pair[0].1) {
        let cause = format!("{} m3 lose {:.0} €, and {} m3 lose {:.0} €", pair[0].0, pair[0].1, pair[1].0, pair[1].1);
        run.warn(
            Error::input("a larger volume does less damage")
                .cause(cause)
                .hint("check which map has which volume, or heed any warning of the run-out"),
        );
    }
}
