//! One `select`, whose clauses become steps in the order that SQL gives them.

use sqlparser::ast::{self, Distinct, Expr, GroupByExpr, OrderByKind, OrderByOptions};
use talweg_core::error::Result;

use super::rewriter::Rewriter;
use super::scope::{Named, Relation, Scope, find_field, find_named};
use super::select_list::SelectList;
use crate::plan::{Columns, Plan, SortKey, Step};
use crate::refusal::{SEE_MANUAL, invalid, unsupported};
use crate::scalar::cast::condition;
use crate::scalar::expression::{ColumnId, Scalar};
use crate::scalar::operators::{EQUAL, conjuncts};

/// What is computed after the rows are grouped.
struct LateClauses {
    columns: Named,
    having: Option<Scalar>,
    qualify: Option<Scalar>,
    order: Vec<SortKey>,
    distinct: Option<Vec<Scalar>>,
}

impl LateClauses {
    fn scalars_mut(&mut self) -> impl Iterator<Item = &mut Scalar> {
        let columns = self.columns.iter_mut().map(|(_, value)| value);
        let order = self.order.iter_mut().map(|key| &mut key.value);
        columns.chain(&mut self.having).chain(&mut self.qualify).chain(order).chain(self.distinct.iter_mut().flatten())
    }
}

