//! GeoTIFF, after the OGC's standard 19-008r4, with GDAL's tags for no data, scale and offset.

use std::io::Cursor;

use talweg_core::quantity::Invalid;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use crate::ground::{Frame, REPROJECT, Raster, System};

const GDAL_METADATA: Tag = Tag::Unknown(42112);

// Keys of the directory of geographic keys, and their values.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const PROJECTED_SYSTEM: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const METRE: u16 = 9001;
/// North America's heights in feet.
const HEIGHTS_IN_FEET: [u16; 3] = [5702, 6360, 8228];
const USER_DEFINED: u16 = 32767;

const REWRITE: &str =
    "write it again: gdal_translate -b 1 -ot Float32 -co COMPRESS=DEFLATE -co TILED=YES IN.tif OUT.tif";

pub const UNMASK: &str = "mark them with a number: gdalwarp -ot Float32 -dstnodata -9999 IN.tif OUT.tif";

type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

pub fn is_tiff(bytes: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|mark| bytes.starts_with(*mark))
}

pub fn read(bytes: &[u8]) -> Result<(Raster, System), Invalid> {
    // One strip may hold the whole raster.
    let mut limits = Limits::default();
    limits.decoding_buffer_size = Frame::MAX_CELLS * size_of::<f64>();
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut tiff = Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let bands = tiff.find_tag_unsigned::<u16>(Tag::SamplesPerPixel).map_err(damaged)?.unwrap_or(1);
    if bands != 1 {
        return Err(Invalid::new(format!("it has {bands} bands, and one is needed"), REWRITE));
    }
    let bits = tiff.find_tag_unsigned::<u16>(Tag::BitsPerSample).map_err(damaged)?.unwrap_or(1);
    // The decoder would invert the values of an image in which white is zero.
    let is_inverted = tiff.find_tag_unsigned::<u16>(Tag::PhotometricInterpretation).map_err(damaged)? == Some(0);
    if ![8, 16, 32, 64].contains(&bits) || is_inverted {
        return Err(Invalid::new("it is stored as a picture, not as numbers", REWRITE));
    }
    let keys = Keys::of(&mut tiff).map_err(damaged)?;
    let system = keys.system()?;
    let citation = tiff.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    if citation.contains("(ft") {
        return Err(Invalid::new("it is in feet, not metres", REPROJECT));
    }
    let (frame, is_south_up) = frame(&mut tiff, &keys)?;
    let mut values = values(&mut tiff, &frame)?;
    if has_mask(&mut tiff).map_err(damaged)? {
        return Err(Invalid::new("a mask says which cells have no data", UNMASK));
    }
    if is_south_up {
        values.reverse();
        values.chunks_mut(frame.columns).for_each(<[f64]>::reverse);
    }
    Ok((Raster { frame, values }, system))
}

/// It is a further image of the file, whose type has the third bit set.
fn has_mask(tiff: &mut Tiff<'_>) -> TiffResult<bool> {
    const MOST_IMAGES: usize = 100;
    let mut next = tiff.image_ifd().directory().next();
    for _ in 0..MOST_IMAGES {
        let Some(pointer) = next else { break };
        let directory = tiff.read_directory(pointer)?;
        let kind = tiff.read_directory_tags(&directory).find_tag_unsigned::<u32>(Tag::NewSubfileType)?;
        if kind.is_some_and(|kind| kind & 4 != 0) {
            return Ok(true);
        }
        next = directory.next();
    }
    Ok(false)
}

fn damaged(error: TiffError) -> Invalid {
    Invalid::new(format!("the TIFF is damaged, or of a kind that talweg does not read: {error}"), REWRITE)
}

/// The keys whose value is one short number.
struct Keys(Vec<u16>);

impl Keys {
    fn of(tiff: &mut Tiff<'_>) -> TiffResult<Self> {
        Ok(Self(tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default()))
    }

    fn get(&self, key: u16) -> Option<u16> {
        self.0.chunks_exact(4).skip(1).find(|entry| entry[0] == key && entry[1] == 0).map(|entry| entry[3])
    }

    fn system(&self) -> Result<System, Invalid> {
        if self.get(MODEL_TYPE) == Some(GEOGRAPHIC) {
            return Err(Invalid::new("it is in degrees, not metres", REPROJECT));
        }
        if [LINEAR_UNIT, VERTICAL_UNIT].iter().any(|&key| self.get(key).is_some_and(|unit| unit != METRE))
            || self.get(VERTICAL_SYSTEM).is_some_and(|code| HEIGHTS_IN_FEET.contains(&code))
        {
            return Err(Invalid::new("its lengths or its levels are not in metres", REPROJECT));
        }
        Ok(match self.get(PROJECTED_SYSTEM) {
            None | Some(0) => System::Unnamed,
            Some(USER_DEFINED) => System::Other("a projection of its own".to_owned()),
            Some(code) => System::of_code(code.into()),
        })
    }
}

