//! One value for each slice of a column.

use polars::prelude::{DataType, GroupsType, IdxSize, IntoSeries, QuantileMethod, Series};

use super::limits::Limits;
use super::rows::gather;
use crate::plan::Reduction;
use crate::refusal::Outcome;
use crate::scalar::keys::{SortColumn, sorted};
use crate::scalar::operators::checked;
use crate::scalar::series::{UNNAMED, numbers, of_arrays, of_integers, of_numbers, of_reals, places};

/// A start and a length.
type Slice = [IdxSize; 2];

/// Only the reductions that keep nulls meet any.
pub fn reduce(reduction: Reduction, values: &[Series], slices: &[Slice], limits: &mut Limits) -> Outcome<Series> {
    let first = &values[0];
    let pick = |place: &dyn Fn(IdxSize) -> Option<IdxSize>| {
        let picked: Vec<_> = slices.iter().map(|&[start, length]| Some(start + place(length)?)).collect();
        gather(first, &of_numbers(&picked))
    };
    match reduction {
        Reduction::Count => Ok(of_integers(&slices.iter().map(|&[_, length]| Some(length.into())).collect::<Vec<_>>())),
        Reduction::Nth(place) => pick(&|length| (place < length as usize).then_some(place as IdxSize)),
        Reduction::Last => pick(&|length| length.checked_sub(1)),
        Reduction::List => {
            limits.check_size(total_length(slices), 1, "`array_agg` or `string_agg`")?;
            Ok(of_arrays(first, slices.to_vec()))
        }
        Reduction::Sum if first.dtype() == &DataType::Int64 => whole_sums(first, slices),
        Reduction::Covariance { lost_degrees } => covariances(values, slices, lost_degrees, limits),
        Reduction::Min | Reduction::Max if !first.dtype().is_primitive_numeric() => {
            let order = sorted(&[SortColumn::ascending(first.clone())], first.len())?;
            let mut ranks = vec![0; order.len()];
            order.iter().enumerate().for_each(|(rank, &row)| ranks[row as usize] = rank as IdxSize);
            let extremes = of_slices(reduction, &places(ranks).into_series(), slices, limits)?;
            gather(&first.take_slice(&order)?, extremes.idx()?)
        }
        _ => of_slices(reduction, first, slices, limits),
    }
}

fn total_length(slices: &[Slice]) -> usize {
    slices.iter().map(|&[_, length]| length as usize).sum()
}

/// Null for an empty slice, where polars' sum is 0.
fn of_slices(reduction: Reduction, values: &Series, slices: &[Slice], limits: &mut Limits) -> Outcome<Series> {
    let filled: Vec<Slice> = slices.iter().copied().filter(|&[_, length]| length > 0).collect();
    if filled.is_empty() {
        return Ok(Series::full_null(UNNAMED, slices.len(), values.dtype()));
    }
    let count = filled.len();
    let backwards = |&[start, length]: &Slice| [values.len() as IdxSize - start - length, length];
    let reversed: Vec<Slice> =
        if only_grow(&filled) { Vec::new() } else { filled.iter().rev().map(backwards).collect() };
    let results = if !reversed.is_empty() && only_grow(&reversed) {
        by_polars(reduction, &values.reverse(), reversed, limits)?.reverse()
    } else {
        by_polars(reduction, values, filled, limits)?
    };
    if count == slices.len() {
        return Ok(results);
    }
    let mut next = 0..;
    gather(
        &results,
        &of_numbers(&slices.iter().map(|&[_, length]| (length > 0).then(|| next.next()).flatten()).collect::<Vec<_>>()),
    )
}

/// Each slice extends the one before, or starts after its end.
fn only_grow(slices: &[Slice]) -> bool {
    slices.is_sorted_by(|&[start, length], &[next, next_length]| {
        next == start && next_length >= length || next >= start + length
    })
}

fn by_polars(reduction: Reduction, values: &Series, slices: Vec<Slice>, limits: &mut Limits) -> Outcome<Series> {
    assert!(slices.iter().all(|[start, length]| (start + length) as usize <= values.len()));
    let move_forwards = slices
        .is_sorted_by(|&[start, length], &[next, next_length]| next >= start && next + next_length >= start + length);
    // polars can update each result from the one before. But taking a large value out of a sum again would leave
    // its rounding error behind, so sliding sums start afresh.
    let updates = match reduction {
        Reduction::Min | Reduction::Max => move_forwards,
        Reduction::Quantile { .. } => move_forwards && total_length(&slices) > values.len(),
        _ => only_grow(&slices),
    };
    if !updates {
        limits.visit(total_length(&slices).saturating_sub(values.len()))?;
    }
    let groups = GroupsType::Slice { groups: slices, overlapping: true, monotonic: updates };
    let values = values.rechunk();
    // SAFETY: every slice lies within the values, as was checked above.
    Ok(unsafe {
        match reduction {
            Reduction::Sum => values.agg_sum(&groups),
            Reduction::Mean => values.agg_mean(&groups),
            Reduction::Min => values.agg_min(&groups),
            Reduction::Max => values.agg_max(&groups),
            Reduction::Variance { lost_degrees } => values.agg_var(&groups, lost_degrees),
            Reduction::Quantile { fraction, interpolates: true } => {
                values.agg_quantile(&groups, fraction, QuantileMethod::Linear)
            }
            Reduction::Quantile { fraction, .. } => {
                values.agg_quantile(&groups, fraction, QuantileMethod::Equiprobable)
            }
            _ => unreachable!("`reduce` computes the others"),
        }
    })
}

/// Exact, where polars would wrap round.
fn whole_sums(values: &Series, slices: &[Slice]) -> Outcome<Series> {
    let mut sums_before = vec![0_i128];
    for value in numbers(values.i64()?) {
        sums_before.push(sums_before[sums_before.len() - 1] + i128::from(value.unwrap_or(0)));
    }
    let sum = |&[start, length]: &Slice| match length {
        0 => Ok(None),
        _ => checked((sums_before[(start + length) as usize] - sums_before[start as usize]).try_into().ok()),
    };
    Ok(of_integers(&slices.iter().map(sum).collect::<Outcome<Vec<_>>>()?))
}

/// Welford's update, which gives exactly 0 for a constant.
#[derive(Default)]
struct CoMoment {
    count: f64,
    mean_x: f64,
    mean_y: f64,
    products: f64,
}

impl CoMoment {
    fn add(&mut self, x: f64, y: f64) {
        self.count += 1.0;
        let from_old_mean_x = x - self.mean_x;
        self.mean_x += from_old_mean_x / self.count;
        self.mean_y += (y - self.mean_y) / self.count;
        self.products += from_old_mean_x * (y - self.mean_y);
    }
}

fn covariances(pair: &[Series], slices: &[Slice], lost_degrees: u8, limits: &mut Limits) -> Outcome<Series> {
    if !only_grow(slices) {
        limits.visit(total_length(slices))?;
    }
    let x = numbers(pair[0].f64()?);
    let y = numbers(pair[1].f64()?);
    let mut moment = CoMoment::default();
    let mut added = 0..0;
    let mut results = Vec::new();
    for &[start, length] in slices {
        if start != added.start || start + length < added.end {
            moment = CoMoment::default();
            added = start..start;
        }
        for row in added.end as usize..(start + length) as usize {
            moment.add(x[row].unwrap_or_default(), y[row].unwrap_or_default());
        }
        added.end = start + length;
        let degrees = moment.count - f64::from(lost_degrees);
        results.push((degrees > 0.0).then(|| moment.products / degrees));
    }
    Ok(of_reals(&results))
}
