//! From the text of cells to typed columns. A spelling that can be read in two ways is settled by an
//! option, by the other cells of its column, or by those of the file. Failing that, it is an error.

use super::date::{self, Stamp};
use super::fault::{Fault, at_line};
use super::grid::Row;
use super::number::{self, Number};
use super::options::{DateOrder, Decimal, Options, Separator};
use crate::error::Error;
use crate::table::column::{Cell, Column, Kind};

const MISSING: [&str; 7] = ["", "na", "n/a", "nan", "null", "#n/a", "<na>"];
/// These can be real text, so they are missing values only among numbers or dates.
const MISSING_VALUE: [&str; 11] = ["-", "--", "–", "—", ".", "?", "none", "nat", "n.a.", "nd", "n.d."];
/// The columns that hold names, such as `1.10`, which as a number would be the same as `1.1`.
const NAMES: [&str; 6] = ["structure", "dam", "building", "material", "name", "id"];
const DECIMALS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];
const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];

pub fn is_missing(cell: &str, among_values: bool) -> bool {
    let is_in = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    cell.len() < 5 && (is_in(&MISSING) || among_values && is_in(&MISSING_VALUE))
}

/// A number or a date, in any spelling.
pub fn is_value(cell: &str) -> bool {
    DECIMALS.iter().any(|&mark| number::parse(cell, mark).is_some())
        || ORDERS.iter().any(|&order| date::parse(cell, order).is_some())
}

fn boolean(cell: &str) -> Option<bool> {
    let words = [("true", true), ("false", false), ("vrai", true), ("faux", false)];
    words.iter().find(|(word, _)| word.eq_ignore_ascii_case(cell)).map(|(_, value)| *value)
}

/// What a column's cells say of two ways to read them. Each entry is the first such row.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// It can be read in this way alone.
    only: [Option<usize>; 2],
    /// It can be read in both, with different results.
    ambiguous: Option<usize>,
}

#[derive(Clone, Copy)]
enum Content {
    Numbers(Evidence),
    Dates(Evidence),
    Booleans,
    Text,
}

pub struct Cells<'a> {
    pub name: &'a str,
    pub rows: &'a [Row<'a>],
    pub column: usize,
    /// The type that the options ask for.
    pub kind: Option<Kind>,
    pub options: &'a Options,
}

