use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Companion, InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Column, Heading, Kind, Row, Table, rows};

use super::maintenance_tables::{AMOUNTS, Amount, covariance_column};
use super::prices::Prices;
use super::state_costs::{self, RISK, StateCosts};
use crate::sojourns::States;
use crate::sojourns::stages::names::{carried, carried_headings};
use crate::statistics::Moments;
use crate::strategies::{cost_eur, cost_variance};

const OPERATIONS: &str = "operations";
/// With a price for inspections or states, or a discount rate.
const PARTS: [&str; 3] = ["maintenance_eur", "inspection_eur", "state_eur"];
const LAST_STATE: &str = "last_state_years";

/// Prices each strategy: its operations and, if asked, its inspections and its time in each state.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Costs {
    /// The price of each operation by name, or a list for a minor, a major and a corrective one.
    costs_eur: Prices,
    /// The price of an inspection. Default: 0.
    inspection_cost_eur: Option<NonNegative>,
    /// What a year in each state costs, such as the risk of a failed dam: a list from the best, or by name. Default: 0.
    state_cost_eur_per_year: Option<StateCosts>,
    /// A euro in t years is worth (1 + rate)^−t. For 3 %, give 0.03. Default: 0.
    discount_rate: Option<Probability>,
}

rows! {
    struct Counted {
        /// The strategy's number.
        strategy: i64,
        /// Its name. One that is not listed costs nothing.
        operation: String,
        /// The mean number in a history.
        mean: NonNegative,
        /// The number of histories.
        histories: Option<Positive>,
    }

    struct Total {
        /// The strategy's number.
        strategy: i64,
        /// The mean cost of a history.
        cost_eur: f64,
        /// The standard deviation among histories, where only operations are priced and their covariances are given.
        cost_eur_sd: Option<f64>,
        /// The standard error of the mean. It holds the noise of the histories, and not that of the laws.
        cost_eur_se: Option<f64>,
    }
}

/// One strategy's cost.
struct Cost {
    total: Total,
    /// In the order of the prices.
    operations_eur: Vec<f64>,
    inspection_eur: f64,
    state_eur: f64,
}

impl Stage for Costs {
    const KIND: &'static str = "costs";
    const INPUTS: &'static [Port] = &[
        Port::of::<Counted>(OPERATIONS, "One row for each strategy and operation, with any covariances as `cov_NAME`."),
        Port::of::<Amount>(AMOUNTS, "Default: that of the stage which gives `operations`.").optional(),
        state_costs::PORT,
    ];
    const OUTPUTS: &'static [Port] = &[Port::of::<Total>(
        "costs",
        "One row a strategy. Then `NAME_eur` for each operation. With any key but `costs_eur`, the three parts of the cost: \
         `maintenance_eur`, `inspection_eur` and `state_eur`. With `amounts`, `last_state_years`: the mean time failed.",
    )];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        params.costs_eur.check(setup, "costs_eur");
        setup.check_usual(state_costs::USUAL);
        Ok(params)
    }

    fn companion(&self) -> Option<Companion> {
        let values = Some(self.rate()).filter(|&rate| rate > 0.0).into_iter().collect();
        Some(Companion { port: AMOUNTS, beside: OPERATIONS, key: "discount_rates", values })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let has = |input: &str| inputs.0.contains_key(input);
        if self.is_whole(has(RISK)) && !has(AMOUNTS) {
            return Err(Error::input("inspections, states and discounting cannot be priced")
                .cause(format!("`{OPERATIONS}` does not come straight from a simulation, and holds only counts"))
                .hint(format!(
                    "add `{AMOUNTS}: STAGE.{AMOUNTS}` under `inputs`, and give that stage `discount_rates`"
                )));
        }
        let mut outputs = declared::<Self>();
        outputs[0]
            .extend(self.added_columns(has(RISK), has(AMOUNTS)).into_iter().map(|name| Heading::new(name, Kind::Real)));
        Ok(Some(carried_headings(outputs, inputs, OPERATIONS, "strategy")))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let has_risk = run.tables.contains_key(RISK);
        let has_amounts = run.tables.contains_key(AMOUNTS);
        let mut costs = self.of_operations(run)?;
        let amounts = run.optional_rows::<Amount>(AMOUNTS)?;
        check_amounts(&amounts).map_err(refused(AMOUNTS))?;
        if self.is_whole(has_risk) {
            let names = state_names(run, &amounts)?;
            let states_eur_per_year = state_costs::read(run, self.state_cost_eur_per_year.as_ref(), &names)?;
            for cost in &mut costs {
                *cost = self.whole(cost.total.strategy, &amounts, &states_eur_per_year)?;
            }
        }
        let added = |cost: &Cost| {
            let parts = [cost.operations_eur.iter().sum(), cost.inspection_eur, cost.state_eur];
            let parts = parts.into_iter().filter(|_| self.has_parts(has_risk)).map(Some);
            let failed = has_amounts.then(|| last_state_years(cost.total.strategy, &amounts));
            cost.operations_eur.iter().copied().map(Some).chain(parts).chain(failed).collect::<Vec<_>>()
        };
        let rows: Vec<Vec<Option<f64>>> = costs.iter().map(added).collect();
        let column = |(index, name)| (name, Column::Real(rows.iter().map(|row: &Vec<_>| row[index]).collect()));
        let added = Table::new(self.added_columns(has_risk, has_amounts).into_iter().enumerate().map(column))?;
        let totals = Total::table(&costs.into_iter().map(|cost| cost.total).collect::<Vec<_>>());
        carried(vec![totals.beside(&added)?], run.table(OPERATIONS)?, "strategy")
    }
}

