//! The cells that fill behind a dam, found by flooding from the lowest (Barnes, Lehman and Mulla 2014).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use talweg_core::quantity::Invalid;

use crate::ground::{Extent, Point, Raster};

pub struct Dam {
    /// Its line, from bank to bank.
    pub line: Vec<Point>,
    /// The highest level to fill to.
    pub top_m: f64,
    /// The deposit's surface rises by this with the distance from the line.
    pub deposition_slope_m_per_m: f64,
    /// Any point on the side that fills.
    pub upstream: Option<Point>,
}

/// The cells, in the order in which they join it.
pub struct Pool {
    cells: Vec<Flooded>,
    cell_m2: f64,
    /// Ground along the dam and below the top that the pool does not reach, such as a second channel.
    pub left_dry: Option<Point>,
}

/// Levels are those at the dam.
struct Flooded {
    ground_m: f64,
    /// A hollow joins only once the level tops the rim between it and the pool.
    joins_m: f64,
}

impl Pool {
    pub fn floor_m(&self) -> f64 {
        self.cells[0].joins_m
    }

    fn under(&self, level_m: f64) -> &[Flooded] {
        &self.cells[..self.cells.partition_point(|cell| cell.joins_m < level_m)]
    }

    pub fn area_m2(&self, level_m: f64) -> f64 {
        self.under(level_m).len() as f64 * self.cell_m2
    }

    /// What lies below the floor at the dam, and so never drains.
    pub fn dead_m3(&self) -> f64 {
        self.cells.iter().fold(0.0, |sum, cell| sum + (self.floor_m() - cell.ground_m).max(0.0)) * self.cell_m2
    }

    /// Without `dead_m3`.
    pub fn volume_m3(&self, level_m: f64) -> f64 {
        self.under(level_m).iter().fold(0.0, |sum, cell| sum + level_m - cell.ground_m.max(self.floor_m()))
            * self.cell_m2
    }
}

/// Where a pool first overflows.
struct Escape {
    level_m: f64,
    at: Point,
    way: &'static str,
}

impl Dam {
    pub fn pool(&self, terrain: &Raster) -> Result<Pool, Invalid> {
        let [left, right] = self.sides(terrain);
        let floor_m = |side: &BTreeSet<usize>| side.iter().map(|&cell| terrain.values[cell]).fold(f64::MAX, f64::min);
        if left.is_empty() {
            let cause = format!("the dam's line crosses no cell of the terrain, which has {}", terrain.frame.extent());
            return Err(Invalid::new(cause, "give `dam` as [x, y] points in the terrain's system"));
        }
        let foot_m = floor_m(&left).max(floor_m(&right));
        if self.top_m <= foot_m {
            let cause = format!("`top_m` is {}, and the ground at the dam is at {foot_m:.2} m", self.top_m);
            return Err(Invalid::new(
                cause,
                "give `top_m` as a level, not a height; if the terrain shows the dam, draw the line at its upstream toe",
            ));
        }
        let flooded = match self.upstream {
            Some(point) if self.is_left(point) => self.flood(terrain, &left, &right),
            Some(_) => self.flood(terrain, &right, &left),
            None => match (self.flood(terrain, &left, &right), self.flood(terrain, &right, &left)) {
                (Ok(_), Ok(_)) => {
                    let hint = "give `upstream`, any [x, y] point on the side that fills";
                    return Err(Invalid::new("both sides of the dam hold a pool", hint));
                }
                (Ok(pool), _) | (_, Ok(pool)) => Ok(pool),
                (Err(one), Err(other)) => Err(if one.level_m > other.level_m { one } else { other }),
            },
        };
        flooded.map_err(|Escape { level_m, at, way }| {
            let cause = format!("at the level {level_m:.2} m the pool escapes {way}, near {:.0}, {:.0}", at.0, at.1);
            Invalid::new(cause, "lower `top_m`, carry the dam's line further up the banks, or give more terrain")
        })
    }

    fn segments(&self) -> impl Iterator<Item = (Point, Point)> {
        self.line.windows(2).map(|pair| (pair[0], pair[1]))
    }

