//! A whole query: `with`, `union` and its kin, `values` and `limit`.

use sqlparser::ast::{self, Expr, LimitClause, SetExpr, SetQuantifier, TableAlias};
use talweg_core::error::Result;

use super::rewriter::{Definition, Rewriter, outer_columns};
use super::scope::{Relation, Scope};
use crate::plan::{Plan, SetOperator, Step};
use crate::refusal::{SEE_MANUAL, invalid, unsupported};
use crate::scalar::cast::to_common;
use crate::scalar::expression::Scalar;

impl Rewriter<'_> {
    /// Its fields are the plan's columns, in order.
    pub fn query(&mut self, query: &ast::Query) -> Result<Relation> {
        let ast::Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause,
            settings,
            format_clause,
            pipe_operators,
        } = query;
        if !locks.is_empty()
            || for_clause.is_some()
            || settings.is_some()
            || format_clause.is_some()
            || !pipe_operators.is_empty()
        {
            return Err(unsupported("`for`, `settings`, `format` or `|>`", SEE_MANUAL));
        }
        let defined_before = self.definitions.len();
        if let Some(with) = with {
            self.define(with)?;
        }
        let mut result = match (&**body, order_by) {
            (SetExpr::Select(select), _) => self.select(select, order_by.as_ref())?,
            (_, None) => self.body(body)?,
            (_, Some(order_by)) => {
                let rows = self.body(body)?;
                self.ordered(rows, order_by)?
            }
        };
        self.definitions.truncate(defined_before);
        if let Some(slice) = self.slice(limit_clause.as_ref(), fetch.as_ref())? {
            result.plan = result.plan.then(slice);
        }
        Ok(result)
    }

    fn define(&mut self, with: &ast::With) -> Result<()> {
        if with.recursive {
            return Err(unsupported(
                "`with recursive`",
                "list the rows with `values`, or compute them in a `command` stage",
            ));
        }
        for table in &with.cte_tables {
            let first_own = self.new_id();
            let Relation { plan, fields } = renamed(self.query(&table.query)?, &table.alias)?;
            self.definitions.push(Definition {
                name: table.alias.name.value.clone(),
                index: self.shared.len(),
                columns: fields.into_iter().map(|field| (field.name, field.value.ty)).collect(),
                outer: outer_columns(&plan, first_own).into_iter().map(|(_, column)| column).collect(),
            });
            self.shared.push(plan);
        }
        Ok(())
    }

    fn body(&mut self, body: &SetExpr) -> Result<Relation> {
        match body {
            SetExpr::Select(select) => self.select(select, None),
            SetExpr::Query(query) => self.query(query),
            SetExpr::Values(values) => self.within(Scope::default(), |rewriter| rewriter.values(values)),
            SetExpr::Table(table) => {
                let parts: Vec<&str> =
                    [&table.schema_name, &table.table_name].into_iter().filter_map(Option::as_deref).collect();
                self.table(&parts.join("."))
            }
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                let keeps_repeats = match set_quantifier {
                    SetQuantifier::All => true,
                    SetQuantifier::Distinct | SetQuantifier::None => false,
                    _ => return Err(unsupported("`by name`", "list the columns in the same order on both sides")),
                };
                let operator = match op {
                    ast::SetOperator::Union => SetOperator::Union,
                    ast::SetOperator::Intersect => SetOperator::Intersect,
                    ast::SetOperator::Except | ast::SetOperator::Minus => SetOperator::Except,
                };
                let left = self.body(left)?;
                let right = self.body(right)?;
                self.combine(left, right, operator, keeps_repeats)
            }
            _ => Err(invalid("it is not a `select`", "write one `select`; a query cannot change a table")),
        }
    }

    fn combine(
        &mut self,
        left: Relation,
        right: Relation,
        operator: SetOperator,
        keeps_repeats: bool,
    ) -> Result<Relation> {
        if left.fields.len() != right.fields.len() {
            let cause = format!("one side has {} columns, and the other {}", left.fields.len(), right.fields.len());
            return Err(invalid(cause, "select as many on both sides of `union`, `intersect` or `except`"));
        }
        let mut columns = Vec::new();
        let mut pairs = Vec::new();
        for (first, second) in left.fields.into_iter().zip(right.fields) {
            let (ty, pair) = to_common(vec![first.value, second.value])?;
            columns.push((first.name, ty));
            pairs.push(pair);
        }
        let (ids, fields) = self.new_fields(columns);
        let side = |plan: Plan, side: usize| {
            Box::new(
                plan.then(Step::Select(ids.iter().copied().zip(pairs.iter().map(|pair| pair[side].clone())).collect())),
            )
        };
        let plan = Plan::Combine { left: side(left.plan, 0), right: side(right.plan, 1), operator, keeps_repeats };
        Ok(Relation { plan, fields })
    }

    fn values(&mut self, values: &ast::Values) -> Result<Relation> {
        let width = values.rows.first().map_or(0, |row| row.content.len());
        if width == 0 || values.rows.iter().any(|row| row.content.len() != width) {
            return Err(invalid(
                "the rows of `values` differ in length, or are empty",
                "give each row the same columns",
            ));
        }
        let mut headings = Vec::new();
        let mut columns = Vec::new();
        for column in 0..width {
            let cells = values.rows.iter().map(|row| self.row_value(&row.content[column], "`values`"));
            let (ty, cells) = to_common(cells.collect::<Result<_>>()?)?;
            headings.push((format!("column_{column}"), ty));
            columns.push(cells);
        }
        let (ids, fields) = self.new_fields(headings);
        Ok(Relation {
            plan: Plan::Values { rows: values.rows.len(), columns: ids.into_iter().zip(columns).collect() },
            fields,
        })
    }

    /// An expression of one row, with no aggregate, window or `unnest`.
    pub fn row_value(&mut self, expr: &Expr, place: &str) -> Result<Scalar> {
        let value = self.expression(expr)?;
        self.scope.refuse_aggregate_or_window(&value, place)?;
        if self.scope.reads_unnested(&value) {
            return Err(invalid(format!("{place} cannot hold `unnest`"), "write `cross join unnest(…) as t(x)`"));
        }
        Ok(value)
    }

    fn ordered(&mut self, rows: Relation, order_by: &ast::OrderBy) -> Result<Relation> {
        let columns = rows.fields.iter().map(|field| (field.name.clone(), field.value.clone())).collect();
        let keys = self.within(Scope { fields: rows.fields.clone(), ..Scope::default() }, |rewriter| {
            let keys = rewriter.order_by(order_by, &columns, &columns)?;
            let scope = &rewriter.scope;
            if !(scope.aggregates.is_empty() && scope.windows.is_empty() && scope.unnested.is_empty()) {
                return Err(invalid(
                    "this `order by` sees only the result's columns",
                    "name the column with `as`, and order by that",
                ));
            }
            Ok(keys)
        })?;
        Ok(Relation { plan: rows.plan.then(Step::Sort(keys)), fields: rows.fields })
    }

    fn slice(&mut self, clause: Option<&LimitClause>, fetch: Option<&ast::Fetch>) -> Result<Option<Step>> {
        let (offset, limit) = match clause {
            None => (None, None),
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(offset), Some(limit)),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (offset.as_ref().map(|offset| &offset.value), limit.as_ref())
            }
            Some(_) => {
                return Err(unsupported("`limit … by`", "write `qualify row_number() over (partition by …) <= n`"));
            }
        };
        let offset = offset.map(|offset| self.count(offset, "`offset`")).transpose()?;
        let limit = match fetch {
            None => limit.map(|limit| self.count(limit, "`limit`")).transpose()?,
            Some(fetch) if fetch.percent || fetch.with_ties || limit.is_some() => {
                return Err(unsupported(
                    format!("`{fetch}`"),
                    "write `limit n`, or `qualify rank() over (order by …) <= n`",
                ));
            }
            Some(fetch) => Some(fetch.quantity.as_ref().map_or(Ok(1), |count| self.count(count, "`fetch`"))?),
        };
        Ok((offset.is_some() || limit.is_some()).then_some(Step::Slice { offset: offset.unwrap_or(0), limit }))
    }

    pub fn count(&mut self, expr: &Expr, user: &str) -> Result<usize> {
        let count = self.expression(expr)?.constant_count();
        count.ok_or_else(|| {
            invalid(format!("{user} takes a whole number from 0, but has `{expr}`"), "write a number or a parameter")
        })
    }
}

/// With the names of `as table(column, …)`.
pub fn renamed(mut relation: Relation, alias: &TableAlias) -> Result<Relation> {
    if !alias.columns.is_empty() && alias.columns.len() != relation.fields.len() {
        let cause =
            format!("`{}` names {} columns, but has {}", alias.name.value, alias.columns.len(), relation.fields.len());
        return Err(invalid(cause, "name each of its columns"));
    }
    for (field, column) in relation.fields.iter_mut().zip(&alias.columns) {
        field.name.clone_from(&column.name.value);
    }
    for field in &mut relation.fields {
        field.table = Some(alias.name.value.clone());
    }
    Ok(relation)
}