impl<'a> Cells<'a> {
    fn text(&self, row: usize, among_values: bool) -> Option<&'a str> {
        let cell = self.rows[row].cell(self.column);
        let is_marked = self.options.missing.iter().any(|mark| mark == cell) || self.is_marked_number(cell);
        let is_absent = if self.kind == Some(Kind::Text) { cell.is_empty() } else { is_missing(cell, among_values) };
        (!is_marked && !is_absent).then_some(cell)
    }

    /// One that depends on the decimal mark, such as `-9.999`, is left until that mark is known.
    fn is_marked_number(&self, cell: &str) -> bool {
        let values = || DECIMALS.iter().filter_map(|&decimal| number::parse(cell, decimal));
        !self.options.missing.is_empty()
            && values().next().is_some()
            && values().all(|value| self.options.is_marked(value.real()))
    }

    fn values(&self) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        (0..self.rows.len()).filter_map(|row| Some((row, self.text(row, true)?)))
    }

    fn number(&self, row: usize, cell: &str, decimal: Decimal) -> Option<Number> {
        let decimal = if self.rows[row].is_exact(self.column) { Decimal::Point } else { decimal };
        let is_in_metres = || self.name.ends_with("_m") || self.kind == Some(Kind::Real);
        number::parse(cell, decimal).or_else(|| number::chainage_m(cell, decimal).filter(|_| is_in_metres()))
    }

    /// The first row that neither way can read is the error.
    fn evidence<T: PartialEq>(&self, read: impl Fn(usize, &'a str, usize) -> Option<T>) -> Result<Evidence, usize> {
        let mut evidence = Evidence::default();
        for (row, cell) in self.values() {
            let first = match (read(row, cell, 0), read(row, cell, 1)) {
                (None, None) => return Err(row),
                (one, other) if one == other => continue,
                (Some(_), Some(_)) => &mut evidence.ambiguous,
                (one, _) => &mut evidence.only[usize::from(one.is_none())],
            };
            first.get_or_insert(row);
        }
        Ok(evidence)
    }

    fn content(&self) -> Result<Content, Fault> {
        let numbers = || self.evidence(|row, cell, way| self.number(row, cell, DECIMALS[way]));
        let not_boolean = || self.values().find(|(_, cell)| boolean(cell).is_none()).map(|(row, _)| row);
        let wrong = |row, what: &str| {
            self.fault(row, format!("is not {what}"), "correct the cell, list it in `missing`, or change `types`")
        };
        Ok(match self.kind {
            Some(Kind::Text) => Content::Text,
            Some(Kind::Boolean) => {
                not_boolean().map_or(Ok(Content::Booleans), |row| Err(wrong(row, "true or false")))?
            }
            Some(_) => Content::Numbers(numbers().map_err(|row| wrong(row, "a number"))?),
            None if self.values().any(|(_, cell)| number::is_code(cell)) => Content::Text,
            None if self.holds_names() && self.values().any(|(_, cell)| number::has_padded_fraction(cell)) => {
                Content::Text
            }
            None if self.values().next().is_none()
                && (0..self.rows.len()).any(|row| self.text(row, false).is_some()) =>
            {
                Content::Text
            }
            None => (numbers().map(Content::Numbers))
                .or_else(|_| self.evidence(|_, cell, way| date::parse(cell, ORDERS[way])).map(Content::Dates))
                .unwrap_or_else(|_| if not_boolean().is_none() { Content::Booleans } else { Content::Text }),
        })
    }

    fn holds_names(&self) -> bool {
        NAMES.iter().any(|name| name.eq_ignore_ascii_case(self.name))
    }

    fn fault(&self, row: usize, what: String, hint: &str) -> Fault {
        let cause = format!("`{}` {what}", self.rows[row].cell(self.column).chars().take(80).collect::<String>());
        at_line(
            self.rows[row].line,
            Error::input(format!("cannot read column `{}`", self.name)).cause(cause).hint(hint),
        )
    }

    /// Which of two ways to read the column. `usual` is the way of the whole file, if it has one.
    fn way(
        &self,
        own: Evidence,
        stated: Option<usize>,
        usual: Option<usize>,
        ways: [&str; 2],
        hint: &str,
    ) -> Result<usize, Fault> {
        match (stated, own.only, own.ambiguous) {
            (Some(way), only, _) => only[1 - way].map_or(Ok(way), |row| {
                Err(self.fault(row, format!("cannot be read with {}", ways[way]), "correct the cell, or the option"))
            }),
            (_, [Some(one), Some(other)], _) => {
                let (way, earlier) = (usize::from(one < other), self.rows[one.min(other)]);
                let what = format!(
                    "has {}, but `{}` on line {} has {}",
                    ways[way],
                    earlier.cell(self.column),
                    earlier.line,
                    ways[1 - way]
                );
                Err(self.fault(one.max(other), what, "write the whole column in one way"))
            }
            (_, [None, None], Some(row)) => {
                usual.ok_or_else(|| self.fault(row, format!("could have {} or {}", ways[0], ways[1]), hint))
            }
            (_, [_, other], _) => Ok(usize::from(other.is_some())),
        }
    }

    fn numbers(&self, decimal: Decimal) -> Result<Column, Fault> {
        let cell = |row: usize| match self.text(row, true).and_then(|cell| self.number(row, cell, decimal)) {
            Some(value) if self.options.is_marked(value.real()) => Cell::Empty,
            Some(Number::Whole(value)) => Cell::Integer(value),
            Some(Number::Real(value)) => Cell::Real(value),
            None => Cell::Empty,
        };
        let cells: Vec<Cell<'_>> = (0..self.rows.len()).map(cell).collect();
        let is_fraction =
            |cell: &Cell<'_>| self.kind == Some(Kind::Integer) && *cell != Cell::Empty && cell.whole().is_none();
        if let Some(row) = cells.iter().position(is_fraction) {
            return Err(self.fault(row, "is not a whole number".to_owned(), "correct the cell, or change `types`"));
        }
        if self.options.dates == Some(DateOrder::Excel) && self.name.to_lowercase().contains("date") {
            let date = |(row, cell): (usize, &Cell<'_>)| {
                let unfit =
                    || self.fault(row, "is not a day's number".to_owned(), "correct the cell, or remove `dates`");
                cell.number().map(|serial| date::of_serial(serial).ok_or_else(unfit)).transpose()
            };
            return Ok(Column::of(&cells.iter().enumerate().map(date).collect::<Result<Vec<_>, _>>()?));
        }
        Ok(self.kind.map_or_else(|| Column::from_cells(&cells), |kind| Column::of_kind(kind, cells.iter().copied())))
    }

    /// `31.400` among whole numbers such as 18000, in a file that gives no other sign of decimal commas.
    pub fn stray_points(&self, column: &Column) -> Option<Error> {
        if self.options.decimal.is_some() || column.kind() != Kind::Real {
            return None;
        }
        let has_point = |&(row, cell): &(usize, &str)| cell.contains('.') && !self.rows[row].is_exact(self.column);
        let could_group = |cell: &str| matches!(number::parse(cell, Decimal::Comma), Some(Number::Whole(_)));
        let (row, cell) = self.values().find(has_point)?;
        let largest = self.values().filter_map(|(_, cell)| cell.parse::<i64>().ok()).max()?;
        let pointed = || self.values().filter(has_point).map(|(_, cell)| cell);
        let is_odd = pointed().all(could_group) && (largest >= 1000 || pointed().all(|cell| cell.ends_with("00")));
        let is_read_so = column.cell(row).number() == cell.parse().ok();
        let doubt = Error::input(format!("`{cell}` on line {} is read with a decimal point", self.rows[row].line))
            .cause(format!("the other cells of `{}` are whole numbers, so its point may group thousands", self.name))
            .hint("set `decimal: comma` if it does, and `decimal: point` if not");
        (is_odd && is_read_so).then_some(doubt)
    }

    fn dates(&self, order: DateOrder) -> Result<Column, Fault> {
        let stamps: Vec<Option<Stamp<'_>>> =
            (0..self.rows.len()).map(|row| date::parse(self.text(row, true)?, order)).collect();
        if let Some(row) = stamps
            .iter()
            .position(|stamp| stamp.as_ref().is_some_and(|stamp| stamp.short_year && self.options.dates.is_none()))
        {
            let hint =
                "write the year in full, or set `dates: day_first` or `dates: month_first` for years from 1950 to 2049";
            return Err(self.fault(row, "has a year of two digits".to_owned(), hint));
        }
        Ok(iso(&stamps))
    }
}

