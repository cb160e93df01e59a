//! The values that a search may try. A *place* has a coordinate from 0 to 1 for each varied parameter.

use serde_json::Value;

use crate::sweep::vary::{Range, Values, Varied};

pub type Place = Vec<f64>;

pub enum Axis {
    Range(Range),
    /// In rising order.
    Numbers(Vec<Value>),
    /// Values with no order, such as files or laws.
    Names(Vec<Value>),
}

impl Axis {
    pub fn of(varied: &Varied) -> Self {
        let listed = match &varied.values {
            Values::Range(range) => return Self::Range(*range),
            Values::Listed(listed) => listed,
        };
        if !listed.iter().all(Value::is_number) {
            return Self::Names(listed.clone());
        }
        let mut numbers = listed.clone();
        numbers.sort_by(|a, b| a.as_f64().unwrap_or_default().total_cmp(&b.as_f64().unwrap_or_default()));
        numbers.dedup_by_key(|number| number.as_f64());
        Self::Numbers(numbers)
    }

    pub fn listed(&self) -> Option<&[Value]> {
        match self {
            Self::Range(_) => None,
            Self::Numbers(values) | Self::Names(values) => Some(values),
        }
    }

    pub fn is_ordered(&self) -> bool {
        !matches!(self, Self::Names(_))
    }

    /// The distance between two neighbours in a list. Zero for a range.
    pub fn gap(&self) -> f64 {
        self.listed().map_or(0.0, |values| 1.0 / (values.len() - 1).max(1) as f64)
    }

    /// The nearest coordinate that stands for a value.
    pub fn snapped(&self, coordinate: f64) -> f64 {
        let coordinate = coordinate.clamp(0.0, 1.0);
        self.listed().map_or(coordinate, |values| (coordinate * (values.len() - 1) as f64).round() * self.gap())
    }

    /// For a uniform share, each listed value has the same chance.
    pub fn drawn(&self, share: f64) -> f64 {
        self.listed().map_or(share, |values| self.snapped((share * values.len() as f64).floor() * self.gap()))
    }

    pub fn value(&self, coordinate: f64) -> Value {
        match self {
            Self::Range(range) => range.round_at(coordinate).into(),
            Self::Numbers(values) | Self::Names(values) => values[(coordinate / self.gap()).round() as usize].clone(),
        }
    }

    /// Whether a better value might lie just outside. Two listed numbers are a choice, and have no inside.
    pub fn is_bound(&self, coordinate: f64) -> bool {
        let margin = match self {
            Self::Range(_) => 2e-3,
            Self::Numbers(values) if values.len() > 2 => self.gap() / 2.0,
            _ => return false,
        };
        coordinate.min(1.0 - coordinate) < margin
    }
}

/// Every place, if all the values are listed and there are at most so many combinations.
pub fn all_places(axes: &[Axis], most: usize) -> Option<Vec<Place>> {
    axes.iter().try_fold(vec![Vec::new()], |places: Vec<Place>, axis| {
        let count = axis.listed()?.len();
        let extended = |place: Place| (0..count).map(move |index| [&place[..], &[index as f64 * axis.gap()]].concat());
        (places.len() * count <= most).then(|| places.into_iter().flat_map(extended).collect())
    })
}
