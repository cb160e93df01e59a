//! The input `structures`, and the rates of each of its groups.

use std::collections::HashSet;

use talweg_core::error::{Error, Result, nearest, quoted};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Usual, refused};
use talweg_core::table::{Table, field, position, rows};

use crate::markov::generator::Generator;
use crate::markov::optimal::Costs;
use crate::markov::stages::decision_keys::{Decision, check_states_cost};
use crate::markov::stages::rates::{self, RATES};
use crate::programme::inventory::Structure;
use crate::strategies::stages::prices::IN_EUROS;

pub const STRUCTURES: &str = "structures";
pub const PORT: Port = Port::of::<Latest>(
    STRUCTURES,
    "One row a structure, as `latest` of `fit_markov`. A column `NAME_eur` gives its own price for the operation NAME.",
);
const USUAL: &[Usual] = &[
    Usual::new("size", 0.01..=1e4, "give the number by which the operations' `cost_eur` is multiplied"),
    Usual::new("inspection_eur", 10.0..=1e6, IN_EUROS),
];
/// An older grade suggests that `time` and `first_year` count from different origins.
const OLD_GRADE_YEARS: f64 = 100.0;
const LATEST_YEAR: f64 = 9999.0;

rows! {
    struct Latest {
        /// Its name or number.
        structure: String,
        /// The time of its last inspection, in years: mid-2024 is 2024.5.
        time: f64,
        /// The state found then, from 1.
        state: usize,
        /// Multiplies each operation's `cost_eur`. Default: 1.
        size: Option<Positive>,
        /// Its own price of an inspection.
        inspection_eur: Option<NonNegative>,
        /// Its own cost of a year in the last state. The costs of the other states change in proportion.
        failure_eur_per_year: Option<NonNegative>,
    }
}

pub struct InventoryInputs {
    pub structures: Vec<Structure>,
    pub generators: Vec<Generator>,
    pub first_year: i64,
}

pub fn read(
    run: &Run<'_>,
    decision: &Decision,
    group: Option<&str>,
    first_year: Option<i64>,
) -> Result<InventoryInputs> {
    let table = run.table(STRUCTURES)?;
    let latest = run.rows::<Latest>(STRUCTURES)?;
    check_rows(&latest, decision.states.count(), first_year)?;
    run.check_usual(STRUCTURES, USUAL);
    let last_time = latest.iter().map(|row| row.time).fold(f64::MIN, f64::max);
    let first_year = first_year.unwrap_or(last_time.floor() as i64 + 1);
    let (generators, groups) = groups(run, decision, group)?;

    let shared = decision.costs(run)?;
    let price_names: Vec<String> =
        decision.operations.iter().map(|operation| format!("{}_eur", operation.name)).collect();
    check_column_names(run, table, &price_names);
    let price_columns: Vec<_> = price_names.iter().map(|name| table.find(name)).collect();
    let mut structures = Vec::new();
    for (row, (own, group)) in latest.iter().zip(groups).enumerate() {
        let mut costs = own.costs(&shared);
        for ((price_eur, name), column) in costs.operations_eur.iter_mut().zip(&price_names).zip(&price_columns) {
            let own_eur: Option<NonNegative> = field(*column, name, STRUCTURES, row)?;
            *price_eur = own_eur.map_or(*price_eur, NonNegative::get);
        }
        let age_years = (first_year as f64 - own.time).max(0.0);
        structures.push(Structure { group, grade: own.state - 1, age_years, costs });
    }
    check_states_cost(run, structures.iter().map(|structure| &structure.costs));
    if let Some(row) = structures.iter().position(|structure| structure.age_years > OLD_GRADE_YEARS) {
        let warning = Error::input(format!("a grade is over {OLD_GRADE_YEARS} years old"))
            .cause(format!("its `time` is {}, and the programme starts in {first_year}", latest[row].time))
            .hint("count every `time` and `first_year` from one origin, such as the calendar's");
        run.warn(warning.in_input(STRUCTURES, Some(row)));
    }
    Ok(InventoryInputs { structures, generators, first_year })
}

