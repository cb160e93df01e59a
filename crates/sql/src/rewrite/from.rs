//! `from`: tables and their joins.

use std::collections::HashSet;

use sqlparser::ast::{Expr, JoinConstraint, JoinOperator, TableAlias, TableFactor, TableWithJoins};
use talweg_core::error::{Error, Result};

use super::names::find;
use super::query::renamed;
use super::rewriter::{Rewriter, check_width, unknown_column};
use super::scope::{Field, Relation, Visibility, find_field};
use crate::parse::dotted;
use crate::plan::{JoinKind, Plan, Step};
use crate::refusal::{SEE_MANUAL, invalid, unsupported};
use crate::scalar::cast::condition;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{Comparison, coalesce, compare, conjuncts};
use crate::scalar::types::Type;

const MOST_TABLES: usize = 1000;

fn one_row() -> Relation {
    Relation { plan: Plan::Values { rows: 1, columns: Vec::new() }, fields: Vec::new() }
}

impl Rewriter<'_> {
    pub fn source(&mut self, tables: &[TableWithJoins]) -> Result<Relation> {
        let Some((first, others)) = tables.split_first() else { return Ok(one_row()) };
        if tables.len() > MOST_TABLES {
            return Err(invalid(
                format!("`from` lists more than the limit of {MOST_TABLES} tables"),
                "split it into stages",
            ));
        }
        let mut left = self.joined(first)?;
        for table in others {
            left = if table.joins.is_empty() {
                self.cross_join(left, &table.relation)?
            } else {
                let right = self.joined(table)?;
                self.join(left, right, JoinKind::Inner, &JoinConstraint::None)?
            };
        }
        Ok(left)
    }

    fn joined(&mut self, table: &TableWithJoins) -> Result<Relation> {
        let mut left = self.factor(&table.relation)?;
        for join in &table.joins {
            let (kind, constraint) = match &join.join_operator {
                JoinOperator::CrossJoin(JoinConstraint::None) => {
                    left = self.cross_join(left, &join.relation)?;
                    continue;
                }
                JoinOperator::Join(on) | JoinOperator::Inner(on) => (JoinKind::Inner, on),
                JoinOperator::Left(on) | JoinOperator::LeftOuter(on) => (JoinKind::Left, on),
                JoinOperator::Right(on) | JoinOperator::RightOuter(on) => (JoinKind::Right, on),
                JoinOperator::FullOuter(on) => (JoinKind::Full, on),
                _ => {
                    let hint = "write an inner, left, right, full or cross join, or `where [not] exists (select …)`";
                    return Err(unsupported(format!("`{}`", join.to_string().trim()), hint));
                }
            };
            if *constraint == JoinConstraint::None {
                return Err(invalid("a join has no condition", "add `on …` or `using (…)`, or write `cross join`"));
            }
            let right = self.factor(&join.relation)?;
            left = self.join(left, right, kind, constraint)?;
        }
        Ok(left)
    }

    fn cross_join(&mut self, left: Relation, right: &TableFactor) -> Result<Relation> {
        if let TableFactor::UNNEST { alias, array_exprs, with_offset: false, with_ordinality: false, .. } = right {
            return self.unnest(left, array_exprs, alias.as_ref());
        }
        let right = self.factor(right)?;
        self.join(left, right, JoinKind::Inner, &JoinConstraint::None)
    }

    fn factor(&mut self, factor: &TableFactor) -> Result<Relation> {
        let (relation, alias) = match factor {
            TableFactor::Table {
                name,
                alias,
                args: None,
                version: None,
                with_ordinality: false,
                json_path: None,
                sample: None,
                with_hints,
                partitions,
                index_hints,
            } if with_hints.is_empty() && partitions.is_empty() && index_hints.is_empty() => {
                (self.table(&dotted(name))?, alias)
            }
            TableFactor::Derived { lateral: false, subquery, alias, sample: None } => (self.query(subquery)?, alias),
            TableFactor::NestedJoin { table_with_joins, alias } => {
                let mut joined = self.joined(table_with_joins)?;
                if alias.is_some() {
                    joined.fields.retain(|field| field.visibility != Visibility::Merged);
                    for field in &mut joined.fields {
                        *field = Field::new(field.long_name.take().unwrap_or(field.name.clone()), field.value.clone());
                    }
                }
                (joined, alias)
            }
            TableFactor::UNNEST { alias, array_exprs, with_offset: false, with_ordinality: false, .. } => {
                return self.unnest(one_row(), array_exprs, alias.as_ref());
            }
            TableFactor::Table { args: Some(_), .. } => {
                return Err(unsupported(
                    format!("`{factor}`"),
                    "read a file with a `read` stage, or list rows with `values`",
                ));
            }
            _ => return Err(unsupported(format!("`{factor}`"), SEE_MANUAL)),
        };
        match alias {
            Some(alias) => renamed(relation, alias),
            None => Ok(relation),
        }
    }

    /// A table of a `with`, or else an input.
    pub fn table(&mut self, name: &str) -> Result<Relation> {
        let defined = self.definitions.iter().rev().map(|definition| definition.name.as_str());
        let known: Vec<&str> = defined.chain(self.tables.iter().map(|(name, _)| name.as_str())).collect();
        let found =
            find(known.iter().copied(), name).first().copied().ok_or_else(|| Error::unknown("table", name, &known))?;
        let (plan, mut fields) = match found.checked_sub(self.definitions.len()) {
            Some(table) => {
                let (columns, fields) = self.new_fields(self.input_columns(table));
                (Plan::Scan { table, columns }, fields)
            }
            None => {
                let definition = &self.definitions[self.definitions.len() - 1 - found];
                let index = definition.index;
                let outer = definition.outer.clone();
                let (columns, fields) = self.new_fields(definition.columns.clone());
                (Plan::Shared { index, columns, outer }, fields)
            }
        };
        for field in &mut fields {
            field.table = Some(name.to_owned());
        }
        Ok(Relation { plan, fields })
    }

    /// Each takes the query's spelling, unless two would then have one name.
    fn input_columns(&self, table: usize) -> Vec<(String, Type)> {
        let headings = &self.tables[table].1;
        let spelt = |own: &String| match find(self.words.iter().map(String::as_str), own)[..] {
            [word] => self.words[word].clone(),
            _ => own.clone(),
        };
        let mut names: Vec<String> = headings.iter().map(|heading| spelt(&heading.name)).collect();
        if names.iter().collect::<HashSet<_>>().len() < names.len() {
            names = headings.iter().map(|heading| heading.name.clone()).collect();
        }
        names.into_iter().zip(headings.iter().map(|heading| heading.kind.into())).collect()
    }

    /// A row of `left` for each item of its arrays.
    fn unnest(&mut self, left: Relation, arrays: &[Expr], alias: Option<&TableAlias>) -> Result<Relation> {
        let alias = alias.filter(|alias| arrays.len() == alias.columns.len().max(1));
        let alias = alias.ok_or_else(|| invalid("`unnest` does not name its columns", "write `unnest(…) as t(x)`"))?;
        let arrays =
            arrays.iter().map(|array| self.over_fields(&left.fields, array, "`unnest`")).collect::<Result<Vec<_>>>()?;
        let columns = arrays.iter().map(|array| Ok((alias.name.value.clone(), item_type(array)?)));
        let (ids, fields) = self.new_fields(columns.collect::<Result<Vec<_>>>()?);
        let plan = left.plan.then(Step::Unnest(ids.into_iter().zip(arrays).collect()));
        let items = renamed(Relation { plan, fields }, alias)?;
        Ok(Relation { plan: items.plan, fields: [left.fields, items.fields].concat() })
    }

    fn over_fields(&mut self, fields: &[Field], expr: &Expr, place: &str) -> Result<Scalar> {
        self.scope.fields = fields.to_vec();
        let value = self.row_value(expr, place);
        self.scope.fields.clear();
        value
    }

    fn join(
        &mut self,
        left: Relation,
        right: Relation,
        kind: JoinKind,
        constraint: &JoinConstraint,
    ) -> Result<Relation> {
        let mut fields = [left.fields, right.fields];
        let listed = |field: &&Field| field.visibility != Visibility::Merged;
        let taken: HashSet<String> = fields[0].iter().filter(listed).map(|field| field.name.clone()).collect();
        for field in fields[1].iter_mut().filter(|field| taken.contains(&field.name)) {
            field.long_name = Some(format!("{}:{}", field.name, field.table.as_deref().unwrap_or("right")));
        }
        let conditions = match constraint {
            JoinConstraint::None => Vec::new(),
            JoinConstraint::On(on) => conjuncts(&condition(self.over_fields(&fields.concat(), on, "`on`")?)?),
            JoinConstraint::Using(keys) => keys
                .iter()
                .map(|key| merge(&mut fields, &dotted(key), kind, Visibility::Equated))
                .collect::<Result<_>>()?,
            JoinConstraint::Natural => {
                let plain = fields[0].iter().filter(|field| field.visibility == Visibility::Plain);
                let is_shared = |name: &String| !matches!(find_field(&fields[1], None, name), Ok(None));
                let keys: Vec<String> = plain.map(|field| field.name.clone()).filter(is_shared).collect();
                if keys.is_empty() {
                    return Err(invalid("the tables of a `natural join` share no column", "write `join … on …`"));
                }
                keys.iter().map(|key| merge(&mut fields, key, kind, Visibility::Merged)).collect::<Result<_>>()?
            }
        };
        if kind == JoinKind::Inner {
            mark_equated(&mut fields, &conditions);
        }
        let fields = fields.concat();
        check_width(fields.len())?;
        Ok(Relation { plan: Plan::join(left.plan, right.plan, kind, conditions), fields })
    }
}

