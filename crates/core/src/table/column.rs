//! Columns and their cells. Four types cover every table; any cell may be empty.

use std::fmt;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BooleanArray, Float64Array, Int64Array, StringArray, UInt64Array};
use arrow_schema::DataType;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Integer,
    Real,
    Text,
    Boolean,
}

impl Kind {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Real)
    }

    /// The type that holds both, if there is one short of text.
    pub fn common(self, other: Self) -> Option<Self> {
        if self == other { Some(self) } else { (self.is_number() && other.is_number()).then_some(Self::Real) }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Integer => "integer",
            Self::Real => "real",
            Self::Text => "text",
            Self::Boolean => "boolean",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Empty,
    Integer(i64),
    Real(f64),
    Text(&'a str),
    Boolean(bool),
}

impl Cell<'_> {
    #[inline]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(value) => Some(value),
            _ => None,
        }
    }

    /// A whole number, whichever numeric type holds it.
    #[inline]
    pub fn whole(self) -> Option<i64> {
        const EXACT: f64 = (1u64 << 53) as f64;
        match self {
            Self::Integer(value) => Some(value),
            Self::Real(value) if value.fract() == 0.0 && value.abs() <= EXACT => Some(value as i64),
            _ => None,
        }
    }

    /// Whether it is a number that records write for "unknown": -99, -999.9, 9999 and their like.
    pub fn is_missing_mark(self) -> bool {
        let Some(value) = self.number() else { return false };
        // Every cell of most inputs comes here, so most must leave at once.
        if value.abs() as u64 % 100 != 99 {
            return false;
        }
        let fewest_nines = if value < 0.0 { 2 } else { 4 };
        let is_nines = |digits: u32| value.abs().trunc() == (10_i64.pow(digits) - 1) as f64;
        (fewest_nines..=9).any(is_nines) && value.to_string().chars().all(|symbol| matches!(symbol, '9' | '.' | '-'))
    }

    pub fn to_json(self) -> serde_json::Value {
        match self {
            Self::Empty => serde_json::Value::Null,
            Self::Integer(value) => value.into(),
            Self::Real(value) => value.into(),
            Self::Text(value) => value.into(),
            Self::Boolean(value) => value.into(),
        }
    }

    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Empty => None,
            Self::Integer(_) => Some(Kind::Integer),
            Self::Real(_) => Some(Kind::Real),
            Self::Text(_) => Some(Kind::Text),
            Self::Boolean(_) => Some(Kind::Boolean),
        }
    }
}

/// Full precision in the fewest digits; an empty cell is empty text.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Empty => Ok(()),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Real(value) if value != 0.0 && !(1e-7..1e16).contains(&value.abs()) => write!(f, "{value:e}"),
            Self::Real(value) => write!(f, "{value}"),
            Self::Text(value) => f.write_str(value),
            Self::Boolean(value) => write!(f, "{value}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    Integer(Int64Array),
    Real(Float64Array),
    Text(StringArray),
    Boolean(BooleanArray),
}

