//! Rasters as tables, with one row a cell. That is how they pass between stages, and to a report.

use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::table::rows;

use crate::ground::{Extent, Frame, Raster, System};

rows! {
    pub struct WetCell {
        /// The volume that the map is for.
        volume_m3: NonNegative,
        /// The cell's centre, east.
        x_m: f64,
        /// North.
        y_m: f64,
        /// The depth. A cell with no row is dry.
        depth_m: NonNegative,
        /// The cell's size, from west to east.
        cell_width_m: Positive,
        /// From south to north.
        cell_height_m: Positive,
        /// The code of the coordinate system, if it is known.
        epsg: Option<usize>,
    }

    pub struct GroundCell {
        /// The cell's centre, east.
        x_m: f64,
        /// North.
        y_m: f64,
        /// The level of the ground.
        level_m: f64,
        /// The cell's size, from west to east.
        cell_width_m: f64,
        /// From south to north.
        cell_height_m: f64,
    }
}

pub fn wet_cells(volume_m3: f64, depths: &Raster, system: &System) -> Vec<WetCell> {
    let frame = depths.frame;
    let row = |(cell, &depth_m): (usize, &f64)| WetCell {
        volume_m3: NonNegative::of(volume_m3),
        x_m: frame.centre(cell).0,
        y_m: frame.centre(cell).1,
        depth_m: NonNegative::of(depth_m),
        cell_width_m: Positive::of(frame.cell_width_m),
        cell_height_m: Positive::of(frame.cell_height_m),
        epsg: system.epsg().map(|code| code as usize),
    };
    depths.values.iter().enumerate().filter(|(_, depth_m)| **depth_m > 0.0).map(row).collect()
}

pub fn ground_cells(terrain: &Raster) -> Vec<GroundCell> {
    let Frame { cell_width_m, cell_height_m, .. } = terrain.frame;
    let row = |(cell, &level_m): (usize, &f64)| {
        let (x_m, y_m) = terrain.frame.centre(cell);
        GroundCell { x_m, y_m, level_m, cell_width_m, cell_height_m }
    };
    terrain.values.iter().enumerate().filter(|(_, level_m)| !level_m.is_nan()).map(row).collect()
}

/// The map of some rows of a table, at least one.
pub fn depths(all: &[WetCell], rows: &[usize]) -> Result<(Raster, System), Invalid> {
    /// Of a cell. Coordinates may have been rounded to the centimetre.
    const MOST_OFF_CENTRE: f64 = 0.05;
    let first = &all[rows[0]];
    let cell_width_m = first.cell_width_m.get();
    let cell_height_m = first.cell_height_m.get();
    let centres = Extent::of(rows.iter().map(|&row| (all[row].x_m, all[row].y_m)));
    let frame = Frame {
        west_m: centres.west - cell_width_m / 2.0,
        north_m: centres.north + cell_height_m / 2.0,
        cell_width_m,
        cell_height_m,
        columns: ((centres.east - centres.west) / cell_width_m + 1.5) as usize,
        rows: ((centres.north - centres.south) / cell_height_m + 1.5) as usize,
    }
    .checked()?;
    let mut values = vec![0.0; frame.cells()];
    for &row in rows {
        let own = &all[row];
        let (across, down) = frame.place((own.x_m, own.y_m));
        let is_centred = [across, down].iter().all(|place| (place.fract() - 0.5).abs() < MOST_OFF_CENTRE);
        let is_alike =
            (own.cell_width_m, own.cell_height_m, own.epsg) == (first.cell_width_m, first.cell_height_m, first.epsg);
        match frame.cell_at((own.x_m, own.y_m)) {
            Some(cell) if is_centred && is_alike && values[cell] == 0.0 => values[cell] = own.depth_m.get(),
            _ => {
                let cause = "the cell is given twice, or is off the grid of its volume's other cells";
                return Err(Invalid::new(cause, "give one row for each cell of one grid").at_row(row));
            }
        }
    }
    let system = first.epsg.and_then(|code| code.try_into().ok()).map_or(System::Unnamed, System::Epsg);
    Ok((Raster { frame, values }, system))
}
