//! Expressions and their operators.

use sqlparser::ast::{
    AccessExpr, BinaryOperator, CaseWhen, CastKind, CeilFloorKind, DateTimeField, Expr, Subscript, TrimWhereField,
    UnaryOperator, ValueWithSpan,
};
use talweg_core::error::Result;

use super::literal::{cast_to, constant, interval_text};
use super::rewriter::Rewriter;
use crate::functions::{self, arrays, dates, intervals, text};
use crate::parse::IS_DISTINCT_FROM;
use crate::refusal::{SEE_MANUAL, invalid, unsupported};
use crate::scalar::cast::{BadValue, condition, number};
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{self, Arithmetic, Comparison, and, compare, is_not_null, is_null, not, or};
use crate::scalar::types::Type;

/// Names of the select list, and operands that an operator repeats, can make a short expression huge.
const MOST_NODES: usize = 50_000;

impl Rewriter<'_> {
    pub fn expression(&mut self, expr: &Expr) -> Result<Scalar> {
        let value = match expr {
            // As in polars, such a name is a pattern.
            Expr::Identifier(name) if name.value.starts_with('^') && name.value.ends_with('$') => {
                self.columns_call(Some(&name.value))
            }
            Expr::Identifier(name) => self.column(None, &name.value),
            Expr::CompoundIdentifier(parts) => {
                let mut parts: Vec<&str> = parts.iter().map(|part| part.value.as_str()).collect();
                let name = parts.pop().unwrap_or_default();
                self.column(Some(&parts.join(".")), name)
            }
            Expr::Value(value) => constant(&value.value),
            Expr::Nested(inner) => self.expression(inner),
            Expr::BinaryOp { left, op, right } => self.binary(left, op, right),
            Expr::Function(function) => self.call(function),
            Expr::Case { operand, conditions, else_result, .. } => {
                self.case(operand.as_deref(), conditions, else_result.as_deref())
            }
            Expr::Subquery(query) => self.subquery_value(query),
            _ => match self.test(expr)? {
                Some(test) => Ok(test),
                None => self.special_form(expr),
            },
        }?;
        if value.size > MOST_NODES {
            return Err(invalid("an expression is too intricate", "compute its parts first, in a `with`"));
        }
        Ok(value)
    }

    pub fn expressions<'e>(&mut self, list: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Scalar>> {
        list.into_iter().map(|expr| self.expression(expr)).collect()
    }

    fn binary(&mut self, left: &Expr, operator: &BinaryOperator, right: &Expr) -> Result<Scalar> {
        match (left, operator) {
            (Expr::Tuple(_), BinaryOperator::Eq) => self.rows_equal(left, right),
            (Expr::Tuple(_), BinaryOperator::NotEq) => not(self.rows_equal(left, right)?),
            _ => apply(self.expression(left)?, operator, self.expression(right)?),
        }
    }

    /// The values of `(a, b)`, or one value.
    pub fn row(&mut self, expr: &Expr) -> Result<Vec<Scalar>> {
        if let Expr::Tuple(items) = expr { self.expressions(items) } else { self.expressions([expr]) }
    }

    fn rows_equal(&mut self, left: &Expr, right: &Expr) -> Result<Scalar> {
        let first = self.row(left)?;
        let second = self.row(right)?;
        if first.len() != second.len() {
            return Err(invalid(format!("`{left}` and `{right}` differ in length"), "list as many values in both"));
        }
        let mut pairs = first.into_iter().zip(second);
        pairs.try_fold(Scalar::boolean(true), |all, (first, second)| {
            and(all, compare(first, Comparison::Equal, second)?)
        })
    }

    fn case(&mut self, operand: Option<&Expr>, whens: &[CaseWhen], otherwise: Option<&Expr>) -> Result<Scalar> {
        let operand = operand.map(|operand| self.expression(operand)).transpose()?;
        let mut branches = Vec::new();
        for when in whens {
            let mut test = self.expression(&when.condition)?;
            if let Some(operand) = &operand {
                test = compare(operand.clone(), Comparison::Equal, test)?;
            }
            branches.push((test, self.expression(&when.result)?));
        }
        operators::case(branches, otherwise.map_or(Ok(Scalar::null(Type::Null)), |value| self.expression(value))?)
    }

    /// The forms that are true or false, if this is one.
    fn test(&mut self, expr: &Expr) -> Result<Option<Scalar>> {
        let is = |value: Scalar, truth: bool| compare(condition(value)?, Comparison::Same, Scalar::boolean(truth));
        let (test, negated) = match expr {
            Expr::IsNull(value) | Expr::IsUnknown(value) => (is_null(self.expression(value)?), false),
            Expr::IsNotNull(value) | Expr::IsNotUnknown(value) => (is_not_null(self.expression(value)?), false),
            Expr::IsTrue(value) => (is(self.expression(value)?, true)?, false),
            Expr::IsNotTrue(value) => (is(self.expression(value)?, true)?, true),
            Expr::IsFalse(value) => (is(self.expression(value)?, false)?, false),
            Expr::IsNotFalse(value) => (is(self.expression(value)?, false)?, true),
            Expr::UnaryOp { op: UnaryOperator::Not, expr } => (self.expression(expr)?, true),
            Expr::Between { expr, negated, low, high } => {
                let value = self.expression(expr)?;
                let is_above = apply(value.clone(), &BinaryOperator::GtEq, self.expression(low)?)?;
                (and(is_above, apply(value, &BinaryOperator::LtEq, self.expression(high)?)?)?, *negated)
            }
            Expr::InList { expr, list, negated } if matches!(**expr, Expr::Tuple(_)) => {
                let matches = list.iter().map(|row| self.rows_equal(expr, row)).collect::<Result<Vec<_>>>()?;
                (operators::any(&matches)?, *negated)
            }
            Expr::InList { expr, list, negated } => {
                (operators::is_in(self.expression(expr)?, self.expressions(list)?)?, *negated)
            }
            Expr::InSubquery { expr, subquery, negated } => (self.in_subquery(expr, subquery)?, *negated),
            Expr::Exists { subquery, negated } => (self.exists(subquery)?, *negated),
            Expr::AnyOp { left, compare_op, right, .. } => {
                (self.any(left, right, &|left, right| apply(left, compare_op, right))?, false)
            }
            Expr::AllOp { left, compare_op, right } => {
                (self.any(left, right, &|left, right| not(apply(left, compare_op, right)?))?, true)
            }
            Expr::Like { negated, any: false, expr: value, pattern, escape_char }
            | Expr::ILike { negated, any: false, expr: value, pattern, escape_char } => {
                let escape = escape_char.as_ref().map(escape).transpose()?;
                let ignores_case = matches!(expr, Expr::ILike { .. });
                (text::like(self.expression(value)?, self.expression(pattern)?, escape, ignores_case)?, *negated)
            }
            Expr::RLike { negated, expr, pattern, .. } => {
                (text::matches(self.expression(expr)?, self.expression(pattern)?, "")?, *negated)
            }
            _ => return Ok(None),
        };
        Ok(Some(if negated { not(test)? } else { test }))
    }

    /// Functions with a syntax of their own.
    fn special_form(&mut self, expr: &Expr) -> Result<Scalar> {
        const PLAIN: CeilFloorKind = CeilFloorKind::DateTimeField(DateTimeField::NoDateTime);
        let (name, arguments): (&str, Vec<&Expr>) = match expr {
            Expr::UnaryOp { op: UnaryOperator::Minus, expr } => return operators::negate(self.expression(expr)?),
            Expr::UnaryOp { op: UnaryOperator::Plus, expr } => return number(self.expression(expr)?, "`+`"),
            Expr::Cast { kind, expr, data_type, format: None, array: false } => {
                let bad = if matches!(kind, CastKind::TryCast | CastKind::SafeCast) {
                    BadValue::IsNull
                } else {
                    BadValue::Fails
                };
                return cast_to(self.expression(expr)?, data_type, bad);
            }
            Expr::TypedString(typed) => {
                return cast_to(constant(&typed.value.value)?, &typed.data_type, BadValue::Fails);
            }
            Expr::Interval(interval) => return intervals::interval(&interval_text(interval)?),
            Expr::Extract { field, expr, .. } => {
                return dates::part(field.to_string().trim_matches('\''), self.expression(expr)?);
            }
            Expr::Array(array) => return arrays::array(self.expressions(&array.elem)?),
            Expr::CompoundFieldAccess { root, access_chain } => match (&**root, &access_chain[..]) {
                (_, [AccessExpr::Subscript(Subscript::Index { index })]) => ("array_get", vec![root, index]),
                (
                    Expr::Identifier(table),
                    [AccessExpr::Dot(Expr::Identifier(name)), AccessExpr::Subscript(Subscript::Index { index })],
                ) => {
                    let array = self.column(Some(&table.value), &name.value)?;
                    return functions::call("array_get", vec![array, self.expression(index)?]);
                }
                _ => return Err(unsupported(format!("`{expr}`"), "take one item, with `array_get`")),
            },
            Expr::Ceil { expr, field } if *field == PLAIN => ("ceil", vec![expr]),
            Expr::Floor { expr, field } if *field == PLAIN => ("floor", vec![expr]),
            Expr::Position { expr, r#in } => ("strpos", vec![r#in, expr]),
            Expr::Substring { expr, substring_from: Some(start), substring_for, .. } => {
                ("substr", [&**expr, start].into_iter().chain(substring_for.as_deref()).collect())
            }
            Expr::Trim { trim_where, trim_what, expr, trim_characters } => {
                let name = match trim_where {
                    None | Some(TrimWhereField::Both) => "trim",
                    Some(TrimWhereField::Leading) => "ltrim",
                    Some(TrimWhereField::Trailing) => "rtrim",
                };
                (
                    name,
                    [&**expr].into_iter().chain(trim_what.as_deref()).chain(trim_characters.iter().flatten()).collect(),
                )
            }
            Expr::Rollup(_) | Expr::Cube(_) | Expr::GroupingSets(_) => {
                return Err(unsupported(format!("`{expr}`"), "join one `select` for each level with `union all`"));
            }
            Expr::Tuple(_) => {
                return Err(unsupported(format!("`{expr}` in this place"), "write its values without the brackets"));
            }
            _ => return Err(unsupported(format!("`{expr}`"), SEE_MANUAL)),
        };
        functions::call(name, self.expressions(arguments)?)
    }
}

