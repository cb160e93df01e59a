//! Tables seen as typed rows. One `rows!` declaration gives a table's columns, their
//! documentation, and the conversions both ways.

use super::column::{Cell, Column, Kind};
use super::frame::Table;
use super::heading::Heading;
use super::read::{is_missing, is_value};
use crate::error::{Error, Result};
use crate::quantity::{Finite, Invalid, NonNegative, Positive, Probability};

/// A declared column.
#[derive(Clone, Copy, Debug)]
pub struct ColumnSpec {
    pub name: &'static str,
    pub kind: Kind,
    /// An input may lack the column, and any cell may be empty.
    pub optional: bool,
    pub about: &'static str,
}

impl ColumnSpec {
    pub fn heading(&self) -> Heading {
        Heading::new(self.name, self.kind)
    }
}

/// A type that a cell can hold.
pub trait Value: Sized {
    const KIND: Kind;
    const OPTIONAL: bool = false;

    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid>;
    fn cell(&self) -> Cell<'_>;
}

/// No hint says to remove a row: the rows that lack a clean value are seldom a fair sample.
fn mismatch(cell: Cell<'_>, needed: &str) -> Invalid {
    if cell == Cell::Empty {
        return Invalid::new(
            format!("the cell is empty, but {needed} is needed"),
            "fill the cell with its best estimate",
        );
    }
    let hint = format!(
        "write it as {needed}, or mark it as missing: give its `read` stage `missing: [{:?}]`",
        cell.to_string()
    );
    Invalid::new(format!("found `{cell}`, but {needed} is needed"), hint)
}

impl Value for f64 {
    const KIND: Kind = Kind::Real;

    #[inline]
    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        // One stray word makes a whole column text; the error should name that word's row.
        let number = if let Cell::Text(text) = cell { text.parse().ok() } else { cell.number() };
        number.filter(|value: &f64| value.is_finite()).ok_or_else(|| mismatch(cell, "a number"))
    }

    #[inline]
    fn cell(&self) -> Cell<'_> {
        Cell::Real(*self)
    }
}

impl Value for i64 {
    const KIND: Kind = Kind::Integer;

    #[inline]
    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        match cell {
            Cell::Boolean(value) => Some(value.into()),
            Cell::Text(text) => text.parse().ok(),
            _ => cell.whole(),
        }
        .ok_or_else(|| mismatch(cell, "a whole number"))
    }

    #[inline]
    fn cell(&self) -> Cell<'_> {
        Cell::Integer(*self)
    }
}

impl Value for usize {
    const KIND: Kind = Kind::Integer;

    #[inline]
    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        i64::from_cell(cell)?.try_into().map_err(|_| mismatch(cell, "a whole number of zero or more"))
    }

    #[inline]
    fn cell(&self) -> Cell<'_> {
        Cell::Integer(*self as i64)
    }
}

impl Value for bool {
    const KIND: Kind = Kind::Boolean;

    #[inline]
    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        match i64::from_cell(cell) {
            Ok(0) => Ok(false),
            Ok(1) => Ok(true),
            _ if cell == Cell::Empty => Err(mismatch(cell, "1 or 0")),
            _ => Err(Invalid::new(
                format!("found `{cell}`, but 1 or 0 (true or false) is needed"),
                "recode the column in an `sql` stage, as `select time, event = 2 as event from …` does for R's codes 1 and 2",
            )),
        }
    }

    #[inline]
    fn cell(&self) -> Cell<'_> {
        Cell::Boolean(*self)
    }
}

impl Value for String {
    const KIND: Kind = Kind::Text;

    #[inline]
    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        if cell == Cell::Empty { Err(mismatch(cell, "text")) } else { Ok(cell.to_string()) }
    }

    #[inline]
    fn cell(&self) -> Cell<'_> {
        Cell::Text(self)
    }
}

impl<T: Value> Value for Option<T> {
    const KIND: Kind = T::KIND;
    const OPTIONAL: bool = true;

    #[inline]
    fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
        if cell == Cell::Empty { Ok(None) } else { T::from_cell(cell).map(Some) }
    }

    #[inline]
    fn cell(&self) -> Cell<'_> {
        self.as_ref().map_or(Cell::Empty, T::cell)
    }
}

