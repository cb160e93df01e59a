//! A query as simple steps. Each gives its rows in one fixed order.

use talweg_core::table::Heading;

use crate::scalar::expression::{ColumnId, Scalar};
use crate::scalar::operators::conjuncts;
use crate::scalar::types::Type;

pub struct Program {
    /// It gives one column for each heading.
    pub result: Plan,
    pub headings: Vec<Heading>,
    /// The plans that several steps read, such as those of a `with`.
    pub shared: Vec<Plan>,
    pub subqueries: Vec<Subquery>,
}

pub type Columns<T> = Vec<(ColumnId, T)>;

pub enum Plan {
    Scan {
        table: usize,
        columns: Vec<ColumnId>,
    },
    /// The rows of a shared plan. It is run once, unless it reads the `outer` columns of a surrounding query.
    Shared {
        index: usize,
        columns: Vec<ColumnId>,
        outer: Vec<Scalar>,
    },
    /// Each column with its value in each row.
    Values {
        rows: usize,
        columns: Columns<Vec<Scalar>>,
    },
    /// The left table's order, then the right's.
    Join {
        left: Box<Plan>,
        right: Box<Plan>,
        kind: JoinKind,
        conditions: Vec<Scalar>,
    },
    /// Both sides give the same columns, of the same types.
    Combine {
        left: Box<Plan>,
        right: Box<Plan>,
        operator: SetOperator,
        keeps_repeats: bool,
    },
    Then {
        input: Box<Plan>,
        step: Step,
    },
}

