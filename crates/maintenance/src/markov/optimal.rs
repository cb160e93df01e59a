//! The cheapest way to inspect and repair one structure for ever. States count from zero.
//!
//! Just after an inspection that finds state s, the owner picks an operation, which leaves state j, and an interval t:
//! V(s) = min of price + D(t)[j] · c + (1 + r)^−t (inspection + P(t)[j] · V), with P the chances after t years, D the
//! discounted years in each state, and c their yearly costs.
//!
//! Source: policy iteration, Howard (1960), Dynamic Programming and Markov Processes.

use talweg_core::quantity::Invalid;

use super::generator::{Generator, Span};
use super::matrix::Matrix;
use crate::strategies::{Discount, Operation};

/// Costs that differ by a smaller share are tied: rounding alone could part them.
const TIE: f64 = 1e-11;
/// Far more than any problem has needed.
const MAX_ROUNDS: usize = 1000;

#[derive(Clone, Debug)]
pub struct Costs {
    /// In the order of the operations.
    pub operations_eur: Vec<f64>,
    pub inspection_eur: f64,
    pub states_eur_per_year: Vec<f64>,
}

/// The time from one inspection to the next.
#[derive(Clone, Debug)]
pub struct InspectionInterval {
    pub years: f64,
    pub span: Span,
    /// What a euro at its end is worth at its start.
    pub factor: f64,
}

impl InspectionInterval {
    pub fn new(generator: &Generator, discount: Discount, years: f64) -> Self {
        Self { years, span: generator.over(years, discount.decay_per_year), factor: discount.factor(years) }
    }

    /// From each state: the cost of the states passed through, and then of `later_eur` for the state reached.
    pub fn cost_eur(&self, states_eur_per_year: &[f64], later_eur: &[f64]) -> Vec<f64> {
        let during_eur = self.span.discounted_years.apply(states_eur_per_year);
        let after_eur = self.span.chances.apply(later_eur);
        during_eur.iter().zip(after_eur).map(|(during, after)| during + self.factor * after).collect()
    }
}

/// What follows an inspection: places among the operations and the intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub operation: Option<usize>,
    pub interval: usize,
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub choices: Vec<Choice>,
    /// V: the mean discounted cost from each state, just after an inspection that has been paid.
    pub costs_eur: Vec<f64>,
}

/// All but the costs, so that structures which deteriorate alike share one.
pub struct DecisionProcess<'a> {
    operations: &'a [Operation],
    states: usize,
    /// The longest first, which is the order of preference.
    pub intervals: Vec<InspectionInterval>,
}

/// Whether an operation can be done in a state, and improves it.
pub fn is_allowed(operation: &Operation, state: usize) -> bool {
    operation.to < state && operation.from.as_ref().is_none_or(|from| from.contains(&state))
}

impl<'a> DecisionProcess<'a> {
    /// There is at least one interval, and the discount rate is above zero.
    pub fn new(generator: &Generator, operations: &'a [Operation], discount: Discount, years: &[f64]) -> Self {
        let mut intervals: Vec<_> =
            years.iter().map(|&years| InspectionInterval::new(generator, discount, years)).collect();
        intervals.sort_by(|a, b| b.years.total_cmp(&a.years));
        Self { operations, states: generator.states(), intervals }
    }

    /// Ties go to no operation, then to the operation listed first, then to the longer interval.
    pub fn solve(&self, costs: &Costs) -> Result<Solution, Invalid> {
        let mut choices = vec![Choice { operation: None, interval: 0 }; self.states];
        for _ in 0..MAX_ROUNDS {
            let costs_eur = self.evaluate(&choices, costs)?;
            let inspected_eur: Vec<f64> = costs_eur.iter().map(|cost| costs.inspection_eur + cost).collect();
            let waiting = |interval: &InspectionInterval| interval.cost_eur(&costs.states_eur_per_year, &inspected_eur);
            let waiting_eur: Vec<Vec<f64>> = self.intervals.iter().map(waiting).collect();

            let mut preferred = choices.clone();
            let mut is_improved = false;
            for state in 0..self.states {
                let cost_eur = |choice: Choice| {
                    let (price_eur, left) = self.effect(choice, state, costs);
                    price_eur + waiting_eur[choice.interval][left]
                };
                let least_eur = self.choices_in(state).map(cost_eur).fold(f64::INFINITY, f64::min);
                let is_best = |choice: &Choice| cost_eur(*choice) <= least_eur + TIE * least_eur.abs();
                preferred[state] = self.choices_in(state).find(is_best).unwrap_or(choices[state]);
                // A choice that is tied for the best stays, or two policies could follow each other for ever.
                if !is_best(&choices[state]) {
                    choices[state] = preferred[state];
                    is_improved = true;
                }
            }
            if !is_improved {
                return Ok(Solution { costs_eur: self.evaluate(&preferred, costs)?, choices: preferred });
            }
        }
        Err(unsolved())
    }

    /// In the order of preference.
    pub fn choices_in(&self, state: usize) -> impl Iterator<Item = Choice> {
        let allowed = (0..self.operations.len()).filter(move |&index| is_allowed(&self.operations[index], state));
        let with_intervals = |operation| (0..self.intervals.len()).map(move |interval| Choice { operation, interval });
        std::iter::once(None).chain(allowed.map(Some)).flat_map(with_intervals)
    }

