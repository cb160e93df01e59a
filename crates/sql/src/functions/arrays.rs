//! Arrays. They live only within a query, since a table cannot hold one.

use polars::prelude::{ChunkCompareEq, IdxSize, Series};
use talweg_core::error::Result;

use super::arguments::{Arguments, Function};
use crate::refusal::{Outcome, invalid};
use crate::scalar::cast::{cast, to_common};
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{Comparison, compare, is_not_null, only_if};
use crate::scalar::per_row::check_text_bytes;
use crate::scalar::series::{self, UNNAMED, choose, common_length, of_arrays, spread};
use crate::scalar::types::Type;

pub const FUNCTIONS: &[Function] = &[
    ("string_to_array", split),
    ("array_to_string", to_text),
    ("array_length", |call| Ok(length(call.exactly(1)?.array(0)?.0))),
    ("array_get", get),
    ("array_contains", contains),
    ("array_lower", |call| of_items(call, |items| Ok(items.min_reduce()?.into_series(UNNAMED)))),
    ("array_upper", |call| of_items(call, |items| Ok(items.max_reduce()?.into_series(UNNAMED)))),
    ("array_sum", |call| of_numbers(call, |items| Ok(items.sum_reduce()?.into_series(UNNAMED)))),
    ("array_mean", |call| of_numbers(call, |items| Ok(series::of_reals(&[items.mean()])))),
    ("array_reverse", |call| rearranged(call, |items| Ok(items.reverse()))),
    ("array_unique", |call| rearranged(call, |items| Ok(items.unique_stable()?))),
];

pub const ARRAY: &str = "array";

type OfItems = fn(&Series) -> Outcome<Series>;

/// `[a, b, …]`.
pub fn array(items: Vec<Scalar>) -> Result<Scalar> {
    let (item, items) = to_common(items)?;
    if items.is_empty() || matches!(item, Type::List(_)) {
        return Err(invalid("an array is empty, or holds arrays", "list one or more plain values"));
    }
    Ok(Scalar::operation(ARRAY, Type::List(Box::new(item)), items, |columns| {
        let rows = common_length(columns) as IdxSize;
        let width = columns.len() as IdxSize;
        let mut all = columns[0].clear();
        for column in columns {
            all.append(&spread(column, rows as usize))?;
        }
        let by_row: Vec<_> = (0..rows).flat_map(|row| (0..width).map(move |item| item * rows + row)).collect();
        Ok(of_arrays(&all.rechunk().take_slice(&by_row)?, (0..rows).map(|row| [row * width, width]).collect()))
    }))
}

/// A formula of one row's array, and of its other operands as columns of one row. It gives a column of one row.
fn per_array(
    name: &str,
    ty: Type,
    operands: Vec<Scalar>,
    formula: impl Fn(&Series, &[Series]) -> Outcome<Series> + 'static,
) -> Scalar {
    let dtype = ty.polars();
    Scalar::operation(name, ty, operands, move |columns| {
        let rows = common_length(columns);
        let columns: Vec<_> = columns.iter().map(|column| spread(column, rows)).collect();
        let mut results = Series::new_empty(UNNAMED, &dtype);
        for row in 0..rows {
            let others: Vec<_> = columns[1..].iter().map(|column| column.slice(row as i64, 1)).collect();
            results.append(&match columns[0].list()?.get_as_series(row) {
                Some(items) => formula(&items, &others)?,
                None => Series::full_null(UNNAMED, 1, &dtype),
            })?;
        }
        Ok(results.rechunk())
    })
}

fn length(array: Scalar) -> Scalar {
    per_array("array_length", Type::Integer, vec![array], |items, _| {
        Ok(series::of_integers(&[Some(items.len() as i64)]))
    })
}

fn of_items(call: &Arguments<'_>, formula: OfItems) -> Result<Scalar> {
    let (array, item) = call.exactly(1)?.array(0)?;
    Ok(per_array(call.name, item, vec![array], move |items, _| formula(items)))
}

fn of_numbers(call: &Arguments<'_>, formula: OfItems) -> Result<Scalar> {
    let (array, item) = call.exactly(1)?.array(0)?;
    if !item.is_number() {
        return Err(call.needs(0, "an array of numbers", "write `cast(… as double[])`"));
    }
    let ty =
        if matches!(item, Type::Real | Type::Null) || call.name == "array_mean" { Type::Real } else { Type::Integer };
    let numbers = cast(array, &Type::List(Box::new(ty.clone())))?;
    Ok(per_array(call.name, ty, vec![numbers], move |items, _| formula(items)))
}

