use serde::Serialize;
use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::decision_keys::{Decision, check_states_cost, params_with_decision};
use super::rates::{self, RATES};
use crate::sojourns::stages::names::Names;
use crate::strategies::stages::operation_keys::NO_OPERATION;
use crate::strategies::stages::state_costs;

params_with_decision! {
    /// Finds the cheapest operation and next inspection for each state, exactly, under constant rates of deterioration.
    pub struct Params {}
}

#[derive(Serialize)]
pub struct OptimalPolicy(Decision);

rows! {
    struct Best {
        /// The state that an inspection finds, from 1.
        state: usize,
        /// The operation to do at once, or `none`.
        operation: String,
        /// The time to the next inspection.
        next_inspection_years: f64,
        /// The mean discounted cost of all the future, from just after that inspection.
        cost_eur: f64,
    }
}

impl OptimalPolicy {
    fn names(&self) -> Names<'_> {
        Names::of_states(&["state"], Some(&self.0.states))
    }
}

impl Stage for OptimalPolicy {
    const KIND: &'static str = "optimal_policy";
    const INPUTS: &'static [Port] = &[rates::PORT, state_costs::PORT];
    const OUTPUTS: &'static [Port] = &[Port::of::<Best>("policy", "One row a state. A simulation can play it.")];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        params.decision_keys().checked(setup).map(Self)
    }

    fn headings(&self, _: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(self.names().headings(declared::<Self>())))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let Self(decision) = self;
        let rates = rates::read(run)?;
        let all: Vec<usize> = (0..rates.len()).collect();
        let if_repeated = "keep one, or name in `by` the column that tells them apart";
        let process = decision.process(&rates::generator(run, &rates, &all, &decision.states, if_repeated)?);
        let costs = decision.costs(run)?;
        check_states_cost(run, [&costs]);
        let solution = process.solve(&costs).map_err(refused(RATES))?;
        let best = solution.choices.iter().enumerate().map(|(state, choice)| Best {
            state: state + 1,
            operation: choice.operation.map_or(NO_OPERATION, |index| &decision.operations[index].name).to_owned(),
            next_inspection_years: process.intervals[choice.interval].years,
            cost_eur: solution.costs_eur[state],
        });
        self.names().tables(vec![Row::table(&best.collect::<Vec<_>>())])
    }
}
