//! Sensitivity indices. A result is `None` at a point that could not be computed.

use talweg_core::random::Seed;

use super::design::Move;

const RESAMPLES: usize = 1000;

/// A value, with the 95 % percentile interval of its bootstrap.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// The indices of one parameter. `None` where they are not defined, as for a result that never varies.
pub struct Indices {
    /// Sobol: first order and total order. Morris: μ*, μ and σ.
    pub estimates: Vec<Option<Estimate>>,
    /// The samples or trajectories in which all that this parameter needs was computed.
    pub samples: usize,
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn bootstrap<T: Copy, const N: usize>(samples: &[T], seed: Seed, statistic: impl Fn(&[T]) -> [f64; N]) -> Indices {
    let mut stream = seed.stream();
    let mut resample = |_| statistic(&samples.iter().map(|_| samples[stream.index(samples.len())]).collect::<Vec<_>>());
    let resampled: Vec<[f64; N]> = (0..RESAMPLES).map(&mut resample).collect();
    let estimate = |(which, value): (usize, f64)| {
        let mut spread: Vec<f64> =
            resampled.iter().map(|values| values[which]).filter(|value| value.is_finite()).collect();
        spread.sort_by(f64::total_cmp);
        let tail = spread.len() / 40;
        let (low, high) = (*spread.get(tail)?, spread[spread.len() - 1 - tail]);
        (value.is_finite() && samples.len() > 1).then_some(Estimate { value, low, high })
    };
    Indices { estimates: statistic(samples).into_iter().enumerate().map(estimate).collect(), samples: samples.len() }
}

/// From the results of `design::saltelli`. With f_A, f_B and f_AB at the three points, and V the variance:
/// first order = mean(f_B (f_AB − f_A)) / V (Saltelli and others 2010), total = mean((f_A − f_AB)²) / 2V (Jansen 1999).
/// They hold for independent parameters. The results are centred, which lowers the first estimator's noise.
pub fn sobol(results: &[Option<f64>], axes: usize, axis: usize, seed: Seed) -> Indices {
    let triples: Vec<[f64; 3]> =
        results.chunks_exact(axes + 2).filter_map(|block| Some([block[0]?, block[1]?, block[2 + axis]?])).collect();
    // Taking one result off the rest makes a constant exactly zero.
    let origin = triples.first().map_or(0.0, |triple| triple[0]);
    let triples: Vec<[f64; 3]> = triples.iter().map(|triple| triple.map(|value| value - origin)).collect();
    bootstrap(&triples, seed, |triples| {
        let centre = mean(triples.iter().map(|[a, b, _]| 0.5 * (a + b)));
        let variance =
            mean(triples.iter().map(|[a, b, _]| 0.5 * ((a - centre) * (a - centre) + (b - centre) * (b - centre))));
        let first = mean(triples.iter().map(|[a, b, ab]| (b - centre) * (ab - a)));
        let total = mean(triples.iter().map(|[a, _, ab]| 0.5 * (a - ab) * (a - ab)));
        [first / variance, total / variance]
    })
}

/// From `design::morris`: the mean size μ*, the mean μ and the deviation σ of the elementary effects, each
/// the change of the result for a move over the parameter's whole range (Campolongo, Cariboni and Saltelli 2007).
pub fn morris(moves: &[Move], results: &[Option<f64>], axis: usize, seed: Seed) -> Indices {
    let effect = |step: &Move| Some((results[step.from_point + 1]? - results[step.from_point]?) / step.length);
    let effects: Vec<f64> = moves.iter().filter(|step| step.axis == axis).filter_map(effect).collect();
    bootstrap(&effects, seed, |effects| {
        let centre = mean(effects.iter().copied());
        let squares: f64 = effects.iter().map(|effect| (effect - centre) * (effect - centre)).sum();
        [mean(effects.iter().map(|effect| effect.abs())), centre, (squares / (effects.len() as f64 - 1.0)).sqrt()]
    })
}

/// The mean result in each class of one parameter, and the share of the variance that lies between the
/// classes (Pearson's correlation ratio). On a full grid that share is the first-order index.
pub fn main_effect(classes: &[usize], results: &[Option<f64>]) -> (Vec<Option<f64>>, Option<f64>) {
    let known = || classes.iter().zip(results).filter_map(|(&class, &result)| Some((class, result?)));
    let origin = known().next().map_or(0.0, |(_, result)| result);
    let mut totals = vec![(0.0, 0.0); classes.iter().max().map_or(0, |last| last + 1)];
    for (class, result) in known() {
        totals[class] = (totals[class].0 + (result - origin), totals[class].1 + 1.0);
    }
    let centre = mean(known().map(|(_, result)| result - origin));
    let spread = |value: f64| (value - centre) * (value - centre);
    let between = mean(known().map(|(class, _)| spread(totals[class].0 / totals[class].1)));
    let share = between / mean(known().map(|(_, result)| spread(result - origin)));
    let means = totals.iter().map(|&(sum, count)| (count > 0.0).then(|| origin + sum / count));
    (means.collect(), share.is_finite().then_some(share))
}
