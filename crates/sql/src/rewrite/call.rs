//! A function's call, with its `distinct`, `order by`, `filter` and `over`.

use sqlparser::ast::{
    self, DuplicateTreatment, Expr, FunctionArg, FunctionArgExpr, FunctionArgumentClause, FunctionArguments,
    NullTreatment, OrderByExpr,
};
use talweg_core::error::Result;

use super::from::item_type;
use super::literal::constant;
use super::rewriter::Rewriter;
use super::select::sort_key;
use crate::functions::arguments::Arguments;
use crate::functions::{self, WINDOW_FUNCTIONS, aggregates, is_among};
use crate::parse::dotted;
use crate::plan::{Aggregate, SortKey};
use crate::refusal::{SEE_MANUAL, invalid, unsupported};
use crate::scalar::cast::condition;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{and, is_not_null};

/// What a call says beside its arguments.
#[derive(Default)]
struct Modifiers {
    distinct: bool,
    ignores_nulls: bool,
    filter: Option<Scalar>,
    order: Vec<SortKey>,
    limit: Option<usize>,
}

impl Modifiers {
    fn choose_rows(&self) -> bool {
        self.distinct || self.filter.is_some() || !self.order.is_empty() || self.limit.is_some()
    }

    fn applied(&self, mut aggregate: Aggregate) -> Result<Aggregate> {
        let has_value = self.ignores_nulls.then(|| is_not_null(aggregate.values[0].clone()));
        for test in self.filter.iter().cloned().chain(has_value) {
            aggregate.filter = Some(aggregate.filter.map_or(Ok(test.clone()), |own| and(test, own))?);
        }
        aggregate.order.extend(self.order.iter().cloned());
        Ok(Aggregate { distinct: self.distinct, limit: self.limit, ..aggregate })
    }
}