fn check_amounts(amounts: &[Amount]) -> std::result::Result<(), Invalid> {
    /// Two moments of a history that tie can leave a sojourn so far below zero.
    const ROUNDING: f64 = 1e-6;
    for (row, &Amount { amount, state, .. }) in amounts.iter().enumerate() {
        if amount < -ROUNDING {
            let cause = format!("`amount` is {amount}, but it is a count or a number of years");
            return Err(Invalid::new(cause, "give zero or above").at_row(row));
        }
        if state == Some(0) {
            return Err(Invalid::new("`state` is 0", "number the states from 1").at_row(row));
        }
    }
    Ok(())
}

fn state_names(run: &Run<'_>, amounts: &[Amount]) -> Result<Vec<String>> {
    let count = amounts.iter().filter_map(|row| row.state).max().unwrap_or(0).min(amounts.len());
    let mut names = States::numbered(count).names().to_vec();
    for (row, name) in amounts.iter().zip(run.table(AMOUNTS)?.find("state_name").into_iter().flat_map(Column::cells)) {
        if let Some(known) = row.state.and_then(|state| names.get_mut(state.checked_sub(1)?)) {
            *known = name.to_string();
        }
    }
    Ok(names)
}

fn last_state_years(strategy: i64, amounts: &[Amount]) -> Option<f64> {
    let last = amounts.iter().filter_map(|row| row.state).max();
    let own = amounts.iter().filter(|row| row.strategy == strategy && row.discount_rate == 0.0 && row.state == last);
    let histories: f64 = own.clone().map(|row| row.histories.get()).sum();
    (histories > 0.0).then(|| own.map(|row| row.amount * row.histories.get()).sum::<f64>() / histories)
}

impl Costs {
    fn rate(&self) -> f64 {
        self.discount_rate.map_or(0.0, Probability::get)
    }

    fn inspection_price_eur(&self) -> f64 {
        self.inspection_cost_eur.map_or(0.0, NonNegative::get)
    }

    /// Whether more than the counts of operations is needed.
    fn is_whole(&self, has_risk: bool) -> bool {
        let prices_states = has_risk || !state_costs::is_zero(self.state_cost_eur_per_year.as_ref());
        prices_states || self.rate() > 0.0 || self.inspection_price_eur() > 0.0
    }

    /// A key that is set to zero counts, so that the points of a sweep have the same columns.
    fn has_parts(&self, has_risk: bool) -> bool {
        has_risk
            || self.state_cost_eur_per_year.is_some()
            || self.discount_rate.is_some()
            || self.inspection_cost_eur.is_some()
    }

    fn added_columns(&self, has_risk: bool, has_amounts: bool) -> Vec<String> {
        let parts = PARTS.into_iter().filter(|_| self.has_parts(has_risk));
        let fixed = parts.chain(has_amounts.then_some(LAST_STATE)).map(str::to_owned);
        self.costs_eur.names().iter().map(|name| format!("{name}_eur")).chain(fixed).collect()
    }

