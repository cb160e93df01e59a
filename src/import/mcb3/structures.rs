//! The barriers and bridges, with their openings and storage curves.

use std::path::Path;

use talweg_core::error::{Error, Result};
use talweg_core::table::rows;
use talweg_torrent::routing::Storage;

use super::input::Input;
use super::slope::{LEAST_PERCENT, in_percent};

rows! {
    pub struct Opening {
        structure: String,
        shape: String,
        width_m: f64,
        base_m: f64,
        top_m: Option<f64>,
        side_angle_deg: Option<f64>,
    }

    pub struct Level {
        structure: String,
        deposition_slope: f64,
        level_m: f64,
        volume_m3: f64,
    }

    pub struct Site {
        structure: String,
        mixing_m3: Option<f64>,
        channel_width_m: Option<f64>,
        channel_slope: Option<f64>,
    }
}

#[derive(Default)]
pub struct Structures {
    pub sites: Vec<Site>,
    /// For each site, its row of the initial conditions.
    pub conditions: Vec<Option<usize>>,
    pub openings: Vec<Opening>,
    pub levels: Vec<Level>,
    pub warnings: Vec<String>,
}

impl Structures {
    pub fn read(folder: &Path, conditions: &[String]) -> Result<Self> {
        let list = Input::read(folder.join("StructureList.txt"), &["Variable", "Value"])?;
        let mut all = Self::default();
        for (row, (variable, value)) in
            list.values::<String>("Variable")?.iter().zip(list.values::<Option<String>>("Value")?).enumerate()
        {
            let value = value.unwrap_or_default();
            let at = list.at(Some(row));
            let refuse = |cause: String, hint: &str| {
                Err(Error::input(format!("invalid `{variable}`")).cause(cause).hint(hint).at(&at))
            };
            match (variable.to_lowercase().as_str(), all.sites.len().checked_sub(1)) {
                ("structure", _) if value.is_empty() || all.sites.iter().any(|site| site.structure == value) => {
                    return refuse(
                        format!("the name `{value}` is empty or listed twice"),
                        "give each structure a folder of its own",
                    );
                }
                ("structure", _) => all.add(&folder.join(&value), value.clone()).map_err(|error| error.at(&at))?,
                (_, None) => {
                    return refuse("no structure stands before it".to_owned(), "start with a `Structure` line");
                }
                ("initialcondition", Some(last)) => {
                    let found = conditions.iter().position(|name| *name == value);
                    all.conditions[last] =
                        Some(found.ok_or_else(|| Error::unknown("initial condition", &value, conditions).at(&at))?);
                }
                ("transferdownstream", Some(last)) => {
                    let lower = value.to_lowercase();
                    let mixing_m3 = lower.strip_prefix("mixing").and_then(|volume| volume.trim().parse().ok());
                    all.sites[last].mixing_m3 = mixing_m3.filter(|&volume: &f64| volume > 0.0 && volume.is_finite());
                    if all.sites[last].mixing_m3.is_none() && lower.starts_with("mix") {
                        return refuse(
                            format!("found `{value}`"),
                            "write `Mixing` and a volume in m3, or `Instantaneous`",
                        );
                    }
                    if all.sites[last].mixing_m3.is_none() && !lower.is_empty() && !lower.starts_with("instant") {
                        all.warnings.push(format!(
                            "{at}: `{value}` is taken as `Instantaneous`, since it is not `Mixing` and a volume"
                        ));
                    }
                }
                _ => {
                    return Err(Error::unknown(
                        "variable",
                        variable,
                        ["Structure", "InitialCondition", "TransferDownstream"],
                    )
                    .at(&at));
                }
            }
        }
        Ok(all)
    }

    fn add(&mut self, folder: &Path, structure: String) -> Result<()> {
        let floor_m = self.add_openings(&Input::read(folder.join("Opening.txt"), &[])?, &structure)?;
        let mut channel_width_m = None;
        let mut channel_slope = None;
        if folder.join("bridge.txt").is_file() {
            let bridge = Input::read(folder.join("bridge.txt"), &[])?;
            let mut slope: f64 = bridge.values("slope")?[0];
            if slope >= LEAST_PERCENT {
                self.warnings.push(in_percent(&bridge.at(Some(0)), slope));
                slope /= 100.0;
            }
            channel_width_m = Some(bridge.values("width")?[0]);
            channel_slope = Some(slope);
        } else {
            self.add_curves(&Input::read(folder.join("ElevationStorageCurves.txt"), &[])?, &structure, floor_m)?;
        }
        self.sites.push(Site { structure, mixing_m3: None, channel_width_m, channel_slope });
        self.conditions.push(None);
        Ok(())
    }