impl Latest {
    fn costs(&self, shared: &Costs) -> Costs {
        let size = self.size.map_or(1.0, Positive::get);
        let mut states_eur_per_year = shared.states_eur_per_year.clone();
        if let (Some(own_eur), [others @ .., last]) = (self.failure_eur_per_year, &mut states_eur_per_year[..]) {
            if *last > 0.0 {
                others.iter_mut().for_each(|cost| *cost *= own_eur.get() / *last);
            }
            *last = own_eur.get();
        }
        Costs {
            operations_eur: shared.operations_eur.iter().map(|price_eur| size * price_eur).collect(),
            inspection_eur: self.inspection_eur.map_or(shared.inspection_eur, NonNegative::get),
            states_eur_per_year,
        }
    }
}

fn check_rows(latest: &[Latest], states: usize, first_year: Option<i64>) -> Result<()> {
    if latest.is_empty() {
        return Err(refused(STRUCTURES)(Invalid::new("it has no rows", "give each structure a row")));
    }
    let mut names = HashSet::new();
    for (row, Latest { structure, time, state, .. }) in latest.iter().enumerate() {
        let refuse = |cause: String, hint: &str| Err(refused(STRUCTURES)(Invalid::new(cause, hint).at_row(row)));
        if !names.insert(structure) {
            let hint = "keep only each structure's last inspection, as `latest` of `fit_markov` does";
            return refuse(format!("`{structure}` is listed twice"), hint);
        }
        if !(1..=states).contains(state) {
            let hint = "number the states from 1, and give every stage the same `states`";
            return refuse(format!("`{structure}` is in state {state}, and `states` has {states}"), hint);
        }
        if time.abs() > LATEST_YEAR {
            return refuse(format!("`{structure}` has the `time` {time}"), "give years: mid-2024 is 2024.5");
        }
        if let Some(year) = first_year.filter(|&year| time.floor() > year as f64) {
            let cause = format!("`{structure}` was inspected in {}, and `first_year` is {year}", time.floor());
            return refuse(cause, "give a later `first_year`, or leave it out");
        }
    }
    Ok(())
}

/// A misspelt optional column would silently leave the shared price in force.
fn check_column_names(run: &Run<'_>, table: &Table, price_names: &[String]) {
    let known = price_names.iter().map(String::as_str).chain(["inspection_eur", "failure_eur_per_year"]);
    let (found, absent): (Vec<&str>, Vec<&str>) = known.partition(|name| table.find(name).is_some());
    for name in table.names().filter(|name| position(found.iter().copied(), name).is_none()) {
        let cut_short = || absent.iter().copied().find(|full| name.ends_with("_eur") && full.starts_with(name));
        if let Some(meant) = nearest(name, &absent).or_else(cut_short) {
            let warning = Error::input(format!("the column `{name}` is not used"))
                .cause(format!("its name is close to `{meant}`, which is missing"))
                .hint(format!("if `{meant}` is meant, rename it"));
            run.warn(warning.in_input(STRUCTURES, None));
        }
    }
}

/// The generator of each group that has a structure, and each structure's place among them.
fn groups(run: &Run<'_>, decision: &Decision, group: Option<&str>) -> Result<(Vec<Generator>, Vec<usize>)> {
    let structures = run.table(STRUCTURES)?;
    let rate_table = run.table(RATES)?;
    let rates = rates::read(run)?;
    let rate_groups = rate_table.groups(group.as_slice())?;
    let mut generators = Vec::new();
    let mut places = vec![0; structures.len()];
    for (key, rows) in &structures.groups(group.as_slice())? {
        if let (Some(column), false) = (group, rate_groups.contains_key(key)) {
            let known = quoted(rate_groups.keys().map(|known| known[0].cell().to_string()));
            let cause = format!("its `{column}` is `{}`, and `{RATES}` has only {known}", key[0].cell());
            let invalid = Invalid::new(cause, "correct it, or add the rates of that group");
            return Err(refused(STRUCTURES)(invalid.at_row(rows[0])));
        }
        let rate_rows = rate_groups.get(key).map_or(&[][..], Vec::as_slice);
        for &row in rows {
            places[row] = generators.len();
        }
        let if_repeated = "keep one, or name in `group` the column that tells them apart";
        generators.push(rates::generator(run, &rates, rate_rows, &decision.states, if_repeated)?);
    }
    Ok((generators, places))
}
