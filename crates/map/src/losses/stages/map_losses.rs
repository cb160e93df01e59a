use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::files::File;
use talweg_core::quantity::{Invalid, NonNegative, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};
use talweg_maintenance::risk::Curve;

use super::checks;
use crate::files::cells::{self, GroundCell, WetCell};
use crate::files::{Buildings, RasterFile};
use crate::ground::{Extent, Raster, System};
use crate::losses::damage::damage;
use crate::losses::view;

const VULNERABILITY: &str = "vulnerability";
const DEPTHS: &str = "depths";
const MAX_MAPS: usize = 50;
/// A table of depths holds only wet cells. Buildings further from them than this are in another place or system.
const SAME_SITE_M: f64 = 5000.0;

/// Gives the loss of each building under each map of depths, from any run-out model.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// One for each volume. Leave it out if the input `depths` is wired.
    #[serde(default)]
    maps: Vec<Map>,
    /// A GeoJSON file of polygons or points, in the maps' coordinate system.
    buildings: String,
    /// The property that holds a building's value, in euros. Default: `value_eur`.
    value: Option<String>,
    /// A terrain model, for the relief of a report's map. It changes no loss.
    terrain: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Map {
    /// The volume of the event.
    volume_m3: NonNegative,
    /// An ESRI ASCII grid or a GeoTIFF of its greatest depths, in metres.
    path: String,
}

#[derive(Serialize)]
pub struct MapLosses {
    maps: Vec<(f64, RasterFile)>,
    buildings_hash: String,
    #[serde(skip)]
    buildings: Arc<File>,
    value: String,
    terrain: Option<RasterFile>,
}

rows! {
    struct Damage {
        /// The depth at the building.
        depth_m: NonNegative,
        /// The share of its value that is lost.
        damage: Probability,
    }

    struct Loss {
        /// The map's volume.
        volume_m3: f64,
        /// How many buildings meet a depth above zero.
        buildings_hit: usize,
        /// What they lose.
        loss_eur: f64,
        /// What they are worth.
        exposed_eur: f64,
    }

    struct BuildingLoss {
        /// The map's volume.
        volume_m3: f64,
        /// The feature's place in the file, from 1.
        building: usize,
        /// Its `name` or `id`.
        name: Option<String>,
        /// Its value.
        value_eur: f64,
        /// The greatest depth among the cells whose centre it covers, or else that of the cell in which it lies.
        depth_m: f64,
        /// The share of its value that is lost.
        damage: f64,
        /// The loss.
        loss_eur: f64,
    }

    struct Outline {
        /// The feature's place in the file, from 1.
        building: usize,
        /// As GeoJSON's coordinates of a multipolygon. A ring of one position is a point.
        polygons: String,
        /// The code of the coordinate system, if it is known.
        epsg: Option<usize>,
    }
}

