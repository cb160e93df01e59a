//! A typed expression, and how its values are computed.

use std::rc::Rc;

use polars::prelude::{AnyValue, Series};

use super::types::Type;
use crate::refusal::Outcome;

/// Every column of every step has its own, so no name can stand for the wrong one. Later columns have higher ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ColumnId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(String),
}

/// It gets whole columns, of which a constant's has one row.
pub type Kernel = dyn Fn(&[Series]) -> Outcome<Series>;

/// Two operations of one name must do the same, since `group by` finds its keys by comparing expressions.
#[derive(Clone)]
pub struct Operation {
    name: String,
    pub kernel: Rc<Kernel>,
    /// Whether some value can stop the query. A null first operand never does.
    pub can_fail: bool,
}

impl PartialEq for Operation {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

#[derive(Clone, PartialEq)]
pub enum Node {
    Column(ColumnId),
    Constant(Constant),
    Operation(Operation),
    /// A condition, the result where it is true, and the result elsewhere.
    Case,
    /// One of the program's subqueries. The operands are the outer values that it reads.
    Subquery(usize),
}

#[derive(Clone, PartialEq)]
pub struct Scalar {
    pub ty: Type,
    pub node: Node,
    pub operands: Rc<[Scalar]>,
    /// The number of nodes, with each repeated operand counted again.
    pub size: usize,
    /// Whether some value can stop the query, here or in an operand.
    pub can_fail: bool,
}

impl Scalar {
    pub fn new(ty: Type, node: Node, operands: Vec<Self>) -> Self {
        let size = operands.iter().fold(1, |size: usize, operand| size.saturating_add(operand.size));
        let can_fail = matches!(node, Node::Subquery(_) | Node::Operation(Operation { can_fail: true, .. }))
            || operands.iter().any(|operand| operand.can_fail);
        Self { ty, node, operands: operands.into(), size, can_fail }
    }

    pub fn column(id: ColumnId, ty: Type) -> Self {
        Self::new(ty, Node::Column(id), Vec::new())
    }

    fn of(ty: Type, constant: Constant) -> Self {
        Self::new(ty, Node::Constant(constant), Vec::new())
    }

    pub fn null(ty: Type) -> Self {
        Self::of(ty, Constant::Null)
    }

    pub fn boolean(value: bool) -> Self {
        Self::of(Type::Boolean, Constant::Boolean(value))
    }

    pub fn integer(value: i64) -> Self {
        Self::of(Type::Integer, Constant::Integer(value))
    }

    pub fn real(value: f64) -> Self {
        Self::of(Type::Real, Constant::Real(value))
    }

    pub fn text(value: impl Into<String>) -> Self {
        Self::of(Type::Text, Constant::Text(value.into()))
    }

    pub fn operation(
        name: &str,
        ty: Type,
        operands: Vec<Self>,
        kernel: impl Fn(&[Series]) -> Outcome<Series> + 'static,
    ) -> Self {
        let operation = Operation { name: name.to_owned(), kernel: Rc::new(kernel), can_fail: false };
        Self::new(ty, Node::Operation(operation), operands)
    }

    /// Marks an operation that some values stop, so that `case` keeps the rows of its other branches from it.
    pub fn fallible(mut self) -> Self {
        if let Node::Operation(operation) = &mut self.node {
            operation.can_fail = true;
            self.can_fail = true;
        }
        self
    }

    /// The same values, taken as another type that is held in the same way.
    pub fn relabelled(self, name: &str, ty: Type) -> Self {
        Self::operation(name, ty, vec![self], |columns| Ok(columns[0].clone()))
    }

    /// Says which type an operation's whole numbers stand for.
    pub fn of_type(self, ty: &Type) -> Self {
        Self { ty: ty.clone(), ..self }
    }

    /// The operands, if this is the operation of that name.
    pub fn operands_of(&self, name: &str) -> Option<&[Self]> {
        matches!(&self.node, Node::Operation(operation) if operation.name == name).then_some(&self.operands)
    }

    pub fn constant(&self) -> Option<&Constant> {
        if let Node::Constant(constant) = &self.node { Some(constant) } else { None }
    }

    pub fn constant_text(&self) -> Option<&str> {
        if let Constant::Text(text) = self.constant()? { Some(text) } else { None }
    }

    pub fn constant_number(&self) -> Option<f64> {
        match self.constant()? {
            Constant::Integer(value) => Some(*value as f64),
            Constant::Real(value) => Some(*value),
            _ => None,
        }
    }

    /// A constant whole number that is not negative.
    pub fn constant_count(&self) -> Option<usize> {
        self.constant_number().filter(|count| *count >= 0.0 && count.fract() == 0.0).map(|count| count as usize)
    }

    pub fn for_each_column(&self, visit: &mut dyn FnMut(ColumnId, &Type)) {
        if let Node::Column(id) = self.node {
            visit(id, &self.ty);
        }
        for operand in self.operands.iter() {
            operand.for_each_column(visit);
        }
    }

    pub fn reads(&self, is_sought: &dyn Fn(ColumnId) -> bool) -> bool {
        matches!(self.node, Node::Column(id) if is_sought(id)) || self.operands.iter().any(|part| part.reads(is_sought))
    }

    pub fn shares_a_column(&self, other: &Self) -> bool {
        self.reads(&|own| other.reads(&|id| id == own))
    }

    /// With each largest part for which `replacement` has one replaced.
    pub fn replaced(&self, replacement: &dyn Fn(&Self) -> Option<Self>) -> Self {
        replacement(self).unwrap_or_else(|| {
            let operands = self.operands.iter().map(|operand| operand.replaced(replacement)).collect();
            Self::new(self.ty.clone(), self.node.clone(), operands)
        })
    }
}

impl Constant {
    pub fn to_polars(&self) -> AnyValue<'_> {
        match self {
            Self::Null => AnyValue::Null,
            Self::Boolean(value) => AnyValue::Boolean(*value),
            Self::Integer(value) => AnyValue::Int64(*value),
            Self::Real(value) => AnyValue::Float64(*value),
            Self::Text(value) => AnyValue::String(value),
        }
    }
}
