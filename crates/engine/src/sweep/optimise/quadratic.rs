//! A quadratic through one point, fitted to others by weighted least squares. It tells the search where to look.

/// With more axes, the products of two of them would need too many points.
const MOST_CROSSED: usize = 6;
/// These settle what the points leave open, in favour of a plane.
const SLOPE_RIDGE: f64 = 1e-10;
const CURVE_RIDGE: f64 = 1e-7;

/// For each measure, its change from the centre as a function of the move from it.
pub struct Quadratic {
    coefficients: Vec<Vec<f64>>,
}

/// A known point, seen from the centre.
pub struct Observed {
    pub offset: Vec<f64>,
    pub changes: Vec<f64>,
    pub weight: f64,
}

fn terms(offset: &[f64]) -> Vec<f64> {
    let mut terms = offset.to_vec();
    for (axis, own) in offset.iter().enumerate() {
        let others = if offset.len() <= MOST_CROSSED { &offset[axis..] } else { &offset[axis..=axis] };
        terms.extend(others.iter().map(|other| own * other));
    }
    terms
}

impl Quadratic {
    pub fn unknowns(axes: usize) -> usize {
        terms(&vec![0.0; axes]).len()
    }

    pub fn fit(points: &[Observed]) -> Option<Self> {
        let first = points.first()?;
        let size = Self::unknowns(first.offset.len());
        // The normal equations, with a right-hand side for each measure.
        let mut rows = vec![vec![0.0; size + first.changes.len()]; size];
        for point in points {
            let terms = terms(&point.offset);
            for (row, term) in rows.iter_mut().zip(&terms) {
                for (sum, other) in row.iter_mut().zip(terms.iter().chain(&point.changes)) {
                    *sum += point.weight * term * other;
                }
            }
        }
        let scale = (0..size).map(|index| rows[index][index]).fold(0.0, f64::max);
        for (index, row) in rows.iter_mut().enumerate() {
            row[index] += scale * if index < first.offset.len() { SLOPE_RIDGE } else { CURVE_RIDGE };
        }
        // The matrix is positive definite, so Gauss and Jordan's elimination needs no search for pivots.
        for pivot in 0..size {
            let unit: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
            for row in &mut rows {
                let factor = row[pivot];
                row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
            }
            rows[pivot] = unit;
        }
        let of_measure = |measure: usize| rows.iter().map(|row| row[size + measure]).collect();
        let coefficients: Vec<Vec<f64>> = (0..first.changes.len()).map(of_measure).collect();
        coefficients.iter().flatten().all(|value| value.is_finite()).then_some(Self { coefficients })
    }

    pub fn changes(&self, offset: &[f64]) -> impl Iterator<Item = f64> {
        let terms = terms(offset);
        self.coefficients
            .iter()
            .map(move |own| own.iter().zip(&terms).map(|(coefficient, term)| coefficient * term).sum())
    }
}
