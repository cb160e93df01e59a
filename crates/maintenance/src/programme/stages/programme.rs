use serde::Serialize;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, NonNegative};
use talweg_core::stage::{InputHeadings, Port, Run, Sample, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table};

use super::structures::{self, InventoryInputs, STRUCTURES};
use super::tables::{self, Forecasts, LeastBudget};
use crate::markov::stages::decision_keys::{Decision, params_with_decision};
use crate::markov::stages::rates::{self, RATES};
use crate::programme::forecast::Simulation;
use crate::programme::inventory::{Inventory, Terms};
use crate::programme::least_budget::least_budget_eur;
use crate::programme::rule::Rule;
use crate::programme::scheduler::Scheduler;
use crate::programme::works;
use crate::sojourns::stages::names::Names;
use crate::strategies::stages::state_costs;

const MAX_YEARS: usize = 100;
const BUDGET: &str = "budget_eur_per_year";
const GROUP: &str = "group";
/// Structures × years × histories: some minutes of work.
const MAX_DRAWS: usize = 2_000_000_000;
/// Structures × years: the list has up to two rows for each.
const MAX_STRUCTURE_YEARS: usize = 4_000_000;
/// Structures × states × (the longest interval + 1): the costs that are held in memory.
const MAX_HELD: usize = 40_000_000;

params_with_decision! {
    /// Lists the inspections and works of many structures under a yearly budget, forecasts their condition, and compares
    /// the result with simpler rules. It counts in whole years.
    pub struct Params {
        /// For inspections and works. What a year leaves is not carried over. Default: no limit.
        budget_eur_per_year: Option<NonNegative>,
        /// The length of the programme. Default: 10.
        years: Option<Count<MAX_YEARS>>,
        /// Default: the year after the last inspection.
        first_year: Option<i16>,
        /// How many histories of the whole inventory each rule gets. Default: 200.
        histories: Option<Count<100_000>>,
        /// The time between inspections under "worst first" and "on failure only". Default: 3.
        inspection_years: Option<Count<MAX_YEARS>>,
        /// A column of both inputs that says which rates a structure follows. Default: `group`, if `rates` has it.
        group: Option<String>,
    }
}

#[derive(Serialize)]
pub struct Programme {
    decision: Decision,
    budget_eur_per_year: Option<f64>,
    years: usize,
    first_year: Option<i64>,
    histories: usize,
    inspection_years: usize,
    group: Option<String>,
}

impl Stage for Programme {
    const KIND: &'static str = "programme";
    const INPUTS: &'static [Port] = &[structures::PORT, rates::PORT, state_costs::PORT];
    const OUTPUTS: &'static [Port] = tables::PORTS;
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Histories);
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let decision = params.decision_keys().checked(setup)?;
        let is_odd = |years: &&f64| years.fract() != 0.0 || **years > MAX_YEARS as f64;
        if let Some(years) = decision.intervals_years.iter().find(is_odd) {
            let cause = format!("found {years}, but a programme counts in whole years, up to {MAX_YEARS}");
            return Err(setup.invalid("intervals_years", Invalid::new(cause, "list whole numbers, as in [1, 2, 5]")));
        }
        Ok(Self {
            decision,
            budget_eur_per_year: params.budget_eur_per_year.map(NonNegative::get),
            years: params.years.map_or(10, Count::get),
            first_year: params.first_year.map(i64::from),
            histories: params.histories.map_or(200, Count::get),
            inspection_years: params.inspection_years.map_or(3, Count::get),
            group: params.group,
        })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        if let Some(group) = self.group(inputs.has(RATES, GROUP)) {
            inputs.require(RATES, group)?;
            inputs.require(STRUCTURES, group)?;
        }
        let mut outputs = declared::<Self>();
        for heading in outputs[0].iter_mut().filter(|heading| heading.name == "structure") {
            heading.kind = inputs.require(STRUCTURES, "structure")?.kind;
        }
        Ok(Some(self.names().headings(outputs)))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let decision = &self.decision;
        let terms = Terms {
            operations: &decision.operations,
            discount: decision.discount,
            intervals_years: &decision.intervals_years,
            inspection_years: self.inspection_years,
            years: self.years,
        };
        self.check_size(run.table(STRUCTURES)?.len(), terms)?;
        let group = self.group(run.table(RATES)?.find(GROUP).is_some());
        let InventoryInputs { structures, generators, first_year } =
            structures::read(run, decision, group, self.first_year)?;
        let inventory = Inventory::new(structures, &generators, terms).map_err(refused(STRUCTURES))?;
        let budget_eur = self.budget_eur_per_year.unwrap_or(f64::INFINITY);
        let rules = [
            ("programme", Rule::best_value(&inventory)),
            ("worst first", Rule::worst_first(&inventory)),
            ("on failure only", Rule::on_failure_only(&inventory)),
        ];
        let best = &rules[0].1;
        self.check_budget(run, best, budget_eur)?;

        run.progress.expect(rules.len());
        let simulation = Simulation::new(&inventory, self.histories, run.seed);
        let mut forecasts = Vec::new();
        let mut least_budgets = Vec::new();
        for &(name, ref rule) in &rules {
            forecasts.push((name, simulation.forecast(&Scheduler::new(&inventory, rule, budget_eur))));
            if let Some(budget_eur_per_year) = least_budget_eur(&simulation, rule) {
                least_budgets.push(LeastBudget { rule: name.to_owned(), budget_eur_per_year });
            }
            run.progress.advance(1);
        }
        forecasts.push(("unlimited budget", simulation.forecast(&Scheduler::new(&inventory, best, f64::INFINITY))));
        check_order(run, &forecasts[..rules.len()]);
        let listed = works::list(&inventory, Scheduler::new(&inventory, best, budget_eur));
        self.names().tables(vec![
            tables::works(&listed, &run.table(STRUCTURES)?.select(&["structure"])?, terms.operations, first_year)?,
            tables::shares(&forecasts, first_year),
            tables::yearly(&forecasts, first_year),
            tables::comparison(&forecasts),
            Row::table(&least_budgets),
        ])
    }
}

