//! Plain vectors to and from polars' series.

use polars::prelude::{
    BooleanChunked, ChunkedArray, GroupsType, IdxCa, IdxSize, IntoSeries, NamedFrom, PlSmallStr, PolarsNumericType,
    PolarsPhysicalType, Series,
};

use super::expression::Constant;
use super::types::Type;
use crate::refusal::Outcome;

pub const UNNAMED: PlSmallStr = PlSmallStr::EMPTY;

pub fn numbers<T: PolarsNumericType>(values: &ChunkedArray<T>) -> Vec<Option<T::Native>> {
    match values.cont_slice() {
        Ok(complete) => complete.iter().copied().map(Some).collect(),
        Err(_) => values.iter().collect(),
    }
}

pub fn of_numbers<T: PolarsNumericType + PolarsPhysicalType>(values: &[Option<T::Native>]) -> ChunkedArray<T> {
    let validity = values.contains(&None).then(|| values.iter().map(Option::is_some).collect());
    ChunkedArray::from_vec_validity(UNNAMED, values.iter().map(|value| value.unwrap_or_default()).collect(), validity)
}

pub fn of_integers(values: &[Option<i64>]) -> Series {
    of_numbers::<polars::prelude::Int64Type>(values).into_series()
}

pub fn of_reals(values: &[Option<f64>]) -> Series {
    of_numbers::<polars::prelude::Float64Type>(values).into_series()
}

pub fn of_booleans(values: &[Option<bool>]) -> Series {
    Series::new(UNNAMED, values)
}

pub fn of_texts(values: &[Option<&str>]) -> Series {
    Series::new(UNNAMED, values)
}

pub fn of_constants(constants: &[&Constant], ty: &Type) -> Outcome<Series> {
    Ok(match constants {
        [Constant::Null] => Series::full_null(UNNAMED, 1, &ty.polars()),
        [Constant::Integer(only)] => of_integers(&[Some(*only)]),
        [Constant::Real(only)] => of_reals(&[Some(*only)]),
        _ => {
            let values: Vec<_> = constants.iter().map(|constant| constant.to_polars()).collect();
            Series::from_any_values_and_dtype(UNNAMED, &values, &ty.polars(), true)?
        }
    })
}

/// Places of rows, to gather them by.
pub fn places(rows: Vec<IdxSize>) -> IdxCa {
    IdxCa::from_vec(UNNAMED, rows)
}

/// How many rows an operation on these columns gives. A constant's column has one.
pub fn common_length(columns: &[Series]) -> usize {
    columns.iter().map(|column| column.len()).find(|&rows| rows != 1).unwrap_or(1)
}

/// A constant's one value, repeated.
pub fn spread(values: &Series, rows: usize) -> Series {
    if values.len() == rows { values.clone() } else { values.new_from_index(0, rows) }
}

pub fn concatenated(first: &Series, second: &Series) -> Outcome<Series> {
    let mut both = first.clone();
    both.append(second)?;
    Ok(both.rechunk())
}

/// `chosen` where the condition is true, and `otherwise` where it is false or null.
pub fn choose(condition: &BooleanChunked, chosen: &Series, otherwise: &Series) -> Outcome<Series> {
    let condition = condition.clone().into_series();
    let rows = common_length(&[condition.clone(), chosen.clone(), otherwise.clone()]);
    Ok(spread(chosen, rows).zip_with(spread(&condition, rows).bool()?, &spread(otherwise, rows))?)
}

/// The places of the rows where the condition is true.
pub fn where_true(condition: &Series) -> Outcome<Vec<IdxSize>> {
    let mut rows = Vec::new();
    for chunk in condition.rechunk().bool()?.downcast_iter() {
        let holds = chunk.validity().map_or_else(|| chunk.values().clone(), |validity| chunk.values() & validity);
        rows.extend(holds.true_idx_iter().map(|row| row as IdxSize));
    }
    Ok(rows)
}

/// Which rows have a value.
pub fn present(values: &Series) -> Vec<bool> {
    match values.rechunk_validity() {
        Some(validity) => validity.iter().collect(),
        None => vec![true; values.len()],
    }
}

/// An array for each slice of the items, given by its start and its length.
pub fn of_arrays(items: &Series, slices: Vec<[IdxSize; 2]>) -> Series {
    if slices.is_empty() {
        return Series::new_empty(UNNAMED, &items.dtype().clone().implode());
    }
    assert!(slices.iter().all(|[start, count]| (start + count) as usize <= items.len()));
    // SAFETY: every slice lies within the items, as was just checked.
    unsafe { items.rechunk().agg_list(&GroupsType::Slice { groups: slices, overlapping: true, monotonic: false }) }
}

/// The reverse of `of_arrays`. A null array has no items.
pub fn items_of(arrays: &Series) -> Outcome<(Series, Vec<[IdxSize; 2]>)> {
    let arrays = arrays.rechunk();
    let offsets = arrays.list()?.downcast_as_array().offsets();
    let slice = |(ends, is_there): (&[i64], bool)| {
        [ends[0] as IdxSize, if is_there { (ends[1] - ends[0]) as IdxSize } else { 0 }]
    };
    Ok((arrays.list()?.get_inner(), offsets.as_slice().windows(2).zip(present(&arrays)).map(slice).collect()))
}
