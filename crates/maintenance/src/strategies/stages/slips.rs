//! Warnings about a policy, its prices, and what a simulation of it gives.

use talweg_core::error::Error;
use talweg_core::quantity::NonNegative;
use talweg_core::stage::{Run, Setup, Usual};

use crate::strategies::{Operation, Policy, STATES, Tally};

const IN_YEARS: &str = "give it in years: a month is 0.083, and a week 0.019";
const HORIZON: Usual = Usual::new("horizon_years", 1.0..=500.0, "give the length of the study in years, such as 50");
const INSPECTION: Usual = Usual::new("inspection_years", 0.0..=10.0, IN_YEARS);
const REPAIR: Usual = Usual::new("repair_years", 0.0..=2.0, IN_YEARS);
const IN_EUROS: &str = "give each price in euros: 12 k€ is 12000";
const PRICE: Usual = Usual::new("costs_eur", 100.0..=2e7, IN_EUROS);
/// No rebuilding is cheaper.
const LEAST_TOP_PRICE_EUR: f64 = 1000.0;
/// An operation seldom costs this many times the next lighter one.
const FAR_DEARER: f64 = 100.0;

/// The policies differ only in the operations that they allow.
pub fn check_policies(setup: &Setup<'_>, policies: &[Policy], horizon_years: f64) {
    setup.check_usual(&[HORIZON]);
    for (index, policy) in policies.iter().enumerate() {
        if let Some(earlier) = policies[..index].iter().position(|other| other.allowed == policy.allowed) {
            let warning = Error::input("a strategy is listed twice").cause(format!(
                "strategies {} and {} allow the same operations",
                earlier + 1,
                index + 1
            ));
            setup.warn("strategies", warning.hint("remove one, or correct its operations"));
        }
    }
    let allowed = Operation::ALL.into_iter().filter(|&own| policies.iter().any(|policy| policy.allowed[own as usize]));
    let allowed: Vec<Operation> = allowed.collect();
    if allowed.is_empty() {
        return;
    }
    let Policy { inspection_years, repair_years, .. } = policies[0];
    if inspection_years >= horizon_years {
        let warning = Error::input("no inspection falls before the horizon")
            .cause(format!("the first is after {inspection_years} years, and the horizon is {horizon_years}"));
        setup.warn("inspection_years", warning.hint(IN_YEARS));
    } else {
        setup.check_usual(&[INSPECTION]);
    }
    if let Some(&operation) = allowed.iter().find(|&&operation| repair_years[operation as usize] > inspection_years) {
        let warning = Error::input("a repair takes longer than the interval between inspections").cause(format!(
            "a {} one takes {} years, and `inspection_years` is {inspection_years}",
            operation.name(),
            repair_years[operation as usize]
        ));
        setup.warn("repair_years", warning.hint("give both in years: 30 days are 0.082"));
    } else {
        setup.check_usual(&[REPAIR]);
    }
    check_rising(setup, "repair_years", repair_years);
}

pub fn check_prices(setup: &Setup<'_>, costs_eur: [NonNegative; 3]) {
    let prices_eur = costs_eur.map(NonNegative::get);
    let dearest_eur = prices_eur.into_iter().fold(0.0, f64::max);
    if dearest_eur == 0.0 {
        let warning = Error::input("every strategy costs nothing").cause("all three prices are zero");
        setup.warn("costs_eur", warning.hint(IN_EUROS));
    } else if dearest_eur < LEAST_TOP_PRICE_EUR {
        let warning = Error::input("the prices are unusually low").cause(format!("the highest is {dearest_eur} €"));
        setup.warn("costs_eur", warning.hint(IN_EUROS));
    } else if let Some(pair) = prices_eur.windows(2).find(|pair| pair[0] > 0.0 && pair[1] > FAR_DEARER * pair[0]) {
        let warning =
            Error::input("the prices may be in two units").cause(format!("{} € follows {} €", pair[1], pair[0]));
        setup.warn("costs_eur", warning.hint(IN_EUROS));
    } else {
        setup.check_usual(&[PRICE]);
    }
    check_rising(setup, "costs_eur", prices_eur);
}

fn check_rising(setup: &Setup<'_>, key: &str, values: [f64; 3]) {
    if let Some(index) = values.windows(2).position(|pair| pair[1] < pair[0]) {
        let [lighter, heavier] = [index, index + 1].map(|index| Operation::ALL[index].name());
        let warning = Error::input(format!("`{key}` may be out of order"))
            .cause(format!("a {heavier} operation has {}, and a {lighter} one {}", values[index + 1], values[index]))
            .hint("list the minor, the major and the corrective operation, in that order and in one unit");
        setup.warn(key, warning);
    }
}

/// For one strategy that allows operations and starts none, or for all.
pub fn costs_nothing(strategy: Option<usize>) -> Error {
    let subject = strategy.map_or("every strategy".to_owned(), |number| format!("strategy {number}"));
    Error::input(format!("{subject} costs nothing")).cause("it starts no operation in any history")
}

/// What any history of any strategy has met.
#[derive(Default)]
pub struct Occurred {
    operation: bool,
    states: [bool; STATES],
}

impl Occurred {
    pub fn add(&mut self, tally: &Tally) {
        self.operation |= tally.has_operation();
        for (reached, years) in self.states.iter_mut().zip(tally.sojourn_years()) {
            *reached |= years.mean() > 0.0;
        }
    }

    /// For a simulation in which some strategy allows an operation. `hint` names what sets the pace of deterioration.
    pub fn check_operations(&self, run: &Run<'_>, hint: &str) {
        if !self.operation {
            run.warn(costs_nothing(None).hint(hint));
        }
    }

    /// `key` holds the thresholds.
    pub fn check_states(&self, run: &Run<'_>, key: &str) {
        if let Some(index) = self.states.iter().position(|reached| !reached) {
            let warning = Error::input(format!("state {} is never reached", index + 1))
                .cause("no history of any strategy spends time in it")
                .hint("check the thresholds and their unit, and the sizes of the structure and of the events");
            run.warn(warning.in_key(key));
        }
    }
}
