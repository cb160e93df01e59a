//! What a file is, told by its first bytes.

use crate::error::Error;

pub fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1")
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// A table that is not text, or no table at all.
pub fn is_binary(bytes: &[u8]) -> bool {
    is_parquet(bytes) || is_workbook(bytes) || not_a_table(bytes).is_some()
}

/// The refusal of a file that is known to be something else.
pub fn not_a_table(bytes: &[u8]) -> Option<Error> {
    const SAMPLE: &str = "take a profile or a storage curve from it in a GIS, and save that as CSV";
    const EXPORT: &str = "export its table as CSV";
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| bytes.starts_with(mark));
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]).to_lowercase();
    let head = head.trim_start_matches('\u{feff}').trim_start();
    let packed: String = head.split_whitespace().collect();
    let (what, hint) = match () {
        () if head.starts_with("ncols") && head.contains("\nnrows") => ("an ESRI ASCII raster", SAMPLE),
        () if starts(&[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => ("a TIFF raster", SAMPLE),
        () if packed.starts_with("{\"") && packed.contains("\"feature") => ("GeoJSON", EXPORT),
        () if packed.starts_with("{\"") || packed.starts_with("[{\"") => ("JSON", EXPORT),
        () if ["<?xml", "<!doctype", "<html"].iter().any(|mark| head.starts_with(mark)) => {
            ("XML or a web page", EXPORT)
        }
        () if starts(&[b"\0\0\x27\x0a"]) => ("a shapefile", EXPORT),
        () if starts(&[b"SQLite format 3"]) => ("a GeoPackage or an SQLite database", EXPORT),
        () if starts(&[b"\x89HDF", b"CDF\x01", b"CDF\x02"]) => ("NetCDF or HDF", EXPORT),
        () if starts(&[b"%PDF"]) => ("a PDF", "copy its table into a spreadsheet"),
        () if starts(&[b"\x1f\x8b"]) => ("packed with gzip", "unpack it first"),
        () => return None,
    };
    Some(Error::input("the file is not a table").cause(format!("it is {what}")).hint(hint))
}
