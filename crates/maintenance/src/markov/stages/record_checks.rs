//! What records must satisfy before rates are fitted to them.

use talweg_core::error::{Error, Result};
use talweg_core::stage::Run;
use talweg_core::table::Table;

use super::grades::Grades;
use super::layout::{INSPECTIONS, structure};
use crate::markov::moves::Moves;
use crate::markov::records::{Conflict, Improved, Records, Visit};

/// Visits further apart have a mistyped date, or times in another unit.
const MAX_GAP_YEARS: f64 = 200.0;
/// About half a minute.
const MIN_GAP_YEARS: f64 = 1e-6;

pub struct Checks<'a> {
    pub run: &'a Run<'a>,
    pub table: &'a Table,
    pub grades: &'a Grades<'a>,
}

impl Checks<'_> {
    pub fn conflict(&self, Conflict(first, second): Conflict) -> Error {
        let [one, other] = [first, second].map(|visit| self.grades.written(visit.state));
        Error::input("two grades on one date")
            .cause(format!(
                "{} is graded both {one} and {other} at time {:.2}",
                structure(self.table, second.row),
                second.years
            ))
            .hint("keep one of them, or correct a date; if two structures share a name, give each its own")
            .in_input(INSPECTIONS, Some(second.row))
    }

    pub fn gaps(&self, records: &Records) -> Result<()> {
        let is_odd = |(before, after): &(Visit, Visit)| after.years - before.years > MAX_GAP_YEARS;
        let Some((before, after)) = records.successive().find(is_odd) else { return Ok(()) };
        Err(Error::input("two visits are centuries apart")
            .cause(format!("{} is seen at the times {} and {}, in years", structure(self.table, after.row), before.years, after.years))
            .hint("correct the date, or give times in years; name the column `date` if it holds a spreadsheet's day numbers")
            .in_input(INSPECTIONS, Some(after.row)))
    }

    /// The number of grades that are better than the one before.
    pub fn improvements(&self, records: &Records, states: usize, improved: Improved) -> Result<usize> {
        let better: Vec<_> = records.successive().filter(|(before, after)| after.state < before.state).collect();
        let worse = records.successive().filter(|(before, after)| after.state > before.state).count();
        let Some(&(before, after)) = better.first() else { return Ok(0) };
        let count = better.len();
        let first = format!("first, {}", self.change(before, after));
        let settle = "set `improved: repair` to start the record again there, or `improved: keep_worst` if the inspectors disagree";
        let error = if count > worse {
            let reversed: Vec<String> = (0..states).rev().map(|state| self.grades.written(state)).collect();
            let otherwise =
                if improved == Improved::Refuse { format!("; if the order is right, {settle}") } else { String::new() };
            Error::input("the scale seems to count down")
                .cause(format!("{count} grade(s) improve, and {worse} worsen; {first}"))
                .hint(format!(
                    "list the grades from the best to the worst: `states: [{}]`{otherwise}",
                    reversed.join(", ")
                ))
        } else {
            Error::input(format!("{count} grade(s) improve from one visit to the next")).cause(first).hint(settle)
        };
        let error = error.in_input(INSPECTIONS, Some(after.row));
        if improved == Improved::Refuse {
            return Err(error);
        }
        if count > worse {
            self.run.warn(error);
        }
        Ok(count)
    }

    pub fn pairs(&self, records: &Records, moves: &Moves) -> Result<()> {
        let pairs = || records.successive().filter(|(before, after)| before.state <= after.state);
        if let Some((before, after)) = pairs().find(|(before, after)| !moves.lead(before.state, after.state)) {
            let [from, to] = [before, after].map(|visit| self.grades.written(visit.state));
            return Err(Error::input("`moves` cannot give a change of grade")
                .cause(format!("{}, and no series of moves leads there", self.change(before, after)))
                .hint(format!("add a move such as [{from}, {to}], or correct the grade"))
                .in_input(INSPECTIONS, Some(after.row)));
        }
        if pairs().all(|(before, after)| after.years - before.years < MIN_GAP_YEARS) {
            return Err(Error::input("there is no pair of visits to fit")
                .cause("no structure is graded on two dates without a repair between them")
                .hint("give each structure the same name at every visit; its year of building can serve as a visit in the best state")
                .in_input(INSPECTIONS, None));
        }
        Ok(())
    }

    fn change(&self, before: Visit, after: Visit) -> String {
        let [from, to] = [before, after].map(|visit| self.grades.written(visit.state));
        format!("{} goes from {from} to {to} at time {:.2}", structure(self.table, after.row), after.years)
    }
}