pub fn item_type(array: &Scalar) -> Result<Type> {
    match &array.ty {
        Type::List(item) => Ok(Type::clone(item)),
        other => Err(invalid(
            format!("`unnest` takes an array, but has {other}"),
            "make one with `string_to_array` or `[…]`",
        )),
    }
}

/// Makes one column of a key of `using`, and gives its condition. Pipelines rely on `*` listing the right's key too.
fn merge(sides: &mut [Vec<Field>; 2], key: &str, kind: JoinKind, right_key: Visibility) -> Result<Scalar> {
    let take = |fields: &mut Vec<Field>, visibility| -> Result<(usize, Scalar)> {
        let index = find_field(fields, None, key)?.ok_or_else(|| unknown_column(fields.iter(), None, key))?;
        fields[index].visibility = visibility;
        Ok((index, fields[index].value.clone()))
    };
    let (place, left) = take(&mut sides[0], Visibility::Merged)?;
    let (_, right) = take(&mut sides[1], right_key)?;
    let merged = match kind {
        JoinKind::Inner | JoinKind::Left => left.clone(),
        JoinKind::Right => right.clone(),
        JoinKind::Full => coalesce(vec![left.clone(), right.clone()])?,
    };
    sides[0].insert(place, Field::new(sides[0][place].name.clone(), merged));
    compare(left, Comparison::Equal, right)
}

fn mark_equated([left, right]: &mut [Vec<Field>; 2], conditions: &[Scalar]) {
    for field in right.iter_mut().filter(|field| field.long_name.is_some() && field.visibility == Visibility::Plain) {
        let Ok(Some(index)) = find_field(left, None, &field.name) else { continue };
        let is_asked = |first: &Scalar, second: &Scalar| {
            compare(first.clone(), Comparison::Equal, second.clone()).is_ok_and(|equal| conditions.contains(&equal))
        };
        if is_asked(&left[index].value, &field.value) || is_asked(&field.value, &left[index].value) {
            field.visibility = Visibility::Equated;
        }
    }
}