pub enum Step {
    Select(Columns<Scalar>),
    Filter(Scalar),
    /// Groups come in order of first appearance. Without keys there is one, even of no rows.
    Group {
        keys: Columns<Scalar>,
        aggregates: Columns<Aggregate>,
    },
    Windows(Columns<Window>),
    /// A row for each item of the arrays.
    Unnest(Columns<Scalar>),
    /// Ties keep their order.
    Sort(Vec<SortKey>),
    /// The first row for each value of the keys.
    Distinct(Vec<Scalar>),
    Slice {
        offset: usize,
        limit: Option<usize>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum JoinKind {
    Inner,
    Left,
    Right,
    Full,
}

impl JoinKind {
    pub fn keeps_left(self) -> bool {
        matches!(self, Self::Left | Self::Full)
    }

    pub fn keeps_right(self) -> bool {
        matches!(self, Self::Right | Self::Full)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

#[derive(Clone, PartialEq)]
pub struct SortKey {
    pub value: Scalar,
    pub descending: bool,
    pub nulls_first: bool,
}

/// What is made of a group's values. Every aggregate function is a formula of these.
#[derive(Clone, Copy, PartialEq)]
pub enum Reduction {
    Count,
    Sum,
    Mean,
    Min,
    Max,
    /// Divided by the count less `lost_degrees`.
    Variance {
        lost_degrees: u8,
    },
    Covariance {
        lost_degrees: u8,
    },
    Quantile {
        fraction: f64,
        interpolates: bool,
    },
    /// Counted from zero. This and the next two keep nulls.
    Nth(usize),
    Last,
    List,
}

#[derive(Clone, PartialEq)]
pub struct Aggregate {
    pub reduction: Reduction,
    pub values: Vec<Scalar>,
    pub filter: Option<Scalar>,
    pub distinct: bool,
    pub order: Vec<SortKey>,
    pub limit: Option<usize>,
}

impl Aggregate {
    pub fn of(reduction: Reduction, values: Vec<Scalar>) -> Self {
        Self { reduction, values, filter: None, distinct: false, order: Vec::new(), limit: None }
    }

    pub fn ty(&self) -> Type {
        match self.reduction {
            Reduction::Count => Type::Integer,
            Reduction::List => Type::List(Box::new(self.values[0].ty.clone())),
            _ => self.values[0].ty.clone(),
        }
    }

    pub fn scalars(&self) -> Vec<&Scalar> {
        self.values.iter().chain(&self.filter).chain(self.order.iter().map(|key| &key.value)).collect()
    }

    fn scalars_mut(&mut self) -> Vec<&mut Scalar> {
        self.values.iter_mut().chain(&mut self.filter).chain(self.order.iter_mut().map(|key| &mut key.value)).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ranking {
    RowNumber,
    Rank,
    DenseRank,
    PercentRank,
    CumulativeShare,
    Tiles(usize),
}

#[derive(Clone, PartialEq)]
pub enum WindowFunction {
    Ranking(Ranking),
    Aggregate(Aggregate, Frame),
}

#[derive(Clone, Copy, PartialEq)]
pub enum FrameUnit {
    Rows,
    /// Sets of tied rows.
    Groups,
    /// The units of the one key of the order.
    Range,
}

/// The rows around the current one. An offset is negative before it, and infinite if unbounded.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    pub unit: FrameUnit,
    pub start: f64,
    pub end: f64,
}

#[derive(Clone, PartialEq)]
pub struct Window {
    pub function: WindowFunction,
    pub partition: Vec<Scalar>,
    pub order: Vec<SortKey>,
}

impl Window {
    pub fn ty(&self) -> Type {
        match &self.function {
            WindowFunction::Ranking(Ranking::PercentRank | Ranking::CumulativeShare) => Type::Real,
            WindowFunction::Ranking(_) => Type::Integer,
            WindowFunction::Aggregate(aggregate, _) => aggregate.ty(),
        }
    }

    pub fn scalars(&self) -> Vec<&Scalar> {
        let own =
            if let WindowFunction::Aggregate(aggregate, _) = &self.function { aggregate.scalars() } else { vec![] };
        own.into_iter().chain(&self.partition).chain(self.order.iter().map(|key| &key.value)).collect()
    }

    pub fn scalars_mut(&mut self) -> Vec<&mut Scalar> {
        let own = match &mut self.function {
            WindowFunction::Aggregate(aggregate, _) => aggregate.scalars_mut(),
            WindowFunction::Ranking(_) => Vec::new(),
        };
        own.into_iter().chain(&mut self.partition).chain(self.order.iter_mut().map(|key| &mut key.value)).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Value,
    Exists,
    /// Whether one of its rows equals the operands that follow those for `outer`.
    Contains,
}

/// It is run for each distinct value of the `outer` columns.
pub struct Subquery {
    pub plan: Plan,
    pub question: Question,
    pub outer: Vec<ColumnId>,
}

fn ids<T>(columns: &Columns<T>) -> Vec<ColumnId> {
    columns.iter().map(|(id, _)| *id).collect()
}

impl Plan {
    pub fn then(self, step: Step) -> Self {
        Self::Then { input: Box::new(self), step }
    }

    /// A condition on one side alone filters that side first, unless the join keeps all its rows.
    pub fn join(mut left: Self, mut right: Self, kind: JoinKind, all_conditions: Vec<Scalar>) -> Self {
        let mut conditions = Vec::new();
        for condition in all_conditions {
            if !kind.keeps_left() && !right.gives_to(&condition) {
                left = left.filtered(&condition);
            } else if !kind.keeps_right() && !left.gives_to(&condition) {
                right = right.filtered(&condition);
            } else {
                conditions.push(condition);
            }
        }
        Self::Join { left: Box::new(left), right: Box::new(right), kind, conditions }
    }

    /// Keeps the rows where the condition is true. Each part of it goes as far into the joins as it safely can.
    pub fn filtered(self, condition: &Scalar) -> Self {
        conjuncts(condition).into_iter().fold(self, |plan, part| match plan {
            Self::Join { left, right, kind, mut conditions } => {
                if !kind.keeps_right() && !right.gives_to(&part) {
                    Self::Join { left: Box::new(left.filtered(&part)), right, kind, conditions }
                } else if !kind.keeps_left() && !left.gives_to(&part) {
                    Self::Join { left, right: Box::new(right.filtered(&part)), kind, conditions }
                } else if kind == JoinKind::Inner {
                    conditions.push(part);
                    Self::Join { left, right, kind, conditions }
                } else {
                    Self::Join { left, right, kind, conditions }.then(Step::Filter(part))
                }
            }
            other => other.then(Step::Filter(part)),
        })
    }

    /// Whether the expression reads one of its columns.
    pub fn gives_to(&self, value: &Scalar) -> bool {
        let columns = self.columns();
        value.reads(&|id| columns.contains(&id))
    }

    pub fn columns(&self) -> Vec<ColumnId> {
        match self {
            Self::Scan { columns, .. } | Self::Shared { columns, .. } => columns.clone(),
            Self::Values { columns, .. } => ids(columns),
            Self::Join { left, right, .. } => [left.columns(), right.columns()].concat(),
            Self::Combine { left, .. } => left.columns(),
            Self::Then { input, step } => match step {
                Step::Select(columns) => ids(columns),
                Step::Group { keys, aggregates } => [ids(keys), ids(aggregates)].concat(),
                Step::Windows(windows) => [input.columns(), ids(windows)].concat(),
                Step::Unnest(arrays) => [input.columns(), ids(arrays)].concat(),
                Step::Filter(_) | Step::Sort(_) | Step::Distinct(_) | Step::Slice { .. } => input.columns(),
            },
        }
    }

    /// Visits each column that one of its expressions reads.
    pub fn for_each_column(&self, visit: &mut dyn FnMut(ColumnId, &Type)) {
        let (inputs, scalars): (Vec<&Self>, Vec<&Scalar>) = match self {
            Self::Scan { .. } => (vec![], vec![]),
            Self::Shared { outer, .. } => (vec![], outer.iter().collect()),
            Self::Values { columns, .. } => (vec![], columns.iter().flat_map(|(_, values)| values).collect()),
            Self::Join { left, right, conditions, .. } => (vec![left, right], conditions.iter().collect()),
            Self::Combine { left, right, .. } => (vec![left, right], vec![]),
            Self::Then { input, step } => (vec![input], step.scalars()),
        };
        for input in inputs {
            input.for_each_column(visit);
        }
        for scalar in scalars {
            scalar.for_each_column(visit);
        }
    }
}

impl Step {
    pub fn scalars(&self) -> Vec<&Scalar> {
        match self {
            Self::Select(columns) | Self::Unnest(columns) => columns.iter().map(|(_, value)| value).collect(),
            Self::Filter(condition) => vec![condition],
            Self::Group { keys, aggregates } => {
                let aggregated = aggregates.iter().flat_map(|(_, aggregate)| aggregate.scalars());
                keys.iter().map(|(_, key)| key).chain(aggregated).collect()
            }
            Self::Windows(windows) => windows.iter().flat_map(|(_, window)| window.scalars()).collect(),
            Self::Sort(keys) => keys.iter().map(|key| &key.value).collect(),
            Self::Distinct(keys) => keys.iter().collect(),
            Self::Slice { .. } => Vec::new(),
        }
    }
}
