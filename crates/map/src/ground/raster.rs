//! A value for each cell of a north-up grid.

use talweg_core::quantity::Invalid;

/// Metres east and north.
pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Extent {
    /// Of no points, it is one that meets nothing.
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let none = Self { west: f64::MAX, south: f64::MAX, east: f64::MIN, north: f64::MIN };
        points.into_iter().fold(none, |own, (x, y)| Self {
            west: own.west.min(x),
            south: own.south.min(y),
            east: own.east.max(x),
            north: own.north.max(y),
        })
    }

    pub fn meets(self, other: Self) -> bool {
        self.west <= other.east && other.west <= self.east && self.south <= other.north && other.south <= self.north
    }

    pub fn widened(self, margin_m: f64) -> Self {
        let Self { west, south, east, north } = self;
        Self { west: west - margin_m, south: south - margin_m, east: east + margin_m, north: north + margin_m }
    }

    /// Whether the numbers could be longitudes and latitudes.
    pub fn could_be_degrees(self) -> bool {
        self.west >= -181.0 && self.east <= 361.0 && self.south >= -91.0 && self.north <= 91.0
    }
}

impl std::fmt::Display for Extent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "x from {:.0} to {:.0} and y from {:.0} to {:.0}", self.west, self.east, self.south, self.north)
    }
}

/// Where the cells lie. They are numbered along each row, from the north-west corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub west_m: f64,
    pub north_m: f64,
    pub cell_width_m: f64,
    pub cell_height_m: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Frame {
    /// 8,000 by 8,000, which take 512 MB.
    pub const MAX_CELLS: usize = 64_000_000;
    /// No projection of the Earth reaches so far.
    const MAX_COORDINATE_M: f64 = 1e9;

    pub fn checked(self) -> Result<Self, Invalid> {
        let Self { columns, rows, cell_width_m, cell_height_m, .. } = self;
        if columns.checked_mul(rows).is_none_or(|cells| cells == 0 || cells > Self::MAX_CELLS) {
            let cause = format!("it has {columns} by {rows} cells, and the limits are 1 and {}", Self::MAX_CELLS);
            return Err(Invalid::new(cause, "clip the raster to the site, or make its cells larger"));
        }
        let Extent { west, south, east, north } = self.extent();
        let is_on_earth = [west, south, east, north].iter().all(|edge| edge.abs() < Self::MAX_COORDINATE_M);
        if !(cell_width_m > 0.0 && cell_height_m > 0.0 && is_on_earth) {
            let cause = format!("its cells measure {cell_width_m} by {cell_height_m}, from the corner {west}, {north}");
            return Err(Invalid::new(cause, "export it again, north up, in a projected system in metres"));
        }
        Ok(self)
    }

    pub fn cells(&self) -> usize {
        self.columns * self.rows
    }

    pub fn cell_m2(&self) -> f64 {
        self.cell_width_m * self.cell_height_m
    }

    pub fn extent(&self) -> Extent {
        Extent {
            west: self.west_m,
            south: self.north_m - self.rows as f64 * self.cell_height_m,
            east: self.west_m + self.columns as f64 * self.cell_width_m,
            north: self.north_m,
        }
    }

    /// In cells east and south of the north-west corner.
    pub fn place(&self, (x, y): Point) -> (f64, f64) {
        ((x - self.west_m) / self.cell_width_m, (self.north_m - y) / self.cell_height_m)
    }

    pub fn cell_at(&self, point: Point) -> Option<usize> {
        let (column, row) = self.place(point);
        let is_inside = (0.0..self.columns as f64).contains(&column) && (0.0..self.rows as f64).contains(&row);
        is_inside.then(|| row as usize * self.columns + column as usize)
    }

    pub fn centre(&self, cell: usize) -> Point {
        let column = (cell % self.columns) as f64;
        let row = (cell / self.columns) as f64;
        (self.west_m + (column + 0.5) * self.cell_width_m, self.north_m - (row + 0.5) * self.cell_height_m)
    }

    /// The eight around a cell. None stands for one beyond the edge.
    pub fn neighbours(&self, cell: usize) -> [Option<usize>; 8] {
        [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)].map(|(east, south)| {
            let column = (cell % self.columns).checked_add_signed(east).filter(|&column| column < self.columns)?;
            let row = (cell / self.columns).checked_add_signed(south).filter(|&row| row < self.rows)?;
            Some(row * self.columns + column)
        })
    }
}

