//! What is kept while a plan runs. The other files of this folder add the methods for each step.

use std::collections::HashMap;

use polars::prelude::{IdxSize, Series};
use talweg_core::table::Table;

use super::limits::Limits;
use super::rows::Rows;
use crate::plan::{Plan, Program};
use crate::scalar::expression::ColumnId;

/// The rows with each value of a key, which is in polars' encoding of rows.
pub type Index = HashMap<Vec<u8>, Vec<IdxSize>>;

pub struct Executor<'a> {
    pub program: &'a Program,
    pub tables: &'a [Table],
    pub limits: Limits,
    /// The results of the shared plans that have run.
    pub shared: HashMap<usize, (usize, Vec<Series>)>,
    /// The values of the surrounding queries' current rows.
    pub outer: Vec<(ColumnId, Series)>,
    /// Whether the plan in hand is part of a subquery, and so may run again.
    pub repeats: bool,
    /// The results of those parts of subqueries that read no outer value.
    pub kept: HashMap<*const Plan, Rows>,
    pub indexes: HashMap<*const Plan, Index>,
}

impl<'a> Executor<'a> {
    pub fn new(program: &'a Program, tables: &'a [Table]) -> Self {
        Self {
            program,
            tables,
            limits: Limits::of(tables),
            shared: HashMap::new(),
            outer: Vec::new(),
            repeats: false,
            kept: HashMap::new(),
            indexes: HashMap::new(),
        }
    }

    pub fn outer_value(&self, id: ColumnId) -> Option<&Series> {
        self.outer.iter().rev().find(|(known, _)| *known == id).map(|(_, value)| value)
    }

    pub fn reads_outer(&self, plan: &Plan) -> bool {
        let mut reads = false;
        plan.for_each_column(&mut |id, _| reads |= self.outer_value(id).is_some());
        reads
    }
}