    fn of_operations(&self, run: &Run<'_>) -> Result<Vec<Cost>> {
        let table = run.table(OPERATIONS)?;
        let all = run.rows::<Counted>(OPERATIONS)?;
        if all.is_empty() {
            let warning = Error::input("there is nothing to price").cause("the table of operations has no rows");
            run.warn(warning.hint("give a row for each strategy and operation").in_input(OPERATIONS, None));
        }
        let prices_eur = self.costs_eur.eur();
        let with: Vec<Option<&Column>> =
            self.costs_eur.names().iter().map(|name| table.find(&covariance_column(name))).collect();
        let cost = |rows: &Vec<usize>| {
            let listed = self.row_of_each_price(&all, rows)?;
            let means: Vec<f64> = listed.iter().map(|row| row.map_or(0.0, |row| all[row].mean.get())).collect();
            // An operation that has a price, but that the simulation does not know, varies with none.
            let covariance = |own: usize, other: usize| match (listed[own], with[other]) {
                (Some(row), Some(column)) => column.cell(row).number(),
                _ => [own, other].iter().any(|&index| listed[index].is_none() && with[index].is_none()).then_some(0.0),
            };
            let row_of = |own: usize| (0..listed.len()).map(|other| covariance(own, other)).collect::<Option<Vec<_>>>();
            let covariances: Option<Vec<Vec<f64>>> = (0..listed.len()).map(row_of).collect();
            let cost_eur_sd = covariances.map(|covariances| cost_variance(prices_eur, &covariances).sqrt());
            let first = &all[rows[0]];
            let total = Total {
                strategy: first.strategy,
                cost_eur: cost_eur(prices_eur, &means),
                cost_eur_sd,
                cost_eur_se: cost_eur_sd.zip(first.histories).map(|(sd, histories)| sd / histories.get().sqrt()),
            };
            let operations_eur = means.iter().zip(prices_eur).map(|(mean, price_eur)| mean * price_eur).collect();
            Ok(Cost { total, operations_eur, inspection_eur: 0.0, state_eur: 0.0 })
        };
        table.groups(&["strategy"])?.values().map(cost).collect()
    }

    /// Among one strategy's `rows`.
    fn row_of_each_price(&self, all: &[Counted], rows: &[usize]) -> Result<Vec<Option<usize>>> {
        let mut listed = vec![None; self.costs_eur.names().len()];
        for &row in rows {
            let Counted { strategy, operation, .. } = &all[row];
            let index = self.costs_eur.position(operation).map_err(|error| error.in_input(OPERATIONS, Some(row)))?;
            if listed[index].replace(row).is_some() {
                let cause = format!("strategy {strategy} has two rows for `{operation}`");
                let invalid = Invalid::new(cause, "name the column that tells them apart in `by`");
                return Err(refused(OPERATIONS)(invalid.at_row(row)));
            }
        }
        Ok(listed)
    }

    /// The standard error is that of the batches' mean.
    fn whole(&self, strategy: i64, amounts: &[Amount], states_eur_per_year: &[f64]) -> Result<Cost> {
        let own =
            amounts.iter().enumerate().filter(|(_, row)| row.strategy == strategy && row.discount_rate == self.rate());
        let histories: f64 = own
            .clone()
            .filter(|(_, row)| row.operation.is_none() && row.state.is_none())
            .map(|(_, row)| row.histories.get())
            .sum();
        if histories == 0.0 {
            let cause = format!("it has nothing for strategy {strategy} at a discount rate of {}", self.rate());
            let hint = "add that rate to the simulation's `discount_rates`, and take both inputs from that simulation";
            return Err(refused(AMOUNTS)(Invalid::new(cause, hint)));
        }
        let total = Total { strategy, cost_eur: 0.0, cost_eur_sd: None, cost_eur_se: None };
        let mut cost =
            Cost { total, operations_eur: vec![0.0; self.costs_eur.eur().len()], inspection_eur: 0.0, state_eur: 0.0 };
        let mut batches_eur: IndexMap<Option<i64>, f64> = IndexMap::new();
        for (index, row) in own {
            let (part_eur, price_eur) = match (&row.operation, row.state) {
                (Some(name), _) => {
                    let operation =
                        self.costs_eur.position(name).map_err(|error| error.in_input(AMOUNTS, Some(index)))?;
                    (&mut cost.operations_eur[operation], self.costs_eur.eur()[operation])
                }
                (None, Some(state)) => {
                    (&mut cost.state_eur, states_eur_per_year.get(state.wrapping_sub(1)).copied().unwrap_or(0.0))
                }
                (None, None) => (&mut cost.inspection_eur, self.inspection_price_eur()),
            };
            *part_eur += price_eur * row.amount * row.histories.get() / histories;
            *batches_eur.entry(row.batch).or_default() += price_eur * row.amount;
        }
        let mut batches = Moments::default();
        batches_eur.values().for_each(|&eur| batches.add(eur));
        cost.total.cost_eur = cost.operations_eur.iter().sum::<f64>() + cost.inspection_eur + cost.state_eur;
        cost.total.cost_eur_se = batches.std_err();
        Ok(cost)
    }
}