/// A column of text as ISO dates, if every cell is a date and can be read in one order alone, or alike in both.
pub fn iso_dates(texts: &Column) -> Option<Column> {
    let read = |order: DateOrder| {
        let stamp = |cell| match cell {
            Cell::Text(text) => date::parse(text, order).filter(|stamp| !stamp.short_year).map(Some),
            _ => Some(None),
        };
        texts.cells().map(stamp).collect::<Option<Vec<_>>>()
    };
    let stamps = match ORDERS.map(read) {
        [Some(one), Some(other)] => (one == other).then_some(one),
        [one, other] => one.or(other),
    };
    stamps.map(|stamps| iso(&stamps))
}

fn iso(stamps: &[Option<Stamp<'_>>]) -> Column {
    let with_time = stamps.iter().flatten().any(Stamp::has_time);
    Column::of(&stamps.iter().map(|stamp| Some(stamp.as_ref()?.iso(with_time))).collect::<Vec<_>>())
}

/// The one way that the columns with a say agree on.
fn agreed(evidence: impl Iterator<Item = Evidence> + Clone) -> Option<usize> {
    let [one, other] = [0, 1].map(|way| evidence.clone().any(|evidence| evidence.only[way].is_some()));
    (one != other).then_some(usize::from(other))
}

/// A point may group thousands only in a file with a sign of decimal commas, such as semicolons or dates with points,
/// and in a workbook's text, which the spreadsheet did not take for a number.
pub fn typed(columns: &[Cells<'_>], separator: Option<Separator>) -> Result<Vec<Column>, Fault> {
    let contents = columns.iter().map(Cells::content).collect::<Result<Vec<_>, _>>()?;
    let numbers =
        contents.iter().filter_map(|content| if let Content::Numbers(found) = content { Some(*found) } else { None });
    let dates =
        contents.iter().filter_map(|content| if let Content::Dates(found) = content { Some(*found) } else { None });
    let has_dotted_dates = columns.iter().zip(&contents).any(|(cells, content)| {
        matches!(content, Content::Dates(_)) && cells.values().take(1).any(|(_, cell)| cell.matches('.').count() == 2)
    });
    let has_commas = match separator {
        Some(Separator::Semicolon) | None => true,
        Some(Separator::Comma) => false,
        Some(_) => has_dotted_dates,
    } || numbers.clone().any(|evidence| evidence.only[1].is_some());
    let (usual_mark, usual_order) = (agreed(numbers), agreed(dates));
    let column = |(cells, content): (&Cells<'_>, Content)| match content {
        Content::Numbers(own) => {
            let is_plain = !has_commas && cells.values().all(|(_, cell)| !cell.contains(','));
            let stated = cells.options.decimal.map(|mark| usize::from(mark == Decimal::Comma));
            let (ways, hint) = (
                ["a decimal point", "a decimal comma"],
                "set `decimal: comma` or `decimal: point`; the other mark then groups thousands",
            );
            cells.numbers(DECIMALS[cells.way(own, stated, usual_mark.or(is_plain.then_some(0)), ways, hint)?])
        }
        Content::Dates(own) => {
            let stated = cells
                .options
                .dates
                .filter(|&order| order != DateOrder::Excel)
                .map(|order| usize::from(order == DateOrder::MonthFirst));
            let (ways, hint) = (["the day first", "the month first"], "set `dates: day_first` or `dates: month_first`");
            cells.dates(ORDERS[cells.way(own, stated, usual_order, ways, hint)?])
        }
        Content::Booleans => {
            Ok(Column::of(&(0..cells.rows.len()).map(|row| boolean(cells.text(row, true)?)).collect::<Vec<_>>()))
        }
        Content::Text => Ok(Column::of_kind(
            Kind::Text,
            (0..cells.rows.len()).map(|row| cells.text(row, false).map_or(Cell::Empty, Cell::Text)),
        )),
    };
    columns.iter().zip(contents).map(column).collect()
}
