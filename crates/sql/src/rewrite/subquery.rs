//! A query within an expression.

use sqlparser::ast::{self, Expr};
use talweg_core::error::Result;

use super::rewriter::{Rewriter, outer_columns};
use super::scope::Relation;
use crate::functions::{self, arrays::ARRAY};
use crate::plan::{Aggregate, Plan, Question, Reduction, Step, Subquery};
use crate::refusal::{invalid, unsupported};
use crate::scalar::cast::to_comparable;
use crate::scalar::expression::{ColumnId, Node, Scalar};
use crate::scalar::operators::{self, Comparison, EQUAL, case, compare, is_null};
use crate::scalar::types::Type;

impl Rewriter<'_> {
    pub fn subquery_value(&mut self, query: &ast::Query) -> Result<Scalar> {
        let first_own = self.new_id();
        let Relation { plan, fields } = self.with_columns(query, 1)?;
        Ok(self.ask(plan, first_own, Question::Value, fields[0].value.ty.clone(), Vec::new()))
    }

    pub fn exists(&mut self, query: &ast::Query) -> Result<Scalar> {
        let first_own = self.new_id();
        let plan = self.query(query)?.plan;
        Ok(self.ask(plan, first_own, Question::Exists, Type::Boolean, Vec::new()))
    }

    pub fn in_subquery(&mut self, sought: &Expr, query: &ast::Query) -> Result<Scalar> {
        let mut sought = self.row(sought)?;
        let first_own = self.new_id();
        let set = self.with_columns(query, sought.len())?;
        let mut columns = Vec::new();
        for (sought, field) in sought.iter_mut().zip(set.fields) {
            let both = to_comparable(vec![sought.clone(), field.value])?;
            *sought = both[0].clone();
            columns.push((field.name, both[1].clone()));
        }
        let plan = self.project(set.plan, columns).plan;
        Ok(self.ask(plan, first_own, Question::Contains, Type::Boolean, sought))
    }

    /// Whether the test holds of `left` and any value of `right`, which is a subquery or an array.
    pub fn any(
        &mut self,
        left: &Expr,
        right: &Expr,
        test: &dyn Fn(Scalar, Scalar) -> Result<Scalar>,
    ) -> Result<Scalar> {
        let left = self.expression(left)?;
        let Expr::Subquery(query) = right else { return any_item(left, self.expression(right)?, test) };
        let first_own = self.new_id();
        let set = self.with_columns(query, 1)?;
        let holds = test(left, set.fields[0].value.clone())?;
        // True beats null, which beats false.
        let [no, unknown, yes] = [0, 1, 2].map(Scalar::integer);
        let grade = case(vec![(holds.clone(), yes.clone()), (is_null(holds), unknown.clone())], no)?;
        let id = self.new_id();
        let best = Scalar::column(id, Type::Integer);
        let plan = set
            .plan
            .then(Step::Group { keys: Vec::new(), aggregates: vec![(id, Aggregate::of(Reduction::Max, vec![grade]))] });
        let is = |grade| compare(best.clone(), Comparison::Equal, grade);
        let answer = case(
            vec![(is(yes)?, Scalar::boolean(true)), (is(unknown)?, Scalar::null(Type::Null))],
            Scalar::boolean(false),
        )?;
        let plan = self.project(plan, vec![(String::new(), answer)]).plan;
        Ok(self.ask(plan, first_own, Question::Value, Type::Boolean, Vec::new()))
    }

    fn with_columns(&mut self, query: &ast::Query, expected: usize) -> Result<Relation> {
        let result = self.query(query)?;
        if result.fields.len() != expected {
            let cause = format!("a subquery has {} columns, but is used for {expected}", result.fields.len());
            return Err(invalid(cause, format!("select just {expected} in it")));
        }
        Ok(result)
    }

    fn ask(&mut self, plan: Plan, first_own: ColumnId, question: Question, ty: Type, sought: Vec<Scalar>) -> Scalar {
        let (outer, operands): (Vec<_>, Vec<_>) = outer_columns(&plan, first_own).into_iter().unzip();
        self.subqueries.push(Subquery { plan, question, outer });
        Scalar::new(ty, Node::Subquery(self.subqueries.len() - 1), [operands, sought].concat())
    }
}

fn any_item(left: Scalar, array: Scalar, test: &dyn Fn(Scalar, Scalar) -> Result<Scalar>) -> Result<Scalar> {
    if let Some(items) = array.operands_of(ARRAY) {
        return operators::any(&items.iter().map(|item| test(left.clone(), item.clone())).collect::<Result<Vec<_>>>()?);
    }
    if test(left.clone(), left.clone())?.operands_of(EQUAL).is_none() {
        return Err(unsupported("this `any` or `all`", "follow it with a subquery, or with a list such as `([1, 2])`"));
    }
    functions::call("array_contains", vec![array, left])
}
