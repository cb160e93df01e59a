//! What is sought: a column to make small or large, and limits on others.

use std::fmt;

use talweg_core::error::{Error, Result};

pub struct Goal {
    pub objective: String,
    pub is_maximised: bool,
    pub constraints: Vec<Constraint>,
}

pub struct Constraint {
    pub column: String,
    pub limit: f64,
    pub is_upper: bool,
    is_strict: bool,
}

/// How good a row is. The less of both the better, and the violation comes first (Deb 2000).
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    /// Zero if every constraint holds.
    pub violation: f64,
    pub loss: f64,
}

impl Score {
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.partial_cmp(other).unwrap_or(std::cmp::Ordering::Equal)
    }
}

impl Constraint {
    pub fn parse(text: &str) -> Result<Self> {
        let parsed = text.find(['<', '>']).and_then(|at| {
            let (column, rest) = text.split_at(at);
            let limit = rest[1..].strip_prefix('=');
            Some(Self {
                column: Some(column.trim()).filter(|name| !name.is_empty())?.to_owned(),
                is_strict: limit.is_none(),
                limit: limit.unwrap_or(&rest[1..]).trim().parse().ok().filter(|limit: &f64| limit.is_finite())?,
                is_upper: rest.starts_with('<'),
            })
        });
        parsed.ok_or_else(|| {
            Error::input("the constraint cannot be read")
                .cause("the form is COLUMN<=NUMBER or COLUMN>=NUMBER")
                .hint("put it in quotes, as in 'released_m3<=50000'; an `sql` stage can compute the column")
                .at(format!("--subject-to {text}"))
        })
    }

    pub fn holds(&self, value: f64) -> bool {
        if value == self.limit { !self.is_strict } else { (value < self.limit) == self.is_upper }
    }

    /// As a share of the limit, so that constraints in different units can be added.
    fn violation(&self, value: f64) -> f64 {
        let scale = if self.limit == 0.0 { 1.0 } else { self.limit.abs() };
        if self.holds(value) { 0.0 } else { ((value - self.limit).abs() / scale).max(f64::MIN_POSITIVE) }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_upper { "<" } else { ">" };
        write!(f, "{} {sign}{} {}", self.column, if self.is_strict { "" } else { "=" }, self.limit)
    }
}

impl Goal {
    /// The objective, then the column of each constraint. A row's *measures* are its values in these.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.objective).chain(self.constraints.iter().map(|constraint| &constraint.column))
    }

    pub(super) fn score(&self, measures: &[f64]) -> Score {
        let violations = self.constraints.iter().zip(&measures[1..]).map(|(own, &value)| own.violation(value));
        Score { violation: violations.sum(), loss: if self.is_maximised { -measures[0] } else { measures[0] } }
    }
}
