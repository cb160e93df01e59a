//! The functions that a query may call. Any other is refused, and a test calls each of these.

pub mod aggregates;
pub mod arguments;
pub mod arrays;
mod choices;
pub mod dates;
pub mod intervals;
mod numbers;
pub mod text;

use talweg_core::error::{Error, Result, nearest};

use self::arguments::{Arguments, Function};
use crate::refusal::SEE_MANUAL;
use crate::scalar::expression::Scalar;

/// Those that need `over`. The rewriter builds them, as it does `unnest` and `columns`.
pub const WINDOW_FUNCTIONS: &str = "row_number rank dense_rank percent_rank cume_dist ntile lag lead";

fn scalar_functions() -> impl Iterator<Item = &'static Function> {
    [numbers::FUNCTIONS, choices::FUNCTIONS, text::FUNCTIONS, dates::FUNCTIONS, arrays::FUNCTIONS].into_iter().flatten()
}

pub fn names() -> Vec<&'static str> {
    let scalar = scalar_functions().map(|(names, _)| *names);
    let aggregate = aggregates::FUNCTIONS.iter().map(|(names, _)| *names);
    scalar.chain(aggregate).chain([WINDOW_FUNCTIONS, "unnest columns"]).flat_map(|names| names.split(' ')).collect()
}

pub fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Calls a function that works on one row at a time.
pub fn call(name: &str, values: Vec<Scalar>) -> Result<Scalar> {
    let (_, function) = scalar_functions().find(|(names, _)| is_among(name, names)).ok_or_else(|| unknown(name))?;
    function(&Arguments { name, values })
}

pub fn check_known(name: &str) -> Result<()> {
    if names().contains(&name) { Ok(()) } else { Err(unknown(name)) }
}

fn unknown(name: &str) -> Error {
    let known = names();
    let hint = match nearest(name, &known) {
        _ if is_among(name, "random rand now today current_date current_time current_timestamp") => {
            "a result must be the same at every run, so pass the value as a parameter".to_owned()
        }
        Some(near) => format!("did you mean `{near}`? The manual's page on SQL lists the functions"),
        None => SEE_MANUAL.to_owned(),
    };
    Error::input(format!("unknown function `{name}`")).cause("it is not one that talweg runs").hint(hint)
}
