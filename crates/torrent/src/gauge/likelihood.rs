//! The Gumbel and GEV laws of greatest likelihood, for annual maxima that are not all equal.

use crate::scenarios::FloodLaw;
use crate::search::peak_between;

const GRID_STEPS: usize = 80;
const REFINEMENTS: usize = 40;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

/// The scale s solves s = mean(x) - Σ x w / Σ w, with w = e^(-x / s). That has one root, found by Newton's method.
pub fn gumbel(maxima: &[f64]) -> FloodLaw {
    let lowest = least(maxima);
    let mean_excess = mean(maxima) - lowest;
    let sums = |scale: f64| {
        maxima.iter().map(|value| value - lowest).fold([0.0; 3], |[weights, first, second], excess| {
            let weight = libm::exp(-excess / scale);
            [weights + weight, first + weight * excess, second + weight * excess * excess]
        })
    };
    // The root stays between these, which catch a step that overshoots.
    let mut low = 0.0;
    let mut high = mean_excess;
    let mut scale = 0.5 * high;
    for _ in 0..100 {
        let [weights, first, second] = sums(scale);
        let centre = first / weights;
        let step = (scale - mean_excess + centre) / (1.0 + (second / weights - centre * centre) / (scale * scale));
        if step.abs() < 1e-13 * scale {
            break;
        }
        if step < 0.0 {
            low = scale
        } else {
            high = scale
        }
        scale = if (low..=high).contains(&(scale - step)) { scale - step } else { f64::midpoint(low, high) };
    }
    let location_m3s = lowest - scale * libm::log(sums(scale)[0] / maxima.len() as f64);
    FloodLaw { floods_per_year: 1.0, location_m3s, scale_m3s: scale, shape: 0.0 }
}

/// The highest peak of the likelihood with a shape above -1, below which it has no bound. A short record may have none.
///
/// If x is GEV, then ln(1 + θ (x - mean)) / θ is Gumbel for one θ, so the search is along θ alone.
pub fn gev(maxima: &[f64]) -> Option<FloodLaw> {
    let centre = mean(maxima);
    let lowest_theta = -1.0 / (maxima.iter().copied().fold(f64::NEG_INFINITY, f64::max) - centre);
    let highest_theta = 1.0 / (centre - least(maxima));
    let at = |place: f64| {
        let theta = lowest_theta + (highest_theta - lowest_theta) / (1.0 + libm::exp(-place));
        let theta = if theta == 0.0 { 1e-12 * highest_theta } else { theta };
        let bent: Vec<f64> = maxima.iter().map(|value| libm::log1p(theta * (value - centre)) / theta).collect();
        let FloodLaw { location_m3s: location, scale_m3s: scale, .. } = gumbel(&bent);
        let mean_log_likelihood = -libm::log(scale) - (mean(&bent) - location) / scale - 1.0 - theta * mean(&bent);
        let law = FloodLaw {
            floods_per_year: 1.0,
            location_m3s: centre + libm::expm1(theta * location) / theta,
            scale_m3s: scale * libm::exp(theta * location),
            shape: theta * scale,
        };
        (mean_log_likelihood, law)
    };
    let place = |step: usize| -10.0 + 20.0 * step as f64 / GRID_STEPS as f64;
    let (heights, laws): (Vec<f64>, Vec<FloodLaw>) = (0..=GRID_STEPS).map(|step| at(place(step))).unzip();
    let is_peak = |&step: &usize| {
        laws[step].shape > -1.0 && heights[step] > heights[step - 1] && heights[step] >= heights[step + 1]
    };
    let peak = (1..GRID_STEPS).filter(is_peak).max_by(|&a, &b| heights[a].total_cmp(&heights[b]))?;
    Some(at(peak_between(place(peak - 1), place(peak + 1), REFINEMENTS, |place| at(place).0)).1)
}
