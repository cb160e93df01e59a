//! The observed and the fitted share of each state, by age. They part where the rates are not constant.

use super::moves::Moves;
use super::records::Records;
use super::ticks::Ticks;

const MAX_CLASSES: usize = 10;

/// Visits of about one age, which is the time since the first visit of their spell.
pub struct AgeClass {
    pub mean_age_years: f64,
    pub visits: usize,
    /// By state.
    pub observed: Vec<f64>,
    /// The mean chance of each state, given the visit before. A forecast from the first visit would be biased,
    /// since it is the worst structures whose records end, at a failure or a repair.
    pub fitted: Vec<f64>,
}

struct Aged {
    years: f64,
    gap_years: f64,
    state_before: usize,
    state: usize,
}

/// Classes of about equal size. A spell's first visit is in none, since the fit takes it as given.
pub fn age_classes(records: &Records, moves: &Moves, rates_per_year: &[f64]) -> Vec<AgeClass> {
    let mut visits = Vec::new();
    for spell in records.spells() {
        visits.extend(spell.windows(2).map(|pair| Aged {
            years: pair[1].years - spell[0].years,
            gap_years: pair[1].years - pair[0].years,
            state_before: pair[0].state,
            state: pair[1].state,
        }));
    }
    visits.sort_unstable_by_key(|visit| (visit.years.to_bits(), visit.gap_years.to_bits(), visit.state_before));

    let ticks = Ticks::new(moves, rates_per_year);
    let terms = ticks.terms(visits.iter().map(|visit| visit.gap_years).fold(0.0, f64::max));
    let powers = |from: usize| -> Vec<f64> {
        let start: Vec<f64> = (0..moves.states()).map(|state| f64::from(state == from)).collect();
        std::iter::successors(Some(start), |chances| Some(ticks.step(chances))).take(terms).flatten().collect()
    };
    let powers: Vec<Vec<f64>> = (0..moves.states()).map(powers).collect();

    let mut classes = Vec::new();
    let mut rest = &visits[..];
    while !rest.is_empty() {
        let oldest_years = rest[rest.len().div_ceil(MAX_CLASSES - classes.len()) - 1].years;
        let (class, older) = rest.split_at(rest.partition_point(|visit| visit.years <= oldest_years));
        classes.push(summary(class, &ticks, &powers));
        rest = older;
    }
    classes
}

fn summary(visits: &[Aged], ticks: &Ticks<'_>, powers: &[Vec<f64>]) -> AgeClass {
    let mut observed = vec![0.0; powers.len()];
    let mut fitted = vec![0.0; powers.len()];
    let mut chances = vec![0.0; powers.len()];
    for visit in visits {
        observed[visit.state] += 1.0;
        ticks.mean(visit.gap_years, &powers[visit.state_before], &mut chances);
        for (total, chance) in fitted.iter_mut().zip(&chances) {
            *total += chance;
        }
    }
    let mean = |total: f64| total / visits.len() as f64;
    AgeClass {
        mean_age_years: mean(visits.iter().map(|visit| visit.years).sum()),
        visits: visits.len(),
        observed: observed.into_iter().map(mean).collect(),
        fitted: fitted.into_iter().map(mean).collect(),
    }
}
