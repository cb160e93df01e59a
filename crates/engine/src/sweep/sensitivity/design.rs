//! Where to evaluate a model. A point has one coordinate from 0 to 1 for each parameter.

use talweg_core::random::{Seed, Stream};

/// The limit of the Sobol sequence in use.
pub const MOST_SOBOL_SAMPLES: usize = 1 << 16;
/// Morris's grid has four levels, and each move spans two of its three gaps.
const MORRIS_LEVELS: usize = 4;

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

/// For each trajectory, `axes + 1` points, each one move from the last (Morris 1991).
pub fn morris(trajectories: usize, axes: usize, seed: Seed) -> Vec<Vec<f64>> {
    let mut points = Vec::new();
    for trajectory in 0..trajectories {
        let mut stream = seed.item(trajectory as u64).stream();
        let mut levels: Vec<usize> = (0..axes).map(|_| stream.index(MORRIS_LEVELS)).collect();
        let point = |levels: &[usize]| levels.iter().map(|&level| level as f64 / (MORRIS_LEVELS - 1) as f64).collect();
        points.push(point(&levels));
        for axis in shuffled(axes, &mut stream) {
            levels[axis] = (levels[axis] + MORRIS_LEVELS / 2) % MORRIS_LEVELS;
            points.push(point(&levels));
        }
    }
    points
}
