//! Differences that come from rounding alone, and so say nothing of a parameter.

/// A few hundred roundings, as in a long sum.
const RELATIVE_NOISE: f64 = 1e-13;
/// What is left when equal terms cancel is below this size, and has at most 22 of its 53 bits.
const LARGEST_RESIDUE: f64 = 1e-9;
const FEWEST_LOST_BITS: u32 = 31;

pub fn ties(first: f64, second: f64) -> bool {
    (first - second).abs() <= RELATIVE_NOISE * first.abs().max(second.abs())
}

/// A result that is small by nature, such as a probability, has all its bits.
fn is_residue(result: f64) -> bool {
    result.abs() < LARGEST_RESIDUE && result.to_bits().trailing_zeros() >= FEWEST_LOST_BITS
}

/// The results, with those that differ by rounding alone made equal.
pub fn without_rounding(results: &[Option<f64>]) -> Vec<Option<f64>> {
    if results.iter().flatten().copied().all(is_residue) {
        return results.iter().map(|result| result.map(|_| 0.0)).collect();
    }
    let mut rising: Vec<(f64, usize)> =
        results.iter().enumerate().filter_map(|(point, result)| Some(((*result)?, point))).collect();
    rising.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut levelled = vec![None; results.len()];
    let mut level = None;
    for (result, point) in rising {
        level = level.filter(|&level| ties(level, result)).or(Some(result));
        levelled[point] = level;
    }
    levelled
}
