//! What `sweep` and `optimise` say of their points.

use indexmap::IndexMap;
use talweg_core::error::{Blame, Error, Result};
use talweg_engine::runner::Warning;
use talweg_engine::sweep::{Points, Swept};

use super::messages::log;
use crate::study::Study;

/// The report lists them all.
const MOST_LOGGED: usize = 20;

pub fn warnings(study: &Study, collect: &str, points: &Points, swept: &Swept) -> Result<Vec<Warning>> {
    let mut warnings = Vec::from_iter(left_out(points, swept));
    warnings.extend(without_effect(study, collect, points)?);
    warnings.extend(swept.warnings.iter().cloned());
    Ok(warnings)
}

/// A warning for each varied parameter that the collected table does not depend on.
fn without_effect(study: &Study, collect: &str, points: &Points) -> Result<Vec<Warning>> {
    let mut pipeline = study.loaded.pipeline(&study.overrides)?;
    pipeline.table(collect)?;
    let warning = |name: &String| {
        let doubt = Error::input(format!("`{collect}` does not depend on `{name}`"))
            .cause("no stage above it reads that parameter, so its values all give the same rows")
            .hint("collect a later stage, or vary another parameter");
        Warning { stage: None, doubt: doubt.at("--collect") }
    };
    Ok(points.names.iter().filter(|name| !pipeline.depends_on(name)).map(warning).collect())
}

/// A table that lacks some of its points looks whole.
fn left_out(points: &Points, swept: &Swept) -> Option<Warning> {
    let (point, error) = swept.errors().next()?;
    let count = swept.errors().count();
    let doubt = Error::input(format!("{count} of the {} points are left out", points.len()))
        .cause(format!("the first is {}: {}", points.describe(point), error.details().problem))
        .hint("the report gives the reason for each; narrow the ranges to avoid them");
    Some(Warning { stage: None, doubt })
}

/// Logs the counts and the points without a result. It fails if no point has one, and gives any stage's failure.
pub fn tell(points: &Points, swept: &Swept) -> Result<Option<Error>> {
    let errors: IndexMap<usize, &Error> = swept.errors().collect();
    for (&point, error) in errors.iter().take(MOST_LOGGED) {
        let (details, kind) =
            (error.details(), if error.details().blame == Blame::Input { "invalid" } else { "failed" });
        log(format_args!(
            "{kind} point {}: {}: {}",
            points.describe(point),
            details.problem,
            details.cause.as_deref().unwrap_or_default()
        ));
    }
    if errors.len() > MOST_LOGGED {
        log(format_args!("and {} more, which the report lists", errors.len() - MOST_LOGGED));
    }
    let computed = points.len() - swept.cached - errors.len();
    log(format_args!("Points: {computed} computed, {} cached, {} left out.", swept.cached, errors.len()));
    match errors.first() {
        Some((_, &first)) if errors.len() == points.len() => Err(first.clone()),
        _ => Ok(errors.into_values().find(|error| error.details().blame == Blame::Failure).cloned()),
    }
}
