//! The input `scenarios`. A scenario with no flood has no row elsewhere, and without it dams seem to fail sooner.

use std::collections::BTreeSet;

use talweg_core::error::{Error, Result};
use talweg_core::stage::{Port, Run};
use talweg_core::table::rows;

pub const PORT: Port =
    Port::of::<ScenarioRow>("scenarios", "All the scenarios, so that those with no flood count too.").optional();

rows! {
    struct ScenarioRow {
        /// A series of floods.
        scenario: i64,
    }
}

/// None if the input is not wired.
pub fn listed(run: &Run<'_>) -> Result<Vec<i64>> {
    Ok(run.optional_rows::<ScenarioRow>(PORT.name)?.iter().map(|row| row.scenario).collect())
}

/// Warns if the input is not wired, and the numbers of the scenarios in `input` have a gap.
pub fn check(run: &Run<'_>, input: &str, scenarios: impl Iterator<Item = i64>) {
    let known: BTreeSet<i64> = scenarios.collect();
    let Some((&first, &last)) = known.first().zip(known.last()) else { return };
    if !run.tables.contains_key(PORT.name)
        && let Some(lost) = (first..last).find(|scenario| !known.contains(scenario))
    {
        let warning = Error::input("scenarios with no flood are left out")
            .cause(format!("there are scenarios {first} to {last}, but no scenario {lost}"))
            .hint("add `scenarios: floods.scenarios` to this stage's `inputs`");
        run.warn(warning.in_input(input, None));
    }
}
