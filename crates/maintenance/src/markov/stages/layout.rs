//! The two layouts of a table of inspections: one row a visit, or one column a visit.

use std::collections::HashMap;

use talweg_core::error::{Error, Result};
use talweg_core::stage::{InputHeadings, Port, Run, refused};
use talweg_core::table::{Cell, Column, Heading, RecordedDate, Table, field, position, rename_hint};

use super::grades::Grades;
use crate::markov::records::Visit;

pub const INSPECTIONS: &str = "inspections";
pub const PORT: Port = Port::open(
    INSPECTIONS,
    "One row a visit: `structure`, `state`, and `date` or `time` in years. Or one row a `structure`, with its grades in columns whose names hold a year or a date.",
);
/// The first that the table has is used, since a `time` beside a `date` may be the hour.
const TIMES: [&str; 4] = ["date", "time_years", "time", "year"];

/// Columns are named as the table names them.
pub enum Layout {
    Long { time: String, state: String },
    Wide { visits: Vec<(String, f64)> },
}

impl Layout {
    pub fn of(inputs: &InputHeadings) -> Result<Self> {
        inputs.require(INSPECTIONS, "structure")?;
        let headings = inputs.of(INSPECTIONS);
        let names = || headings.iter().map(|heading| heading.name.as_str());
        let find = |name: &str| position(names(), name).map(|index| headings[index].name.clone());
        if find("state").is_none() {
            let visit = |name: &str| Some(years_in(name)?.map(|years| (name.to_owned(), years)));
            let visits: Vec<_> = names().filter_map(visit).collect::<Result<_>>()?;
            if visits.len() > 1 {
                return Ok(Self::Wide { visits });
            }
        }
        let state = inputs.require(INSPECTIONS, "state")?.name.clone();
        let time = TIMES.into_iter().find_map(find).ok_or_else(|| {
            Error::input(format!("input `{INSPECTIONS}` has no column `date` or `time`"))
                .cause("beside a column `state`, each row is one visit, and needs its date or its time in years")
                .hint(format!("{}; if each year has a column, rename `{state}`", rename_hint("date", "its name")))
                .in_input(INSPECTIONS, None)
        })?;
        Ok(Self::Long { time, state })
    }

    /// The columns that tell of the structure, such as its material or its price.
    pub fn others(&self, headings: &[Heading]) -> Vec<Heading> {
        let is_read = |name: &str| match self {
            Self::Long { time, state } => name == time || name == state,
            Self::Wide { visits } => visits.iter().any(|(own, _)| own == name),
        };
        let is_written =
            |name: &str| position(["structure", "time", "state", "state_name"].into_iter(), name).is_some();
        headings.iter().filter(|heading| !is_read(&heading.name) && !is_written(&heading.name)).cloned().collect()
    }

    /// The visits of each structure, in the order of the table.
    pub fn visits(&self, run: &Run<'_>, grades: &mut Grades<'_>) -> Result<Vec<Vec<Visit>>> {
        let table = run.table(INSPECTIONS)?;
        let structures = table.column("structure")?;
        if let Some(row) = structures.cells().position(|cell| cell == Cell::Empty) {
            return Err(Error::input("invalid `structure`")
                .cause("the cell is empty")
                .hint("name the structure in each of its rows")
                .in_input(INSPECTIONS, Some(row)));
        }
        let groups = table.groups(&["structure"])?;
        let mut visits = vec![Vec::new(); groups.len()];
        let mut structure_of = vec![0; table.len()];
        for (structure, rows) in groups.values().enumerate() {
            for &row in rows {
                structure_of[row] = structure;
            }
        }
        let mut add = |name: &str, years: &mut dyn FnMut(usize) -> Result<f64>| -> Result<()> {
            for (row, cell) in table.column(name)?.cells().enumerate().filter(|(_, cell)| !is_blank(*cell)) {
                let in_place = |error: Error| error.within(format!("column `{name}`")).in_input(INSPECTIONS, Some(row));
                let state = grades.state(cell).map_err(in_place)?;
                visits[structure_of[row]].push(Visit { years: years(row)?, state, row });
            }
            Ok(())
        };
        let ungraded: Vec<usize> = match self {
            Self::Long { time, state } => {
                let mut times = Times { name: time, column: table.column(time)?, dates: HashMap::new() };
                add(state, &mut |row| times.years(row))?;
                let grades = table.column(state)?;
                (0..table.len()).filter(|&row| is_blank(grades.cell(row))).collect()
            }
            Self::Wide { visits: columns } => {
                for (name, years) in columns {
                    add(name, &mut |_| Ok(*years))?;
                }
                (0..table.len()).filter(|&row| visits[structure_of[row]].is_empty()).collect()
            }
        };
        if let Some(&row) = ungraded.first() {
            run.warn(
                Error::input(format!("{} row(s) have no grade, and are left out", ungraded.len()))
                    .cause(format!("the first is that of {}", structure(table, row)))
                    .hint("give them a grade, or remove them; a structure with no grade at all is not in `latest`")
                    .in_input(INSPECTIONS, Some(row)),
            );
        }
        Ok(visits)
    }
}

