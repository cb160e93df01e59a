//! Arithmetic, comparisons and logic, with SQL's rules for null.

use polars::prelude::{BooleanChunked, ChunkCompareEq, ChunkCompareIneq, IntoSeries, PolarsResult, Series};
use talweg_core::error::Result;

use super::cast::{cast, condition, number, real, to_common, to_comparable};
use super::expression::{Constant, Node, Scalar};
use super::keys::membership;
use super::per_row::{per_row, try_per_row};
use super::series::{self, choose, common_length, spread};
use super::types::Type;
use crate::refusal::{Outcome, bad_value};

/// A longer list of constants after `in` is looked up, not compared item by item.
const SHORT_LIST: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
}

/// polars lets a whole number wrap round.
pub fn checked(result: Option<i64>) -> Outcome<Option<i64>> {
    result.map(Some).ok_or_else(|| bad_value("a whole number passed 9.2e18", "write `cast(… as double)` first"))
}

/// Two whole numbers, or two reals.
fn numbers(left: Scalar, right: Scalar, user: &str) -> Result<(Type, Vec<Scalar>)> {
    to_common(vec![number(left, user)?, number(right, user)?])
}

pub fn arithmetic(left: Scalar, operator: Arithmetic, right: Scalar) -> Result<Scalar> {
    type Whole = fn(i64, i64) -> Option<i64>;
    type Real = fn(f64, f64) -> f64;
    type OfColumns = fn(&Series, &Series) -> PolarsResult<Series>;
    let (name, whole, real, of_columns): (_, Whole, Real, OfColumns) = match operator {
        Arithmetic::Add => ("`+`", i64::checked_add, |a, b| a + b, |a, b| a + b),
        Arithmetic::Subtract => ("`-`", i64::checked_sub, |a, b| a - b, |a, b| a - b),
        Arithmetic::Multiply => ("`*`", i64::checked_mul, |a, b| a * b, |a, b| a * b),
    };
    let (ty, both) = numbers(left, right, name)?;
    // Constants give a constant, so that `1 - $alpha` can stand where one is needed.
    let constant = match (both[0].constant(), both[1].constant()) {
        (Some(&Constant::Integer(a)), Some(&Constant::Integer(b))) => whole(a, b).map(Scalar::integer),
        (Some(&Constant::Real(a)), Some(&Constant::Real(b))) => finite(real(a, b)),
        _ => None,
    };
    Ok(constant.unwrap_or_else(|| match ty {
        Type::Integer => try_per_row(name, both, move |row| checked(whole(row.integer(0), row.integer(1)))),
        _ => Scalar::operation(name, ty, both, move |both| Ok(of_columns(&both[0], &both[1])?)),
    }))
}

fn finite(real: f64) -> Option<Scalar> {
    real.is_finite().then(|| Scalar::real(real))
}

pub fn multiply(left: Scalar, right: Scalar) -> Result<Scalar> {
    arithmetic(left, Arithmetic::Multiply, right)
}

pub fn negate(value: Scalar) -> Result<Scalar> {
    arithmetic(Scalar::integer(0), Arithmetic::Subtract, value)
}

/// polars multiplies by a constant's inverse, so that 7 / 10.0 exceeds 0.7.
pub fn divide(left: Scalar, right: Scalar) -> Result<Scalar> {
    let both = vec![real(left, "`/`")?, real(right, "`/`")?];
    let constant = both[0].constant_number().zip(both[1].constant_number()).and_then(|(a, b)| finite(a / b));
    Ok(constant.unwrap_or_else(|| per_row("/", both, |row| row.real(0) / row.real(1))))
}

/// It has the dividend's sign, where polars gives it the divisor's. By zero it is null.
pub fn remainder(left: Scalar, right: Scalar) -> Result<Scalar> {
    Ok(match numbers(left, right, "`%`")? {
        (Type::Integer, both) => try_per_row("%", both, |row| Ok(row.integer(0).checked_rem(row.integer(1)))),
        (_, both) => try_per_row("%", both, |row| Ok((row.real(1) != 0.0).then(|| row.real(0) % row.real(1) + 0.0))),
    })
}

/// The whole quotient that goes with `remainder`.
pub fn quotient(left: Scalar, right: Scalar) -> Result<Scalar> {
    let quotient = match numbers(left, right, "`//`")? {
        (Type::Integer, both) => try_per_row("//", both, |row| Ok(row.integer(0).checked_div(row.integer(1)))),
        (_, both) => try_per_row("//", both, |row| Ok((row.real(1) != 0.0).then(|| row.real(0) / row.real(1)))),
    };
    cast(quotient, &Type::Integer)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// Equal, or both null.
    Same,
}

pub const EQUAL: &str = "=";
pub const AND: &str = "and";

type Test = fn(&Series, &Series) -> PolarsResult<BooleanChunked>;

fn test(name: &str, operands: Vec<Scalar>, holds: Test) -> Scalar {
    Scalar::operation(name, Type::Boolean, operands, move |both| Ok(holds(&both[0], &both[1])?.into_series()))
}

