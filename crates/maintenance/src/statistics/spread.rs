//! From the replicates of a study to the uncertainty of its base run.
//!
//! A replicate has fewer scenarios and histories than the base run, so it is noisier. Sets of replicates in which the
//! sources are switched on in turn give the variance of each source. That of a sample falls as one over its size, so the
//! base run's share is known, and the rest is taken out.

use super::monte_carlo::Moments;

/// Replicates in which one more source varies than in the set before.
pub struct Set {
    /// For a source that is a sample: the replicates' size over the base run's.
    pub size_ratio: Option<f64>,
    /// Each replicate's value for each option.
    pub replicates: Vec<Vec<f64>>,
}

impl Set {
    fn moments(&self, measure: impl Fn(&[f64]) -> f64) -> Moments {
        let mut moments = Moments::default();
        self.replicates.iter().for_each(|values| moments.add(measure(values)));
        moments
    }

    fn variance(&self, measure: impl Fn(&[f64]) -> f64) -> f64 {
        self.moments(measure).std_dev().map_or(0.0, |deviation| deviation * deviation)
    }

    pub fn mean(&self, option: usize) -> f64 {
        self.moments(|values| values[option]).mean()
    }
}

/// The variance that each source gives the base run, from that of each set. Noise can make a set vary less than the
/// one before; the last has the most replicates, and is trusted.
fn at_base_size(sets: &[Set], mut variances: Vec<f64>) -> Vec<f64> {
    for index in (1..variances.len()).rev() {
        variances[index - 1] = variances[index - 1].min(variances[index]);
    }
    let before = std::iter::once(0.0).chain(variances.iter().copied());
    sets.iter()
        .zip(&variances)
        .zip(before)
        .map(|((set, all), before)| (all - before) * set.size_ratio.unwrap_or(1.0))
        .collect()
}

pub fn variances(sets: &[Set], option: usize) -> Vec<f64> {
    at_base_size(sets, sets.iter().map(|set| set.variance(|values| values[option])).collect())
}

/// The last set in which only samples vary. But for its size, its mean is the base run's.
pub fn noise_only(sets: &[Set]) -> Option<&Set> {
    sets.iter().rfind(|set| set.size_ratio.is_some())
}

/// The values that the options could have, given the base run's: one list for each replicate of the last set.
///
/// What all options share and what sets them apart have different shares of noise, so each is scaled by its own factor.
pub fn plausible(base: &[f64], sets: &[Set]) -> Vec<Vec<f64>> {
    let Some(all) = sets.last() else { return Vec::new() };
    let level = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let factor = |variance_of: &dyn Fn(&Set) -> f64| {
        let whole = variance_of(all);
        let wanted: f64 = at_base_size(sets, sets.iter().map(variance_of).collect()).iter().sum();
        if whole > 0.0 { (wanted / whole).sqrt() } else { 1.0 }
    };
    let level_factor = factor(&|set| set.variance(level));
    let gap_factor =
        factor(&|set| (0..base.len()).map(|option| set.variance(|values| values[option] - level(values))).sum());

    let means: Vec<f64> = (0..base.len()).map(|option| all.mean(option)).collect();
    // A doubt that leans to one side moves the interval. The bias of a small sample does not.
    let centre =
        |option: usize| means[option] + noise_only(sets).map_or(0.0, |noise| base[option] - noise.mean(option));
    let centres: Vec<f64> = (0..base.len()).map(centre).collect();
    let least =
        if all.replicates.iter().flatten().chain(base).all(|&value| value >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
    let scaled = |values: &Vec<f64>| {
        let shared = level(values) - level(&means);
        let own = |option: usize| values[option] - means[option] - shared;
        (0..base.len())
            .map(|option| (centres[option] + level_factor * shared + gap_factor * own(option)).max(least))
            .collect()
    };
    all.replicates.iter().map(scaled).collect()
}

/// The ends between which a further value falls with a chance of 95 %. Value i of n stands at i / (n + 1), so under 39
/// values cannot reach that far.
pub fn middle_95(mut values: Vec<f64>) -> Option<(f64, f64)> {
    const FEWEST: usize = 39;
    values.sort_by(f64::total_cmp);
    let at = |chance: f64| {
        let place = (chance * (values.len() + 1) as f64 - 1.0).clamp(0.0, (values.len() - 1) as f64);
        let before = place as usize;
        values[before] + place.fract() * (values[(before + 1).min(values.len() - 1)] - values[before])
    };
    (values.len() >= FEWEST).then(|| (at(0.025), at(0.975)))
}

#[cfg(test)]
mod tests {
    use talweg_core::random::Seed;

    use super::*;

    /// Two options. Samples ten times too small add a deviation of 10 to both; a doubt adds 4 to the second alone.
    fn set(doubt: f64, size_ratio: Option<f64>) -> Set {
        let replicate = |index: u64| {
            let mut stream = Seed::new(doubt as u64).item(index).stream();
            let noise = 7.0 + 10.0 * stream.normal();
            vec![100.0 + noise, 120.0 + noise + doubt * (0.5 + stream.normal())]
        };
        Set { size_ratio, replicates: (0..40_000).map(replicate).collect() }
    }

    #[test]
    fn the_noise_and_the_bias_of_small_replicates_are_taken_out() {
        let sets = [set(0.0, Some(0.1)), set(4.0, None)];
        // A variance of 100 from 40,000 values is off by 0.7, and their difference by 1.1. Allow three times that.
        let [noise, doubt] = variances(&sets, 1)[..] else { panic!() };
        assert!((noise - 10.0).abs() < 0.3 && (doubt - 16.0).abs() < 3.3, "{noise} {doubt}");
        let values = plausible(&[100.0, 120.0], &sets);
        // The difference holds no noise, so it is 22 ± 1.96 × 4.
        let (low, high) = middle_95(values.iter().map(|own| own[1] - own[0]).collect()).unwrap();
        assert!((low - 14.16).abs() < 0.2 && (high - 29.84).abs() < 0.2, "{low} {high}");
        // The mean of the two has the variance 10 + 4.
        let (low, high) = middle_95(values.iter().map(|own| own[1].midpoint(own[0])).collect()).unwrap();
        assert!((low.midpoint(high) - 111.0).abs() < 0.3 && ((high - low) / 3.92 / 14.0_f64.sqrt() - 1.0).abs() < 0.12);
    }

    #[test]
    fn thirty_nine_values_reach_from_the_least_to_the_greatest() {
        assert_eq!(middle_95((1..=39).map(f64::from).collect()), Some((1.0, 39.0)));
        assert_eq!(middle_95((1..=38).map(f64::from).collect()), None);
    }
}
