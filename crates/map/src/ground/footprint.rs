//! The ground that a building covers, and the depth that it meets.

use super::raster::{Extent, Point, Raster};

/// One or more polygons, each an outer ring and then its holes. A ring of one point is a building with no outline.
#[derive(Clone, Debug, PartialEq)]
pub struct Footprint(pub Vec<Vec<Vec<Point>>>);

impl Footprint {
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.0.iter().flatten().flatten().copied()
    }

    pub fn extent(&self) -> Extent {
        Extent::of(self.points())
    }

    /// The greatest depth among the cells whose centre lies in the footprint. If there is none, the depth of the cell in
    /// which it lies. No data is dry.
    pub fn depth_m(&self, depths: &Raster) -> f64 {
        let frame = depths.frame;
        let mut greatest_m = None;
        for polygon in &self.0 {
            let Extent { west, south, north, .. } = Extent::of(polygon.iter().flatten().copied());
            let rows = centres(frame.place((west, north)).1, frame.place((west, south)).1, frame.rows);
            for row in rows {
                let y = frame.centre(row * frame.columns).1;
                for (from, to) in spans(polygon, y) {
                    let columns = centres(frame.place((from, y)).0, frame.place((to, y)).0, frame.columns);
                    for &depth_m in &depths.values[row * frame.columns..][columns] {
                        greatest_m = Some(depth_m.max(greatest_m.unwrap_or(0.0)));
                    }
                }
            }
        }
        let lying_in = |polygon: &Vec<Vec<Point>>| depths.at(inner_point(polygon));
        greatest_m.unwrap_or_else(|| self.0.iter().filter_map(lying_in).fold(0.0, f64::max))
    }
}

/// Of `count` cells in a line, those whose centre lies from one place up to another. Places are counted in cells.
fn centres(from: f64, to: f64, count: usize) -> std::ops::Range<usize> {
    let first_from = |place: f64| ((place - 0.5).ceil() as usize).min(count);
    first_from(from)..first_from(to)
}

/// The stretches of the line at `y` that lie inside a polygon, by the even-odd rule.
fn spans(polygon: &[Vec<Point>], y: f64) -> Vec<(f64, f64)> {
    let edges = polygon.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let mut crossings: Vec<f64> = edges
        .filter(|(a, b)| (a.1 < y) != (b.1 < y))
        .map(|(a, b)| a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0))
        .collect();
    crossings.sort_by(f64::total_cmp);
    crossings.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}

/// The middle of the widest stretch at half height. Unlike the centroid, it is never in a courtyard.
fn inner_point(polygon: &[Vec<Point>]) -> Point {
    let Extent { west, south, east, north } = Extent::of(polygon.iter().flatten().copied());
    let y = (south + north) / 2.0;
    let widest = spans(polygon, y).into_iter().max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
    let (from, to) = widest.unwrap_or((west, east));
    ((from + to) / 2.0, y)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(x: f64, y: f64, side: f64) -> Vec<Point> {
        vec![(x, y), (x + side, y), (x + side, y + side), (x, y + side)]
    }

    /// Centres at ±5 and ±15. The depth tells the cell: 5.5 at the north-east one of the middle four.
    fn depths() -> Raster {
        Raster::sampled(4, 10.0, |(x, y)| if (x, y) == (-15.0, -15.0) { f64::NAN } else { x + y / 10.0 })
    }

    #[test]
    fn a_building_takes_the_deepest_centre_within_it() {
        let depth = |polygons| Footprint(polygons).depth_m(&depths());
        // It reaches into the cells at x = 15, but not to their centres.
        assert_eq!(depth(vec![vec![square(-6.0, -6.0, 20.0)]]), 5.5);
        assert_eq!(depth(vec![vec![square(4.0, -6.0, 2.0)], vec![square(14.0, -16.0, 2.0)]]), 13.5);
        assert_eq!(depth(vec![vec![square(-6.0, -6.0, 12.0), square(4.5, 4.5, 1.0)]]), 4.5);
    }

    #[test]
    fn one_with_no_centre_takes_its_own_cell_and_no_data_is_dry() {
        let depth = |ring| Footprint(vec![vec![ring]]).depth_m(&depths());
        assert_eq!(depth(square(11.0, 1.0, 2.0)), 15.5);
        assert_eq!(depth(vec![(1.0, -1.0)]), 4.5);
        assert_eq!(depth(square(-16.0, -16.0, 2.0)), 0.0);
        assert_eq!(depth(square(100.0, 0.0, 50.0)), 0.0);
    }
}