impl Stage for MapLosses {
    const KIND: &'static str = "map_losses";
    const INPUTS: &'static [Port] = &[
        Port::of::<Damage>(VULNERABILITY, "Read along straight lines. Its last damage holds beyond it."),
        Port::of::<WetCell>(DEPTHS, "From a `runout` stage, in place of `maps`.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Loss>("losses", "One row a map, by rising volume."),
        Port::of::<BuildingLoss>("buildings", "One row for each map and building."),
        Port::of::<WetCell>(
            "cells",
            "For a report's map. Above about 250,000 wet cells, blocks keep their greatest depth.",
        ),
        Port::of::<Outline>("outlines", "For a report's map: one row a building."),
        Port::of::<GroundCell>("ground", "For a report's map: the terrain about the wet cells, if one is given."),
    ];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        if params.maps.len() > MAX_MAPS {
            let cause = format!("it has {}, and the limit is {MAX_MAPS}", params.maps.len());
            return Err(setup.invalid("maps", Invalid::new(cause, "keep fewer volumes")));
        }
        let open = |(index, map): (usize, &Map)| {
            Ok((map.volume_m3.get(), RasterFile::open(setup, &format!("maps.{index}.path"), &map.path)?))
        };
        let mut maps = params.maps.iter().enumerate().map(open).collect::<Result<Vec<_>>>()?;
        maps.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = maps.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(
                setup.invalid("maps", Invalid::new(format!("two are for {} m3", pair[0].0), "keep one a volume"))
            );
        }
        let buildings = setup.file("buildings", &params.buildings)?;
        Ok(Self {
            maps,
            buildings_hash: buildings.hash.clone(),
            buildings,
            value: params.value.unwrap_or_else(|| "value_eur".to_owned()),
            terrain: params.terrain.map(|path| RasterFile::open(setup, "terrain", &path)).transpose()?,
        })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        if inputs.0.contains_key(DEPTHS) != self.maps.is_empty() {
            return Err(Error::input("the depths must come from one place")
                .cause(format!("the key `maps` and the input `{DEPTHS}` stand for each other"))
                .hint("give one of them"));
        }
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let points = run.rows::<Damage>(VULNERABILITY)?.into_iter().map(|row| (row.depth_m.get(), row.damage.get()));
        let vulnerability = Curve::new(points, "depth_m").map_err(refused(VULNERABILITY))?;
        checks::vulnerability(run, VULNERABILITY, &vulnerability);
        let buildings = Buildings::read(&self.buildings, &self.value)?;
        checks::buildings(run, &buildings);
        let mut tables =
            LossTables { vulnerability, buildings, losses: Vec::new(), each: Vec::new(), cells: Vec::new() };

        // One map at a time, since each may take hundreds of megabytes.
        for (volume_m3, file) in &self.maps {
            let (depths, system) = file.read()?;
            let checked = tables.check(run, *volume_m3, &depths, &system, depths.frame.extent());
            checked.map_err(|invalid| file.refusal("the map cannot be used", invalid))?;
            tables.add(*volume_m3, depths)?;
        }
        let given = run.optional_rows::<WetCell>(DEPTHS)?;
        let mut order: Vec<usize> = (0..given.len()).collect();
        order.sort_by(|&a, &b| given[a].volume_m3.get().total_cmp(&given[b].volume_m3.get()));
        for rows in order.chunk_by(|&a, &b| given[a].volume_m3 == given[b].volume_m3) {
            let volume_m3 = given[rows[0]].volume_m3.get();
            let (depths, system) = cells::depths(&given, rows).map_err(refused(DEPTHS))?;
            let site = depths.frame.extent().widened(SAME_SITE_M);
            tables.check(run, volume_m3, &depths, &system, site).map_err(refused(DEPTHS))?;
            tables.add(volume_m3, depths)?;
        }
        checks::losses(run, &tables.losses.iter().map(|loss| (loss.volume_m3, loss.loss_eur)).collect::<Vec<_>>());

        let ground = self.terrain.as_ref().map(|file| tables.ground(run, file)).transpose()?.unwrap_or_default();
        let LossTables { losses, each, cells, .. } = &tables;
        Ok(vec![
            Row::table(losses),
            Row::table(each),
            Row::table(cells),
            Row::table(&tables.outlines()),
            Row::table(&ground),
        ])
    }
}

struct LossTables {
    vulnerability: Curve,
    buildings: Buildings,
    losses: Vec<Loss>,
    each: Vec<BuildingLoss>,
    cells: Vec<WetCell>,
}

impl LossTables {
    /// Buildings that name no system take that of the first map that does.
    fn check(
        &mut self,
        run: &Run<'_>,
        volume_m3: f64,
        depths: &Raster,
        system: &System,
        site: Extent,
    ) -> std::result::Result<(), Invalid> {
        checks::placed(run, system, site, &self.buildings)?;
        if self.buildings.system == System::Unnamed {
            self.buildings.system = system.clone();
        }
        checks::depths(run, volume_m3, depths)
    }

    fn add(&mut self, volume_m3: f64, depths: Raster) -> Result<()> {
        let mut total = Loss { volume_m3, buildings_hit: 0, loss_eur: 0.0, exposed_eur: 0.0 };
        for (own, building) in self.buildings.all.iter().zip(1..) {
            let value_eur = own.value_eur;
            let depth_m = own.footprint.depth_m(&depths);
            let damage = damage(&self.vulnerability, depth_m).map_err(refused(VULNERABILITY))?;
            let loss_eur = damage * value_eur;
            if depth_m > 0.0 {
                total.buildings_hit += 1;
                total.loss_eur += loss_eur;
                total.exposed_eur += value_eur;
            }
            self.each.push(BuildingLoss {
                volume_m3,
                building,
                name: own.name.clone(),
                value_eur,
                depth_m,
                damage,
                loss_eur,
            });
        }
        self.losses.push(total);
        self.cells.extend(cells::wet_cells(volume_m3, &view::depths(depths), &self.buildings.system));
        Ok(())
    }

    fn outlines(&self) -> Vec<Outline> {
        let epsg = self.buildings.system.epsg().map(|code| code as usize);
        let polygons = self.buildings.all.iter().map(|own| serde_json::json!(own.footprint.0).to_string());
        polygons.zip(1..).map(|(polygons, building)| Outline { building, polygons, epsg }).collect()
    }

    fn ground(&self, run: &Run<'_>, file: &RasterFile) -> Result<Vec<GroundCell>> {
        let (terrain, system) = file.terrain()?;
        checks::placed(run, &system, terrain.frame.extent(), &self.buildings)
            .map_err(|invalid| file.refusal("the terrain cannot be used", invalid))?;
        let wet = Extent::of(self.cells.iter().map(|cell| (cell.x_m, cell.y_m)));
        Ok(view::ground(&terrain, wet).as_ref().map(cells::ground_cells).unwrap_or_default())
    }
}
