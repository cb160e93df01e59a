//! Mathematics. It comes from `libm`, which gives the same bits on every machine.

use std::f64::consts::PI;

use talweg_core::error::Result;

use super::arguments::{Arguments, Function};
use crate::scalar::cast::cast;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{and, checked, not, or, quotient, remainder};
use crate::scalar::per_row::{per_row, try_per_row};
use crate::scalar::types::Type;

pub const FUNCTIONS: &[Function] = &[
    ("abs", |call| keeping_type(call, i64::checked_abs, f64::abs)),
    ("sign", |call| keeping_type(call, |x| Some(x.signum()), |x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("ceil ceiling", |call| keeping_type(call, Some, f64::ceil)),
    ("floor", |call| keeping_type(call, Some, f64::floor)),
    ("round", |call| to_decimals(call, f64::round_ties_even)),
    ("trunc truncate", |call| to_decimals(call, trunc_as_written)),
    ("mod", |call| remainder(call.exactly(2)?.any(0), call.any(1))),
    ("div", |call| quotient(call.exactly(2)?.any(0), call.any(1))),
    ("sqrt", |call| of_one(call, f64::sqrt)),
    ("cbrt", |call| of_one(call, libm::cbrt)),
    ("pow power", |call| of_two(call, libm::pow)),
    ("exp", |call| of_one(call, libm::exp)),
    ("ln", |call| of_one(call, libm::log)),
    ("log", |call| if call.has(1) { of_two(call, log_to_base) } else { of_one(call, libm::log10) }),
    ("log10", |call| of_one(call, libm::log10)),
    ("log2", |call| of_one(call, libm::log2)),
    ("log1p", |call| of_one(call, libm::log1p)),
    ("pi", |call| call.exactly(0).map(|_| Scalar::real(PI))),
    ("degrees", |call| of_one(call, f64::to_degrees)),
    ("radians", |call| of_one(call, f64::to_radians)),
    ("sin", |call| of_one(call, libm::sin)),
    ("cos", |call| of_one(call, libm::cos)),
    ("tan", |call| of_one(call, libm::tan)),
    ("cot", |call| of_one(call, |x| 1.0 / libm::tan(x))),
    ("asin", |call| of_one(call, libm::asin)),
    ("acos", |call| of_one(call, libm::acos)),
    ("atan", |call| of_one(call, libm::atan)),
    ("atan2", |call| of_two(call, libm::atan2)),
    ("sind", |call| of_one(call, |x| libm::sin(x.to_radians()))),
    ("cosd", |call| of_one(call, |x| libm::cos(x.to_radians()))),
    ("tand", |call| of_one(call, |x| libm::tan(x.to_radians()))),
    ("cotd", |call| of_one(call, |x| 1.0 / libm::tan(x.to_radians()))),
    ("asind", |call| of_one(call, |x| libm::asin(x).to_degrees())),
    ("acosd", |call| of_one(call, |x| libm::acos(x).to_degrees())),
    ("atand", |call| of_one(call, |x| libm::atan(x).to_degrees())),
    ("atan2d", |call| of_two(call, |y, x| libm::atan2(y, x).to_degrees())),
    (
        "bit_and bitand",
        |call| if are_booleans(call)? { and(call.any(0), call.any(1)) } else { bitwise(call, |a, b| a & b) },
    ),
    (
        "bit_or bitor",
        |call| if are_booleans(call)? { or(call.any(0), call.any(1)) } else { bitwise(call, |a, b| a | b) },
    ),
    ("bit_xor bitxor xor", |call| bitwise(call, |a, b| a ^ b)),
    ("bit_not bitnot", |call| match call.exactly(1)?.values[0].ty {
        Type::Boolean => not(call.any(0)),
        _ => Ok(per_row("bit_not", vec![call.integer(0)?], |row| !row.integer(0))),
    }),
];

fn of_one(call: &Arguments<'_>, formula: fn(f64) -> f64) -> Result<Scalar> {
    Ok(per_row(call.name, vec![call.exactly(1)?.real(0)?], move |row| formula(row.real(0))))
}

fn of_two(call: &Arguments<'_>, formula: fn(f64, f64) -> f64) -> Result<Scalar> {
    Ok(per_row(call.name, vec![call.exactly(2)?.real(0)?, call.real(1)?], move |row| formula(row.real(0), row.real(1))))
}

/// Adding zero turns -0 into 0.
fn keeping_type(call: &Arguments<'_>, whole: fn(i64) -> Option<i64>, real: fn(f64) -> f64) -> Result<Scalar> {
    let value = call.exactly(1)?.number(0)?;
    Ok(match value.ty {
        Type::Integer => try_per_row(call.name, vec![value], move |row| checked(whole(row.integer(0)))),
        _ => per_row(call.name, vec![value], move |row| real(row.real(0)) + 0.0),
    })
}

/// The exact forms keep `floor(log(1000, 10))` at 3.
fn log_to_base(value: f64, base: f64) -> f64 {
    match base {
        10.0 => libm::log10(value),
        2.0 => libm::log2(value),
        _ => libm::log(value) / libm::log(base),
    }
}

/// 0.29 × 100 is just under 29, but 0.29 has no third decimal to cut.
fn trunc_as_written(scaled: f64) -> f64 {
    let nearest = scaled.round();
    if (scaled - nearest).abs() <= f64::EPSILON * nearest.abs() { nearest } else { scaled.trunc() }
}

/// Negative decimals round to tens, hundreds and so on.
fn to_decimals(call: &Arguments<'_>, to_whole: fn(f64) -> f64) -> Result<Scalar> {
    let value = call.count(1..=2)?.number(0)?;
    let decimals = if call.has(1) { call.integer(1)? } else { Scalar::integer(0) };
    if value.ty == Type::Integer && decimals.constant_count().is_some() {
        return Ok(value);
    }
    let rounded = per_row(call.name, vec![call.real(0)?, decimals], move |row| {
        let scale = libm::exp10(row.integer(1).unsigned_abs().min(308) as f64);
        let rounded = if row.integer(1) < 0 {
            to_whole(row.real(0) / scale) * scale
        } else {
            to_whole(row.real(0) * scale) / scale
        };
        if rounded.is_finite() { rounded + 0.0 } else { row.real(0) }
    });
    cast(rounded, &value.ty)
}

fn are_booleans(call: &Arguments<'_>) -> Result<bool> {
    Ok(call.exactly(2)?.values.iter().all(|value| value.ty == Type::Boolean))
}

/// Two booleans give a boolean.
fn bitwise(call: &Arguments<'_>, operator: fn(i64, i64) -> i64) -> Result<Scalar> {
    let operands = vec![call.exactly(2)?.integer(0)?, call.integer(1)?];
    let bits = per_row(call.name, operands, move |row| operator(row.integer(0), row.integer(1)));
    if are_booleans(call)? { cast(bits, &Type::Boolean) } else { Ok(bits) }
}
