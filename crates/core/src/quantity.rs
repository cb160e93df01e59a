//! Numbers that are checked once, where they enter.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// Why a model refuses its input.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}\n{hint}")]
pub struct Invalid {
    /// The offending item of the list that was given, counted from zero.
    pub row: Option<usize>,
    pub cause: String,
    pub hint: String,
}

impl Invalid {
    pub fn new(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { row: None, cause: cause.into(), hint: hint.into() }
    }

    pub fn at_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }
}

macro_rules! checked_real {
    ($(#[$doc:meta])* $name:ident, $holds:expr, $rule:literal, $schema:tt) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
        #[serde(try_from = "f64")]
        pub struct $name(f64);

        impl $name {
            /// For a constant of the code, such as a default.
            pub const fn of(value: f64) -> Self {
                Self(value)
            }

            pub const fn get(self) -> f64 {
                self.0
            }
        }

        impl TryFrom<f64> for $name {
            type Error = Invalid;

            #[inline]
            fn try_from(value: f64) -> Result<Self, Invalid> {
                let holds: fn(f64) -> bool = $holds;
                if value.is_finite() && holds(value) {
                    // Adding zero turns -0 into 0, so that both give one key.
                    Ok(Self(value + 0.0))
                } else {
                    Err(Invalid::new(
                        format!(concat!("found {}, but it must be ", $rule), value),
                        concat!("give a number that is ", $rule),
                    ))
                }
            }
        }

        impl JsonSchema for $name {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

checked_real!(
    /// Any finite number.
    Finite, |_| true, "finite", {"type": "number"}
);
checked_real!(
    /// A finite number above zero.
    Positive, |value| value > 0.0, "above zero", {"type": "number", "exclusiveMinimum": 0}
);
checked_real!(
    /// A finite number, zero or above.
    NonNegative, |value| value >= 0.0, "zero or above", {"type": "number", "minimum": 0}
);
checked_real!(
    /// A number from 0 to 1.
    Probability, |value| (0.0..=1.0).contains(&value), "from 0 to 1", {"type": "number", "minimum": 0, "maximum": 1}
);

/// A whole number from 1 to `MAX`. The limit refuses a run that could not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "i64")]
pub struct Count<const MAX: usize>(usize);

impl<const MAX: usize> Count<MAX> {
    /// For a constant of the code, such as a default.
    pub const fn of(value: usize) -> Self {
        Self(value)
    }

    pub const fn get(self) -> usize {
        self.0
    }
}

impl<const MAX: usize> TryFrom<i64> for Count<MAX> {
    type Error = Invalid;

    #[inline]
    fn try_from(value: i64) -> Result<Self, Invalid> {
        usize::try_from(value).ok().filter(|count| (1..=MAX).contains(count)).map(Self).ok_or_else(|| {
            Invalid::new(
                format!("found {value}, but it must be from 1 to {MAX}"),
                format!("give a whole number from 1 to {MAX}"),
            )
        })
    }
}

impl<const MAX: usize> JsonSchema for Count<MAX> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Count{MAX}").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "integer", "minimum": 1, "maximum": MAX})
    }
}

/// Dates count from the start of a study. Calendar years would all fall past its horizon, and be dropped.
pub fn check_elapsed(dates_years: impl Iterator<Item = f64>, horizon_years: f64) -> Result<(), Invalid> {
    const CALENDAR_YEARS: f64 = 1000.0;
    match dates_years.filter(|&years| years > 0.0).reduce(f64::min) {
        Some(first) if first >= horizon_years.max(CALENDAR_YEARS) => Err(Invalid::new(
            format!("the earliest date is {first} years, and the horizon {horizon_years}"),
            "count `time_years` from the start of the study, and not as calendar years",
        )),
        _ => Ok(()),
    }
}
