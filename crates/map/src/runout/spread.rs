//! Random walks from the apex of a fan, until they cover the area that a volume is known to cover.
//!
//! The area and the deposit in proportion to the visits follow Scheidl and Rickenmann (2010). Their walks go from cell to
//! cell. These take any direction, so that the grid's axes do not show, and they feel the deposit so far, so that they
//! fill a hollow and leave a channel that is full.

use std::f64::consts::TAU;

use talweg_core::random::{Seed, Stream};

use crate::ground::{Point, Raster};

const WALKERS: usize = 10_000;
/// The directions that a walker weighs at each step. They are evenly spread, and turned at random.
const DIRECTIONS: usize = 6;
/// A step is this share of √B, so that the deposit's shape depends neither on its size nor on the cells'.
const STEP_SHARE: f64 = 1.0 / 40.0;
/// Cells are merged until each is at least half this share of √B wide. Finer ones would get too few visits.
const CELL_SHARE: f64 = 1.0 / 50.0;
/// The walks end once this share of their visits falls outside the most visited area B. A few stray walkers then do not
/// set the reach.
const STRAY_SHARE: f64 = 0.05;
/// The volume arrives evenly over so many steps, in which a walker can go 2 √B. All at once, it would stand as a tower
/// at the apex, and slump upstream.
const ARRIVAL_STEPS: usize = 80;
const MAX_STEPS: usize = 1500;

/// B = k V^(2/3) (Iverson, Schilling and Vallance 1998). For debris flows k is about 20 (Griswold and Iverson 2008).
pub fn covered_m2(mobility: f64, volume_m3: f64) -> f64 {
    mobility * libm::cbrt(volume_m3 * volume_m3)
}

pub struct Deposit {
    pub depths: Raster,
    pub covered_m2: f64,
    /// Whether the edge of the terrain held it back.
    pub meets_edge: bool,
}

/// The terrain has data at `apex`.
pub fn deposit(terrain: &Raster, apex: Point, volume_m3: f64, mobility: f64, seed: Seed) -> Deposit {
    let area_m2 = covered_m2(mobility, volume_m3);
    let factor = (CELL_SHARE * (area_m2 / terrain.frame.cell_m2()).sqrt()) as usize;
    let merged = (factor > 1).then(|| terrain.averaged(factor.min(terrain.frame.columns.max(terrain.frame.rows))));
    let terrain = merged.as_ref().unwrap_or(terrain);
    let cells = ((area_m2 / terrain.frame.cell_m2()).round() as usize).max(1);

    let mut stream = seed.stream();
    let mut walkers: Vec<Point> = (0..WALKERS).map(|_| start(terrain, apex, volume_m3, &mut stream)).collect();
    let mut surface =
        Surface { terrain, arrived_m3: 0.0, visits: vec![0; terrain.values.len()], visited: Vec::new(), total: 0 };
    for step in 1..=MAX_STEPS {
        surface.visit(&walkers);
        if surface.keep_first(cells) as f64 <= (1.0 - STRAY_SHARE) * surface.total as f64 {
            break;
        }
        surface.arrived_m3 = volume_m3 * (step as f64 / ARRIVAL_STEPS as f64).min(1.0);
        for walker in &mut walkers {
            *walker = surface.step(*walker, STEP_SHARE * area_m2.sqrt(), &mut stream);
        }
    }

    let depth_per_visit_m = volume_m3 / terrain.frame.cell_m2() / surface.keep_first(cells) as f64;
    let covered = &surface.visited[..cells.min(surface.visited.len())];
    let mut values = vec![0.0; terrain.values.len()];
    covered.iter().for_each(|&cell| values[cell] = f64::from(surface.visits[cell]) * depth_per_visit_m);
    Deposit {
        depths: Raster { frame: terrain.frame, values },
        covered_m2: covered.len() as f64 * terrain.frame.cell_m2(),
        meets_edge: covered.iter().any(|&cell| terrain.is_at_edge(cell)),
    }
}

/// Anywhere in a disc as wide as a cube of the volume. From one point, all visits would pile up in one cell.
fn start(terrain: &Raster, apex: Point, volume_m3: f64, stream: &mut Stream) -> Point {
    let radius_m = libm::cbrt(volume_m3) / 2.0 * stream.uniform().sqrt();
    let (north, east) = libm::sincos(TAU * stream.uniform());
    Some((apex.0 + radius_m * east, apex.1 + radius_m * north)).filter(|&at| terrain.at(at).is_some()).unwrap_or(apex)
}

/// The ground, under the volume that has arrived, laid down in proportion to the visits so far.
struct Surface<'a> {
    terrain: &'a Raster,
    arrived_m3: f64,
    visits: Vec<u32>,
    /// The cells with any.
    visited: Vec<usize>,
    total: u64,
}