    /// If the way between two points crosses the dam: whether it starts on the left.
    fn crossing(&self, from: Point, to: Point) -> Option<bool> {
        let crosses = |&(a, b): &(Point, Point)| {
            (turn(a, b, from) > 0.0) != (turn(a, b, to) > 0.0) && turn(from, to, a) * turn(from, to, b) <= 0.0
        };
        self.segments().find(crosses).map(|(a, b)| turn(a, b, from) > 0.0)
    }

    fn is_left(&self, point: Point) -> bool {
        let nearest =
            self.segments().min_by(|&one, &other| distance_m(one, point).total_cmp(&distance_m(other, point)));
        nearest.is_some_and(|(a, b)| turn(a, b, point) > 0.0)
    }

    /// The cells along the dam's left and along its right.
    fn sides(&self, terrain: &Raster) -> [BTreeSet<usize>; 2] {
        let frame = terrain.frame;
        let near = Extent::of(self.line.iter().copied()).widened(2.0 * frame.cell_width_m.max(frame.cell_height_m));
        let is_near = |&cell: &usize| near.meets(Extent::of([frame.centre(cell)]));
        let has_data = |&cell: &usize| !terrain.values[cell].is_nan();
        let mut sides = [BTreeSet::new(), BTreeSet::new()];
        for cell in (0..frame.cells()).filter(is_near).filter(has_data) {
            let mut others = frame.neighbours(cell).into_iter().flatten().filter(has_data);
            if let Some(is_left) = others.find_map(|other| self.crossing(frame.centre(cell), frame.centre(other))) {
                sides[usize::from(!is_left)].insert(cell);
            }
        }
        sides
    }

    fn flood(&self, terrain: &Raster, own: &BTreeSet<usize>, far: &BTreeSet<usize>) -> Result<Pool, Escape> {
        let frame = terrain.frame;
        let ground_m = |cell: usize| {
            let from_dam_m = self.segments().map(|part| distance_m(part, frame.centre(cell))).fold(f64::MAX, f64::min);
            terrain.values[cell] - self.deposition_slope_m_per_m * from_dam_m
        };
        // Micrometres, since a heap needs a total order.
        let entry = |cell: usize| Reverse(((ground_m(cell) * 1e6) as i64, cell));
        let mut is_seen = vec![false; frame.cells()];
        let mut shore: BinaryHeap<_> = own.iter().map(|&cell| entry(cell)).max().into_iter().collect();
        if let Some(&Reverse((_, lowest))) = shore.peek() {
            is_seen[lowest] = true;
        }
        let mut cells = Vec::new();
        // The highest ground crossed so far, and its cell.
        let mut level_m = f64::MIN;
        let mut rim = 0;
        while let Some(Reverse((_, cell))) = shore.pop() {
            let ground_m = ground_m(cell);
            let at = frame.centre(cell);
            if ground_m > level_m {
                (level_m, rim) = (ground_m, cell);
            }
            if level_m >= self.top_m {
                break;
            } else if far.contains(&cell) || terrain.is_at_edge(cell) {
                let way = match terrain.is_at_edge(rim) {
                    true => "off the terrain, or into cells with no data",
                    false => "round an end of the dam, or over a saddle",
                };
                return Err(Escape { level_m, at: frame.centre(rim), way });
            }
            cells.push(Flooded { ground_m, joins_m: level_m });
            for other in frame.neighbours(cell).into_iter().flatten() {
                if !is_seen[other] && self.crossing(at, frame.centre(other)).is_none() {
                    is_seen[other] = true;
                    shore.push(entry(other));
                }
            }
        }
        let left_dry = own.iter().find(|&&cell| !is_seen[cell] && ground_m(cell) < self.top_m);
        Ok(Pool { cells, cell_m2: frame.cell_m2(), left_dry: left_dry.map(|&cell| frame.centre(cell)) })
    }
}

/// Above zero if `point` is to the left of the line from `a` to `b`.
fn turn(a: Point, b: Point, point: Point) -> f64 {
    (b.0 - a.0) * (point.1 - a.1) - (b.1 - a.1) * (point.0 - a.0)
}