/// For a message.
pub fn structure(table: &Table, row: usize) -> String {
    format!("structure `{}`", table.find("structure").map_or(Cell::Empty, |column| column.cell(row)))
}

fn is_blank(cell: Cell<'_>) -> bool {
    matches!(cell, Cell::Empty) || matches!(cell, Cell::Text(text) if ["", "-"].contains(&text.trim()))
}

struct Times<'a> {
    name: &'a str,
    column: &'a Column,
    /// Many visits share a date.
    dates: HashMap<&'a str, f64>,
}

impl Times<'_> {
    fn years(&mut self, row: usize) -> Result<f64> {
        let date = |text: &str| {
            let date = RecordedDate::parse(text).map_err(|invalid| refused(INSPECTIONS)(invalid.at_row(row)))?;
            Ok(date.years())
        };
        let is_date = self.name.eq_ignore_ascii_case("date");
        let cell = self.column.cell(row);
        match (cell, cell.number()) {
            (Cell::Text(text), _) if is_date || text.parse::<f64>().is_err() => {
                let years = self.dates.get(text).map_or_else(|| date(text), |years| Ok(*years))?;
                self.dates.insert(text, years);
                Ok(years)
            }
            (_, Some(number)) if is_date && !(1000.0..3000.0).contains(&number) => date(&cell.to_string()),
            _ => field(Some(self.column), self.name, INSPECTIONS, row),
        }
    }
}

/// The time in a column's name, such as `2015`, `grade_2015` or `Visit 2015-06-23`. None if it holds no year.
fn years_in(name: &str) -> Option<Result<f64>> {
    const SEPARATORS: [char; 3] = ['-', '/', '.'];
    if let Ok(RecordedDate::Day(day)) = RecordedDate::parse(name) {
        return Some(Ok(RecordedDate::Day(day).years()));
    }
    let is_year = |part: &str| part.len() == 4 && part.parse().is_ok_and(|year: u16| (1800..2200).contains(&year));
    let mut words = name.split(|sign: char| !sign.is_ascii_digit() && !SEPARATORS.contains(&sign));
    let word = words.find(|word| word.split(SEPARATORS).any(is_year))?.trim_matches(SEPARATORS);
    let parts: Vec<&str> = word.split(SEPARATORS).collect();
    let is_month = |part: &str| part.parse().is_ok_and(|month: u8| month <= 12);
    let iso = match parts[..] {
        [day, month, year] if is_year(year) && (!is_month(day) || day == month) => {
            format!("{year}-{month:0>2}-{day:0>2}")
        }
        [month, day, year] if is_year(year) && !is_month(day) => format!("{year}-{month:0>2}-{day:0>2}"),
        // Where the day and the month could be either way round, this is refused.
        _ => parts.join("-"),
    };
    Some(RecordedDate::parse(&iso).map(RecordedDate::years).map_err(|_| {
        Error::input(format!("the date of the column `{name}` is not clear"))
            .cause("a column whose name holds a year is a visit, and needs one date")
            .hint("name it as 2021-08-14, 2021-08 or 2021; if it holds no grades, list it in the `read` stage's `leave_out`")
            .in_input(INSPECTIONS, None)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_holds_a_year_or_a_date_or_neither() {
        let years = |name| years_in(name).map(Result::ok);
        for name in ["2015", "grade_2015", "État 2015", "X2015", "note-2015 (1 to 4)"] {
            assert_eq!(years(name), Some(Some(2015.0)), "{name}");
        }
        for name in ["2000-01-31", "Visit 2000/01/31", "31/01/2000", "1/31/2000", "31.1.2000", "36556"] {
            assert_eq!(years(name), Some(Some(2000.0 + 30.0 / 365.25)), "{name}");
        }
        assert_eq!(["cost_eur", "q1000_m3s", "column_2"].map(years), [None; 3]);
        assert_eq!(["03/04/2020", "2015-2016"].map(years), [Some(None); 2]);
    }
}
