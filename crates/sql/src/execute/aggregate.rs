//! Which values of each group an aggregate takes, and in what order.

use std::borrow::Cow;

use polars::prelude::{IntoSeries, Series};

use super::executor::Executor;
use super::groups::Groups;
use super::reduce::reduce;
use super::rows::{Rows, is_every_row};
use crate::plan::{Aggregate, Reduction};
use crate::refusal::Outcome;
use crate::scalar::keys::{Labels, SortColumn, complete, sorted};
use crate::scalar::series::{places, where_true};

impl Executor<'_> {
    /// One value for each group.
    pub fn aggregate(&mut self, aggregate: &Aggregate, rows: &Rows, groups: &Groups) -> Outcome<Series> {
        let passes = aggregate.filter.as_ref().map(|filter| self.holds(filter, rows, None)).transpose()?;
        let values = aggregate.values.iter().map(|value| self.live_column(value, rows, passes.as_ref()));
        let values = values.collect::<Outcome<Vec<_>>>()?;

        let keeps_nulls = matches!(aggregate.reduction, Reduction::Nth(_) | Reduction::Last | Reduction::List);
        let mut counts = complete(if keeps_nulls { &[] } else { &values }, rows.len);
        if let Some(passes) = passes {
            where_true(&(!passes).into_series())?.into_iter().for_each(|row| counts[row as usize] = false);
        }
        let mut groups = Cow::Borrowed(groups);
        if counts.contains(&false) {
            groups = Cow::Owned(groups.retained(|place| counts[groups.members[place] as usize]));
        }
        if aggregate.distinct || !aggregate.order.is_empty() || aggregate.limit.is_some() {
            self.limits.check_size(groups.total_length(), 1, "an aggregate with `distinct` or an order")?;
            groups = Cow::Owned(self.arranged(aggregate, &values, rows, groups.apart())?);
        }
        if aggregate.reduction == Reduction::Count || is_every_row(&groups.members, rows.len) {
            return reduce(aggregate.reduction, &values, &groups.slices, &mut self.limits);
        }
        reduce(aggregate.reduction, &taken(&values, &groups)?, &groups.slices, &mut self.limits)
    }

    /// After the aggregate's own `order by`, `distinct` and `limit`.
    fn arranged(
        &mut self,
        aggregate: &Aggregate,
        values: &[Series],
        rows: &Rows,
        mut groups: Groups,
    ) -> Outcome<Groups> {
        let owners = places(groups.owners()).into_series();
        if !aggregate.order.is_empty() {
            let mut keys = vec![SortColumn::ascending(owners.clone())];
            for key in self.sort_columns(&aggregate.order, rows)? {
                keys.push(SortColumn { values: key.values.take_slice(&groups.members)?, ..key });
            }
            groups.members =
                sorted(&keys, owners.len())?.into_iter().map(|place| groups.members[place as usize]).collect();
        }
        if aggregate.distinct {
            let labels = Labels::of(&[vec![owners], taken(values, &groups)?].concat(), groups.members.len())?;
            groups = groups.retained(|place| labels.firsts[labels.of_row[place] as usize] as usize == place);
        }
        if let Some(limit) = aggregate.limit.and_then(|limit| limit.try_into().ok()) {
            groups.slices.iter_mut().for_each(|[_, length]| *length = (*length).min(limit));
        }
        Ok(groups)
    }
}

fn taken(values: &[Series], groups: &Groups) -> Outcome<Vec<Series>> {
    values.iter().map(|values| Ok(values.take_slice(&groups.members)?)).collect()
}