fn distance_m((a, b): (Point, Point), point: Point) -> f64 {
    let east = b.0 - a.0;
    let north = b.1 - a.1;
    let along = (((point.0 - a.0) * east + (point.1 - a.1) * north) / (east * east + north * north)).clamp(0.0, 1.0);
    libm::hypot(a.0 + along * east - point.0, a.1 + along * north - point.1)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn dam(line: &[Point], top_m: f64) -> Dam {
        Dam { line: line.to_vec(), top_m, deposition_slope_m_per_m: 0.0, upstream: None }
    }

    /// A valley that falls to the south at 10 %, with banks at 1 in 2.
    fn valley() -> Raster {
        Raster::sampled(401, 0.5, |(x, y)| 0.1 * y + 0.5 * x.abs())
    }

    #[test]
    fn a_prism_holds_its_area_times_the_depth() {
        let trough = Raster::sampled(100, 1.0, |(x, y)| if x.abs() < 10.0 && y < 30.0 { 100.0 } else { 120.0 });
        let pool = dam(&[(-15.0, 0.0), (15.0, 0.0)], 105.0).pool(&trough).unwrap();
        assert_eq!((pool.floor_m(), pool.area_m2(104.0), pool.volume_m3(104.0)), (100.0, 600.0, 2400.0));
    }

    #[test]
    fn half_a_cone_holds_half_its_volume_whichever_way_the_dam_runs() {
        let cone = Raster::sampled(301, 0.5, |(x, y)| 0.2 * libm::hypot(x, y));
        for end in [(70.0, 0.01), (50.0, 50.01), (23.0, 66.0)] {
            let mut dam = dam(&[(-end.0, -end.1), end], 10.0);
            assert!(dam.pool(&cone).is_err_and(|invalid| invalid.hint.contains("`upstream`")));
            dam.upstream = Some((-20.0, 20.0));
            let exact_m3 = PI * 50.0 * 50.0 * 10.0 / 3.0 / 2.0;
            // The one cell at the tip falls to one side. The rest is the midpoint rule's error.
            assert!((dam.pool(&cone).unwrap().volume_m3(10.0) / exact_m3 - 1.0).abs() < 1e-3);
        }
    }

    #[test]
    fn a_valley_holds_a_pyramid_which_a_sloping_deposit_lengthens() {
        for slope in [0.0, 0.04] {
            let dam = Dam { deposition_slope_m_per_m: slope, ..dam(&[(30.0, -20.25), (-30.0, -20.25)], 4.0) };
            let depth_m = 4.0 + 2.025;
            let exact_m3 = 2.0 * depth_m * depth_m * depth_m / (0.1 - slope) / 3.0;
            // Likewise, with 48 cells across the face.
            assert!((dam.pool(&valley()).unwrap().volume_m3(4.0) / exact_m3 - 1.0).abs() < 2e-3);
        }
    }

    #[test]
    fn a_line_on_the_crest_and_a_second_channel_are_found_out() {
        let walls = |x: f64, y: f64| x.abs() > 10.0 || y > 30.0;
        let built = Raster::sampled(100, 1.0, |(x, y)| {
            if walls(x, y) {
                120.0
            } else if y.abs() < 2.0 {
                104.0
            } else {
                100.0
            }
        });
        let pool = dam(&[(-15.0, 0.0), (15.0, 0.0)], 105.0).pool(&built).unwrap();
        assert_eq!((pool.dead_m3(), pool.left_dry), (20.0 * 28.0 * 4.0, None));
        let split = Raster::sampled(100, 1.0, |(x, y)| if walls(x, y) || x.abs() < 2.0 { 120.0 } else { 100.0 });
        assert!(dam(&[(-15.0, 0.0), (15.0, 0.0)], 105.0).pool(&split).unwrap().left_dry.is_some());
    }

    #[test]
    fn a_dam_that_cannot_hold_the_pool_is_refused() {
        let cause = |line: &[Point], top_m| dam(line, top_m).pool(&valley()).err().unwrap().cause;
        assert!(cause(&[(-4.0, 0.1), (4.0, 0.1)], 5.0).contains("round an end"));
        assert!(cause(&[(-90.0, 0.1), (90.0, 0.1)], 15.0).contains("10.00 m the pool escapes off the terrain"));
        assert!(cause(&[(900.0, 0.0), (990.0, 0.0)], 5.0).contains("crosses no cell"));
        assert!(cause(&[(-30.0, 50.1), (30.0, 50.1)], 4.0).contains("the ground at the dam"));
    }
}
