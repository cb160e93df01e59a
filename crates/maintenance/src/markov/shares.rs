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
    /// The mean chance of each state, given each visit's age and the first state of its spell.
    pub fitted: Vec<f64>,
}

struct Aged {
    years: f64,
    first_state: usize,
    state: usize,
}

/// Classes of about equal size. A spell's first visit is in none, since the fit takes it as given.
pub fn age_classes(records: &Records, moves: &Moves, rates_per_year: &[f64]) -> Vec<AgeClass> {
    let mut visits = Vec::new();
    for spell in records.spells() {
        let first = spell[0];
        for visit in &spell[1..] {
            visits.push(Aged { years: visit.years - first.years, first_state: first.state, state: visit.state });
        }
    }
    visits.sort_unstable_by_key(|visit| (visit.years.to_bits(), visit.first_state));

    let ticks = Ticks::new(moves, rates_per_year);
    let terms = ticks.terms(visits.last().map_or(0.0, |oldest| oldest.years));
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
        ticks.mean(visit.years, &powers[visit.first_state], &mut chances);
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
