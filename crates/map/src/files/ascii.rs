//! ESRI ASCII grids: a header of keys and values, then the rows from north to south.

use std::borrow::Cow;
use std::collections::BTreeMap;

use talweg_core::files::text;
use talweg_core::quantity::Invalid;

use crate::ground::{Frame, Raster};

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];
const EXPORT: &str = "export it again as an ESRI ASCII grid or a GeoTIFF";

/// A refusal's row is a line of the file.
pub fn read(bytes: &[u8]) -> Result<Raster, Invalid> {
    let text = decoded(bytes)?;
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()).peekable();
    let mut header = Header::default();
    let is_key = |word: &str| number(word).is_none() && word.starts_with(char::is_alphabetic);
    while let Some((line, at)) = lines.next_if(|(line, _)| line.split_whitespace().next().is_some_and(is_key)) {
        header.add(line).map_err(|invalid| invalid.at_row(at))?;
    }
    let frame = header.frame()?;
    let no_data = header.0.get("nodata_value").copied();

    let mut values = Vec::with_capacity(frame.cells().min(text.len()));
    let mut first_odd_line = None;
    for (line, at) in lines {
        let before = values.len();
        for word in line.split_ascii_whitespace() {
            let value = number(word).filter(|&value| !value.is_infinite() || Some(value) == no_data);
            let value = value.ok_or_else(|| not_a_number(word).at_row(at))?;
            values.push(if no_data.is_some_and(|mark| value as f32 == mark as f32) { f64::NAN } else { value });
        }
        // A row may be wrapped over several lines, but no line holds the end of one row and the start of the next.
        if values.len() > before && before / frame.columns != (values.len() - 1) / frame.columns {
            first_odd_line.get_or_insert(at);
        }
    }
    let Frame { columns, rows, .. } = frame;
    let invalid = match first_odd_line {
        _ if values.len() != frame.cells() => {
            let cause = format!("it has {} values, and its header promises {columns} by {rows}", values.len());
            Invalid { row: first_odd_line, ..Invalid::new(cause, EXPORT) }
        }
        Some(at) if has_swapped_sides(&text, &frame) => {
            Invalid::new(format!("its lines have {rows} values, and `ncols` is {columns}"), "swap `ncols` and `nrows`")
                .at_row(at)
        }
        _ => return Ok(Raster { frame, values }),
    };
    Err(invalid)
}

/// The format lets values flow freely over lines, so only lines that each hold `nrows` values betray a swap.
fn has_swapped_sides(text: &str, frame: &Frame) -> bool {
    let lines = text.lines().rev().filter(|line| !line.trim().is_empty());
    lines.take(frame.columns).all(|line| line.split_ascii_whitespace().count() == frame.rows) && frame.columns > 1
}

/// A large grid is plain ASCII, and is not copied.
fn decoded(bytes: &[u8]) -> Result<Cow<'_, str>, Invalid> {
    let start = &bytes[..bytes.len().min(200)];
    match std::str::from_utf8(bytes) {
        Ok(text) if start.is_ascii() && !start.contains(&0) && start.contains(&b'\n') => Ok(text.into()),
        _ => text::decode(bytes).map(Cow::from).map_err(|_| Invalid::new("it is neither text nor a TIFF", EXPORT)),
    }
}

/// Some programs write a decimal comma. NaN is no data.
fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| word.replacen(',', ".", 1).parse().ok())
}

fn not_a_number(word: &str) -> Invalid {
    let start: String = word.chars().take(30).collect();
    Invalid::new(format!("`{start}` is not a number"), "write numbers with spaces between them")
}

#[derive(Default)]
struct Header(BTreeMap<&'static str, f64>);

impl Header {
    fn add(&mut self, line: &str) -> Result<(), Invalid> {
        let words: Vec<&str> = line.split_whitespace().take(3).collect();
        let key = KEYS.into_iter().find(|key| key.eq_ignore_ascii_case(words[0]));
        let (Some(key), &[_, value]) = (key, &words[..]) else {
            let start: String = line.chars().take(40).collect();
            return Err(Invalid::new(format!("`{start}` is no line of a grid's header, such as `ncols 80`"), EXPORT));
        };
        match self.0.insert(key, number(value).ok_or_else(|| not_a_number(value))?) {
            Some(_) => Err(Invalid::new(format!("`{key}` is given twice"), "keep one")),
            None => Ok(()),
        }
    }

    fn get(&self, key: &str) -> Result<f64, Invalid> {
        self.0.get(key).copied().ok_or_else(|| Invalid::new(format!("its header has no `{key}`"), EXPORT))
    }

    fn count(&self, key: &str) -> Result<usize, Invalid> {
        match self.get(key)? {
            count if count.fract() == 0.0 && count >= 0.0 => Ok(count as usize),
            count => Err(Invalid::new(format!("`{key}` is {count}"), "give a whole number of cells")),
        }
    }

    fn frame(&self) -> Result<Frame, Invalid> {
        let columns = self.count("ncols")?;
        let rows = self.count("nrows")?;
        let size = |key| self.get(key).or_else(|_| self.get("cellsize"));
        let cell_width_m = size("dx")?;
        let cell_height_m = size("dy")?;
        let edge =
            |corner, centre, cell_m: f64| self.get(centre).map(|at| at - cell_m / 2.0).or_else(|_| self.get(corner));
        let west_m = edge("xllcorner", "xllcenter", cell_width_m)?;
        let north_m = edge("yllcorner", "yllcenter", cell_height_m)? + rows as f64 * cell_height_m;
        Frame { west_m, north_m, cell_width_m, cell_height_m, columns, rows }.checked()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: &str =
        "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n1 2.5 3\n4 -9999 6\n";

    #[test]
    fn each_way_to_write_a_grid_reads_the_same() {
        let centred = GRID.replace("xllcorner 100", "XLLCENTER\t105").replace("yllcorner 200", "yllcenter 205");
        let utf16: Vec<u8> = GRID.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let texts = [
            GRID.to_owned(),
            centred,
            format!("\u{feff}{}", GRID.replace('\n', "\r\n")),
            GRID.replace('\n', "\r"),
            GRID.replace("2.5", "2,5"),
            GRID.replace("2.5 3\n4", "2.5\n3 4"),
            GRID.replace("-9999", "nan"),
            GRID.replace("-9999", "-inf"),
            GRID.replace("cellsize 10", "dx 10\ndy 10"),
        ];
        for bytes in texts.iter().map(String::as_bytes).chain([&utf16[..]]) {
            let raster = read(bytes).unwrap();
            let at = [(101.0, 219.0), (115.0, 211.0), (129.0, 201.0), (115.0, 205.0)].map(|point| raster.at(point));
            assert_eq!(at, [Some(1.0), Some(2.5), Some(6.0), None]);
        }
    }

    #[test]
    fn a_damaged_grid_is_refused() {
        let cases = [
            ("4 -9999 6", "4 6", "5 values"),
            ("4 -9999 6", "4 5 6 7", "7 values"),
            ("2.5", "2.5m", "not a number"),
            ("2.5", "inf", "not a number"),
            ("ncols 3\nnrows 2", "ncols 2\nnrows 3", "lines have 3 values"),
            ("ncols 3", "ncols 3e9", "limits"),
            ("cellsize 10", "cellsize -10", "cells measure"),
            ("cellsize 10\n", "", "no `cellsize`"),
        ];
        for (right, wrong, cause) in cases {
            let found = read(GRID.replace(right, wrong).as_bytes()).unwrap_err().cause;
            assert!(found.contains(cause), "{wrong}: {found}");
        }
    }
}