macro_rules! checked_value {
    ($($name:ident),*) => {$(
        impl Value for $name {
            const KIND: Kind = Kind::Real;

            #[inline]
            fn from_cell(cell: Cell<'_>) -> std::result::Result<Self, Invalid> {
                f64::from_cell(cell)?.try_into()
            }

            #[inline]
            fn cell(&self) -> Cell<'_> {
                Cell::Real(self.get())
            }
        }
    )*};
}
checked_value!(Finite, NonNegative, Positive, Probability);

/// Implemented by `rows!`.
pub trait Row: Sized {
    const COLUMNS: &'static [ColumnSpec];

    /// `input` names the table in errors. Other columns are ignored.
    fn read(table: &Table, input: &str) -> Result<Vec<Self>>;
    fn table(rows: &[Self]) -> Table;
}

/// One typed cell of `input`, or an error that names its row and column.
#[inline]
pub fn field<T: Value>(column: Option<&Column>, name: &str, input: &str, row: usize) -> Result<T> {
    T::from_cell(column.map_or(Cell::Empty, |column| column.cell(row)))
        .map_err(|invalid| invalid_cell::<T>(invalid, column, name, input, row))
}

#[cold]
fn invalid_cell<T: Value>(
    mut invalid: Invalid,
    column: Option<&Column>,
    name: &str,
    input: &str,
    mut row: usize,
) -> Error {
    let cell = column.map_or(Cell::Empty, |column| column.cell(row));
    // One stray word keeps `1 250,5` from being read as a number. It is that word which must change.
    let is_stray = |cell: &Cell<'_>| matches!(cell, Cell::Text(text) if !is_value(text) && !is_missing(text, true));
    if matches!(cell, Cell::Text(_))
        && let Some((at, stray)) =
            column.into_iter().flat_map(Column::cells).enumerate().find(|(_, cell)| is_stray(cell))
        && let Err(own) = T::from_cell(stray)
    {
        (row, invalid) = (at, own);
    } else if cell.is_missing_mark() {
        invalid.hint = format!("if it marks a missing value, add `missing: [{cell}]` to the stage that reads the file");
    }
    Error::input(format!("invalid `{name}`")).cause(invalid.cause).hint(invalid.hint).in_input(input, Some(row))
}

impl Table {
    /// A whole column as one type. `input` names the table in errors.
    pub fn values<T: Value>(&self, name: &str, input: &str) -> Result<Vec<T>> {
        let column = self.column(name).map_err(|error| error.in_input(input, None))?;
        (0..self.len()).map(|row| field(Some(column), name, input, row)).collect()
    }
}

impl Column {
    pub fn of<T: Value>(values: &[T]) -> Self {
        Self::of_kind(T::KIND, values.iter().map(T::cell))
    }
}

/// Declares a row type. Each field is a column, and its doc comment documents the column.
#[macro_export]
macro_rules! rows {
    ($(
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident {
            $( $(#[doc = $about:literal])* $field:ident : $type:ty ),+ $(,)?
        }
    )+) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug)]
        $visibility struct $name {
            $( $(#[doc = $about])* pub $field: $type ),+
        }

        impl $crate::table::Row for $name {
            const COLUMNS: &'static [$crate::table::ColumnSpec] = &[$(
                $crate::table::ColumnSpec {
                    name: stringify!($field),
                    kind: <$type as $crate::table::Value>::KIND,
                    optional: <$type as $crate::table::Value>::OPTIONAL,
                    about: concat!($($about),*),
                }
            ),+];

            fn read(table: &$crate::table::Table, input: &str) -> $crate::error::Result<Vec<Self>> {
                for spec in Self::COLUMNS.iter().filter(|spec| !spec.optional) {
                    table.column(spec.name).map_err(|error| error.in_input(input, None))?;
                }
                $( let $field = table.find(stringify!($field)); )+
                let mut rows = Vec::with_capacity(table.len());
                for row in 0..table.len() {
                    rows.push(Self { $( $field: $crate::table::field($field, stringify!($field), input, row)? ),+ });
                }
                Ok(rows)
            }

            fn table(rows: &[Self]) -> $crate::table::Table {
                use $crate::table::{Column, Table, Value};
                Table::new([$((
                    stringify!($field),
                    Column::of_kind(<$type as Value>::KIND, rows.iter().map(|row| row.$field.cell())),
                )),+])
                .expect("fields have distinct names and one value a row")
            }
        }
    )+};
}