impl Rewriter<'_> {
    pub fn select(&mut self, select: &ast::Select, order_by: Option<&ast::OrderBy>) -> Result<Relation> {
        refuse_other_dialects(select)?;
        let scope = Scope { named_windows: select.named_window.clone(), ..Scope::default() };
        self.within(scope, |rewriter| rewriter.clauses(select, order_by))
    }

    fn clauses(&mut self, select: &ast::Select, order_by: Option<&ast::OrderBy>) -> Result<Relation> {
        let first_own = self.new_id();
        let Relation { mut plan, fields } = self.source(&select.from)?;
        self.scope.fields = fields;
        let list = self.select_list(select)?;
        if let Some(test) = &select.selection {
            plan = self.kept_rows(plan, test, first_own)?;
        }
        self.scope.aliases.extend(list.columns.iter().cloned());
        let keys = self.group_keys(&select.group_by, &list)?;
        let mut late = self.late_clauses(select, order_by, list, &keys)?;

        let unnests_first = self.unnests_first(&keys, &late)?;
        if unnests_first {
            plan = plan.then(Step::Unnest(std::mem::take(&mut self.scope.unnested)));
        }
        if !keys.is_empty() || !self.scope.aggregates.is_empty() || late.having.is_some() {
            plan = self.grouped(plan, keys, &mut late)?;
        }
        let windows = std::mem::take(&mut self.scope.windows);
        let unnested = std::mem::take(&mut self.scope.unnested);
        let steps = [
            late.having.map(Step::Filter),
            (!windows.is_empty()).then_some(Step::Windows(windows)),
            (!unnested.is_empty()).then_some(Step::Unnest(unnested)),
            late.qualify.map(Step::Filter),
            (!late.order.is_empty()).then_some(Step::Sort(late.order)),
            late.distinct.map(Step::Distinct),
        ];
        Ok(self.project(steps.into_iter().flatten().fold(plan, Plan::then), late.columns))
    }

    fn kept_rows(&mut self, plan: Plan, test: &Expr, first_own: ColumnId) -> Result<Plan> {
        let mut parts = Vec::new();
        for (_, test) in self.expanded(test)? {
            self.scope.refuse_aggregate_or_window(&test, "`where`")?;
            if self.scope.reads_unnested(&test) {
                return Err(invalid("`where` cannot hold `unnest`", "write `cross join unnest(…) as t(x)`"));
            }
            parts.extend(conjuncts(&condition(test)?));
        }
        // In a subquery, what is the same for every outer row comes first, and then what an index can find.
        parts.sort_by_cached_key(|part| part.reads(&|id| id < first_own).then(|| part.operands_of(EQUAL).is_none()));
        Ok(parts.iter().fold(plan, Plan::filtered))
    }

    fn group_keys(&mut self, group_by: &GroupByExpr, list: &SelectList) -> Result<Vec<Scalar>> {
        let keys = match group_by {
            GroupByExpr::All(modifiers) if modifiers.is_empty() => {
                let is_key = |value: &&Scalar| {
                    value.reads(&|_| true) && !self.scope.reads_aggregate(value) && !self.scope.reads_window(value)
                };
                list.columns.iter().map(|(_, value)| value).filter(is_key).cloned().collect()
            }
            GroupByExpr::Expressions(keys, modifiers) if modifiers.is_empty() => {
                keys.iter().map(|key| self.group_key(key, list)).collect::<Result<Vec<_>>>()?
            }
            _ => return Err(unsupported(format!("`{group_by}`"), "join one `select` for each level with `union all`")),
        };
        keys.iter().try_for_each(|key| self.scope.refuse_aggregate_or_window(key, "`group by`"))?;
        Ok(keys)
    }

    /// A bare name is that of a column of `from`, or else of the select list.
    fn group_key(&mut self, key: &Expr, list: &SelectList) -> Result<Scalar> {
        if let Expr::Identifier(name) = key
            && !matches!(find_field(&self.scope.fields, None, &name.value), Ok(Some(_)))
            && let Some(listed) = find_named(&list.named, &name.value)
        {
            return Ok(listed.clone());
        }
        self.numbered_or_written(key, &list.columns, "`group by`")
    }

    fn numbered_or_written(&mut self, key: &Expr, columns: &Named, clause: &str) -> Result<Scalar> {
        let value = self.expression(key)?;
        if value.constant().is_none() || !matches!(key, Expr::Value(_) | Expr::UnaryOp { .. }) {
            return Ok(value);
        }
        let column = value.constant_count().and_then(|number| columns.get(number.checked_sub(1)?));
        column.map(|(_, value)| value.clone()).ok_or_else(|| {
            let hint =
                format!("write a column's number, from 1 to {}, or its name, bare or in double quotes", columns.len());
            invalid(format!("{clause} has the constant {key}"), hint)
        })
    }

    fn late_clauses(
        &mut self,
        select: &ast::Select,
        order_by: Option<&ast::OrderBy>,
        list: SelectList,
        keys: &[Scalar],
    ) -> Result<LateClauses> {
        if !keys.is_empty() || !self.scope.aggregates.is_empty() {
            // A column that is not grouped has no value here, so its name can only mean the select list's.
            let is_free = |(name, _): &&(String, Scalar)| match find_field(&self.scope.fields, None, name) {
                Ok(Some(index)) => !keys.iter().any(|key| key.shares_a_column(&self.scope.fields[index].value)),
                _ => true,
            };
            self.scope.preferred = self.scope.aliases.iter().filter(is_free).cloned().collect();
        }
        let having = select.having.as_ref().map(|test| condition(self.expression(test)?)).transpose()?;
        if let Some(having) = &having {
            self.scope.refuse_window(having, "`having`")?;
        }
        let order = order_by.map_or(Ok(Vec::new()), |order_by| self.order_by(order_by, &list.columns, &list.named))?;
        let distinct = match &select.distinct {
            None | Some(Distinct::All) => None,
            Some(Distinct::Distinct) => Some(list.columns.iter().map(|(_, value)| value.clone()).collect()),
            Some(Distinct::On(keys)) => {
                Some(keys.iter().map(|key| self.order_key(key, &list.columns, &list.named)).collect::<Result<_>>()?)
            }
        };
        let windows: Named = list.named.into_iter().filter(|(_, value)| self.scope.reads_window(value)).collect();
        self.scope.preferred.extend(windows);
        let qualify = select.qualify.as_ref().map(|test| condition(self.expression(test)?)).transpose()?;
        Ok(LateClauses { columns: list.columns, having, qualify, order, distinct })
    }

    pub fn order_by(&mut self, order_by: &ast::OrderBy, columns: &Named, named: &Named) -> Result<Vec<SortKey>> {
        let by_all = |options| columns.iter().map(|(_, value)| sort_key(value.clone(), options)).collect();
        let is_all = |key: &Expr| matches!(key, Expr::Identifier(name) if name.quote_style.is_none() && name.value.eq_ignore_ascii_case("all"));
        match &order_by.kind {
            OrderByKind::All(options) => Ok(by_all(options)),
            OrderByKind::Expressions(keys) => match &keys[..] {
                _ if order_by.interpolate.is_some() || keys.iter().any(|key| key.with_fill.is_some()) => {
                    Err(unsupported("`with fill`", "join the table to one that lists the values"))
                }
                [only] if is_all(&only.expr) && self.column(None, "all").is_err() => Ok(by_all(&only.options)),
                _ => keys
                    .iter()
                    .map(|key| Ok(sort_key(self.order_key(&key.expr, columns, named)?, &key.options)))
                    .collect(),
            },
        }
    }

    fn order_key(&mut self, key: &Expr, columns: &Named, named: &Named) -> Result<Scalar> {
        if let Expr::Identifier(name) = key
            && let Some(listed) = find_named(named, &name.value)
        {
            return Ok(listed.clone());
        }
        self.numbered_or_written(key, columns, "`order by`")
    }

    /// An `unnest` of the select list comes last, unless the groups or the windows need its items.
    fn unnests_first(&self, keys: &[Scalar], late: &LateClauses) -> Result<bool> {
        let scope = &self.scope;
        let aggregated = scope.aggregates.iter().flat_map(|(_, aggregate)| aggregate.scalars());
        let in_windows = scope.windows.iter().flat_map(|(_, window)| window.scalars());
        let mut early = keys.iter().chain(&late.having).chain(aggregated).chain(in_windows);
        if scope.unnested.is_empty() || !early.any(|value| scope.reads_unnested(value)) {
            return Ok(false);
        }
        scope.unnested.iter().try_for_each(|(_, array)| scope.refuse_aggregate_or_window(array, "this `unnest`"))?;
        Ok(true)
    }

    /// Adds the step that groups, and makes all that follows read its keys.
    fn grouped(&mut self, plan: Plan, keys: Vec<Scalar>, late: &mut LateClauses) -> Result<Plan> {
        let keys: Columns<Scalar> = keys.into_iter().map(|key| (self.new_id(), key)).collect();
        let ungrouped = plan.columns();
        let Scope { fields, windows, unnested, aggregates, .. } = &mut self.scope;
        let in_windows = windows.iter_mut().flat_map(|(_, window)| window.scalars_mut());
        for value in late.scalars_mut().chain(in_windows).chain(unnested.iter_mut().map(|(_, array)| array)) {
            *value = value.replaced(&|part| {
                let key = keys.iter().find(|(_, key)| key == part && key.constant().is_none());
                key.map(|(id, key)| Scalar::column(*id, key.ty.clone()))
            });
            if value.reads(&|id| ungrouped.contains(&id)) {
                let field = fields.iter().find(|field| field.value.shares_a_column(value));
                let name = field.map_or("unnest(…)", |field| &field.name);
                let hint = format!(
                    "add it to `group by`, or aggregate it, as in `min({name})` or `arg_min({name}, …)`; \
                     to keep every row, write `over ()` after the aggregate"
                );
                return Err(invalid(
                    format!("`{name}` is neither grouped nor aggregated, so it has no one value"),
                    hint,
                ));
            }
        }
        Ok(plan.then(Step::Group { keys, aggregates: std::mem::take(aggregates) }))
    }
}