pub fn compare(left: Scalar, comparison: Comparison, right: Scalar) -> Result<Scalar> {
    let (name, holds): (_, Test) = match comparison {
        Comparison::Equal => (EQUAL, |a, b| a.equal(b)),
        Comparison::Unequal => ("<>", |a, b| a.not_equal(b)),
        Comparison::Less => ("<", |a, b| a.lt(b)),
        Comparison::AtMost => ("<=", |a, b| a.lt_eq(b)),
        Comparison::Greater => (">", |a, b| a.gt(b)),
        Comparison::AtLeast => (">=", |a, b| a.gt_eq(b)),
        Comparison::Same => ("<=>", |a, b| in_full(a, b, |a, b| a.equal_missing(b))),
    };
    Ok(test(name, to_comparable(vec![left, right])?, holds))
}

/// With a constant repeated, since polars' short cuts for one mishandle null.
fn in_full(left: &Series, right: &Series, holds: Test) -> PolarsResult<BooleanChunked> {
    let rows = common_length(&[left.clone(), right.clone()]);
    holds(&spread(left, rows), &spread(right, rows))
}

pub fn and(left: Scalar, right: Scalar) -> Result<Scalar> {
    Ok(test(AND, vec![condition(left)?, condition(right)?], |a, b| in_full(a, b, |a, b| Ok(a.bool()? & b.bool()?))))
}

pub fn or(left: Scalar, right: Scalar) -> Result<Scalar> {
    Ok(test("or", vec![condition(left)?, condition(right)?], |a, b| in_full(a, b, |a, b| Ok(a.bool()? | b.bool()?))))
}

pub fn not(value: Scalar) -> Result<Scalar> {
    Ok(Scalar::operation("not", Type::Boolean, vec![condition(value)?], |only| Ok((!only[0].bool()?).into_series())))
}

/// The conditions that `and` joins.
pub fn conjuncts(condition: &Scalar) -> Vec<Scalar> {
    condition.operands_of(AND).map_or_else(|| vec![condition.clone()], |both| both.iter().flat_map(conjuncts).collect())
}

/// True if any is. The halves keep a long list shallow.
pub fn any(conditions: &[Scalar]) -> Result<Scalar> {
    match conditions {
        [] => Ok(Scalar::boolean(false)),
        [only] => Ok(only.clone()),
        _ => or(any(&conditions[..conditions.len() / 2])?, any(&conditions[conditions.len() / 2..])?),
    }
}

pub fn is_null(value: Scalar) -> Scalar {
    Scalar::operation("is null", Type::Boolean, vec![value], |only| Ok(only[0].is_null().into_series()))
}

pub fn is_not_null(value: Scalar) -> Scalar {
    Scalar::operation("is not null", Type::Boolean, vec![value], |only| Ok(only[0].is_not_null().into_series()))
}

pub fn is_in(sought: Scalar, list: Vec<Scalar>) -> Result<Scalar> {
    let values = to_comparable([vec![sought], list].concat())?;
    let (sought, list) = (values[0].clone(), &values[1..]);
    let constants: Vec<Constant> = list.iter().filter_map(Scalar::constant).cloned().collect();
    if list.len() <= SHORT_LIST || constants.len() < list.len() {
        let is_it = |item: &Scalar| test(EQUAL, vec![sought.clone(), item.clone()], |a, b| a.equal(b));
        return any(&list.iter().map(is_it).collect::<Vec<_>>());
    }
    let ty = sought.ty.clone();
    Ok(Scalar::operation(&format!("in {constants:?}"), Type::Boolean, vec![sought], move |sought| {
        membership(sought, &[series::of_constants(&constants.iter().collect::<Vec<_>>(), &ty)?])
    }))
}

/// The result of the first branch whose condition is true.
pub fn case(branches: Vec<(Scalar, Scalar)>, otherwise: Scalar) -> Result<Scalar> {
    let (conditions, mut results): (Vec<_>, Vec<_>) = branches.into_iter().unzip();
    results.push(otherwise);
    let (ty, mut results) = to_common(results)?;
    let mut rest = results.pop().unwrap_or(Scalar::null(ty.clone()));
    for (test, result) in conditions.into_iter().zip(results).rev() {
        rest = Scalar::new(ty.clone(), Node::Case, vec![condition(test)?, result, rest]);
    }
    Ok(rest)
}

/// Null where the condition is not true.
pub fn only_if(condition: Scalar, value: Scalar) -> Result<Scalar> {
    case(vec![(condition, value)], Scalar::null(Type::Null))
}

pub fn null_if(value: Scalar, excluded: Scalar) -> Result<Scalar> {
    case(vec![(compare(value.clone(), Comparison::Equal, excluded)?, Scalar::null(Type::Null))], value)
}

pub fn coalesce(values: Vec<Scalar>) -> Result<Scalar> {
    let (ty, values) = to_common(values)?;
    Ok(Scalar::operation("coalesce", ty, values, |values| {
        values[1..].iter().try_fold(values[0].clone(), |first, next| choose(&first.is_not_null(), &first, next))
    }))
}
