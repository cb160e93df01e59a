//! Aggregate functions, as formulas of a few reductions. Each serves both for groups and for windows.

use talweg_core::error::Result;

use super::arguments::Arguments;
use super::arrays::joined_if_any;
use crate::plan::{Aggregate, Reduction, SortKey};
use crate::scalar::cast::{cast, condition, without_nan};
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{Arithmetic, and, arithmetic, coalesce, divide, is_not_null, multiply, null_if};
use crate::scalar::per_row::per_row;
use crate::scalar::types::Type;

/// Adds the call's `distinct`, `filter` and `over` to an aggregate, and gives the column of its result.
pub type Reduce<'a> = dyn FnMut(Aggregate) -> Result<Scalar> + 'a;

type Function = (&'static str, fn(&Arguments<'_>, &mut Reduce<'_>) -> Result<Scalar>);

const MEDIAN: Reduction = Reduction::Quantile { fraction: 0.5, interpolates: true };
const SAMPLE: Reduction = Reduction::Variance { lost_degrees: 1 };
const POPULATION: Reduction = Reduction::Variance { lost_degrees: 0 };

pub const FUNCTIONS: &[Function] = &[
    ("count", |call, reduce| {
        let counted = if call.count(0..=1)?.has(0) { call.any(0) } else { Scalar::integer(1) };
        reduce(Aggregate::of(Reduction::Count, vec![counted]))
    }),
    ("sum", sum),
    ("total", |call, reduce| coalesce(vec![sum(call, reduce)?, Scalar::integer(0)])),
    ("avg mean", |call, reduce| central(call.exactly(1)?, reduce, Reduction::Mean)),
    ("min", |call, reduce| of_ranked(call.exactly(1)?.any(0), reduce, Reduction::Min)),
    ("max", |call, reduce| of_ranked(call.exactly(1)?.any(0), reduce, Reduction::Max)),
    ("var variance var_samp", |call, reduce| of_reals(call, reduce, SAMPLE)),
    ("var_pop", |call, reduce| of_reals(call, reduce, POPULATION)),
    ("stddev stdev stddev_samp stdev_samp", |call, reduce| Ok(root(of_reals(call, reduce, SAMPLE)?))),
    ("stddev_pop", |call, reduce| Ok(root(of_reals(call, reduce, POPULATION)?))),
    ("median", |call, reduce| central(call.exactly(1)?, reduce, MEDIAN)),
    ("quantile_cont percentile_cont", |call, reduce| quantile(call, reduce, true)),
    ("quantile_disc percentile_disc", |call, reduce| quantile(call, reduce, false)),
    ("covar covar_samp", |call, reduce| Pairs::of(call)?.covariance(reduce, 1)),
    ("covar_pop", |call, reduce| Pairs::of(call)?.covariance(reduce, 0)),
    ("corr", |call, reduce| Pairs::of(call)?.correlation(reduce)),
    ("regr_slope", |call, reduce| Pairs::of(call)?.slope(reduce)),
    ("regr_intercept", |call, reduce| Pairs::of(call)?.intercept(reduce)),
    ("bool_and every", |call, reduce| of_conditions(call, reduce, Reduction::Min)),
    ("bool_or", |call, reduce| of_conditions(call, reduce, Reduction::Max)),
    ("first first_value", |call, reduce| of_any(call, reduce, Reduction::Nth(0))),
    ("last last_value", |call, reduce| of_any(call, reduce, Reduction::Last)),
    ("nth_value", |call, reduce| {
        reduce(Aggregate::of(Reduction::Nth(call.exactly(2)?.constant_count(1, 1)? - 1), vec![call.any(0)]))
    }),
    ("arg_min min_by", |call, reduce| at_extreme(call, reduce, false)),
    ("arg_max max_by", |call, reduce| at_extreme(call, reduce, true)),
    ("array_agg", |call, reduce| of_any(call, reduce, Reduction::List)),
    ("string_agg listagg group_concat", |call, reduce| {
        let separator = if call.count(1..=2)?.has(1) { call.constant_text(1)? } else { "," };
        let filter = Some(is_not_null(call.any(0)));
        joined_if_any(reduce(Aggregate { filter, ..Aggregate::of(Reduction::List, vec![call.text(0)?]) })?, separator)
    }),
];

fn sum(call: &Arguments<'_>, reduce: &mut Reduce<'_>) -> Result<Scalar> {
    reduce(Aggregate::of(Reduction::Sum, vec![call.exactly(1)?.number(0)?]))
}

fn of_any(call: &Arguments<'_>, reduce: &mut Reduce<'_>, reduction: Reduction) -> Result<Scalar> {
    reduce(Aggregate::of(reduction, vec![call.exactly(1)?.any(0)]))
}

fn of_ranked(value: Scalar, reduce: &mut Reduce<'_>, reduction: Reduction) -> Result<Scalar> {
    reduce(Aggregate::of(reduction, vec![without_nan(value)]))
}

/// A mean or a quantile. That of dates is a timestamp.
fn central(call: &Arguments<'_>, reduce: &mut Reduce<'_>, reduction: Reduction) -> Result<Scalar> {
    let ty = match &call.values[0].ty {
        Type::Date | Type::Timestamp => Type::Timestamp,
        time @ (Type::Time | Type::Interval) => time.clone(),
        _ if reduction == Reduction::Mean => return of_reals(call, reduce, reduction),
        _ => return of_ranked(call.real(0)?, reduce, reduction),
    };
    let microseconds = cast(cast(call.any(0), &ty)?.relabelled("count", Type::Integer), &Type::Real)?;
    let result = reduce(Aggregate::of(reduction, vec![microseconds]))?;
    Ok(per_row("nearest", vec![result], |row| row.real(0).round() as i64).of_type(&ty))
}

fn of_reals(call: &Arguments<'_>, reduce: &mut Reduce<'_>, reduction: Reduction) -> Result<Scalar> {
    reduce(Aggregate::of(reduction, vec![call.exactly(1)?.real(0)?]))
}

fn of_conditions(call: &Arguments<'_>, reduce: &mut Reduce<'_>, reduction: Reduction) -> Result<Scalar> {
    let bits = cast(condition(call.exactly(1)?.any(0))?, &Type::Integer)?;
    condition(reduce(Aggregate::of(reduction, vec![bits]))?)
}

fn root(value: Scalar) -> Scalar {
    per_row("sqrt", vec![value], |row| row.real(0).sqrt())
}

fn quantile(call: &Arguments<'_>, reduce: &mut Reduce<'_>, interpolates: bool) -> Result<Scalar> {
    let fraction = call.exactly(2)?.values[1].constant_number().filter(|fraction| (0.0..=1.0).contains(fraction));
    let fraction =
        fraction.ok_or_else(|| call.needs(1, "a number from 0 to 1", "write 0.9 for the 90th percentile"))?;
    central(call, reduce, Reduction::Quantile { fraction, interpolates })
}

fn both_present(call: &Arguments<'_>) -> Result<Scalar> {
    and(is_not_null(call.exactly(2)?.any(0)), is_not_null(without_nan(call.any(1))))
}

/// The first argument in the first row where the second is least, or greatest.
fn at_extreme(call: &Arguments<'_>, reduce: &mut Reduce<'_>, descending: bool) -> Result<Scalar> {
    let filter = Some(both_present(call)?);
    let order = vec![SortKey { value: call.any(1), descending, nulls_first: false }];
    reduce(Aggregate { filter, order, ..Aggregate::of(Reduction::Nth(0), vec![call.any(0)]) })
}

/// The rows that have both `y` and `x`, in SQL's order of arguments.
struct Pairs {
    y: Scalar,
    x: Scalar,
    filter: Scalar,
}

impl Pairs {
    fn of(call: &Arguments<'_>) -> Result<Self> {
        let filter = both_present(call)?;
        Ok(Self { y: call.real(0)?, x: call.real(1)?, filter })
    }

    fn reduce(&self, reduce: &mut Reduce<'_>, reduction: Reduction, values: &[&Scalar]) -> Result<Scalar> {
        let values = values.iter().copied().cloned().collect();
        reduce(Aggregate { filter: Some(self.filter.clone()), ..Aggregate::of(reduction, values) })
    }

    fn covariance(&self, reduce: &mut Reduce<'_>, lost_degrees: u8) -> Result<Scalar> {
        self.reduce(reduce, Reduction::Covariance { lost_degrees }, &[&self.y, &self.x])
    }

    /// Null where it is zero, since it will divide.
    fn variance(&self, reduce: &mut Reduce<'_>, value: &Scalar) -> Result<Scalar> {
        null_if(self.reduce(reduce, Reduction::Covariance { lost_degrees: 0 }, &[value, value])?, Scalar::real(0.0))
    }

    fn correlation(&self, reduce: &mut Reduce<'_>) -> Result<Scalar> {
        let spread = root(multiply(self.variance(reduce, &self.y)?, self.variance(reduce, &self.x)?)?);
        divide(self.covariance(reduce, 0)?, spread)
    }

    fn slope(&self, reduce: &mut Reduce<'_>) -> Result<Scalar> {
        divide(self.covariance(reduce, 0)?, self.variance(reduce, &self.x)?)
    }

    fn intercept(&self, reduce: &mut Reduce<'_>) -> Result<Scalar> {
        let mean_y = self.reduce(reduce, Reduction::Mean, &[&self.y])?;
        let mean_x = self.reduce(reduce, Reduction::Mean, &[&self.x])?;
        arithmetic(mean_y, Arithmetic::Subtract, multiply(self.slope(reduce)?, mean_x)?)
    }
}
