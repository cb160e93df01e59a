//! Where to evaluate a model. A point has one coordinate from 0 to 1 for each parameter.

use talweg_core::random::{Seed, Stream};

/// The limit of the Sobol sequence in use.
pub const MOST_SOBOL_SAMPLES: usize = 1 << 16;
/// The values that a parameter takes in Morris's design.
pub enum Levels {
    /// Each number's place in the parameter's range, from 0 to 1. A move passes half of them.
    Numbers(Vec<f64>),
    /// So many values with no distance between them, such as names of laws. A move goes to any other, and counts as 1.
    Options(usize),
}

impl Levels {
    /// The usual grid for a range: four levels, so that a move spans two of its three gaps.
    pub const RANGE_PLACES: [f64; 4] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];

    fn count(&self) -> usize {
        match self {
            Self::Numbers(places) => places.len(),
            Self::Options(count) => *count,
        }
    }

    /// The level after a move, and the move's signed length.
    fn moved(&self, from: usize, stream: &mut Stream) -> (usize, f64) {
        match *self {
            Self::Numbers(ref places) => {
                let to = (from + places.len() / 2) % places.len();
                (to, places[to] - places[from])
            }
            Self::Options(count) => {
                let to = (from + 1 + if count > 2 { stream.index(count - 1) } else { 0 }) % count;
                (to, if to < from { -1.0 } else { 1.0 })
            }
        }
    }
}

/// One parameter's change, from a point to the next.
#[derive(Clone, Copy)]
pub struct Move {
    pub from_point: usize,
    pub axis: usize,
    /// As a share of the parameter's range.
    pub length: f64,
}

fn shuffled(count: usize, stream: &mut Stream) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    for last in (1..count).rev() {
        order.swap(last, stream.index(last + 1));
    }
    order
}

/// One point in each of `count` equal slices of every axis (McKay, Beckman and Conover 1979).
pub fn latin_hypercube(count: usize, axes: usize, seed: Seed) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::with_capacity(axes); count];
    for axis in 0..axes {
        let mut stream = seed.item(axis as u64).stream();
        for (point, slice) in points.iter_mut().zip(shuffled(count, &mut stream)) {
            point.push((slice as f64 + stream.uniform()) / count as f64);
        }
    }
    points
}

/// For each sample, `axes + 2` points: A, B, then A with one coordinate after another from B
/// (Saltelli and others 2010). A and B come from a scrambled Sobol sequence, so more samples extend fewer.
pub fn saltelli(samples: usize, axes: usize, seed: Seed) -> Vec<Vec<f64>> {
    let scramble = seed.stream().index(1 << 32) as u32;
    let block = |sample: usize| {
        let half = |first: usize| -> Vec<f64> {
            let coordinate = |axis| sobol_burley::sample(sample as u32, axis as u32, scramble);
            (first..first + axes).map(coordinate).map(f64::from).collect()
        };
        let (a, b) = (half(0), half(axes));
        let mut block = vec![a; axes + 2];
        (0..axes).for_each(|axis| block[2 + axis][axis] = b[axis]);
        block[1] = b;
        block
    };
    (0..samples).flat_map(block).collect()
}

/// For each trajectory, a point and then one move along each axis (Morris 1991). A point here is a level for each axis.
pub fn morris(trajectories: usize, axes: &[Levels], seed: Seed) -> (Vec<Vec<usize>>, Vec<Move>) {
    let mut points = Vec::new();
    let mut moves = Vec::new();
    for trajectory in 0..trajectories {
        let mut stream = seed.item(trajectory as u64).stream();
        let mut point: Vec<usize> = axes.iter().map(|levels| stream.index(levels.count())).collect();
        points.push(point.clone());
        for axis in shuffled(axes.len(), &mut stream) {
            let (to, length) = axes[axis].moved(point[axis], &mut stream);
            moves.push(Move { from_point: points.len() - 1, axis, length });
            point[axis] = to;
            points.push(point.clone());
        }
    }
    (points, moves)
}
