//! An evolution strategy that learns the shape of its cloud of points: the MA-ES of Beyer and Sendhoff (2017), a form
//! of CMA-ES that needs no eigenvectors. It ranks losses and takes no slopes, so a rough loss does not mislead it.
//!
//! The libraries that offer CMA-ES take their logarithms from the system, and a fit must give the same bytes everywhere.

use talweg_core::random::Stream;

use super::trials::Trials;

/// The cloud has closed when its standard deviation is below this share of every range. In a valley narrower than that,
/// it can close short of the floor: the later runs and the simplex then go on.
const CLOSED: f64 = 2e-3;
/// It has stalled when its best and its median losses fall by less than this share over many generations.
const STALLED: f64 = 1e-3;

/// The usual number of points in a generation.
pub fn usual_size(parameters: usize) -> usize {
    4 + (3.0 * libm::log(parameters as f64)) as usize
}

/// Mirrors at each bound fold the whole line onto the box.
fn folded(value: f64) -> f64 {
    1.0 - (value.rem_euclid(2.0) - 1.0).abs()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

struct Cloud {
    centre: Vec<f64>,
    /// σ.
    step: f64,
    /// M, by rows. A point is the centre plus σ M z, with z standard normal.
    shape: Vec<Vec<f64>>,
    /// s, the fading sum of the moves in z.
    path: Vec<f64>,
    /// Of the better half of a generation, from the best. They sum to 1.
    weights: Vec<f64>,
}

impl Cloud {
    fn new(centre: Vec<f64>, step: f64, size: usize) -> Self {
        let axes = 0..centre.len();
        let raw: Vec<f64> = (1..=size / 2).map(|rank| libm::log((size + 1) as f64 / 2.0 / rank as f64)).collect();
        Self {
            step,
            shape: axes.clone().map(|row| axes.clone().map(|column| f64::from(row == column)).collect()).collect(),
            path: vec![0.0; centre.len()],
            weights: raw.iter().map(|weight| weight / raw.iter().sum::<f64>()).collect(),
            centre,
        }
    }

    fn point(&self, draw: &[f64]) -> Vec<f64> {
        self.centre.iter().zip(&self.shape).map(|(centre, row)| centre + self.step * dot(row, draw)).collect()
    }

    fn widest(&self) -> f64 {
        self.shape.iter().map(|row| self.step * dot(row, row).sqrt()).fold(0.0, f64::max)
    }

    /// `draws` are the z of a generation, from the best point to the worst.
    fn adapt(&mut self, draws: &[&Vec<f64>]) {
        let n = self.centre.len() as f64;
        // The learning rates are the usual ones of CMA-ES.
        let mu_eff = 1.0 / dot(&self.weights, &self.weights);
        let c_s = (mu_eff + 2.0) / (mu_eff + n + 5.0);
        let c_1 = 2.0 / ((n + 1.3) * (n + 1.3) + mu_eff);
        let c_w = (2.0 * (mu_eff + 1.0 / mu_eff - 2.0) / ((n + 2.0) * (n + 2.0) + mu_eff)).min(1.0 - c_1);
        let damping = 1.0 + c_s + 2.0 * (((mu_eff - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0);
        let expected_length = n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n));

        let selected = || self.weights.iter().zip(draws);
        let mean: Vec<f64> =
            (0..self.centre.len()).map(|axis| selected().map(|(weight, draw)| weight * draw[axis]).sum()).collect();
        self.centre = self.point(&mean);
        for (path, mean) in self.path.iter_mut().zip(&mean) {
            *path = (1.0 - c_s) * *path + (mu_eff * c_s * (2.0 - c_s)).sqrt() * mean;
        }
        // M ← M (I + c_1 / 2 (s sᵀ − I) + c_w / 2 (Σ w z zᵀ − I)).
        for row in &mut self.shape {
            let along_path = dot(row, &self.path);
            let along_draws: Vec<f64> = selected().map(|(weight, draw)| weight * dot(row, draw)).collect();
            for (axis, value) in row.iter_mut().enumerate() {
                let from_draws: f64 = along_draws.iter().zip(draws).map(|(along, draw)| along * draw[axis]).sum();
                *value += 0.5 * c_1 * (along_path * self.path[axis] - *value) + 0.5 * c_w * (from_draws - *value);
            }
        }
        self.step *= libm::exp(c_s / damping * (dot(&self.path, &self.path).sqrt() / expected_length - 1.0));
    }
}

/// One run, with `size` points a generation. `step` is their first standard deviation, as a share of each range.
/// False if the trials reach their `limit` before it has closed or stalled.
pub fn evolve(trials: &Trials<'_>, start: Vec<f64>, step: f64, size: usize, limit: usize, stream: &mut Stream) -> bool {
    let parameters = start.len();
    let patience = 10 + 30 * parameters / size;
    let mut cloud = Cloud::new(start, step, size);
    // After each generation, the least of this run's losses and the least of its generations' medians. One lucky point
    // can hold the first still while the cloud is learning.
    let mut least: Vec<[f64; 2]> = Vec::new();
    while trials.count() + size <= limit {
        let draws: Vec<Vec<f64>> = (0..size).map(|_| (0..parameters).map(|_| stream.normal()).collect()).collect();
        let losses = trials.at(draws.iter().map(|draw| cloud.point(draw).into_iter().map(folded).collect()).collect());
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| losses[a].total_cmp(&losses[b]));
        cloud.adapt(&order.iter().map(|&index| &draws[index]).collect::<Vec<_>>());

        let [best, median] = least.last().copied().unwrap_or([f64::INFINITY; 2]);
        let now = [best.min(losses[order[0]]), median.min(losses[order[size / 2]])];
        least.push(now);
        let before = least.len().checked_sub(patience + 1).map(|generation| least[generation]);
        let has_stalled =
            before.is_some_and(|before| before.iter().zip(now).all(|(before, now)| before - now <= STALLED * now));
        if has_stalled || cloud.widest() < CLOSED {
            return true;
        }
    }
    false
}