    /// V for one policy, from its linear equations.
    pub fn evaluate(&self, choices: &[Choice], costs: &Costs) -> Result<Vec<f64>, Invalid> {
        let mut equations = Matrix::identity(self.states);
        let mut first_eur = Vec::new();
        for (state, &choice) in choices.iter().enumerate() {
            let (price_eur, left) = self.effect(choice, state, costs);
            let InspectionInterval { span, factor, .. } = &self.intervals[choice.interval];
            let mut cost_eur = price_eur + factor * costs.inspection_eur;
            for next in 0..self.states {
                equations[(state, next)] -= factor * span.chances[(left, next)];
                cost_eur += span.discounted_years[(left, next)] * costs.states_eur_per_year[next];
            }
            first_eur.push(cost_eur);
        }
        // Rounding can take a cost of nothing below zero.
        Ok(equations.solve(&first_eur).ok_or_else(unsolved)?.into_iter().map(|cost| cost.max(0.0)).collect())
    }

    /// The price paid at once, and the state that is left.
    fn effect(&self, choice: Choice, state: usize, costs: &Costs) -> (f64, usize) {
        choice.operation.map_or((0.0, state), |index| (costs.operations_eur[index], self.operations[index].to))
    }
}

fn unsolved() -> Invalid {
    Invalid::new("the costs of a policy cannot be computed", "check that prices are in euros, and rates per year")
}

#[cfg(test)]
mod tests {
    use talweg_core::random::Seed;

    use super::*;

    fn operation(from: Option<Vec<usize>>, to: usize) -> Operation {
        Operation { name: String::new(), years: 0.0, from, to, limit: None, resets_limits: false }
    }

    #[test]
    fn two_states_give_the_costs_worked_by_hand() {
        // Half the structures fail in 2 years, and a euro then is worth a half: rate = decay = ln 2 / 2 = k.
        // The discounted years failed are (1 − ½) / k − (1 − ¼) / 2k = 1 / 8k, so 8000 k euros a year cost 1000.
        // V(good) = 1000 + ½ (100 + V(good) + ½ 600) = 2400, and V(failed) = 600 + 2400.
        let k = std::f64::consts::LN_2 / 2.0;
        let operations = [operation(None, 0)];
        let discount = Discount::new(std::f64::consts::SQRT_2 - 1.0);
        let process = DecisionProcess::new(&Generator::new(2, [(0, 1, k)]), &operations, discount, &[2.0]);
        let costs =
            Costs { operations_eur: vec![600.0], inspection_eur: 100.0, states_eur_per_year: vec![0.0, 8000.0 * k] };
        let Solution { choices, costs_eur } = process.solve(&costs).unwrap();
        assert_eq!([choices[0].operation, choices[1].operation], [None, Some(0)]);
        // Only rounding is allowed.
        assert!((costs_eur[0] - 2400.0).abs() < 1e-9 && (costs_eur[1] - 3000.0).abs() < 1e-9, "{costs_eur:?}");
    }

    #[test]
    fn ties_go_to_no_operation_and_the_longer_interval() {
        let operations = [operation(None, 0)];
        let generator = Generator::new(3, [(0, 1, 0.2), (1, 2, 0.3)]);
        let process = DecisionProcess::new(&generator, &operations, Discount::new(0.03), &[1.0, 7.0, 3.0]);
        let costs = Costs { operations_eur: vec![0.0], inspection_eur: 0.0, states_eur_per_year: vec![500.0; 3] };
        for choice in process.solve(&costs).unwrap().choices {
            assert_eq!((choice.operation, process.intervals[choice.interval].years), (None, 7.0));
        }
    }

    #[test]
    fn no_policy_of_a_small_case_is_cheaper_from_any_state() {
        let operations = [operation(Some(vec![2]), 1), operation(Some(vec![1, 2]), 0), operation(None, 0)];
        let mut distinct = Vec::new();
        for case in 0..30 {
            let mut stream = Seed::new(15).item(case).stream();
            let mut up_to = |most: f64| most * stream.uniform();
            let moves = [(0, 1, up_to(0.3)), (1, 2, up_to(0.3)), (2, 3, up_to(0.5)), (0, 3, up_to(0.02))];
            let discount = Discount::new(0.01 + up_to(0.08));
            let process = DecisionProcess::new(&Generator::new(4, moves), &operations, discount, &[0.5, 2.0, 6.0]);
            let costs = Costs {
                operations_eur: vec![up_to(1e4), up_to(4e4), up_to(2e5)],
                inspection_eur: up_to(2e3),
                states_eur_per_year: vec![0.0, up_to(500.0), up_to(3e3), up_to(5e4)],
            };
            let mut policies = vec![Vec::new()];
            for state in 0..4 {
                let longer = |start: &Vec<Choice>| -> Vec<_> {
                    process.choices_in(state).map(|choice| [&start[..], &[choice]].concat()).collect()
                };
                policies = policies.iter().flat_map(longer).collect();
            }
            assert_eq!(policies.len(), 3 * 9 * 12 * 6);
            let all_eur: Vec<_> = policies.iter().map(|policy| process.evaluate(policy, &costs).unwrap()).collect();
            let solution = process.solve(&costs).unwrap();
            for (state, found_eur) in solution.costs_eur.iter().enumerate() {
                let least_eur = all_eur.iter().map(|costs_eur| costs_eur[state]).fold(f64::INFINITY, f64::min);
                // Only rounding is allowed.
                assert!((found_eur / least_eur - 1.0).abs() < 1e-10, "case {case}: {found_eur} and {least_eur}");
            }
            if !distinct.contains(&solution.choices) {
                distinct.push(solution.choices);
            }
        }
        assert!(distinct.len() > 10, "the cases are too alike");
    }
}