impl Rewriter<'_> {
    pub fn call(&mut self, function: &ast::Function) -> Result<Scalar> {
        let name = dotted(&function.name).to_lowercase();
        let aggregate = aggregates::FUNCTIONS.iter().find(|(names, _)| is_among(&name, names));
        if aggregate.is_none() && !is_among(&name, WINDOW_FUNCTIONS) {
            let (call, modifiers) = self.arguments(&name, function)?;
            if modifiers.choose_rows() || modifiers.ignores_nulls || function.over.is_some() {
                functions::check_known(&name)?;
                return Err(invalid(
                    format!("`{name}` is not an aggregate"),
                    "put `over`, `filter` or `distinct` on the aggregate itself",
                ));
            }
            return self.plain_call(call);
        }
        let preferred = std::mem::take(&mut self.scope.preferred);
        let (call, modifiers) = self.arguments(&name, function)?;
        let over = function.over.as_ref().map(|over| self.over(over)).transpose()?;
        self.scope.preferred = preferred;
        match (aggregate, over) {
            (Some((_, formula)), None) => {
                formula(&call, &mut |aggregate| self.add_aggregate(modifiers.applied(aggregate)?))
            }
            (Some((_, formula)), Some(over)) => {
                formula(&call, &mut |aggregate| self.add_framed(modifiers.applied(aggregate)?, &over))
            }
            (None, Some(over)) if !modifiers.choose_rows() => {
                self.window_function(&call, &over, modifiers.ignores_nulls)
            }
            (None, _) => Err(invalid(
                format!("`{name}` needs a window, and nothing else"),
                format!("write `{name}(…) over (order by …)`"),
            )),
        }
    }

    fn plain_call(&mut self, call: Arguments<'_>) -> Result<Scalar> {
        match call.name {
            "columns" => self.columns_call(call.count(0..=1)?.has(0).then(|| call.constant_text(0)).transpose()?),
            "unnest" => {
                let array = call.exactly(1)?.any(0);
                let item = item_type(&array)?;
                if self.scope.reads_unnested(&array) {
                    return Err(unsupported("`unnest` within `unnest`", "compute the inner one first, in a `with`"));
                }
                let known = self.scope.unnested.iter().find(|(_, known)| *known == array).map(|(id, _)| *id);
                let id = known.unwrap_or_else(|| self.new_id());
                self.scope.unnested.extend(known.is_none().then_some((id, array)));
                Ok(Scalar::column(id, item))
            }
            name => functions::call(name, call.values),
        }
    }

    fn arguments<'n>(&mut self, name: &'n str, function: &ast::Function) -> Result<(Arguments<'n>, Modifiers)> {
        let refusal = || unsupported(format!("`{function}`"), SEE_MANUAL);
        let (FunctionArguments::List(list), FunctionArguments::None) = (&function.args, &function.parameters) else {
            functions::check_known(name)?;
            return Err(refusal());
        };
        let mut modifiers = Modifiers {
            distinct: list.duplicate_treatment == Some(DuplicateTreatment::Distinct),
            ignores_nulls: function.null_treatment == Some(NullTreatment::IgnoreNulls),
            filter: function.filter.as_ref().map(|test| condition(self.expression(test)?)).transpose()?,
            order: self.sort_keys(&function.within_group)?,
            limit: None,
        };
        let mut values = Vec::new();
        for argument in &list.args {
            match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard)
                    if is_among(name, "count columns") && !modifiers.distinct => {}
                FunctionArg::Unnamed(FunctionArgExpr::Expr(Expr::Identifier(form)))
                    if name == "normalize" && values.len() == 1 =>
                {
                    values.push(Scalar::text(&form.value));
                }
                FunctionArg::Unnamed(FunctionArgExpr::Expr(pair @ Expr::Tuple(_))) if name == "count" => {
                    values.extend(self.row(pair)?)
                }
                FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => values.push(self.expression(expr)?),
                _ => return Err(refusal()),
            }
        }
        for clause in &list.clauses {
            match clause {
                FunctionArgumentClause::IgnoreOrRespectNulls(nulls) => {
                    modifiers.ignores_nulls = *nulls == NullTreatment::IgnoreNulls
                }
                FunctionArgumentClause::OrderBy(keys) => modifiers.order = self.sort_keys(keys)?,
                FunctionArgumentClause::Limit(limit) => modifiers.limit = Some(self.count(limit, "`limit`")?),
                FunctionArgumentClause::Separator(separator) => values.push(constant(&separator.value)?),
                _ => return Err(refusal()),
            }
        }
        // `percentile_cont(0.9) within group (order by x)` is `quantile_cont(x, 0.9)`.
        if is_among(name, "percentile_cont percentile_disc quantile_cont quantile_disc") && !modifiers.order.is_empty()
        {
            match (&modifiers.order[..], &values[..]) {
                ([key], [_]) if !key.descending => values.insert(0, key.value.clone()),
                _ => {
                    return Err(unsupported(
                        format!("`{function}`"),
                        "order by one value, ascending, and give 1 minus the fraction in place of `desc`",
                    ));
                }
            }
            modifiers.order.clear();
        }
        Ok((Arguments { name, values }, modifiers))
    }

    pub fn sort_keys(&mut self, keys: &[OrderByExpr]) -> Result<Vec<SortKey>> {
        keys.iter().map(|key| Ok(sort_key(self.expression(&key.expr)?, &key.options))).collect()
    }

    fn add_aggregate(&mut self, aggregate: Aggregate) -> Result<Scalar> {
        let scalars = aggregate.scalars();
        scalars.iter().try_for_each(|value| self.scope.refuse_aggregate_or_window(value, "an aggregate"))?;
        // SQL would compute it over the rows of the outer query.
        let is_own = |value: &&Scalar| {
            self.scope.reads_unnested(value) || self.scope.fields.iter().any(|field| field.value.shares_a_column(value))
        };
        if scalars.iter().any(|value| value.reads(&|_| true)) && !scalars.iter().any(is_own) {
            return Err(unsupported("an aggregate of only an outer query's columns", "compute it first, in a `with`"));
        }
        let ty = aggregate.ty();
        let known = self.scope.aggregates.iter().find(|(_, known)| *known == aggregate).map(|(id, _)| *id);
        let id = known.unwrap_or_else(|| self.new_id());
        self.scope.aggregates.extend(known.is_none().then_some((id, aggregate)));
        Ok(Scalar::column(id, ty))
    }
}