impl Surface<'_> {
    fn visit(&mut self, walkers: &[Point]) {
        for cell in walkers.iter().filter_map(|&walker| self.terrain.frame.cell_at(walker)) {
            if self.visits[cell] == 0 {
                self.visited.push(cell);
            }
            self.visits[cell] += 1;
            self.total += 1;
        }
    }

    /// Puts the most visited cells first, and counts their visits.
    fn keep_first(&mut self, cells: usize) -> u64 {
        if cells < self.visited.len() {
            self.visited.select_nth_unstable_by_key(cells, |&cell| (std::cmp::Reverse(self.visits[cell]), cell));
        }
        self.visited.iter().take(cells).map(|&cell| u64::from(self.visits[cell])).sum()
    }

    /// Between the four nearest centres. NaN beside the edge.
    fn level_m(&self, point: Point, depth_per_visit_m: f64) -> f64 {
        let frame = &self.terrain.frame;
        let (across, down) = frame.place(point);
        let across = across - 0.5;
        let down = down - 0.5;
        if !(0.0..(frame.columns - 1) as f64).contains(&across) || !(0.0..(frame.rows - 1) as f64).contains(&down) {
            return f64::NAN;
        }
        let column = across as usize;
        let row = down as usize;
        let at = |cell: usize| self.terrain.values[cell] + f64::from(self.visits[cell]) * depth_per_visit_m;
        let along = |cell: usize| at(cell) + (across - column as f64) * (at(cell + 1) - at(cell));
        let north = along(row * frame.columns + column);
        let south = along((row + 1) * frame.columns + column);
        north + (down - row as f64) * (south - north)
    }

    /// Takes each way down with a chance in proportion to its drop (Quinn and others 1991). With none, it stays.
    fn step(&self, from: Point, step_m: f64, stream: &mut Stream) -> Point {
        let depth_per_visit_m = self.arrived_m3 / self.terrain.frame.cell_m2() / self.total as f64;
        let level_m = self.level_m(from, depth_per_visit_m);
        let (sin, cos) = libm::sincos(TAU / DIRECTIONS as f64);
        let (mut north, mut east) = libm::sincos(TAU / DIRECTIONS as f64 * stream.uniform());
        let mut sum_m = 0.0;
        let ways: [(Point, f64); DIRECTIONS] = std::array::from_fn(|_| {
            (east, north) = (east * cos - north * sin, east * sin + north * cos);
            let to = (from.0 + step_m * east, from.1 + step_m * north);
            sum_m += (level_m - self.level_m(to, depth_per_visit_m)).max(0.0);
            (to, sum_m)
        });
        let drawn_m = stream.uniform() * sum_m;
        ways.into_iter().find(|&(_, up_to_m)| drawn_m < up_to_m).map_or(from, |(to, _)| to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VOLUME_M3: f64 = 27_000.0;

    fn on(cell_m: f64, level_m: impl Fn(Point) -> f64) -> Deposit {
        deposit(&Raster::sampled((900.0 / cell_m) as usize, cell_m, level_m), (0.0, 0.0), VOLUME_M3, 20.0, Seed::new(1))
    }

    /// The mean of a function of place, over the deposit's volume.
    fn mean(deposit: &Deposit, of: impl Fn(Point) -> f64) -> f64 {
        let Raster { frame, values } = &deposit.depths;
        values.iter().enumerate().map(|(cell, depth_m)| depth_m * of(frame.centre(cell))).sum::<f64>() * frame.cell_m2()
            / VOLUME_M3
    }

    #[test]
    fn on_a_cone_it_keeps_its_volume_covers_its_area_and_favours_no_direction() {
        let deposit = on(5.0, |(x, y)| -0.1 * libm::hypot(x, y));
        assert!((mean(&deposit, |_| 1.0) - 1.0).abs() < 1e-12);
        assert_eq!((deposit.covered_m2, deposit.meets_edge), (18_000.0, false));
        // The axes of a grid would show in the fourth harmonic. 10,000 walkers leave about 0.007 in each.
        for harmonic in [1.0, 2.0, 4.0, 8.0] {
            let part = mean(&deposit, |(x, y)| libm::cos(harmonic * libm::atan2(y, x)));
            assert!(part.abs() < 0.025, "{harmonic}: {part}");
        }
    }

    #[test]
    fn on_a_plane_it_goes_as_far_down_whatever_the_bearing_and_the_cells() {
        let reach_m = |cell_m, bearing: f64| {
            let down = |(x, y): Point| x * libm::cos(bearing) + y * libm::sin(bearing);
            mean(&on(cell_m, |point| -0.1 * down(point)), down)
        };
        let along_m = reach_m(5.0, 0.0);
        assert!(along_m > 30.0);
        // One step more or less is 2 % of the reach.
        for other_m in [reach_m(5.0, TAU / 8.0), reach_m(5.0, 0.4), reach_m(1.0, 0.0)] {
            assert!((other_m / along_m - 1.0).abs() < 0.05, "{other_m} against {along_m}");
        }
    }

    #[test]
    fn a_deep_hollow_holds_it_on_less_than_its_area() {
        let deposit = on(5.0, |(x, y)| libm::hypot(x, y));
        assert!((mean(&deposit, |_| 1.0) - 1.0).abs() < 1e-12);
        assert!(deposit.covered_m2 < 6000.0);
    }
}