fn escape(value: &ValueWithSpan) -> Result<char> {
    let character = constant(&value.value)?.constant_text().and_then(|text| text.parse().ok());
    character.ok_or_else(|| invalid(format!("`escape` has {value}"), "write one character, in single quotes"))
}

fn apply(left: Scalar, operator: &BinaryOperator, right: Scalar) -> Result<Scalar> {
    use BinaryOperator as Operator;
    let left = intervals::as_interval_beside(left, &right)?;
    let right = intervals::as_interval_beside(right, &left)?;
    let function = |name| functions::call(name, vec![left.clone(), right.clone()]);
    match operator {
        Operator::Plus if left.ty == Type::Text && right.ty == Type::Text => text::concatenate(vec![left, right]),
        Operator::Plus => sum(left, Arithmetic::Add, right),
        Operator::Minus => sum(left, Arithmetic::Subtract, right),
        Operator::Multiply => operators::multiply(left, right),
        Operator::Divide if left.ty == Type::Interval && right.ty == Type::Interval => intervals::ratio(left, right),
        Operator::Divide => operators::divide(left, right),
        Operator::DuckIntegerDivide => operators::quotient(left, right),
        Operator::Modulo => operators::remainder(left, right),
        Operator::Eq => compare(left, Comparison::Equal, right),
        Operator::NotEq => compare(left, Comparison::Unequal, right),
        Operator::Lt => compare(left, Comparison::Less, right),
        Operator::LtEq => compare(left, Comparison::AtMost, right),
        Operator::Gt => compare(left, Comparison::Greater, right),
        Operator::GtEq => compare(left, Comparison::AtLeast, right),
        Operator::Spaceship => compare(left, Comparison::Same, right),
        _ if *operator == IS_DISTINCT_FROM => not(compare(left, Comparison::Same, right)?),
        Operator::And => and(left, right),
        Operator::Or => or(left, right),
        Operator::BitwiseAnd => function("bit_and"),
        Operator::BitwiseOr => function("bit_or"),
        Operator::Xor => function("xor"),
        Operator::StringConcat => text::concatenate(vec![left, right]),
        Operator::PGStartsWith => function("starts_with"),
        Operator::PGRegexMatch => text::matches(left, right, ""),
        Operator::PGRegexIMatch => text::matches(left, right, "i"),
        Operator::PGRegexNotMatch => not(text::matches(left, right, "")?),
        Operator::PGRegexNotIMatch => not(text::matches(left, right, "i")?),
        Operator::BitwiseXor | Operator::PGExp => Err(unsupported("`^`", "write `power(x, y)`")),
        _ => Err(unsupported(format!("`{operator}`"), SEE_MANUAL)),
    }
}

fn sum(left: Scalar, operator: Arithmetic, right: Scalar) -> Result<Scalar> {
    let is_time = |value: &Scalar| value.ty.is_date() || matches!(value.ty, Type::Time | Type::Interval);
    if is_time(&left) || is_time(&right) {
        intervals::add(left, operator, right)
    } else {
        operators::arithmetic(left, operator, right)
    }
}