/// Also tells whether the first row is the southern one.
fn frame(tiff: &mut Tiff<'_>, keys: &Keys) -> Result<(Frame, bool), Invalid> {
    let (columns, rows) = tiff.dimensions().map_err(damaged)?;
    let mut reals = |tag| -> Result<Vec<f64>, Invalid> {
        tiff.find_tag(tag).and_then(|found| found.map_or(Ok(Vec::new()), |value| value.into_f64_vec())).map_err(damaged)
    };
    let scale = reals(Tag::ModelPixelScaleTag)?;
    let tie = reals(Tag::ModelTiepointTag)?;
    // The corner of the first cell, and the steps along a row and from one row to the next.
    let (mut x, mut y, step_x, step_y) = match (&scale[..], &tie[..], &reals(Tag::ModelTransformationTag)?[..]) {
        (&[width, height, ..], &[column, row, _, x, y, _], _) => (x - column * width, y + row * height, width, -height),
        (_, _, &[step_x, 0.0, _, x, 0.0, step_y, _, y, ..]) => (x, y, step_x, step_y),
        (_, [], []) => {
            return Err(Invalid::new("it does not say where it lies", format!("if a `.tfw` does, {REWRITE}")));
        }
        _ => return Err(Invalid::new("it is turned or warped", "make it north up: gdalwarp IN.tif OUT.tif")),
    };
    if keys.get(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
        (x, y) = (x - step_x / 2.0, y - step_y / 2.0);
    }
    let frame = Frame {
        west_m: x,
        north_m: y.max(y + step_y * f64::from(rows)),
        cell_width_m: step_x,
        cell_height_m: step_y.abs(),
        columns: columns as usize,
        rows: rows as usize,
    };
    Ok((frame.checked()?, step_y > 0.0))
}

/// One strip or tile at a time, so that the image is never held twice.
fn values(tiff: &mut Tiff<'_>, frame: &Frame) -> Result<Vec<f64>, Invalid> {
    let coding = Coding::of(tiff)?;
    let sizes_tag = if tiff.get_chunk_type() == ChunkType::Tile { Tag::TileByteCounts } else { Tag::StripByteCounts };
    let sizes = tiff.find_tag_unsigned_vec::<u64>(sizes_tag).map_err(damaged)?.unwrap_or_default();
    let (width, height) = tiff.chunk_dimensions();
    let width = width.max(1) as usize;
    let height = height.max(1) as usize;
    let across = frame.columns.div_ceil(width);
    // A sparse file leaves out chunks that hold only no data, or only zeros if it has no such mark.
    let mut values = vec![coding.value(coding.no_data.unwrap_or(0.0)); frame.cells()];
    for chunk in (0..across * frame.rows.div_ceil(height)).filter(|&chunk| sizes.get(chunk) != Some(&0)) {
        let stored = widened(tiff.read_chunk(chunk as u32).map_err(damaged)?);
        let left = chunk % across * width;
        let top = chunk / across * height;
        let own_width = width.min(frame.columns - left);
        for (line, row) in stored.chunks(own_width).zip(values.chunks_mut(frame.columns).skip(top).take(height)) {
            row[left..].iter_mut().zip(line).for_each(|(value, &stored)| *value = coding.value(stored));
        }
    }
    Ok(values)
}

fn widened(chunk: DecodingResult) -> Vec<f64> {
    fn each<T: Into<f64>>(values: Vec<T>) -> Vec<f64> {
        values.into_iter().map(Into::into).collect()
    }
    match chunk {
        DecodingResult::U8(values) => each(values),
        DecodingResult::U16(values) => each(values),
        DecodingResult::U32(values) => each(values),
        DecodingResult::I8(values) => each(values),
        DecodingResult::I16(values) => each(values),
        DecodingResult::I32(values) => each(values),
        DecodingResult::F16(values) => each(values),
        DecodingResult::F32(values) => each(values),
        DecodingResult::F64(values) => values,
        DecodingResult::U64(values) => values.into_iter().map(|value| value as f64).collect(),
        DecodingResult::I64(values) => values.into_iter().map(|value| value as f64).collect(),
    }
}

/// From a stored number to what it stands for.
struct Coding {
    no_data: Option<f64>,
    scale: f64,
    offset: f64,
}

impl Coding {
    fn of(tiff: &mut Tiff<'_>) -> Result<Self, Invalid> {
        let mut text = |tag| tiff.find_tag(tag).and_then(|found| found.map(|value| value.into_string()).transpose());
        let number = |text: &str| {
            let invalid = || Invalid::new(format!("`{text}` in its tags is not a number"), REWRITE);
            text.trim_matches(['\0', ' ']).replace(',', ".").parse::<f64>().map_err(|_| invalid())
        };
        let metadata = text(GDAL_METADATA).map_err(damaged)?.unwrap_or_default();
        let word = |role: &str| metadata.split_once(&format!("role=\"{role}\""))?.1.split(['>', '<']).nth(1);
        let item = |role: &str| word(role).map(number);
        let is_metre =
            |unit: &&str| ["", "m", "metre", "metres", "meter", "meters"].contains(&unit.to_lowercase().as_str());
        if let Some(unit) = word("unittype").filter(|unit| !is_metre(unit)) {
            return Err(Invalid::new(
                format!("its values are in `{unit}`"),
                "convert them to metres (QGIS: Raster Calculator)",
            ));
        }
        Ok(Self {
            no_data: text(Tag::GdalNodata).map_err(damaged)?.as_deref().map(number).transpose()?,
            scale: item("scale").transpose()?.unwrap_or(1.0),
            offset: item("offset").transpose()?.unwrap_or(0.0),
        })
    }

    /// The mark is text, which may have been rounded from a 32-bit number.
    fn value(&self, stored: f64) -> f64 {
        let is_mark = |mark: f64| (stored - mark).abs() <= 1e-6 * mark.abs().min(f64::MAX);
        if self.no_data.is_some_and(|mark| stored == mark || is_mark(mark)) {
            f64::NAN
        } else {
            stored * self.scale + self.offset
        }
    }
}
