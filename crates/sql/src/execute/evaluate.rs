//! An expression's value in each row.

use polars::prelude::{BooleanChunked, ChunkFillNullValue, Series};
use talweg_core::error::Error;

use super::executor::Executor;
use super::rows::Rows;
use crate::plan::SortKey;
use crate::refusal::{Failure, Outcome};
use crate::scalar::expression::{Node, Scalar};
use crate::scalar::keys::SortColumn;
use crate::scalar::series::{UNNAMED, choose, of_constants, spread};

/// The rows whose values will be used, if not all. A bad value in another must not stop the query.
pub type Live<'a> = Option<&'a BooleanChunked>;

impl Executor<'_> {
    pub fn column(&mut self, scalar: &Scalar, rows: &Rows) -> Outcome<Series> {
        self.live_column(scalar, rows, None)
    }

    pub fn live_column(&mut self, scalar: &Scalar, rows: &Rows, live: Live<'_>) -> Outcome<Series> {
        if rows.len == 0 {
            return Ok(Series::new_empty(UNNAMED, &scalar.ty.polars()));
        }
        Ok(spread(&self.evaluate(scalar, rows, live)?, rows.len))
    }

    pub fn columns<'s>(&mut self, scalars: impl IntoIterator<Item = &'s Scalar>, rows: &Rows) -> Outcome<Vec<Series>> {
        scalars.into_iter().map(|scalar| self.column(scalar, rows)).collect()
    }

    pub fn sort_columns(&mut self, keys: &[SortKey], rows: &Rows) -> Outcome<Vec<SortColumn>> {
        let column = |key: &SortKey| {
            Ok(SortColumn {
                values: self.column(&key.value, rows)?,
                descending: key.descending,
                nulls_first: key.nulls_first,
            })
        };
        keys.iter().map(column).collect()
    }

    /// Where the condition is true, among the live rows. Null counts as false.
    pub fn holds(&mut self, condition: &Scalar, rows: &Rows, live: Live<'_>) -> Outcome<BooleanChunked> {
        let holds = self.live_column(condition, rows, live)?.bool()?.fill_null_with_values(false)?;
        Ok(live.map_or(holds.clone(), |live| live & &holds))
    }

    /// A value that is the same in every row may come as one row.
    fn evaluate(&mut self, scalar: &Scalar, rows: &Rows, live: Live<'_>) -> Outcome<Series> {
        let live = live.filter(|_| scalar.can_fail);
        match &scalar.node {
            Node::Column(id) => {
                let column = rows.find(*id).or_else(|| self.outer_value(*id));
                column.cloned().ok_or_else(|| Failure(Error::internal("a step of the query lacks a column".to_owned())))
            }
            Node::Constant(constant) => of_constants(&[constant], &scalar.ty),
            Node::Subquery(index) => self.answer(*index, scalar, rows, live),
            Node::Case => {
                let holds = self.holds(&scalar.operands[0], rows, live)?;
                let others = live.map_or(!&holds, |live| live & &!&holds);
                let chosen = self.evaluate(&scalar.operands[1], rows, Some(&holds))?;
                choose(&holds, &chosen, &self.evaluate(&scalar.operands[2], rows, Some(&others))?)
            }
            Node::Operation(operation) => {
                let operands = scalar.operands.iter().map(|operand| self.evaluate(operand, rows, live));
                let mut operands = operands.collect::<Outcome<Vec<_>>>()?;
                if let Some(live) = live.filter(|_| operation.can_fail) {
                    operands[0] = choose(live, &operands[0], &Series::full_null(UNNAMED, 1, operands[0].dtype()))?;
                }
                (operation.kernel)(&operands)
            }
        }
    }
}
