//! A raster's file, in either format.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use talweg_core::error::{Error, Result};
use talweg_core::files::File;
use talweg_core::quantity::Invalid;
use talweg_core::stage::Setup;

use super::{ascii, geotiff, wkt};
use crate::ground::{REPROJECT, Raster, System};

/// From the shore of the Dead Sea to Everest.
const LEVELS_ON_EARTH_M: std::ops::RangeInclusive<f64> = -450.0..=8900.0;
/// One arc minute. No map of a torrent has cells of under two centimetres.
const LARGEST_CELL_DEG: f64 = 0.017;

/// It is decoded only when its stage runs.
pub struct RasterFile {
    file: Arc<File>,
    /// The `.prj` beside it, which names an ASCII grid's system.
    projection: Option<Arc<File>>,
}

impl Serialize for RasterFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        (&self.file.hash, self.projection.as_ref().map(|file| &file.hash)).serialize(serializer)
    }
}

impl RasterFile {
    pub fn open(setup: &Setup<'_>, key: &str, path: &str) -> Result<Self> {
        let file = setup.file(key, path)?;
        let beside =
            |extension| setup.file(key, &std::path::Path::new(path).with_extension(extension).to_string_lossy());
        let projection =
            if geotiff::is_tiff(&file.bytes) { None } else { beside("prj").or_else(|_| beside("PRJ")).ok() };
        let own = Self { file, projection };
        // GDAL may keep what changes the values in a file of its own.
        let sidecar = |ending: &str| setup.file(key, &format!("{path}.{ending}")).ok();
        let is_scaled = |xml: Arc<File>| {
            ["<Scale>", "<Offset>"].iter().any(|tag| String::from_utf8_lossy(&xml.bytes).contains(tag))
        };
        let invalid = match (sidecar("msk"), sidecar("aux.xml").is_some_and(is_scaled)) {
            (Some(_), _) => Invalid::new("its `.msk` file says which cells have no data", geotiff::UNMASK),
            (_, true) => Invalid::new(
                "its `.aux.xml` file scales its values",
                "apply that: gdal_translate -unscale -ot Float32 IN OUT.tif",
            ),
            _ => return Ok(own),
        };
        Err(own.refusal("the raster cannot be read", invalid))
    }

    pub fn refusal(&self, problem: &str, invalid: Invalid) -> Error {
        let line = invalid.row.map_or(String::new(), |line| format!(":{line}"));
        Error::input(problem).cause(invalid.cause).hint(invalid.hint).at(format!("{}{line}", self.file.source))
    }

    pub fn read(&self) -> Result<(Raster, System)> {
        let unreadable = |invalid| self.refusal("the raster cannot be read", invalid);
        let (raster, system) = match &self.projection {
            _ if geotiff::is_tiff(&self.file.bytes) => geotiff::read(&self.file.bytes).map_err(unreadable)?,
            None => (ascii::read(&self.file.bytes).map_err(unreadable)?, System::Unnamed),
            Some(projection) => {
                let system = wkt::system(&String::from_utf8_lossy(&projection.bytes)).map_err(
                    |Invalid { cause, hint, .. }| {
                        Error::input("the raster's system cannot be used")
                            .cause(cause)
                            .hint(hint)
                            .at(&projection.source)
                    },
                )?;
                (ascii::read(&self.file.bytes).map_err(unreadable)?, system)
            }
        };
        if system.is_in_feet() {
            return Err(unreadable(Invalid::new(format!("{system} is in feet, not metres"), REPROJECT)));
        }
        let frame = raster.frame;
        if frame.cell_width_m < LARGEST_CELL_DEG && frame.extent().could_be_degrees() {
            let cause = format!("its cells are {} wide, so it is in degrees, not metres", frame.cell_width_m);
            return Err(unreadable(Invalid::new(cause, REPROJECT)));
        }
        Ok((raster, system))
    }

    /// As levels of the ground in metres, on which lengths and areas are measured.
    pub fn terrain(&self) -> Result<(Raster, System)> {
        let (terrain, system) = self.read()?;
        let invalid = match terrain.range() {
            _ if system.distorts_lengths() => Invalid::new(format!("{system} stretches lengths and areas"), REPROJECT),
            None => Invalid::new("no cell has data", "export it again"),
            Some((low, high)) if !LEVELS_ON_EARTH_M.contains(&low) || !LEVELS_ON_EARTH_M.contains(&high) => {
                Invalid::new(
                    format!("its levels run from {low} to {high}"),
                    "give them in metres, and declare the number that stands for no data",
                )
            }
            _ => return Ok((terrain, system)),
        };
        Err(self.refusal("the terrain cannot be used", invalid))
    }
}
