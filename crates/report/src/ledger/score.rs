//! How well a set of lines agrees with the paper. Only independent values count.

use indexmap::IndexMap;
use talweg_core::table::rows;

use super::line::{Line, Role, Route, Verdict};

rows! {
    pub struct Score {
        /// Such as `Table 5`.
        source: String,
        /// `physics`, `tables` or `holdout`.
        route: String,
        /// `exact`, `fitted` or `predicted`.
        role: String,
        /// The independent values.
        values: usize,
        /// Those that do not differ. One that cannot be computed differs.
        agree: usize,
        /// The median of half an interval's width over its published value, where that is not zero.
        half_width_percent: Option<f64>,
        /// The unit of the errors. They are empty if the values have several.
        unit: Option<String>,
        /// The mean absolute error, over the values that have been computed and have a baseline.
        error: Option<f64>,
        /// That of the baseline.
        baseline_error: Option<f64>,
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(0.5 * (values[last / 2] + values[values.len() / 2]))
}

impl Score {
    /// `None` if none of the lines is an independent value of this route and role.
    pub fn of<'a>(lines: impl IntoIterator<Item = &'a Line>, route: Route, role: Role) -> Option<Self> {
        let is_counted = |line: &&Line| line.is_independent() && line.route == route.name() && line.role == role.name();
        let lines: Vec<&Line> = lines.into_iter().filter(is_counted).collect();
        let first = lines.first()?;
        let half_width = |line: &&Line| Some(50.0 * (line.high? - line.low?) / line.reference().abs());
        let has_one_unit = lines.iter().all(|line| line.unit == first.unit);
        let compared =
            || lines.iter().filter(|line| has_one_unit && line.computed.is_some() && line.baseline.is_some());
        let error_of = |guess: fn(&Line) -> Option<f64>| {
            let errors: Vec<f64> =
                compared().filter_map(|line| Some((guess(line)? - line.reference()).abs())).collect();
            (!errors.is_empty()).then(|| errors.iter().sum::<f64>() / errors.len() as f64)
        };
        Some(Self {
            source: first.source(),
            route: route.name().to_owned(),
            role: role.name().to_owned(),
            values: lines.len(),
            agree: lines.iter().filter(|line| !line.is(Verdict::Differs)).count(),
            half_width_percent: median(lines.iter().filter_map(half_width).filter(|width| width.is_finite()).collect()),
            unit: first.unit.clone().filter(|_| has_one_unit),
            error: error_of(|line| line.computed),
            baseline_error: error_of(|line| line.baseline),
        })
    }

    pub fn beats_baseline(&self) -> Option<bool> {
        Some(self.error? < self.baseline_error?)
    }
}

pub fn by_source(lines: &[Line]) -> IndexMap<String, Vec<&Line>> {
    let mut sources: IndexMap<String, Vec<&Line>> = IndexMap::new();
    for line in lines {
        sources.entry(line.source()).or_default().push(line);
    }
    sources
}

/// By route, then by the paper's table, then by role.
pub fn scores(lines: &[Line]) -> Vec<Score> {
    let mut scores = Vec::new();
    for route in Route::ALL {
        for lines in by_source(lines).values() {
            scores.extend(Role::ALL.into_iter().filter_map(|role| Score::of(lines.iter().copied(), route, role)));
        }
    }
    scores
}
