//! How names are matched, and what a column without `as` is called.

use sqlparser::ast::{
    DateTimeField, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, UnaryOperator, WindowType,
};
use talweg_core::table::position;

/// A header's case and spacing are accidents of how its file was saved, so they count only where names differ by them.
pub fn find<'a>(names: impl Iterator<Item = &'a str>, name: &str) -> Vec<usize> {
    let alike: Vec<(usize, &str)> = names.enumerate().filter(|(_, known)| letters(known).eq(letters(name))).collect();
    let is_exact = alike.iter().any(|(_, known)| *known == name);
    let fits = |known: &str| if is_exact { known == name } else { position([known].into_iter(), name).is_some() };
    alike.into_iter().filter(|(_, known)| fits(known)).map(|(index, _)| index).collect()
}

/// A quick test, which spares most names the full one.
fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(u8::is_ascii_alphabetic).map(|letter| letter.to_ascii_lowercase())
}

pub fn same(known: &str, name: &str) -> bool {
    !find([known].into_iter(), name).is_empty()
}

/// As in polars: the name of the leftmost column, `len` for `count(*)`, and `literal` for a constant.
pub fn default_name(expr: &Expr) -> &str {
    match expr {
        Expr::Identifier(name) => &name.value,
        Expr::CompoundIdentifier(parts) => parts.last().map_or("", |name| &name.value),
        Expr::Case { conditions, .. } => conditions.first().map_or("literal", |first| default_name(&first.result)),
        Expr::Function(function) => call_name(function),
        Expr::Extract { field: DateTimeField::Dow | DateTimeField::DayOfWeek, .. } => "literal",
        Expr::Nested(first)
        | Expr::IsNull(first)
        | Expr::IsNotNull(first)
        | Expr::IsTrue(first)
        | Expr::IsNotTrue(first)
        | Expr::IsFalse(first)
        | Expr::IsNotFalse(first)
        | Expr::BinaryOp { left: first, .. }
        | Expr::AnyOp { left: first, .. }
        | Expr::UnaryOp { op: UnaryOperator::Not, expr: first }
        | Expr::CompoundFieldAccess { root: first, .. }
        | Expr::Position { r#in: first, .. }
        | Expr::Between { expr: first, .. }
        | Expr::InList { expr: first, .. }
        | Expr::Like { expr: first, .. }
        | Expr::ILike { expr: first, .. }
        | Expr::RLike { expr: first, .. }
        | Expr::Cast { expr: first, .. }
        | Expr::Extract { expr: first, .. }
        | Expr::Ceil { expr: first, .. }
        | Expr::Floor { expr: first, .. }
        | Expr::Substring { expr: first, .. }
        | Expr::Trim { expr: first, .. } => default_name(first),
        _ => "literal",
    }
}

fn call_name(function: &Function) -> &str {
    let arguments = if let FunctionArguments::List(list) = &function.args { &list.args[..] } else { &[] };
    let argument = |index: usize| match arguments.get(index) {
        Some(FunctionArg::Unnamed(FunctionArgExpr::Expr(argument))) => Some(argument),
        _ => None,
    };
    let is_running = matches!(&function.over, Some(WindowType::WindowSpec(window)) if !window.order_by.is_empty());
    let named_after = match (function.name.to_string().to_lowercase().as_str(), argument(0)) {
        ("count", None | Some(Expr::Value(_))) if !is_running => {
            return function.filter.as_deref().map_or("len", default_name);
        }
        ("date_part", Some(part)) if ["'dow'", "'dayofweek'"].contains(&part.to_string().as_str()) => None,
        ("nullif", _) => None,
        ("if" | "concat_ws" | "date_part", _) => argument(1),
        (_, first) => first,
    };
    named_after.map_or("literal", default_name)
}
