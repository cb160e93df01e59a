//! Warnings about a policy, and about what a simulation of it gives.

use talweg_core::error::Error;
use talweg_core::stage::{Run, Setup, Usual};

use crate::petri::stages::laws::{self, LAWS};
use crate::petri::{Delay, Laws};
use crate::strategies::{OPERATIONS_OF_THE_PAPERS, Policy, Strategy, Tally};

const IN_YEARS: &str = "give it in years: a month is 0.083, and a week 0.019";
const HORIZON: Usual = Usual::new("horizon_years", 1.0..=500.0, "give the length of the study in years, such as 50");
const INSPECTION: Usual = Usual::new("inspection_years", 0.0..=10.0, IN_YEARS);
const REPAIR: Usual = Usual::new("repair_years", 0.0..=2.0, IN_YEARS);

pub fn check_policy(setup: &Setup<'_>, policy: &Policy, horizon_years: f64) {
    setup.check_usual(&[HORIZON]);
    for (index, strategy) in policy.strategies.iter().enumerate() {
        let is_twin = |other: &&Strategy| {
            other.orders == strategy.orders && other.next_inspection_years == strategy.next_inspection_years
        };
        if let Some(earlier) = policy.strategies[..index].iter().find(is_twin) {
            let warning = Error::input("a strategy is listed twice")
                .cause(format!("strategies {} and {} allow the same operations", earlier.name, strategy.name));
            setup.warn("strategies", warning.hint("remove one, or correct its operations"));
        }
    }
    let active = || policy.strategies.iter().filter(|strategy| strategy.is_active());
    let is_short_form = setup.with.get("repair_years").is_some_and(|years| !years.is_null());
    if let Some((strategy, warning)) =
        active().find_map(|own| Some((own, late_inspection(own, policy, horizon_years)?)))
    {
        let own_key = format!("strategies.{}.inspection_years", strategy.name);
        let has_own = own_key.split('.').try_fold(setup.with, |node, key| node.get(key)).is_some();
        setup.warn(if has_own { &own_key } else { "inspection_years" }, warning);
    }
    if let Some(warning) = active().find_map(|strategy| long_repair(strategy, policy)) {
        setup.warn(if is_short_form { "repair_years" } else { "operations" }, warning);
    }
    if is_short_form && active().next().is_some() {
        check_rising(setup, "repair_years", &policy.operations.iter().map(|own| own.years).collect::<Vec<_>>());
    }
}

fn late_inspection(strategy: &Strategy, policy: &Policy, horizon_years: f64) -> Option<Error> {
    let first_years = strategy.next_inspection_years[policy.initial_state];
    if first_years >= horizon_years {
        let cause = format!("the first is after {first_years} years, and the horizon is {horizon_years}");
        return Some(Error::input("no inspection falls before the horizon").cause(cause).hint(IN_YEARS));
    }
    INSPECTION.warning(strategy.intervals_years()[0])
}

fn long_repair(strategy: &Strategy, policy: &Policy) -> Option<Error> {
    let mut ordered = strategy.orders.iter().zip(&strategy.next_inspection_years);
    ordered.find_map(|(order, &interval_years)| {
        let operation = &policy.operations[(*order)?];
        if operation.years <= interval_years {
            return REPAIR.warning(operation.years);
        }
        let cause = format!(
            "a {} one takes {} years, and `inspection_years` is {interval_years}",
            operation.name, operation.years
        );
        let warning = Error::input("a repair takes longer than the interval between inspections").cause(cause);
        Some(warning.hint("give both in years: 30 days are 0.082"))
    })
}

/// `values` are those of the papers' operations.
pub(super) fn check_rising(setup: &Setup<'_>, key: &str, values: &[f64]) {
    if let Some(index) = values.windows(2).position(|pair| pair[1] < pair[0]) {
        let [lighter, heavier] = [index, index + 1].map(|index| OPERATIONS_OF_THE_PAPERS[index]);
        let warning = Error::input(format!("`{key}` may be out of order"))
            .cause(format!("a {heavier} operation has {}, and a {lighter} one {}", values[index + 1], values[index]))
            .hint("list the minor, the major and the corrective operation, in that order and in one unit");
        setup.warn(key, warning);
    }
}

/// A state that no law names is more likely a slip than one whose laws say `never`, of which `stays` has warned.
pub(super) fn check_reached(run: &Run<'_>, policy: &Policy, laws: &Laws) {
    let moves = || laws.iter().filter_map(|(name, law)| Some((laws::states_of(name)?, law)));
    let is_entered = |state: usize| moves().any(|((_, to), _)| to == state + 1);
    let is_left = |state: usize| moves().any(|((from, _), _)| from == state + 1);
    let is_held = |state: usize| moves().any(|((_, to), law)| to == state + 1 && law.delay != Delay::Never);
    let last = policy.last_state();
    let never = if let Some(state) = (policy.initial_state + 1..=last).find(|&state| !is_entered(state)) {
        format!("{} is never reached", policy.states.describe(state))
    } else if let Some(state) =
        (0..last).find(|&state| !is_left(state) && (state == policy.initial_state || is_held(state)))
    {
        format!("{} is never left", policy.states.describe(state))
    } else {
        return;
    };
    let hint = "add the law, such as `T2-3` for the move from the second state to the third, or correct `states`";
    run.warn(Error::input(never).cause("no law describes that move").hint(hint).in_input(LAWS, None));
}

/// For one strategy that allows operations and starts none, or for all.
pub fn costs_nothing(strategy: Option<&str>) -> Error {
    let subject = strategy.map_or("every strategy".to_owned(), |name| format!("strategy {name}"));
    Error::input(format!("{subject} costs nothing")).cause("it starts no operation in any history")
}

/// What any history of any strategy has met.
#[derive(Default)]
pub struct Occurred {
    operation: bool,
    states: Vec<bool>,
}

impl Occurred {
    pub fn add(&mut self, tally: &Tally) {
        self.operation |= tally.has_operation();
        self.states.resize(tally.sojourn_years().len(), false);
        for (reached, years) in self.states.iter_mut().zip(tally.sojourn_years()) {
            *reached |= years.mean() > 0.0;
        }
    }

    /// `key` holds the thresholds, and `hint` names what sets the pace of deterioration.
    pub fn check(&self, run: &Run<'_>, policy: &Policy, key: &str, hint: &str) {
        if let Some(state) = (policy.initial_state..self.states.len()).find(|&state| !self.states[state]) {
            let warning = Error::input(format!("{} is never reached", policy.states.describe(state)))
                .cause("no history of any strategy spends time in it")
                .hint("check the thresholds and their unit, and the sizes of the structure and of the events");
            run.warn(warning.in_key(key));
        }
        if !self.operation && policy.strategies.iter().any(Strategy::is_active) {
            run.warn(costs_nothing(None).hint(hint));
        }
    }
}
