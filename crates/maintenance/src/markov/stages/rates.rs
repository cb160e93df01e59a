//! The table of constant rates between states.

use std::collections::HashSet;

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{Port, Run, Usual, refused};
use talweg_core::table::rows;

use crate::markov::generator::Generator;
use crate::sojourns::States;

pub const RATES: &str = "rates";
pub const PORT: Port = Port::of::<Rate>(RATES, "One row a move, as `fit_markov` gives them.");
const PER_YEAR: &[Usual] =
    &[Usual::new("rate_per_year", 0.0..=12.0, "give one over the mean sojourn in years: 20 years are 0.05")];

rows! {
    pub struct Rate {
        /// The state left, from 1.
        from_state: usize,
        /// The state entered.
        to_state: usize,
        /// The number of such moves for each year spent in the first state. Empty if it is not known.
        rate_per_year: Option<NonNegative>,
    }
}

pub fn read(run: &Run<'_>) -> Result<Vec<Rate>> {
    run.table(RATES)?.column("rate_per_year").map_err(|error| error.in_input(RATES, None))?;
    run.check_usual(RATES, PER_YEAR);
    run.rows(RATES)
}

/// From some rows of `rates`. `if_repeated` is the hint for a move that they list twice.
pub fn generator(
    run: &Run<'_>,
    rates: &[Rate],
    rows: &[usize],
    states: &States,
    if_repeated: &str,
) -> Result<Generator> {
    let count = states.count();
    let mut listed = HashSet::new();
    let mut moves = Vec::new();
    for &row in rows {
        let Rate { from_state, to_state, rate_per_year } = rates[row];
        let refuse = |cause: String, hint: &str| Err(refused(RATES)(Invalid::new(cause, hint).at_row(row)));
        if let Some(state) = [from_state, to_state].into_iter().find(|state| !(1..=count).contains(state)) {
            let cause = format!("it names state {state}, and `states` has {count}");
            return refuse(cause, "number the states from 1, and give every stage the same `states`");
        }
        let name = format!("the move from {} to {}", states.describe(from_state - 1), states.describe(to_state - 1));
        if from_state == to_state {
            return refuse(format!("{name} leads nowhere"), "list only the moves between two different states");
        }
        if !listed.insert((from_state, to_state)) {
            return refuse(format!("{name} is listed twice"), if_repeated);
        }
        let Some(rate_per_year) = rate_per_year else {
            let hint = "pool the groups or merge two grades, so that the records show the move; or fill in a rate of \
                        your own in an `sql` stage, with `coalesce(rate_per_year, 0.05) as rate_per_year`";
            return refuse(format!("{name} has no rate"), hint);
        };
        moves.push((from_state - 1, to_state - 1, rate_per_year.get()));
    }
    if moves.is_empty() {
        return Err(refused(RATES)(Invalid::new("it has no rows", "give a row to each move between two states")));
    }
    let generator = Generator::new(count, moves);
    if let Some(state) = (0..count - 1).find(|&state| !listed.iter().any(|&(from, _)| from == state + 1)) {
        let warning = Error::input(format!("no move leaves {}", states.describe(state)))
            .cause("a structure in it would never get worse")
            .hint("give every stage the same `states`; if that is meant, list a move with a rate of 0");
        run.warn(warning.in_input(RATES, rows.first().copied()));
    }
    Ok(generator)
}
