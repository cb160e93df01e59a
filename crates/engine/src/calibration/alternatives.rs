//! The other points that fit about as well as the best. They show what the target leaves undecided.

use talweg_core::random::Seed;

use super::trials::{Trials, Tried};

/// Each round tries to move each parameter's lowest and highest value further out.
pub const ROUNDS: usize = 8;
/// Where the fit is exact, a share of the best loss is nothing. This share of the median loss is then allowed.
const FLOOR: f64 = 1e-4;

fn good_enough(trials: &Trials<'_>, most_loss: f64) -> Vec<Tried> {
    trials.tried().iter().filter(|tried| tried.loss <= most_loss).cloned().collect()
}

/// For each parameter, the points with its lowest and its highest value. There is at least one point.
fn extremes(points: &[Tried]) -> Vec<[Tried; 2]> {
    let of_axis = |axis: usize| {
        let order = |a: &&Tried, b: &&Tried| a.point[axis].total_cmp(&b.point[axis]);
        [points.iter().min_by(order), points.iter().max_by(order)].map(|found| found.unwrap_or(&points[0]).clone())
    };
    (0..points[0].point.len()).map(of_axis).collect()
}

/// The extremes of the points whose loss is within a share `tolerance` of the best. The true ranges are at least as wide.
pub fn alternatives(trials: &Trials<'_>, tolerance: f64, seed: Seed) -> Vec<[Tried; 2]> {
    let mut early: Vec<f64> =
        trials.tried().iter().take(20).map(|tried| tried.loss).filter(|loss| loss.is_finite()).collect();
    early.sort_by(f64::total_cmp);
    let floor = FLOOR * early.get(early.len() / 2).copied().unwrap_or(0.0);
    let most_loss = || (trials.best().loss * (1.0 + tolerance)).max(floor);
    let mut stream = seed.stream();
    // For each parameter and side, the next move along its own axis. It grows while it succeeds.
    let mut strides = vec![[-0.05, 0.05]; trials.best().point.len()];
    for _ in 0..ROUNDS {
        let known = good_enough(trials, most_loss());
        let mut points = Vec::new();
        for (axis, ends) in extremes(&known).into_iter().enumerate() {
            for (end, stride) in ends.iter().zip(strides[axis]) {
                let mut along_axis = end.point.clone();
                along_axis[axis] = (along_axis[axis] + stride).clamp(0.0, 1.0);
                // The line from another good point follows a valley in which parameters trade off.
                let (other, reach) = (&known[stream.index(known.len())].point, stream.uniform());
                let further =
                    end.point.iter().zip(other).map(|(end, other)| (end + reach * (end - other)).clamp(0.0, 1.0));
                points.extend([along_axis, further.collect()]);
            }
        }
        let losses = trials.at(points);
        for (stride, losses) in strides.iter_mut().flatten().zip(losses.chunks(2)) {
            *stride *= if losses[0] <= most_loss() { 2.0 } else { 0.4 };
        }
    }
    extremes(&good_enough(trials, most_loss()))
}