/// Null counts as the greatest value, unless the query says where it goes.
pub fn sort_key(value: Scalar, options: &OrderByOptions) -> SortKey {
    let descending = options.asc == Some(false);
    SortKey { value, descending, nulls_first: options.nulls_first.unwrap_or(descending) }
}

fn refuse_other_dialects(select: &ast::Select) -> Result<()> {
    let clauses = [
        (select.top.is_some(), "`top`", "write `limit` at the end"),
        (select.into.is_some(), "`into`", "leave it out: the stage's name is the result's"),
        (select.exclude.is_some(), "`exclude` after a list", "write `* exclude (…)`"),
        (select.prewhere.is_some(), "`prewhere`", "write `where`"),
        (!select.sort_by.is_empty(), "`sort by`", "write `order by`"),
        (
            !select.cluster_by.is_empty() || !select.distribute_by.is_empty(),
            "`cluster by` or `distribute by`",
            "write `order by`",
        ),
        (
            !select.connect_by.is_empty() || !select.lateral_views.is_empty(),
            "`connect by` or `lateral view`",
            SEE_MANUAL,
        ),
        (select.select_modifiers.is_some() || select.value_table_mode.is_some(), "this form of `select`", SEE_MANUAL),
    ];
    clauses.into_iter().find(|(is_there, ..)| *is_there).map_or(Ok(()), |(_, what, hint)| Err(unsupported(what, hint)))
}