/// NaN stands for no data.
#[derive(Clone, Debug)]
pub struct Raster {
    pub frame: Frame,
    pub values: Vec<f64>,
}

impl Raster {
    pub fn at(&self, point: Point) -> Option<f64> {
        self.frame.cell_at(point).map(|cell| self.values[cell]).filter(|value| !value.is_nan())
    }

    /// The lowest and the highest value. None if there is no data at all.
    pub fn range(&self) -> Option<(f64, f64)> {
        let ends =
            self.values.iter().fold((f64::NAN, f64::NAN), |(low, high), &value| (low.min(value), high.max(value)));
        Some(ends).filter(|(low, _)| !low.is_nan())
    }

    /// Whether a cell touches the edge, or a cell with no data.
    pub fn is_at_edge(&self, cell: usize) -> bool {
        self.frame.neighbours(cell).iter().any(|other| other.is_none_or(|other| self.values[other].is_nan()))
    }

    /// Each block of `factor` by `factor` cells becomes one, with the mean of those that have data.
    pub fn averaged(&self, factor: usize) -> Self {
        self.merged(factor, |block| block.iter().sum::<f64>() / block.len() as f64)
    }

    /// As `averaged`, with the greatest value.
    pub fn greatest(&self, factor: usize) -> Self {
        self.merged(factor, |block| block.iter().copied().fold(f64::NAN, f64::max))
    }

    fn merged(&self, factor: usize, merge: impl Fn(&[f64]) -> f64) -> Self {
        let fine = self.frame;
        let frame = Frame {
            cell_width_m: fine.cell_width_m * factor as f64,
            cell_height_m: fine.cell_height_m * factor as f64,
            columns: fine.columns.div_ceil(factor),
            rows: fine.rows.div_ceil(factor),
            ..fine
        };
        let mut block = Vec::new();
        let value = |cell: usize| {
            let left = cell % frame.columns * factor;
            let top = cell / frame.columns * factor;
            block.clear();
            for row in self.values.chunks(fine.columns).skip(top).take(factor) {
                block.extend(row[left..].iter().take(factor).filter(|value| !value.is_nan()));
            }
            merge(&block)
        };
        Self { frame, values: (0..frame.cells()).map(value).collect() }
    }

    /// The cells that meet an extent. None if there are none.
    pub fn clipped(&self, to: Extent) -> Option<Self> {
        let whole = self.frame;
        let from = whole.place((to.west, to.north));
        let until = whole.place((to.east, to.south));
        let columns = from.0 as usize..(until.0.ceil() as usize).min(whole.columns);
        let rows = from.1 as usize..(until.1.ceil() as usize).min(whole.rows);
        if columns.is_empty() || rows.is_empty() {
            return None;
        }
        let frame = Frame {
            west_m: whole.west_m + columns.start as f64 * whole.cell_width_m,
            north_m: whole.north_m - rows.start as f64 * whole.cell_height_m,
            columns: columns.len(),
            rows: rows.len(),
            ..whole
        };
        let values = rows.flat_map(|row| &self.values[row * whole.columns..][columns.clone()]).copied().collect();
        Some(Self { frame, values })
    }
}

#[cfg(test)]
impl Raster {
    /// A square grid about the origin, with the value at each centre.
    pub fn sampled(side: usize, cell_m: f64, value: impl Fn(Point) -> f64) -> Self {
        let half_m = side as f64 * cell_m / 2.0;
        let columns = side;
        let rows = side;
        let frame =
            Frame { west_m: -half_m, north_m: half_m, cell_width_m: cell_m, cell_height_m: cell_m, columns, rows };
        Self { frame, values: (0..frame.cells()).map(|cell| value(frame.centre(cell))).collect() }
    }
}
