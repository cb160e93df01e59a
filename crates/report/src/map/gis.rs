//! Files that a GIS opens in the right place.

use std::io::Cursor;

use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use tiff::TiffResult;
use tiff::encoder::{Compression, TiffEncoder, colortype};
use tiff::tags::Tag;

use super::layers::{Building, Grid};

/// Dry cells are zero, which is also the mark of no data, so that a GIS leaves them clear.
pub fn geotiff(depths: &Grid, epsg: Option<usize>) -> Result<Vec<u8>> {
    let write = || -> TiffResult<Vec<u8>> {
        let mut bytes = Cursor::new(Vec::new());
        let mut tiff = TiffEncoder::new(&mut bytes)?.with_compression(Compression::Lzw);
        let mut image = tiff.new_image::<colortype::Gray32Float>(depths.columns as u32, depths.rows as u32)?;
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[depths.cell_m.0, depths.cell_m.1, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, depths.bounds.west, depths.bounds.north, 0.0][..])?;
        tags.write_tag(Tag::GdalNodata, "0")?;
        if let Some(code) = epsg.and_then(|code| u16::try_from(code).ok()) {
            // Version 1.1.0 and three keys: the system is projected, a pixel is an area, and the system's code.
            let keys = [[1, 1, 0, 3], [1024, 0, 1, 1], [1025, 0, 1, 1], [3072, 0, 1, code]];
            tags.write_tag(Tag::GeoKeyDirectoryTag, keys.as_flattened())?;
        }
        image.write_data(&depths.values.iter().map(|depth_m| depth_m.max(0.0)).collect::<Vec<f32>>())?;
        Ok(bytes.into_inner())
    };
    write().map_err(|error| Error::failure("cannot write a GeoTIFF").cause(error.to_string()))
}

/// It keeps the buildings' own coordinates, and names their system as GDAL and QGIS do.
pub fn geojson(buildings: &[Building], epsg: Option<usize>) -> Vec<u8> {
    let feature = |own: &Building| json!({"type": "Feature", "properties": own.properties, "geometry": geometry(own)});
    let features: Vec<String> = buildings.iter().map(|building| feature(building).to_string()).collect();
    let crs = |code| json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}});
    let crs = epsg.map(|code| format!("\"crs\":{},", crs(code))).unwrap_or_default();
    format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{}\n]}}\n", features.join(",\n")).into_bytes()
}

fn geometry(building: &Building) -> Value {
    let (points, polygons): (Vec<_>, Vec<_>) =
        building.polygons.iter().partition(|rings| rings.iter().all(|ring| ring.len() == 1));
    let points: Vec<_> = points.into_iter().flatten().flatten().collect();
    let parts = [
        json!({"type": "MultiPolygon", "coordinates": polygons}),
        json!({"type": "MultiPoint", "coordinates": points}),
    ];
    match parts {
        [polygons, _] if points.is_empty() => polygons,
        [_, points] if polygons.is_empty() => points,
        both => json!({"type": "GeometryCollection", "geometries": both}),
    }
}
