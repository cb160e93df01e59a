//! Constants, and the names of types.

use sqlparser::ast::{self, ArrayElemTypeDef, DataType, ExactNumberInfo, Expr, TimezoneInfo, Value};
use talweg_core::error::Result;

use crate::functions;
use crate::refusal::{invalid, unsupported};
use crate::scalar::cast::{BadValue, convert};
use crate::scalar::expression::Scalar;
use crate::scalar::types::Type;

pub fn constant(value: &Value) -> Result<Scalar> {
    Ok(match value {
        Value::Null => Scalar::null(Type::Null),
        Value::Boolean(value) => Scalar::boolean(*value),
        Value::SingleQuotedString(text) => Scalar::text(text),
        Value::DollarQuotedString(text) => Scalar::text(&text.value),
        Value::Number(digits, _) => {
            let number = digits.parse().map(Scalar::integer).or_else(|_| digits.parse().map(Scalar::real));
            number.map_err(|_| invalid(format!("`{digits}` is not a number"), "correct it"))?
        }
        other => {
            return Err(unsupported(format!("the constant {other}"), "write a number, or a text in single quotes"));
        }
    })
}

/// The text of `interval '2 days'`, `interval 2 day` or `interval '2' day`.
pub fn interval_text(interval: &ast::Interval) -> Result<String> {
    let written = match &*interval.value {
        Expr::Value(value) if interval.last_field.is_none() => constant(&value.value)?,
        _ => Scalar::null(Type::Null),
    };
    let count =
        written.constant_text().map(str::to_owned).or_else(|| written.constant_count().map(|count| count.to_string()));
    let hint = "write it as `interval '2 days'`; to add a column of days, write `cast(… as date) + days`";
    let count = count.ok_or_else(|| unsupported(format!("`{interval}`"), hint))?;
    Ok(interval.leading_field.as_ref().map_or(count.clone(), |unit| format!("{count} {unit}")))
}

/// A decimal is a real number, rounded to its scale.
pub fn cast_to(value: Scalar, name: &DataType, bad: BadValue) -> Result<Scalar> {
    let converted = convert(value, &named_type(name)?, bad)?;
    let (DataType::Dec(digits) | DataType::Decimal(digits) | DataType::BigDecimal(digits) | DataType::Numeric(digits)) =
        name
    else {
        return Ok(converted);
    };
    let scale = match *digits {
        ExactNumberInfo::None => 9,
        ExactNumberInfo::Precision(_) => 0,
        ExactNumberInfo::PrecisionAndScale(_, scale) => scale,
    };
    functions::call("round", vec![converted, Scalar::integer(scale)])
}

fn named_type(name: &DataType) -> Result<Type> {
    const WHOLE: &str = "int integer bigint smallint tinyint mediumint hugeint int1 int2 int4 int8 int16 int32 int64 int128 \
        unsigned uint uinteger ubigint usmallint utinyint uhugeint uint1 uint2 uint4 uint8 uint16 uint32 uint64";
    const REAL: &str = "double real float float4 float8 float32 float64 dec decimal bigdecimal numeric";
    const TEXT: &str = "text varchar char character string clob uuid";
    let written = name.to_string().to_lowercase();
    let word = written.split(['(', ' ']).next().unwrap_or_default();
    Ok(match name {
        DataType::Array(ArrayElemTypeDef::AngleBracket(item) | ArrayElemTypeDef::SquareBracket(item, _)) => {
            Type::List(Box::new(named_type(item)?))
        }
        DataType::Boolean | DataType::Bool => Type::Boolean,
        DataType::Date => Type::Date,
        DataType::Time(_, TimezoneInfo::None) => Type::Time,
        DataType::Timestamp(_, TimezoneInfo::None) | DataType::Datetime(_) => Type::Timestamp,
        DataType::Interval { fields: None, .. } => Type::Interval,
        _ if functions::is_among(word, WHOLE) => Type::Integer,
        _ if functions::is_among(word, REAL) => Type::Real,
        _ if functions::is_among(word, TEXT) => Type::Text,
        _ => {
            return Err(unsupported(
                format!("the type `{written}`"),
                "write integer, double, text, boolean, date, time or timestamp",
            ));
        }
    })
}
