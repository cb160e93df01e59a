use talweg_core::random::Seed;

use super::forecast::{Cost, Forecast, Simulation};
use super::inventory::{Inventory, Structure, Terms};
use super::least_budget::least_budget_eur;
use super::rule::Rule;
use super::scheduler::Scheduler;
use super::works;
use crate::markov::generator::Generator;
use crate::markov::optimal::{Costs, DecisionProcess};
use crate::statistics::Moments;
use crate::strategies::{Discount, Operation};

fn operation(from: &[usize], to: usize) -> Operation {
    Operation { name: String::new(), years: 0.0, from: Some(from.to_vec()), to, limit: None, resets_limits: false }
}

fn terms(operations: &[Operation]) -> Terms<'_> {
    let intervals_years = &[1.0, 2.0, 3.0, 6.0];
    Terms { operations, discount: Discount::new(0.04), intervals_years, inspection_years: 3, years: 8 }
}

fn operations() -> [Operation; 3] {
    [operation(&[1], 0), operation(&[2], 1), operation(&[2, 3], 0)]
}

fn generators() -> [Generator; 2] {
    [0.08, 0.2].map(|rate| Generator::new(4, [(0, 1, rate), (1, 2, 1.3 * rate), (2, 3, 1.5 * rate), (0, 3, 0.003)]))
}

fn structures(case: u64, most_age_years: f64) -> Vec<Structure> {
    let mut stream = Seed::new(case).stream();
    let draw = |_| {
        let size = 0.5 + stream.uniform();
        let failure_eur = 4e4 * stream.uniform();
        let costs = Costs {
            operations_eur: vec![6e3 * size, 2e4 * size, 9e4 * size],
            inspection_eur: 200.0 + 400.0 * stream.uniform(),
            states_eur_per_year: vec![0.0, 0.01 * failure_eur, 0.1 * failure_eur, failure_eur],
        };
        Structure {
            group: stream.index(2),
            grade: stream.index(4),
            age_years: most_age_years * stream.uniform(),
            costs,
        }
    };
    (0..40).map(draw).collect()
}

fn rules(inventory: &Inventory<'_>) -> [Rule; 3] {
    [Rule::best_value(inventory), Rule::worst_first(inventory), Rule::on_failure_only(inventory)]
}

fn forecast(inventory: &Inventory<'_>, rule: &Rule, budget_eur: f64, histories: usize) -> Forecast {
    Simulation::new(inventory, histories, Seed::new(3)).forecast(&Scheduler::new(inventory, rule, budget_eur))
}

fn total(forecast: &Forecast) -> Moments {
    let mut moments = Moments::default();
    forecast.costs.iter().map(Cost::total_eur).for_each(|total_eur| moments.add(total_eur));
    moments
}

/// Structures of two states, failed and just inspected, each with the price of rebuilding and the cost of failure.
fn failed(prices: &[(f64, f64)]) -> Vec<Structure> {
    let structure = |&(rebuild_eur, failure_eur): &(f64, f64)| {
        let costs = Costs {
            operations_eur: vec![rebuild_eur],
            inspection_eur: 10.0,
            states_eur_per_year: vec![0.0, failure_eur],
        };
        Structure { group: 0, grade: 1, age_years: 0.0, costs }
    };
    prices.iter().map(structure).collect()
}

#[test]
fn an_unlimited_budget_costs_the_sum_of_the_best_policies_and_no_rule_costs_less() {
    let (operations, generators) = (operations(), generators());
    let terms = terms(&operations);
    let inventory = Inventory::new(structures(1, 0.0), &generators, terms).unwrap();
    let best_eur = |structure: &Structure| {
        let generator = &generators[structure.group];
        let process = DecisionProcess::new(generator, &operations, terms.discount, terms.intervals_years);
        process.solve(&structure.costs).unwrap().costs_eur[structure.grade]
    };
    let exact_eur: f64 = inventory.structures.iter().map(best_eur).sum();
    let rules = rules(&inventory);
    let found = total(&forecast(&inventory, &rules[0], f64::INFINITY, 20_000));
    // Four standard errors, which are less than the price of one inspection for each structure.
    let tolerance_eur = 4.0 * found.std_err().unwrap();
    assert!((found.mean() - exact_eur).abs() < tolerance_eur && tolerance_eur < 40.0 * 200.0, "{found:?}, {exact_eur}");

    let tight_eur = rules.map(|rule| total(&forecast(&inventory, &rule, 1.5e5, 1000)).mean());
    assert!(exact_eur < tight_eur[0] && tight_eur[0] < tight_eur[1].min(tight_eur[2]), "{exact_eur}, {tight_eur:?}");
}