fn rearranged(call: &Arguments<'_>, arrange: OfItems) -> Result<Scalar> {
    let (array, _) = call.exactly(1)?.array(0)?;
    Ok(per_array(call.name, array.ty.clone(), vec![array], move |items, _| {
        let items = arrange(items)?;
        Ok(of_arrays(&items, vec![[0, items.len() as IdxSize]]))
    }))
}

/// From 1, or from the end if negative.
fn get(call: &Arguments<'_>) -> Result<Scalar> {
    let (array, item) = call.exactly(2)?.array(0)?;
    Ok(per_array("array_get", item, vec![array, call.integer(1)?], |items, index| {
        let count = items.len() as i64;
        let place = index[0].i64()?.get(0).map(|index| if index < 0 { count + index } else { index - 1 });
        Ok(match place.filter(|place| (0..count).contains(place)) {
            Some(place) => items.slice(place, 1),
            None => Series::full_null(UNNAMED, 1, items.dtype()),
        })
    }))
}

fn contains(call: &Arguments<'_>) -> Result<Scalar> {
    let (array, item) = call.exactly(2)?.array(0)?;
    let Some(ty) = item.comparable(&call.values[1].ty) else {
        return Err(call.needs(1, &format!("{item}, as the items are"), "cast it"));
    };
    let operands = vec![cast(array, &Type::List(Box::new(ty.clone())))?, cast(call.any(1), &ty)?];
    let found = per_array("array_contains", Type::Boolean, operands, |items, sought| {
        Ok(series::of_booleans(&[Some(items.equal(&sought[0])?.any())]))
    });
    only_if(is_not_null(call.any(1)), found)
}

/// An empty separator gives each character.
fn split(call: &Arguments<'_>) -> Result<Scalar> {
    let operands = vec![call.exactly(2)?.text(0)?, call.text(1)?];
    Ok(Scalar::operation("split", Type::List(Box::new(Type::Text)), operands, |both| {
        let [texts, separators] = [0, 1].map(|operand| spread(&both[operand], common_length(both)));
        let mut parts = Vec::new();
        let mut slices = Vec::new();
        for (text, separator) in texts.str()?.iter().zip(separators.str()?.iter()) {
            let start = parts.len();
            if let (Some(text), Some(separator)) = (text, separator) {
                parts.extend(text.split(separator).filter(|part| !part.is_empty() || !separator.is_empty()).map(Some));
            }
            slices.push([start as IdxSize, (parts.len() - start) as IdxSize]);
        }
        let arrays = of_arrays(&series::of_texts(&parts), slices);
        choose(
            &(texts.is_not_null() & separators.is_not_null()),
            &arrays,
            &Series::full_null(UNNAMED, 1, arrays.dtype()),
        )
    }))
}

/// Null items are left out, unless a third argument stands for them.
fn to_text(call: &Arguments<'_>) -> Result<Scalar> {
    let texts = cast(call.count(2..=3)?.array(0)?.0, &Type::List(Box::new(Type::Text)))?;
    let mark = if call.has(2) { Some(call.constant_text(2)?).filter(|mark| !mark.is_empty()) } else { None };
    Ok(joined(texts, call.constant_text(1)?, mark.map(str::to_owned)))
}

fn joined(texts: Scalar, separator: &str, null_mark: Option<String>) -> Scalar {
    let separator = separator.to_owned();
    per_array(&format!("join {separator:?} {null_mark:?}"), Type::Text, vec![texts], move |items, _| {
        let parts: Vec<&str> = items.str()?.iter().filter_map(|item| item.or(null_mark.as_deref())).collect();
        check_text_bytes(parts.iter().map(|part| part.len() + separator.len()).sum())?;
        Ok(series::of_texts(&[Some(&parts.join(&separator))]))
    })
}

/// Null for an array with no items.
pub fn joined_if_any(texts: Scalar, separator: &str) -> Result<Scalar> {
    only_if(compare(length(texts.clone()), Comparison::Greater, Scalar::integer(0))?, joined(texts, separator, None))
}
