//! Grades as owners write them, and the states that they stand for.

use std::collections::HashMap;

use talweg_core::error::{Error, Result};
use talweg_core::quantity::Invalid;
use talweg_core::table::Cell;

use crate::sojourns::States;

/// The work of a fit grows with the square of the number of rates.
pub const MAX_GRADES: usize = 30;

pub struct Grades<'a> {
    states: Option<&'a States>,
    known: HashMap<String, usize>,
    has_read_a_name: bool,
}

impl<'a> Grades<'a> {
    pub fn new(states: Option<&'a States>) -> Self {
        Self { states, known: HashMap::new(), has_read_a_name: false }
    }

    /// From zero.
    pub fn state(&mut self, cell: Cell<'_>) -> Result<usize> {
        let grade = cell.to_string();
        if let Some(&state) = self.known.get(&grade) {
            return Ok(state);
        }
        let named = self.states.and_then(|states| by_name(states, &grade));
        self.has_read_a_name |= named.is_some();
        let state = named.or_else(|| self.by_rank(&grade)).ok_or_else(|| self.unknown(&grade, cell))?;
        self.known.insert(grade, state);
        Ok(state)
    }

    /// A state's grade, as the records write it.
    pub fn written(&self, state: usize) -> String {
        let named = self.states.filter(|_| self.has_read_a_name);
        named.map_or_else(|| (state + 1).to_string(), |states| states.names()[state].clone())
    }

    /// On a scale of words, a number can only be a rank.
    fn by_rank(&self, grade: &str) -> Option<usize> {
        let has_numbers = |states: &States| states.names().iter().any(|name| number(name).is_some());
        rank(grade, self.states.map_or(MAX_GRADES, States::count)).filter(|_| !self.states.is_some_and(has_numbers))
    }

    fn unknown(&self, grade: &str, cell: Cell<'_>) -> Error {
        let missing = format!("if it stands for no grade, give the `read` stage `missing: [{grade:?}]`");
        let Some(states) = self.states else {
            let list = "list the grades from the best to the worst, as in `states: [good, fair, poor]` or `states: [3, 2, 1, 0]`";
            return Error::input(format!("unknown grade `{grade}`"))
                .cause(format!("without `states`, a grade is a whole number from 1, the best, to at most {MAX_GRADES}"))
                .hint(if cell.is_missing_mark() { missing } else { format!("{list}; {missing}") });
        };
        let error = Error::unknown("grade", grade, states.names());
        match talweg_core::error::nearest(grade, states.names()).filter(|_| number(grade).is_none()) {
            Some(_) => error,
            None => error.hint(format!("correct it, or add it to `states`; {missing}")),
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok()
}

fn by_name(states: &States, grade: &str) -> Option<usize> {
    let plain = |text: &str| text.trim().replace('_', " ").to_lowercase();
    let is_grade =
        |name: &String| plain(name) == plain(grade) || number(name).is_some_and(|own| number(grade) == Some(own));
    states.names().iter().position(is_grade)
}

fn rank(grade: &str, states: usize) -> Option<usize> {
    let rank = number(grade).filter(|rank| rank.fract() == 0.0 && (1.0..=states as f64).contains(rank))?;
    Some(rank as usize - 1)
}

/// The states of each move: by their names if every move then worsens, or else by their ranks.
pub fn read_moves(moves: &[[String; 2]], states: Option<&States>) -> std::result::Result<Vec<(usize, usize)>, Invalid> {
    let count = states.map_or(MAX_GRADES, States::count);
    let worsening = |state: &dyn Fn(&str) -> Option<usize>| -> Vec<Option<(usize, usize)>> {
        moves.iter().map(|[from, to]| state(from).zip(state(to)).filter(|(from, to)| from < to)).collect()
    };
    let named = worsening(&|grade| by_name(states?, grade));
    let ranked = worsening(&|grade| rank(grade, count));
    let read = if named.iter().flatten().count() >= ranked.iter().flatten().count() { named } else { ranked };
    for (index, [from, to]) in moves.iter().enumerate() {
        if read[index].is_none() {
            let cause = format!("[{from}, {to}] does not lead from a known state to a worse one");
            let hint = format!(
                "write every move with names from `states`, or every move with ranks from 1 to {count}, the better state first; for repairs, set `improved: repair`"
            );
            return Err(Invalid::new(cause, hint));
        }
        if read[..index].contains(&read[index]) {
            return Err(Invalid::new(format!("[{from}, {to}] is listed twice"), "list each move once"));
        }
    }
    Ok(read.into_iter().flatten().collect())
}