impl Column {
    /// A column of the given type. Any cell can become text, and a number any number.
    pub fn of_kind<'a>(kind: Kind, cells: impl IntoIterator<Item = Cell<'a>>) -> Self {
        let cells = cells.into_iter();
        match kind {
            Kind::Integer => Self::Integer(cells.map(Cell::whole).collect()),
            Kind::Real => Self::Real(cells.map(Cell::number).collect()),
            Kind::Boolean => Self::Boolean(
                cells
                    .map(|cell| (cell != Cell::Empty).then_some(cell == Cell::Boolean(true)))
                    .collect::<Vec<_>>()
                    .into(),
            ),
            Kind::Text => Self::Text(
                cells
                    .map(|cell| match cell {
                        Cell::Empty => None,
                        Cell::Text(text) => Some(std::borrow::Cow::Borrowed(text)),
                        other => Some(other.to_string().into()),
                    })
                    .collect(),
            ),
        }
    }

    /// A column of the narrowest type that holds all the cells.
    pub fn from_cells(cells: &[Cell<'_>]) -> Self {
        let kinds = cells.iter().filter_map(|cell| cell.kind());
        let kind = kinds.reduce(|a, b| a.common(b).unwrap_or(Kind::Text)).unwrap_or(Kind::Real);
        Self::of_kind(kind, cells.iter().copied())
    }

    /// A column of parameter values. A list or a map becomes its JSON text.
    pub fn from_json<'a>(values: impl IntoIterator<Item = &'a serde_json::Value>) -> Self {
        use serde_json::Value;
        let flat = |value: &Value| {
            if value.is_array() || value.is_object() { value.to_string().into() } else { value.clone() }
        };
        let values: Vec<Value> = values.into_iter().map(flat).collect();
        let cells = values.iter().map(|value| match value {
            Value::Bool(value) => Cell::Boolean(*value),
            Value::String(text) => Cell::Text(text),
            _ => value.as_i64().map(Cell::Integer).or(value.as_f64().map(Cell::Real)).unwrap_or(Cell::Empty),
        });
        Self::from_cells(&cells.collect::<Vec<_>>())
    }

    pub fn repeat(cell: Cell<'_>, kind: Kind, rows: usize) -> Self {
        Self::of_kind(kind, std::iter::repeat_n(cell, rows))
    }

    /// Any Arrow array whose values one of the four types can hold. Dates become ISO text, in their own time zone.
    pub fn from_array(array: &dyn Array) -> Result<Self> {
        let found = array.data_type();
        let cast = |to: &DataType| {
            let options = arrow_cast::CastOptions { safe: false, ..Default::default() };
            arrow_cast::cast_with_options(array, to, &options).map_err(|error| {
                Error::input(format!("values of type {found} cannot be read"))
                    .cause(error.to_string())
                    .hint("store them as numbers, text or booleans")
            })
        };
        Ok(match found {
            DataType::Boolean => Self::Boolean(array.as_boolean().clone()),
            _ if found.is_integer() => Self::Integer(cast(&DataType::Int64)?.as_primitive().clone()),
            _ if found.is_numeric() || found.is_null() => Self::Real(cast(&DataType::Float64)?.as_primitive().clone()),
            DataType::Dictionary(_, values) => Self::from_array(&cast(values)?)?,
            _ => Self::Text(cast(&DataType::Utf8)?.as_string().clone()),
        })
    }

    fn as_array(&self) -> &dyn Array {
        match self {
            Self::Integer(values) => values,
            Self::Real(values) => values,
            Self::Text(values) => values,
            Self::Boolean(values) => values,
        }
    }

    pub fn array(&self) -> ArrayRef {
        match self.clone() {
            Self::Integer(values) => Arc::new(values),
            Self::Real(values) => Arc::new(values),
            Self::Text(values) => Arc::new(values),
            Self::Boolean(values) => Arc::new(values),
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Integer(_) => Kind::Integer,
            Self::Real(_) => Kind::Real,
            Self::Text(_) => Kind::Text,
            Self::Boolean(_) => Kind::Boolean,
        }
    }

    pub fn len(&self) -> usize {
        self.as_array().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Integer(values) if values.is_valid(row) => Cell::Integer(values.value(row)),
            Self::Real(values) if values.is_valid(row) => Cell::Real(values.value(row)),
            Self::Text(values) if values.is_valid(row) => Cell::Text(values.value(row)),
            Self::Boolean(values) if values.is_valid(row) => Cell::Boolean(values.value(row)),
            _ => Cell::Empty,
        }
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell<'_>> + Clone {
        (0..self.len()).map(|row| self.cell(row))
    }

    pub(super) fn slice(&self, first: usize, rows: usize) -> Self {
        Self::from_array(&self.as_array().slice(first, rows)).expect("a slice keeps its type")
    }

    pub(super) fn take(&self, rows: &UInt64Array) -> Self {
        let taken = arrow_select::take::take(self.as_array(), rows, None).expect("the rows come from this table");
        Self::from_array(&taken).expect("taking rows keeps the type")
    }

    pub(super) fn concat(parts: &[&Self]) -> Result<Self> {
        // A part with no value has no say in the type.
        let mut kinds = parts.iter().filter(|part| part.as_array().null_count() < part.len()).map(|part| part.kind());
        let first = kinds.next().or(parts.first().map(|part| part.kind())).unwrap_or(Kind::Real);
        let kind = kinds.fold(first, |kind, other| kind.common(other).unwrap_or(Kind::Text));
        let same_kind =
            |part: &&Self| if part.kind() == kind { (*part).clone() } else { Self::of_kind(kind, part.cells()) };
        let parts: Vec<Self> = parts.iter().map(same_kind).collect();
        let arrays: Vec<&dyn Array> = parts.iter().map(Self::as_array).collect();
        let joined = arrow_select::concat::concat(&arrays)
            .map_err(|error| Error::failure("the results cannot be stacked").cause(error.to_string()))?;
        Self::from_array(&joined)
    }
}
