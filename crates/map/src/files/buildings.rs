//! Buildings, from a GeoJSON collection of features.

use geojson::{Feature, FeatureCollection, GeometryValue, Position};
use serde_json::Value;
use talweg_core::error::{Error, Result, quoted};
use talweg_core::files::{File, text};
use talweg_core::quantity::Invalid;

use crate::ground::{Extent, Footprint, Point, REPROJECT, System};

const MAX_BUILDINGS: usize = 200_000;
/// A hundredth of a degree is a kilometre, and a hundredth of a metre is no building.
const LARGEST_BUILDING_DEG: f64 = 0.01;
const EXPORT: &str = "export the layer as GeoJSON";

pub struct Building {
    /// The feature's `name` or `id`, if it has one.
    pub name: Option<String>,
    pub value_eur: f64,
    pub footprint: Footprint,
}

pub struct Buildings {
    pub all: Vec<Building>,
    pub system: System,
}

impl Buildings {
    /// `value` is the property that holds each one's value.
    pub fn read(file: &File, value: &str) -> Result<Self> {
        let refusal = |Invalid { cause, hint, row }| {
            let line = row.map_or(String::new(), |line| format!(":{line}"));
            Error::input("the buildings cannot be read").cause(cause).hint(hint).at(format!("{}{line}", file.source))
        };
        let text = text::decode(&file.bytes).map_err(|error| error.hint(EXPORT).at(&file.source))?;
        Self::parse(&text, value).map_err(refusal)
    }

    pub fn extent(&self) -> Extent {
        Extent::of(self.all.iter().flat_map(|building| building.footprint.points()))
    }

    fn parse(text: &str, value: &str) -> std::result::Result<Self, Invalid> {
        let collection: FeatureCollection = serde_json::from_str(text).map_err(|error| {
            let cause = format!("it is not a GeoJSON `FeatureCollection`: {error}");
            Invalid::new(cause, EXPORT).at_row(error.line().max(1))
        })?;
        let count = collection.features.len();
        if count == 0 || count > MAX_BUILDINGS {
            let cause = format!("it has {count} features, and the limits are 1 and {MAX_BUILDINGS}");
            return Err(Invalid::new(cause, "export the buildings that the torrent can reach"));
        }
        let numbered = |(feature, number): (&Feature, usize)| {
            building(feature, value).map_err(|own| Invalid::new(format!("feature {number} {}", own.cause), own.hint))
        };
        let all = collection.features.iter().zip(1..).map(numbered).collect::<std::result::Result<_, _>>()?;
        let named = collection.foreign_members.as_ref().and_then(|members| members.get("crs"));
        let buildings = Self { all, system: named.map_or(System::Unnamed, system) };
        if buildings.is_in_degrees() {
            return Err(Invalid::new("it is in degrees, not metres", REPROJECT));
        } else if buildings.system.is_in_feet() {
            return Err(Invalid::new(format!("{} is in feet, not metres", buildings.system), REPROJECT));
        }
        Ok(buildings)
    }

    /// With no `crs`, the standard means degrees, but many files in metres leave it out. The sizes tell.
    fn is_in_degrees(&self) -> bool {
        let width = |extent: Extent| extent.east - extent.west;
        let widest = self.all.iter().map(|building| width(building.footprint.extent())).fold(0.0, f64::max);
        let is_geographic = match self.system {
            System::Epsg(code) => (4000..5000).contains(&code),
            _ => false,
        };
        self.extent().could_be_degrees() && (is_geographic || (widest > 0.0 && widest < LARGEST_BUILDING_DEG))
    }
}

/// From the member `crs` of GeoJSON's first edition, which GDAL and QGIS still write.
fn system(crs: &Value) -> System {
    let properties = &crs["properties"];
    let name = properties["name"].as_str().or(crs.as_str()).unwrap_or_default();
    // Of a compound system, the first code is the horizontal one.
    let written = name
        .to_uppercase()
        .split_once("EPSG")
        .and_then(|(_, rest)| rest.split([',', '+']).next()?.rsplit([':', '/']).next()?.parse().ok());
    match written.or(properties["code"].as_u64().and_then(|code| code.try_into().ok())) {
        Some(code) => System::of_code(code),
        None if name.ends_with("CRS84") => System::Epsg(4326),
        None if name.is_empty() => System::Unnamed,
        None => System::Other(name.to_owned()),
    }
}

fn building(feature: &Feature, value: &str) -> std::result::Result<Building, Invalid> {
    let value_eur = match feature.property(value) {
        None => {
            let others = quoted(feature.properties_iter().map(|(name, _)| name));
            let cause = format!("has no property `{value}`; its properties are: {others}");
            return Err(Invalid::new(cause, "name the property that holds the value in euros, with the key `value`"));
        }
        Some(found) => (found.as_f64().or_else(|| plain_number(found.as_str()?.trim())))
            .filter(|value_eur| (0.0..1e15).contains(value_eur))
            .ok_or_else(|| {
                Invalid::new(format!("has the `{value}` {found}"), "give a number of euros, zero or above")
            })?,
    };
    let mut polygons = Vec::new();
    if let Some(geometry) = &feature.geometry {
        add_polygons(&geometry.value, &mut polygons)?;
    }
    polygons.retain(|polygon| polygon.first().is_some_and(|ring| !ring.is_empty()));
    if polygons.is_empty() {
        return Err(Invalid::new("has no geometry", "draw its outline, or a point where it stands"));
    }
    let id = feature.id.as_ref().and_then(|id| serde_json::to_value(id).ok());
    let names = [feature.property("name"), feature.property("id"), id.as_ref()];
    let name = names.into_iter().flatten().find(|name| !name.is_null());
    let name = name.map(|name| name.as_str().map_or_else(|| name.to_string(), str::to_owned));
    Ok(Building { name, value_eur, footprint: Footprint(polygons) })
}

/// In `250.000`, the point may part the thousands.
fn plain_number(text: &str) -> Option<f64> {
    let is_ambiguous = text.split_once('.').is_some_and(|(whole, rest)| whole.len() <= 3 && rest.len() == 3);
    text.parse().ok().filter(|_| !is_ambiguous)
}

fn add_polygons(geometry: &GeometryValue, polygons: &mut Vec<Vec<Vec<Point>>>) -> std::result::Result<(), Invalid> {
    let point = |position: &Position| match *position.as_slice() {
        [x, y, ..] if x.abs().max(y.abs()) < 1e9 => Ok((x, y)),
        _ => Err(Invalid::new("has a position that is not a place", "give x and y in metres")),
    };
    let polygon = |rings: &Vec<Vec<Position>>| -> std::result::Result<Vec<Vec<Point>>, Invalid> {
        rings.iter().map(|ring| ring.iter().map(point).collect()).collect()
    };
    match geometry {
        GeometryValue::Point { coordinates } => polygons.push(vec![vec![point(coordinates)?]]),
        GeometryValue::Polygon { coordinates } => polygons.push(polygon(coordinates)?),
        GeometryValue::MultiPoint { coordinates } => {
            for position in coordinates {
                polygons.push(vec![vec![point(position)?]]);
            }
        }
        GeometryValue::MultiPolygon { coordinates } => {
            for rings in coordinates {
                polygons.push(polygon(rings)?);
            }
        }
        GeometryValue::GeometryCollection { geometries } => {
            for part in geometries {
                add_polygons(&part.value, polygons)?;
            }
        }
        GeometryValue::LineString { .. } | GeometryValue::MultiLineString { .. } => {
            return Err(Invalid::new("is a line", "make it a polygon (QGIS: Buffer, or Lines to Polygons)"));
        }
    }
    Ok(())
}
