//! Grids as PNG pictures, one pixel a cell.

use talweg_core::error::{Error, Result};

use super::classes::Classes;
use super::layers::{Bounds, Grid};

pub struct Picture {
    pub bounds: Bounds,
    pub png: Vec<u8>,
}

/// Lit from the north-west, 45° above the horizon, as is the custom. It is kept pale, to stay behind the depths.
pub fn relief(ground: &Grid) -> Result<Picture> {
    let Grid { columns, rows, cell_m, values, .. } = ground;
    let pixel = |cell: usize| {
        let (column, row) = (cell % columns, cell / columns);
        let (left, right) = (column.saturating_sub(1), (column + 1).min(columns - 1));
        let (above, below) = (row.saturating_sub(1), (row + 1).min(rows - 1));
        let at = |column: usize, row: usize| f64::from(values[row * columns + column]);
        let rise_east = (at(right, row) - at(left, row)) / ((right - left) as f64 * cell_m.0);
        let rise_north = (at(column, above) - at(column, below)) / ((below - above) as f64 * cell_m.1);
        let facing = 0.5 * rise_east - 0.5 * rise_north + std::f64::consts::FRAC_1_SQRT_2;
        let light = facing / (1.0 + rise_east * rise_east + rise_north * rise_north).sqrt();
        let grey = (80.0 + 200.0 * light.max(0.0)).min(252.0) as u8;
        [grey, grey, grey, if light.is_nan() { 0 } else { 255 }]
    };
    picture(ground, (0..values.len()).flat_map(pixel).collect())
}

pub fn depths(depths: &Grid, classes: &Classes) -> Result<Picture> {
    let pixel =
        |&depth_m: &f32| classes.colour(depth_m.into()).map_or([0; 4], |[red, green, blue]| [red, green, blue, 255]);
    picture(depths, depths.values.iter().flat_map(pixel).collect())
}

fn picture(grid: &Grid, rgba: Vec<u8>) -> Result<Picture> {
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, grid.columns as u32, grid.rows as u32);
    encoder.set_color(png::ColorType::Rgba);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&rgba));
    written.map_err(|error| Error::failure("cannot draw the map").cause(error.to_string()))?;
    Ok(Picture { bounds: grid.bounds, png })
}
