//! The finalists on fresh seeds. The search favours a point that its own random numbers flatter; these do not.

use super::goal::Constraint;

pub const FRESH_SEEDS: usize = 10;
/// The 97.5 % points of Student's law, from one degree of freedom.
const STUDENT: [f64; FRESH_SEEDS - 1] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];

/// With its 95 % interval.
#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Mean {
    /// `None` with fewer than two values.
    fn of(values: &[f64]) -> Option<Self> {
        let factor = STUDENT.get(values.len().checked_sub(2)?)?;
        let count = values.len() as f64;
        let value = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|own| (own - value) * (own - value)).sum::<f64>() / (count - 1.0);
        let reach = factor * (variance / count).sqrt();
        Some(Self { value, low: value - reach, high: value + reach })
    }
}

/// For each finalist and each seed, its measures, if it has any.
pub struct Fresh(Vec<Vec<Option<Vec<f64>>>>);

impl Fresh {
    pub(super) fn new(measures: Vec<Vec<Option<Vec<f64>>>>) -> Self {
        Self(measures)
    }

    fn results(&self, finalist: usize) -> impl Iterator<Item = &Vec<f64>> {
        self.0[finalist].iter().flatten()
    }

    /// The seeds on which a finalist has no result.
    pub fn lost(&self, finalist: usize) -> usize {
        FRESH_SEEDS - self.results(finalist).count()
    }

    pub fn mean(&self, finalist: usize, measure: usize) -> Option<Mean> {
        Mean::of(&self.results(finalist).map(|measures| measures[measure]).collect::<Vec<_>>())
    }

    /// The seeds on which all the constraints hold.
    pub fn feasible(&self, finalist: usize, constraints: &[Constraint]) -> usize {
        let holds = |measures: &&Vec<f64>| constraints.iter().zip(&measures[1..]).all(|(own, &value)| own.holds(value));
        self.results(finalist).filter(holds).count()
    }

    /// The runner-up's objective less the winner's, paired by seed.
    pub fn gap(&self) -> Option<Mean> {
        let pairs = self.0.first()?.iter().zip(self.0.get(1)?);
        Mean::of(
            &pairs.filter_map(|(winner, other)| Some(other.as_ref()?[0] - winner.as_ref()?[0])).collect::<Vec<_>>(),
        )
    }
}