#[test]
fn no_year_of_any_history_or_of_the_list_overspends() {
    let operations = operations();
    for case in 0..12 {
        let inventory = Inventory::new(structures(case, 9.0), &generators(), terms(&operations)).unwrap();
        // The least does not even pay for the inspections.
        let budget_eur = [2e3, 3e4, 1.2e5][case as usize % 3];
        for rule in &rules(&inventory) {
            let dates = forecast(&inventory, rule, budget_eur, 30).dates;
            let most_eur = dates.iter().flatten().map(|end| end.spent_eur).fold(0.0, f64::max);
            assert!(most_eur <= budget_eur && most_eur > 0.0, "case {case}: {most_eur}");
        }
        let listed = works::list(&inventory, Scheduler::new(&inventory, &Rule::best_value(&inventory), budget_eur));
        for year in 0..8 {
            let spent_eur: f64 = listed.iter().filter(|item| item.year == year).map(|item| item.job.price_eur).sum();
            assert!(spent_eur <= budget_eur && (year > 0 || spent_eur > 0.7 * budget_eur), "case {case}: {spent_eur}");
        }
    }
}

#[test]
fn with_no_budget_the_states_follow_the_closed_form_from_the_age_of_the_grade() {
    let operations = [operation(&[1], 0)];
    let good = |structure| Structure { grade: 0, age_years: 2.5, ..structure };
    let structures = failed(&[(900.0, 500.0); 50]).into_iter().map(good).collect();
    let inventory = Inventory::new(structures, &[Generator::new(2, [(0, 1, 0.1)])], terms(&operations)).unwrap();
    let found = forecast(&inventory, &Rule::best_value(&inventory), 0.0, 2000);
    for (date, counts) in found.counts.iter().enumerate() {
        // Four standard errors of a share among 100,000 are at most 0.0064.
        assert!((counts[0] as f64 / 1e5 - libm::exp(-0.1 * (2.5 + date as f64))).abs() < 0.0064, "date {date}");
    }
}

#[test]
fn works_go_by_loss_per_euro_and_one_that_waited_is_inspected_first() {
    // Nothing deteriorates, and a year's failure costs 0.5, 2, 1 and 0.3 € for each euro of the price. Of 1000 €, the
    // second takes 600, the third and the first no longer fit, and the fourth passes them.
    let operations = [operation(&[1], 0)];
    let structures = failed(&[(800.0, 400.0), (600.0, 1200.0), (500.0, 500.0), (300.0, 90.0)]);
    let inventory = Inventory::new(structures, &[Generator::new(2, [])], terms(&operations)).unwrap();
    let rule = Rule::best_value(&inventory);
    let listed = works::list(&inventory, Scheduler::new(&inventory, &rule, 1000.0));
    let jobs: Vec<_> = listed.iter().map(|item| (item.year, item.job.structure, item.job.price_eur)).collect();
    assert_eq!(jobs[..6], [(0, 1, 600.0), (0, 3, 300.0), (1, 2, 10.0), (1, 2, 500.0), (2, 0, 10.0), (2, 0, 800.0)]);
}

#[test]
fn a_later_work_carries_the_chance_that_it_is_needed() {
    // The median life is ln 2 / 0.3 = 2.3 years, so the yearly inspection first expects a failure after 3 years.
    let operations = [operation(&[1], 0)];
    let structures = vec![Structure { grade: 0, ..failed(&[(900.0, 5000.0)]).remove(0) }];
    let inventory = Inventory::new(structures, &[Generator::new(2, [(0, 1, 0.3)])], terms(&operations)).unwrap();
    let listed = works::list(&inventory, Scheduler::new(&inventory, &Rule::best_value(&inventory), f64::INFINITY));
    let works: Vec<_> = listed.iter().filter_map(|item| Some((item.year, item.chance?))).collect();
    assert_eq!(works.iter().map(|work| work.0).collect::<Vec<_>>(), [3, 6]);
    // Only rounding is allowed.
    assert!(works.iter().all(|work| (work.1 - (1.0 - libm::exp(-0.9))).abs() < 1e-12), "{works:?}");
}

#[test]
fn the_least_budget_holds_the_mean_state_and_the_amount_below_it_does_not() {
    let operations = operations();
    let inventory = Inventory::new(structures(5, 3.0), &generators(), terms(&operations)).unwrap();
    let rule = Rule::best_value(&inventory);
    let least_eur = least_budget_eur(&Simulation::new(&inventory, 100, Seed::new(3)), &rule).unwrap();
    let step_eur = libm::exp10(libm::log10(least_eur - 1.0).floor() - 1.0).round();
    assert_eq!(least_eur % step_eur, 0.0);
    let holds = |budget_eur| {
        let counts = forecast(&inventory, &rule, budget_eur, 100).counts;
        let wear = |date: usize| (0..).zip(&counts[date]).map(|(state, count)| state * count).sum::<u64>();
        wear(8) <= wear(0)
    };
    assert!(holds(least_eur) && !holds(least_eur - step_eur), "{least_eur}");

    let new = structures(5, 0.0).into_iter().map(|structure| Structure { grade: 0, ..structure }).collect();
    let inventory = Inventory::new(new, &generators(), terms(&operations)).unwrap();
    assert_eq!(least_budget_eur(&Simulation::new(&inventory, 100, Seed::new(3)), &Rule::worst_first(&inventory)), None);
}
