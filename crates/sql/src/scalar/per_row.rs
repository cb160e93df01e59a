//! Operations that polars lacks or gets wrong, written for one row.

use polars::prelude::{DataType, Series};

use super::expression::Scalar;
use super::series;
use super::types::Type;
use crate::refusal::{Outcome, too_large};

/// A function may make this much text in one column.
const MOST_TEXT_BYTES: usize = 250_000_000;
/// Values take more room outside polars, so only this many rows are taken out at a time.
const BATCH_ROWS: usize = 1 << 15;

enum Values<'a> {
    Integer(Vec<Option<i64>>),
    Real(Vec<Option<f64>>),
    Text(Vec<Option<&'a str>>),
}

/// The operands' values in one row. None of them is null.
pub struct Row<'a> {
    operands: &'a [Values<'a>],
    index: usize,
}

impl<'a> Row<'a> {
    /// A constant has one value for all rows.
    fn pick<T: Copy>(&self, values: &[Option<T>]) -> Option<T> {
        values[if values.len() == 1 { 0 } else { self.index }]
    }

    fn is_complete(&self) -> bool {
        self.operands.iter().all(|operand| match operand {
            Values::Integer(values) => self.pick(values).is_some(),
            Values::Real(values) => self.pick(values).is_some(),
            Values::Text(values) => self.pick(values).is_some(),
        })
    }

    pub fn integer(&self, operand: usize) -> i64 {
        let Values::Integer(values) = &self.operands[operand] else { unreachable!("the operand was cast") };
        self.pick(values).unwrap_or_default()
    }

    pub fn real(&self, operand: usize) -> f64 {
        let Values::Real(values) = &self.operands[operand] else { unreachable!("the operand was cast") };
        self.pick(values).unwrap_or_default()
    }

    pub fn text(&self, operand: usize) -> &'a str {
        let Values::Text(values) = &self.operands[operand] else { unreachable!("the operand was cast") };
        self.pick(values).unwrap_or_default()
    }
}

pub trait Value: Sized + 'static {
    const TYPE: Type;
    fn series(values: &[Option<Self>]) -> Series;
    fn text_bytes(&self) -> usize {
        0
    }
}

impl Value for i64 {
    const TYPE: Type = Type::Integer;
    fn series(values: &[Option<Self>]) -> Series {
        series::of_integers(values)
    }
}

impl Value for f64 {
    const TYPE: Type = Type::Real;
    fn series(values: &[Option<Self>]) -> Series {
        series::of_reals(values)
    }
}

impl Value for bool {
    const TYPE: Type = Type::Boolean;
    fn series(values: &[Option<Self>]) -> Series {
        series::of_booleans(values)
    }
}

impl Value for String {
    const TYPE: Type = Type::Text;
    fn series(values: &[Option<Self>]) -> Series {
        series::of_texts(&values.iter().map(Option::as_deref).collect::<Vec<_>>())
    }
    fn text_bytes(&self) -> usize {
        self.len()
    }
}

type Formula<T> = dyn Fn(&Row<'_>) -> Outcome<Option<T>>;

/// The operands are whole numbers, reals or texts. The result is null wherever one of them is.
pub fn per_row<T: Value>(name: &str, operands: Vec<Scalar>, formula: impl Fn(&Row<'_>) -> T + 'static) -> Scalar {
    with_formula(name, operands, Box::new(move |row| Ok(Some(formula(row)))))
}

/// For a formula that may fail, or give null.
pub fn try_per_row<T: Value>(
    name: &str,
    operands: Vec<Scalar>,
    formula: impl Fn(&Row<'_>) -> Outcome<Option<T>> + 'static,
) -> Scalar {
    with_formula(name, operands, Box::new(formula)).fallible()
}

fn with_formula<T: Value>(name: &str, operands: Vec<Scalar>, formula: Box<Formula<T>>) -> Scalar {
    Scalar::operation(name, T::TYPE, operands, move |columns| apply(&*formula, columns))
}

fn apply<T: Value>(formula: &Formula<T>, columns: &[Series]) -> Outcome<Series> {
    let rows = series::common_length(columns);
    let mut all = Series::new_empty(series::UNNAMED, &T::TYPE.polars());
    let mut text_bytes = 0;
    for start in (0..rows).step_by(BATCH_ROWS) {
        let count = BATCH_ROWS.min(rows - start);
        let part =
            |column: &Series| if column.len() <= count { column.clone() } else { column.slice(start as i64, count) };
        let parts: Vec<Series> = columns.iter().map(part).collect();
        let operands = parts.iter().map(values).collect::<Outcome<Vec<_>>>()?;
        let mut results = Vec::with_capacity(count);
        for index in 0..count {
            let row = Row { operands: &operands, index };
            let result = if row.is_complete() { formula(&row)? } else { None };
            text_bytes += result.as_ref().map_or(0, T::text_bytes);
            check_text_bytes(text_bytes)?;
            results.push(result);
        }
        if count == rows {
            return Ok(T::series(&results));
        }
        all.append(&T::series(&results))?;
    }
    Ok(all.rechunk())
}

pub fn check_text_bytes(bytes: usize) -> Outcome<()> {
    if bytes <= MOST_TEXT_BYTES {
        return Ok(());
    }
    let cause = format!("a column would hold more than the limit of {} MB of text", MOST_TEXT_BYTES / 1_000_000);
    Err(too_large(cause, "make fewer or shorter texts"))
}

fn values(column: &Series) -> Outcome<Values<'_>> {
    Ok(match column.dtype() {
        DataType::Int64 => Values::Integer(series::numbers(column.i64()?)),
        DataType::Float64 => Values::Real(series::numbers(column.f64()?)),
        _ => Values::Text(column.str()?.iter().collect()),
    })
}
