//! Where polars would silently give another answer than SQL does, a query is rewritten or refused.

use std::ops::ControlFlow;

use sqlparser::ast::{
    BinaryOperator, CastKind, DataType, ExactNumberInfo, Expr, Function, FunctionArg, FunctionArgExpr,
    FunctionArguments, JoinConstraint, JoinOperator, OrderBy, OrderByKind, Select, SelectItem, SetExpr, UnaryOperator,
    Value, VisitMut, VisitorMut, WindowType, visit_expressions,
};

use super::Query;
use talweg_core::error::{Error, Result};

/// polars gives these 32 bits and no sign.
const COUNTS: [&str; 10] = [
    "count",
    "length",
    "char_length",
    "character_length",
    "octet_length",
    "bit_length",
    "strpos",
    "row_number",
    "rank",
    "dense_rank",
];
/// Other functions ignore a window's order and frame.
const ORDERED: [&str; 11] =
    ["sum", "min", "max", "count", "row_number", "rank", "dense_rank", "lag", "lead", "first_value", "last_value"];
const DOUBLE: DataType = DataType::Double(ExactNumberInfo::None);
const BIGINT: DataType = DataType::BigInt(None);

impl Query {
    pub(super) fn mended(&self) -> Result<String> {
        let mut statements = self.statements()?;
        match statements.visit(&mut Mender) {
            ControlFlow::Break(error) => Err(error),
            ControlFlow::Continue(()) => Ok(statements.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")),
        }
    }
}

fn refuse(cause: &str, hint: &str) -> ControlFlow<Error> {
    ControlFlow::Break(Error::input("the SQL engine cannot run this query").cause(cause).hint(hint))
}

fn cast(expr: &mut Expr, data_type: DataType) {
    *expr = Expr::Cast { kind: CastKind::Cast, expr: Box::new(expr.clone()), data_type, array: false, format: None };
}

fn digits(expr: &mut Expr) -> Option<&mut String> {
    match expr {
        Expr::Nested(inner) | Expr::UnaryOp { op: UnaryOperator::Minus | UnaryOperator::Plus, expr: inner } => {
            digits(inner)
        }
        Expr::Value(literal) => match &mut literal.value {
            Value::Number(digits, _) => Some(digits),
            _ => None,
        },
        _ => None,
    }
}

/// A whole literal would have 32 bits.
fn widen(expr: &mut Expr) {
    if digits(expr).is_some_and(|digits| !digits.contains('.')) {
        cast(expr, BIGINT);
    }
}

/// A list cannot mix whole and real numbers.
fn one_type(sought: &mut Expr, list: &mut [Expr]) {
    if list.iter_mut().filter_map(digits).any(|digits| digits.contains('.')) {
        list.iter_mut().filter_map(digits).filter(|digits| !digits.contains('.')).for_each(|digits| *digits += ".0");
        cast(sought, DOUBLE);
    }
}

fn reads_a_column(expr: &Expr) -> bool {
    let is_column = |expr: &Expr| matches!(expr, Expr::Identifier(_) | Expr::CompoundIdentifier(_));
    visit_expressions(expr, |expr| if is_column(expr) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        .is_break()
}

fn only_matches_keys(condition: &Expr) -> bool {
    match condition {
        Expr::Nested(inner) => only_matches_keys(inner),
        Expr::BinaryOp { left, op: BinaryOperator::And, right } => only_matches_keys(left) && only_matches_keys(right),
        Expr::BinaryOp { left, op: BinaryOperator::Eq, right } => reads_a_column(left) && reads_a_column(right),
        _ => false,
    }
}

fn arguments(function: &mut Function) -> impl Iterator<Item = &mut Expr> {
    let listed = if let FunctionArguments::List(list) = &mut function.args { &mut list.args[..] } else { &mut [] };
    listed.iter_mut().filter_map(|argument| match argument {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => Some(expr),
        _ => None,
    })
}

struct Mender;

impl VisitorMut for Mender {
    type Break = Error;

    /// polars cannot order by an aggregate, only by the name that it was given.
    fn pre_visit_query(&mut self, query: &mut sqlparser::ast::Query) -> ControlFlow<Error> {
        if let (SetExpr::Select(select), Some(OrderBy { kind: OrderByKind::Expressions(keys), .. })) =
            (&*query.body, &mut query.order_by)
        {
            for key in keys.iter_mut().filter(|key| matches!(key.expr, Expr::Function(_))) {
                for item in &select.projection {
                    if let SelectItem::ExprWithAlias { expr, alias } = item
                        && *expr == key.expr
                    {
                        key.expr = Expr::Identifier(alias.clone());
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn post_visit_select(&mut self, select: &mut Select) -> ControlFlow<Error> {
        if select.from.is_empty() && select.selection.is_some() {
            return refuse("it ignores a `where` that has no `from`", "select from a table, or use `case`");
        }
        for join in select.from.iter().flat_map(|table| &table.joins) {
            use JoinOperator::{
                Anti, FullOuter, Left, LeftAnti, LeftOuter, LeftSemi, Right, RightAnti, RightOuter, RightSemi, Semi,
            };
            if let Left(on) | LeftOuter(on) | Right(on) | RightOuter(on) | FullOuter(on) | Semi(on) | LeftSemi(on)
            | RightSemi(on) | Anti(on) | LeftAnti(on) | RightAnti(on) = &join.join_operator
                && matches!(on, JoinConstraint::On(condition) if !only_matches_keys(condition))
            {
                return refuse(
                    "only an inner join can have other conditions than equal columns",
                    "filter the joined table first, in a `with`",
                );
            }
        }
        for item in &mut select.projection {
            if let SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } = item {
                widen(expr);
            }
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<Error> {
        match expr {
            Expr::BinaryOp {
                left,
                op: BinaryOperator::Plus | BinaryOperator::Minus | BinaryOperator::Multiply,
                right,
            } => {
                widen(left);
                widen(right);
            }
            Expr::Case { conditions, else_result, .. } => {
                conditions.iter_mut().map(|when| &mut when.result).chain(else_result.as_deref_mut()).for_each(widen);
            }
            Expr::InList { expr, list, .. } => one_type(expr, list),
            Expr::Function(function) => {
                let name = function.name.to_string().to_lowercase();
                let is_ordered = |over: &WindowType| match over {
                    WindowType::WindowSpec(window) => !window.order_by.is_empty() || window.window_frame.is_some(),
                    WindowType::NamedWindow(_) => true,
                };
                if function.over.as_ref().is_some_and(is_ordered) && !ORDERED.contains(&name.as_str()) {
                    return refuse(
                        &format!("`{name}` ignores the order of its window"),
                        "for a running mean, divide a running `sum` by a running `count`",
                    );
                }
                let is_constant = !arguments(function).all(|argument| reads_a_column(argument));
                match name.as_str() {
                    "pow" | "power" => arguments(function).for_each(|argument| cast(argument, DOUBLE)),
                    "sum" if is_constant => {
                        return refuse(
                            "it does not sum a constant over the rows",
                            "multiply the constant by `count(*)`",
                        );
                    }
                    // A sum of booleans is a count. The product makes it wide, and leaves a real one as it is.
                    "sum" => {
                        let mut one = Expr::value(Value::Number("1".to_owned(), false));
                        widen(&mut one);
                        let product = Expr::BinaryOp {
                            left: Box::new(expr.clone()),
                            op: BinaryOperator::Multiply,
                            right: Box::new(one),
                        };
                        *expr = Expr::Nested(Box::new(product));
                    }
                    name if COUNTS.contains(&name) => cast(expr, BIGINT),
                    _ => {}
                }
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use talweg_core::table::csv;
    use talweg_core::table::{Column, Table};

    fn answer(query: &str) -> String {
        let table =
            Table::new([("x", Column::of(&[1_i64, 2, 3])), ("y", Column::of(&[Some(0.5), None, Some(2.0)]))]).unwrap();
        match Query::bind(query, |_| unreachable!()).unwrap().run(&[("t", &table)]) {
            Ok(result) => String::from_utf8(csv::encode(&result).unwrap()).unwrap(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn arithmetic_is_that_of_sql() {
        assert_eq!(answer("select count(y) - count(*) as a, sum(x > 1) - 3 as b from t"), "a,b\n-1,-1\n");
        assert_eq!(answer("select 100000 * 100000 as a, pow(60000, 2) as b"), "a,b\n10000000000,3600000000\n");
        assert_eq!(answer("select power(2, -x) as a from t where x in (1, 2.0)"), "a\n0.5\n0.25\n");
        assert_eq!(answer("select sum(x) as a from t group by x % 2 order by sum(x)"), "a\n2\n4\n");
        assert_eq!(answer("select sum(x) over (order by x) as a from t"), "a\n1\n3\n6\n");
    }

    #[test]
    fn what_the_engine_would_get_wrong_is_refused() {
        for query in [
            "select sum(1) from t",
            "select 1 where false",
            "select avg(x) over (order by x) from t",
            "select t.x from t left join t as u on t.x = u.x and u.x = 2",
        ] {
            assert!(answer(query).contains("cannot run this query"), "{query}");
        }
    }
}
