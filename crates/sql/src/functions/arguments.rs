//! A call's arguments, each taken in the type that the function needs.

use std::ops::RangeInclusive;

use talweg_core::error::{Error, Result};

use crate::refusal::invalid;
use crate::scalar::cast::{self, cast};
use crate::scalar::expression::Scalar;
use crate::scalar::types::Type;

/// The names, with spaces between, and what they do.
pub type Function = (&'static str, fn(&Arguments<'_>) -> Result<Scalar>);

pub struct Arguments<'a> {
    pub name: &'a str,
    pub values: Vec<Scalar>,
}

impl Arguments<'_> {
    /// Checks how many there are.
    pub fn count(&self, allowed: RangeInclusive<usize>) -> Result<&Self> {
        if allowed.contains(&self.values.len()) {
            return Ok(self);
        }
        let expected = match allowed.into_inner() {
            (1, 1) => "1 argument".to_owned(),
            (least, usize::MAX) => format!("{least} or more arguments"),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        let hint = match self.name {
            "min" | "max" => "`least` and `greatest` compare the values of one row",
            "count" => "to count distinct pairs, write `select count(*) from (select distinct a, b from …)`",
            _ => "correct the call",
        };
        Err(invalid(format!("`{}` takes {expected}, but has {}", self.name, self.values.len()), hint))
    }

    pub fn exactly(&self, count: usize) -> Result<&Self> {
        self.count(count..=count)
    }

    pub fn has(&self, index: usize) -> bool {
        index < self.values.len()
    }

    pub fn any(&self, index: usize) -> Scalar {
        self.values[index].clone()
    }

    pub fn number(&self, index: usize) -> Result<Scalar> {
        cast::number(self.any(index), &format!("`{}`", self.name))
    }

    pub fn real(&self, index: usize) -> Result<Scalar> {
        cast(self.number(index)?, &Type::Real)
    }

    pub fn integer(&self, index: usize) -> Result<Scalar> {
        let number = self.number(index)?;
        match number.constant_number() {
            _ if number.ty == Type::Integer => Ok(number),
            Some(real) if real.fract() == 0.0 => Ok(Scalar::integer(real as i64)),
            _ => Err(self.needs(index, "a whole number", "write `cast(… as integer)`")),
        }
    }

    pub fn text(&self, index: usize) -> Result<Scalar> {
        cast(self.any(index), &Type::Text)
    }

    pub fn timestamp(&self, index: usize) -> Result<Scalar> {
        match self.values[index].ty {
            Type::Date | Type::Timestamp | Type::Text | Type::Null => cast(self.any(index), &Type::Timestamp),
            _ => Err(self.needs(index, "a date", "write it as a text, such as '2020-04-03', or use `make_date`")),
        }
    }

    /// An array, and the type of its items.
    pub fn array(&self, index: usize) -> Result<(Scalar, Type)> {
        match &self.values[index].ty {
            Type::List(item) => Ok((self.any(index), Type::clone(item))),
            _ => Err(self.needs(index, "an array", "make one with `array_agg` or `string_to_array`")),
        }
    }

    pub fn constant_text(&self, index: usize) -> Result<&str> {
        let text = self.values[index].constant_text();
        text.ok_or_else(|| self.needs(index, "the same text in every row", "write it in single quotes"))
    }

    pub fn constant_count(&self, index: usize, least: usize) -> Result<usize> {
        let count = self.values[index].constant_count().filter(|&count| count >= least);
        count.ok_or_else(|| self.needs(index, &format!("a whole number from {least}"), "write a number or a parameter"))
    }

    pub fn needs(&self, index: usize, what: &str, hint: &str) -> Error {
        invalid(format!("argument {} of `{}` must be {what}", index + 1, self.name), hint)
    }
}
