//! Functions that give one of their arguments.

use polars::prelude::{BooleanChunked, ChunkCompareIneq, PolarsResult, Series};
use talweg_core::error::Result;

use super::arguments::{Arguments, Function};
use crate::scalar::cast::to_comparable;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{case, coalesce, null_if};
use crate::scalar::series::{choose, common_length, spread};

pub const FUNCTIONS: &[Function] = &[
    ("coalesce", |call| coalesce(call.count(1..=usize::MAX)?.values.clone())),
    ("ifnull", |call| coalesce(call.exactly(2)?.values.clone())),
    ("nullif", |call| null_if(call.exactly(2)?.any(0), call.any(1))),
    ("if iif", |call| case(vec![(call.exactly(3)?.any(0), call.any(1))], call.any(2))),
    ("greatest", |call| extreme(call, |a, b| a.gt(b))),
    ("least", |call| extreme(call, |a, b| a.lt(b))),
];

/// Nulls are passed over.
fn extreme(call: &Arguments<'_>, beats: fn(&Series, &Series) -> PolarsResult<BooleanChunked>) -> Result<Scalar> {
    let values = to_comparable(call.count(1..=usize::MAX)?.values.clone())?;
    Ok(Scalar::operation(call.name, values[0].ty.clone(), values, move |values| {
        values[1..].iter().try_fold(values[0].clone(), |best, next| {
            let best = spread(&best, common_length(values));
            choose(&(beats(next, &best)? | best.is_null()), next, &best)
        })
    }))
}
