//! The yearly tables of a `cost_benefit` stage, checked and turned into money.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{Run, refused};
use talweg_core::table::rows;

use crate::risk::Flows;
use crate::strategies::stages::prices::Prices;
use crate::strategies::stages::state_costs::{RISK, StateRisk};

pub const STATES: &str = "states";
pub const OPERATIONS: &str = "operations";
pub const UNPROTECTED: &str = "unprotected";
pub const UNMAINTAINED: &str = "unmaintained";

/// Lets through chances that were rounded to three decimals.
const SUM_TOLERANCE: f64 = 0.002;

/// By strategy and batch.
pub type CashFlows = IndexMap<(i64, i64), Flows>;

rows! {
    pub struct Chance {
        /// Default: 1.
        strategy: Option<i64>,
        /// An independent sample. Default: 1.
        batch: Option<i64>,
        /// From 1 to the horizon.
        year: usize,
        /// A state that `risk` lists.
        state: i64,
        /// The share of the year spent in it. A year's shares add up to 1.
        chance: NonNegative,
    }

    pub struct Started {
        /// Default: 1.
        strategy: Option<i64>,
        /// Default: 1.
        batch: Option<i64>,
        /// From 1 to the horizon.
        year: usize,
        /// Its name.
        operation: String,
        /// The mean number started in the year.
        mean: NonNegative,
    }

    pub struct Risk {
        /// The mean loss with no structure.
        risk_eur_per_year: NonNegative,
    }
}

pub fn unprotected_eur_per_year(run: &Run<'_>) -> Result<f64> {
    match &run.rows::<Risk>(UNPROTECTED)?[..] {
        [only] => Ok(only.risk_eur_per_year.get()),
        rows => {
            let invalid = Invalid::new(format!("it has {} rows", rows.len()), "give one: the risk with no structure");
            Err(refused(UNPROTECTED)(invalid))
        }
    }
}

pub fn state_risks(run: &Run<'_>) -> Result<BTreeMap<i64, f64>> {
    let mut risks = BTreeMap::new();
    for (row, StateRisk { state, risk_eur_per_year }) in run.rows(RISK)?.into_iter().enumerate() {
        if risks.insert(state, risk_eur_per_year.get()).is_some() {
            let hint = "name the column that tells them apart in `by`";
            return Err(refused(RISK)(Invalid::new(format!("state {state} has two rows"), hint).at_row(row)));
        }
    }
    Ok(risks)
}

/// Warns if the states seem to be in the wrong order, or the structure to protect nothing.
pub fn check_risks(run: &Run<'_>, risks: &BTreeMap<i64, f64>, unprotected_eur_per_year: f64) {
    let Some((&best, &worst)) = risks.values().next().zip(risks.values().next_back()) else { return };
    let warning = if worst < best {
        Error::input("the last state has less risk than the first")
            .cause(format!("it has {worst:.0} € a year, against {best:.0}"))
            .hint("number the states from the best to the worst")
    } else if best >= unprotected_eur_per_year || worst < 1e-3 * unprotected_eur_per_year {
        Error::input("the risks with and without the structure do not fit together")
            .cause(format!(
                "they run from {best:.0} to {worst:.0} € a year with it, and are {unprotected_eur_per_year:.0} without"
            ))
            .hint(format!("give `{RISK}` and `{UNPROTECTED}` both in euros a year, for the same assets"))
    } else {
        return;
    };
    run.warn(warning.in_input(RISK, None));
}

fn year_index(year: usize, years: usize) -> std::result::Result<usize, Invalid> {
    year.checked_sub(1).filter(|&index| index < years).ok_or_else(|| {
        let cause = format!("found year {year}, but the years run from 1 to {years}");
        Invalid::new(cause, "count the years from 1, and give every stage the same `horizon_years`")
    })
}

/// Over the states of one year.
#[derive(Clone, Copy, Default)]
struct YearSum {
    chance: f64,
    risk_eur_per_year: f64,
}