impl Programme {
    fn names(&self) -> Names<'_> {
        Names::of_states(&["state"], Some(&self.decision.states))
    }

    fn group(&self, rates_have_default: bool) -> Option<&str> {
        self.group.as_deref().or(rates_have_default.then_some(GROUP))
    }

    fn check_size(&self, structures: usize, terms: Terms<'_>) -> Result<()> {
        let held = structures * self.decision.states.count() * (terms.longest_interval_years() + 1);
        let limits = [
            ("structures × years", structures * self.years, MAX_STRUCTURE_YEARS, "give fewer `years`"),
            (
                "structures × years × histories",
                structures * self.years * self.histories,
                MAX_DRAWS,
                "give fewer `histories`",
            ),
            (
                "structures × states × (the longest interval + 1)",
                held,
                MAX_HELD,
                "drop the longest of `intervals_years`",
            ),
        ];
        match limits.into_iter().find(|(_, size, limit, _)| size > limit) {
            Some((what, size, limit, hint)) => Err(Error::input("the programme is too large")
                .cause(format!("{what} is {size}, and the limit is {limit}"))
                .hint(format!("{hint}, or split the inventory with `by`"))),
            None => Ok(()),
        }
    }

    fn check_budget(&self, run: &Run<'_>, rule: &Rule, budget_eur: f64) -> Result<()> {
        let too_dear = rule.works.iter().filter(|work| work.price_eur > budget_eur);
        let Some(dearest) = too_dear.max_by(|a, b| a.price_eur.total_cmp(&b.price_eur)) else { return Ok(()) };
        let structure = run.table(STRUCTURES)?.column("structure")?.cell(dearest.structure as usize);
        let operation = &self.decision.operations[usize::from(dearest.operation)].name;
        let warning = Error::input("an operation costs more than a year's budget, so it can never be done")
            .cause(format!(
                "the dearest is `{operation}` on `{structure}`, at {:.0} €, and the budget is {budget_eur} €",
                dearest.price_eur
            ))
            .hint("give the budget in euros and raise it, or fund that structure apart and leave it out");
        run.warn(warning.in_key(BUDGET));
        Ok(())
    }
}

/// The programme's order is a rule of thumb, which can lose when the inspections take most of the budget.
fn check_order(run: &Run<'_>, forecasts: &Forecasts<'_>) {
    let is_cheaper = |forecast| tables::extra_eur(forecast, &forecasts[0].1).high.is_some_and(|high| high < 0.0);
    if let Some((rule, _)) = forecasts.iter().find(|(_, forecast)| is_cheaper(forecast)) {
        let warning = Error::input(format!("under this budget, `{rule}` costs less than the programme"))
            .cause("the programme inspects as if every work could be paid for, which may leave too little for works")
            .hint("drop the shortest of `intervals_years`, or raise the budget");
        run.warn(warning.in_key(BUDGET));
    }
}