    /// Gives the lowest base.
    fn add_openings(&mut self, file: &Input, structure: &str) -> Result<f64> {
        let shapes: Vec<String> = file.values("Type")?;
        let widths_m: Vec<f64> = file.values("Width")?;
        let bases_m: Vec<f64> = file.values("BaseLevel")?;
        let tops_m: Vec<Option<f64>> = file.values("TopLevel")?;
        let angles_deg: Vec<Option<f64>> = file.values("SideAngle")?;
        for (row, shape) in shapes.iter().map(|shape| shape.to_lowercase()).enumerate() {
            let base_m = bases_m[row];
            let side_angle_deg = angles_deg[row].filter(|_| shape == "weir");
            // An open top only bounds the jam, so MCB3 lets it be as low as the base.
            let top_m = tops_m[row].map(|top_m| if shape == "slot" { top_m } else { top_m.max(base_m) });
            self.openings.push(Opening {
                structure: structure.to_owned(),
                shape,
                width_m: widths_m[row],
                base_m,
                top_m,
                side_angle_deg,
            });
        }
        for column in ["VerticalClogging", "LateralClogging"] {
            if file.values::<Option<f64>>(column).is_ok_and(|jams| jams.iter().flatten().any(|&jam| jam != 0.0)) {
                self.warnings.push(format!(
                    "{}: `{column}` is left out, as MCB3 leaves it out. Initial jams come from InitialConditions.txt",
                    file.path.display()
                ));
            }
        }
        Ok(bases_m.into_iter().fold(f64::INFINITY, f64::min))
    }

    fn add_curves(&mut self, file: &Input, structure: &str, floor_m: f64) -> Result<()> {
        let levels_m: Vec<f64> = file.values("Z")?;
        let mut order: Vec<usize> = (0..levels_m.len()).collect();
        order.sort_by(|&a, &b| levels_m[a].total_cmp(&levels_m[b]));
        let first_level = self.levels.len();
        for name in file.sheet.table.names().filter(|name| !name.eq_ignore_ascii_case("Z")) {
            let slope = name.strip_prefix(['S', 's']).and_then(|slope| slope.replace(',', ".").parse().ok());
            let deposition_slope = slope.filter(|slope: &f64| slope.is_finite()).ok_or_else(|| {
                let error = Error::input(format!("the column `{name}` names no slope"))
                    .cause("after `Z`, each column is a storage curve");
                error.hint("name it S and its slope of deposit, as in S0.08").at(file.at(None))
            })?;
            let volumes_m3: Vec<f64> = file.values(name)?;
            let mut curve = Vec::<(f64, f64)>::new();
            if volumes_m3[order[0]] > 0.0 {
                curve.push((floor_m.min(levels_m[order[0]] - 0.001), 0.0));
            }
            for &row in &order {
                if curve
                    .last()
                    .is_none_or(|&(level_m, volume_m3)| levels_m[row] > level_m && volumes_m3[row] >= volume_m3)
                {
                    curve.push((levels_m[row], volumes_m3[row]));
                } else {
                    self.warnings.push(format!(
                        "{}: left out of `{name}`, since its level repeats or its volume falls",
                        file.at(Some(row))
                    ));
                }
            }
            // A curve is extended along its last line, which must rise.
            if let [.., before, last] = &mut curve[..] {
                last.1 = last.1.max(before.1 + 0.001);
            }
            let level =
                |(level_m, volume_m3)| Level { structure: structure.to_owned(), deposition_slope, level_m, volume_m3 };
            self.levels.extend(curve.into_iter().map(level));
        }
        let own = &mut self.levels[first_level..];
        if let Some(slope) = own.iter().map(|level| level.deposition_slope).find(|&slope| slope >= LEAST_PERCENT) {
            self.warnings.push(in_percent(&file.at(None), slope));
            for level in own {
                level.deposition_slope /= 100.0;
            }
        }
        Ok(())
    }

    /// The first barrier, and what it holds up to its highest opening's base, or else up to its curves' end.
    pub fn first_barrier(&self, slope: f64) -> Option<(&str, f64)> {
        let name = &self.levels.first()?.structure;
        let own: Vec<&Level> = self.levels.iter().filter(|level| level.structure == *name).collect();
        let curve = |levels: &[&Level]| {
            let points: Vec<_> = levels.iter().map(|level| (level.level_m, level.volume_m3)).collect();
            Some((levels[0].deposition_slope, Storage::new(&points).ok()?))
        };
        let curves =
            own.chunk_by(|a, b| a.deposition_slope == b.deposition_slope).map(curve).collect::<Option<Vec<_>>>()?;
        let crest_m = self
            .openings
            .iter()
            .filter(|opening| opening.structure == *name)
            .map(|opening| opening.base_m)
            .reduce(f64::max)?;
        let storage = Storage::between(&curves, slope)?;
        let capacity_m3 = [crest_m, own.last()?.level_m]
            .map(|level_m| storage.volume_m3(level_m))
            .into_iter()
            .find(|&volume| volume >= 100.0)?;
        Some((name, capacity_m3))
    }
}