/// The risk in each year, from the chances of the states in `input`. Nothing is spent yet.
pub fn read(run: &Run<'_>, input: &str, risks: &BTreeMap<i64, f64>, years: usize) -> Result<CashFlows> {
    let refuse = refused(input);
    let rows = run.rows::<Chance>(input)?;
    if rows.is_empty() {
        return Err(refuse(Invalid::new("it has no rows", "a `maintenance` stage needs `yearly: true`")));
    }
    let mut sums: IndexMap<(i64, i64), Vec<YearSum>> = IndexMap::new();
    for (row, &Chance { strategy, batch, year, state, chance }) in rows.iter().enumerate() {
        let index = year_index(year, years).map_err(|invalid| refuse(invalid.at_row(row)))?;
        let risk = risks.get(&state).ok_or_else(|| {
            refuse(Invalid::new(format!("`{RISK}` has no state {state}"), "give each state a risk").at_row(row))
        })?;
        let key = (strategy.unwrap_or(1), batch.unwrap_or(1));
        let sum = &mut sums.entry(key).or_insert_with(|| vec![YearSum::default(); years])[index];
        sum.chance += chance.get();
        sum.risk_eur_per_year += chance.get() * risk;
        if sums.len() * years > rows.len() {
            let cause = format!("its {} rows cannot cover {years} years for each strategy and batch", rows.len());
            return Err(refuse(Invalid::new(cause, "give the states of every year up to `horizon_years`")));
        }
    }
    let flows = |((strategy, batch), sums): ((i64, i64), Vec<YearSum>)| {
        if let Some((year, YearSum { chance: total, .. })) =
            (1..).zip(&sums).find(|(_, sum)| (sum.chance - 1.0).abs() > SUM_TOLERANCE)
        {
            let cause = format!("the chances of year {year} add up to {total:.3} (strategy {strategy}, batch {batch})");
            let hint = "make them add up to 1, and name in `by` any column that tells structures apart";
            return Err(refuse(Invalid::new(cause, hint)));
        }
        let risk_eur_per_year = sums.iter().map(|sum| sum.risk_eur_per_year / sum.chance).collect();
        Ok(((strategy, batch), Flows { risk_eur_per_year, maintenance_eur: vec![0.0; years] }))
    };
    sums.into_iter().map(flows).collect()
}

/// Adds the price of each operation to its year.
pub fn spend(run: &Run<'_>, cash_flows: &mut CashFlows, prices: &Prices) -> Result<()> {
    let mut seen = HashSet::new();
    let mut has_warned = false;
    for (row, started) in run.optional_rows::<Started>(OPERATIONS)?.iter().enumerate() {
        let refuse = |invalid: Invalid| refused(OPERATIONS)(invalid.at_row(row));
        let strategy = started.strategy.unwrap_or(1);
        let batch = started.batch.unwrap_or(1);
        let flows = cash_flows.get_mut(&(strategy, batch)).ok_or_else(|| {
            let cause = format!("`{STATES}` has no strategy {strategy} in batch {batch}");
            refuse(Invalid::new(cause, "take both tables from one simulation"))
        })?;
        let kind = prices.position(&started.operation).map_err(|error| error.in_input(OPERATIONS, Some(row)))?;
        let index = year_index(started.year, flows.maintenance_eur.len()).map_err(refuse)?;
        if !seen.insert((strategy, batch, index, kind)) && !std::mem::replace(&mut has_warned, true) {
            let warning = Error::input("an operation is listed twice for one year")
                .cause(format!("year {} has two rows for `{}`, and both are paid for", started.year, started.operation))
                .hint("keep one row for each, or name in `by` the column that tells them apart");
            run.warn(warning.in_input(OPERATIONS, Some(row)));
        }
        flows.maintenance_eur[index] += started.mean.get() * prices.eur()[kind];
    }
    Ok(())
}
