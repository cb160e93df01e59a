//! The tables of a `map_losses` stage, as grids and buildings.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};
use talweg_core::error::{Error, Result};
use talweg_core::table::{Row, Table, rows};

use crate::contents::Source;
use crate::svg::Point;

/// Above what a `map_losses` stage gives.
const MAX_CELLS: f64 = 20e6;

rows! {
    pub struct WetCell {
        volume_m3: f64,
        x_m: f64,
        y_m: f64,
        depth_m: f64,
        cell_width_m: f64,
        cell_height_m: f64,
    }

    struct GroundCell {
        x_m: f64,
        y_m: f64,
        level_m: f64,
        cell_width_m: f64,
        cell_height_m: f64,
    }

    pub struct Outline {
        building: i64,
        polygons: String,
        epsg: Option<usize>,
    }

    pub struct BuildingLoss {
        volume_m3: f64,
        building: i64,
        name: Option<String>,
        value_eur: f64,
        depth_m: f64,
        loss_eur: f64,
    }
}

pub fn rows<R: Row>(source: Source<'_>, name: &str) -> Result<Vec<R>> {
    R::read(&source(name)?, name)
}

/// In metres east and north.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let each = points.into_iter().map(|(x, y)| Self { west: x, south: y, east: x, north: y });
        each.reduce(|a, b| Self {
            west: a.west.min(b.west),
            south: a.south.min(b.south),
            east: a.east.max(b.east),
            north: a.north.max(b.north),
        })
    }

    pub fn corners(self) -> [Point; 2] {
        [(self.west, self.north), (self.east, self.south)]
    }

    pub fn width_m(self) -> f64 {
        self.east - self.west
    }

    pub fn height_m(self) -> f64 {
        self.north - self.south
    }

    pub fn widened(self, east_m: f64, north_m: f64) -> Self {
        Self {
            west: self.west - east_m,
            south: self.south - north_m,
            east: self.east + east_m,
            north: self.north + north_m,
        }
    }
}

/// Rows from north to south. A cell that the table lacks is NaN.
pub struct Grid {
    pub bounds: Bounds,
    /// A cell's width and height.
    pub cell_m: (f64, f64),
    pub columns: usize,
    pub rows: usize,
    pub values: Vec<f32>,
}

impl Grid {
    /// From each cell's centre and value.
    fn of(cell_m: (f64, f64), cells: impl Iterator<Item = (Point, f64)> + Clone) -> Result<Self> {
        let refusal = || Error::input("the cells do not form a grid").hint("name a `map_losses` stage in `from`");
        let centres = Bounds::of(cells.clone().map(|(centre, _)| centre)).ok_or_else(refusal)?;
        let bounds = centres.widened(cell_m.0 / 2.0, cell_m.1 / 2.0);
        let (columns, rows) = ((bounds.width_m() / cell_m.0).round(), (bounds.height_m() / cell_m.1).round());
        if !(cell_m.0 > 0.0 && (1.0..MAX_CELLS).contains(&(columns * rows))) {
            return Err(refusal());
        }
        let (columns, rows) = (columns as usize, rows as usize);
        let mut values = vec![f32::NAN; columns * rows];
        for ((x, y), value) in cells {
            let (column, row) = (((x - bounds.west) / cell_m.0) as usize, ((bounds.north - y) / cell_m.1) as usize);
            *values.get_mut(row * columns + column).ok_or_else(refusal)? = value as f32;
        }
        Ok(Self { bounds, cell_m, columns, rows, values })
    }
}

pub struct DepthMap {
    pub volume_m3: f64,
    pub depths: Grid,
}

impl DepthMap {
    pub fn all(cells: &[WetCell]) -> Result<Vec<Self>> {
        let map = |own: &[WetCell]| {
            let cell_m = (own[0].cell_width_m, own[0].cell_height_m);
            let depths = Grid::of(cell_m, own.iter().map(|cell| ((cell.x_m, cell.y_m), cell.depth_m)))?;
            Ok(Self { volume_m3: own[0].volume_m3, depths })
        };
        cells.chunk_by(|a, b| a.volume_m3 == b.volume_m3).map(map).collect()
    }
}

pub fn ground(source: Source<'_>, name: &str) -> Result<Option<Grid>> {
    let cells: Vec<GroundCell> = rows(source, name)?;
    let levels = cells.iter().map(|cell| ((cell.x_m, cell.y_m), cell.level_m));
    cells.first().map(|first| Grid::of((first.cell_width_m, first.cell_height_m), levels)).transpose()
}

pub struct Building {
    /// Each is an outer ring and its holes. A ring of one point is a building with no outline.
    pub polygons: Vec<Vec<Vec<Point>>>,
    pub properties: Properties,
}

type Properties = Map<String, Value>;

pub fn loss_property(volume_m3: f64) -> String {
    format!("loss_eur_at_{volume_m3}_m3")
}

pub fn by_building(table: &Table) -> Result<IndexMap<i64, Properties>> {
    let own = |row| table.columns().map(|(name, column)| (name.to_owned(), column.cell(row).to_json())).collect();
    Ok(table.values::<i64>("building", "risk")?.into_iter().zip((0..table.len()).map(own)).collect())
}

pub fn buildings(
    outlines: &[Outline],
    losses: &[BuildingLoss],
    risks: Option<&IndexMap<i64, Properties>>,
) -> Result<Vec<Building>> {
    let mut all: IndexMap<i64, Properties> = IndexMap::new();
    for loss in losses {
        all.entry(loss.building).or_default().extend([
            ("building".to_owned(), json!(loss.building)),
            ("name".to_owned(), json!(loss.name)),
            ("value_eur".to_owned(), json!(loss.value_eur)),
            (format!("depth_m_at_{}_m3", loss.volume_m3), json!(loss.depth_m)),
            (loss_property(loss.volume_m3), json!(loss.loss_eur)),
        ]);
    }
    let building = |outline: &Outline| {
        let polygons = serde_json::from_str(&outline.polygons)
            .map_err(|error| Error::input("an outline cannot be read").cause(error.to_string()))?;
        let mut properties = all.swap_remove(&outline.building).unwrap_or_default();
        if let Some(risks) = risks {
            let missing = || {
                let error = Error::input(format!("`risk` has no row for building {}", outline.building));
                error.hint("wire the input `buildings` of its `volume_risk` stage")
            };
            properties.extend(risks.get(&outline.building).ok_or_else(missing)?.clone());
        }
        Ok(Building { polygons, properties })
    };
    outlines.iter().map(building).collect()
}
