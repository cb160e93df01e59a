//! The types of values within a query. Each has one width, so nothing overflows at 8 or 32 bits.

use std::fmt;

use polars::prelude::DataType;
use talweg_core::table::Kind;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// The type of `null`, which fits any other.
    Null,
    Boolean,
    Integer,
    Real,
    Text,
    /// Days since 1970.
    Date,
    /// Microseconds since 1970, in no time zone.
    Timestamp,
    /// Microseconds since midnight.
    Time,
    /// Microseconds.
    Interval,
    List(Box<Type>),
}

impl Type {
    pub fn polars(&self) -> DataType {
        match self {
            Self::Boolean => DataType::Boolean,
            Self::Integer | Self::Date | Self::Timestamp | Self::Time | Self::Interval => DataType::Int64,
            Self::Real | Self::Null => DataType::Float64,
            Self::Text => DataType::String,
            Self::List(item) => DataType::List(Box::new(item.polars())),
        }
    }

    /// How a table stores it, if it can.
    pub fn stored(&self) -> Option<Kind> {
        match self {
            Self::Boolean => Some(Kind::Boolean),
            Self::Integer => Some(Kind::Integer),
            Self::Real | Self::Null => Some(Kind::Real),
            Self::Text | Self::Date | Self::Timestamp | Self::Time => Some(Kind::Text),
            Self::Interval | Self::List(_) => None,
        }
    }

    /// A boolean counts as 0 or 1.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Null | Self::Boolean | Self::Integer | Self::Real)
    }

    pub fn is_date(&self) -> bool {
        matches!(self, Self::Date | Self::Timestamp)
    }

    /// The type in which two values are compared.
    pub fn comparable(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            _ if self == other => self.clone(),
            (Self::Null, known) | (known, Self::Null) => known.clone(),
            (Self::Real, number) | (number, Self::Real) if number.is_number() => Self::Real,
            _ if self.is_number() && other.is_number() => Self::Integer,
            (Self::Date, Self::Timestamp) | (Self::Timestamp, Self::Date) => Self::Timestamp,
            // Tables hold dates and times as text.
            (Self::Text, time) | (time, Self::Text) if time.is_date() || *time == Self::Time => time.clone(),
            _ => return None,
        })
    }

    /// The type of a column that holds both, as in `case` or `union`.
    pub fn common(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Text, other) | (other, Self::Text) => other.stored().map(|_| Self::Text),
            _ => self.comparable(other),
        }
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Integer => Self::Integer,
            Kind::Real => Self::Real,
            Kind::Text => Self::Text,
            Kind::Boolean => Self::Boolean,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Null => "null",
            Self::Boolean => "a boolean",
            Self::Integer => "a whole number",
            Self::Real => "a real number",
            Self::Text => "a text",
            Self::Date => "a date",
            Self::Timestamp => "a timestamp",
            Self::Time => "a time",
            Self::Interval => "an interval",
            Self::List(_) => "an array",
        })
    }
}
