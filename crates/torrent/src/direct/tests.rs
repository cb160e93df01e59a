//! The scheduler, on structures whose state is just a number.

use talweg_core::quantity::{Count, Probability};
use talweg_core::random::Seed;
use talweg_maintenance::strategies::{Horizon, Policy, Tally};

use super::practice::{MaintenanceBudget, Practice, Priority};
use super::scheduler::{Action, LogEntry, MaintenanceScheduler, Repair, Structures};

const MINOR: usize = 0;
const MAJOR: usize = 1;
const CORRECTIVE: usize = 2;
const REPAIR_YEARS: [f64; 3] = [0.291, 0.375, 0.458];

fn yearly() -> Policy {
    Policy::of_the_papers(1.0, REPAIR_YEARS, [None; 2])
}

fn scheduler_of<'a>(
    policy: &'a Policy,
    practice: &'a Practice,
    structures: usize,
    seed: Seed,
) -> MaintenanceScheduler<'a> {
    MaintenanceScheduler::new(policy, &policy.strategies[0], practice, structures, seed)
}

impl Structures for Vec<usize> {
    fn state(&self, structure: usize) -> usize {
        self[structure]
    }

    fn repair(&mut self, structure: usize, repair: Repair) {
        self[structure] = repair.to;
    }
}

/// Each event is a time and the states that it leaves. Gives the time and structure of each operation.
fn operations(
    mut scheduler: MaintenanceScheduler<'_>,
    events: &[(f64, &[usize])],
    horizon_years: f64,
) -> Vec<(f64, usize, usize)> {
    let mut states = vec![0; events[0].1.len()];
    for &(time_years, after) in events {
        scheduler.advance(time_years, &mut states);
        states = after.to_vec();
        scheduler.after_event(time_years, &states);
    }
    scheduler.advance(horizon_years, &mut states);
    let started = |&LogEntry { time_years, structure, action }| {
        if let Action::Start(operation) = action { Some((time_years, structure, operation)) } else { None }
    };
    scheduler.log.iter().filter_map(started).collect()
}

#[test]
fn with_the_papers_assumptions_a_markov_structure_gives_the_exact_answer() {
    // Events come at 0.5 a year. From each state, the cumulative rates to the next three states.
    const RATES: [[f64; 3]; 3] = [[0.14, 0.23, 0.31], [0.0, 0.23, 0.5], [0.0, 0.0, 0.5]];
    let practice = Practice { as_in_papers: true, ..Practice::default() };
    let policy = yearly();
    let mut tally = [Tally::new(&policy, &Horizon::of(50.0))];
    for history in 0..20_000 {
        let mut stream = Seed::new(2).item(history).stream();
        let mut states = vec![0];
        let mut scheduler = scheduler_of(&policy, &practice, 1, Seed::new(0));
        let mut time_years = 2.0 * stream.exponential();
        while time_years < 50.0 {
            scheduler.advance(time_years, &mut states);
            if scheduler.is_exposed(0) && states[0] < 3 {
                let draw = 0.5 * stream.uniform();
                states[0] = RATES[states[0]].iter().position(|&rate| draw < rate).map_or(states[0], |next| next + 1);
            }
            scheduler.after_event(time_years, &states);
            time_years += 2.0 * stream.exponential();
        }
        scheduler.advance(50.0, &mut states);
        scheduler.add_to(&mut tally);
    }
    // The exact means, from the chain's matrix exponential: 39.473854 years good, and 11.992563 repairs.
    let good = tally[0].sojourn_years()[0];
    assert!((good.mean() - 39.473854).abs() < 4.0 * good.std_err().unwrap(), "{good:?}");
    let repairs: f64 = (0..3).map(|operation| tally[0].mean_count(operation)).sum();
    // Four standard errors, with a deviation under 3.
    assert!((repairs - 11.992563).abs() < 0.085, "{repairs}");
    assert!((tally[0].sojourn_years().iter().map(|years| years.mean()).sum::<f64>() - 50.0).abs() < 1e-9);
}

#[test]
fn the_month_and_the_events_move_the_inspections() {
    let times = |practice: Practice, state: usize| -> Vec<(f64, usize)> {
        let found = operations(scheduler_of(&yearly(), &practice, 1, Seed::new(0)), &[(0.5, &[state])], 3.0);
        found.into_iter().map(|(time_years, _, operation)| (time_years, operation)).collect()
    };
    assert_eq!(times(Practice::default(), 2), [(1.0, MAJOR)]);
    // 1 October follows 273 days.
    assert_eq!(times(Practice { inspection_month: Count::of(10), ..Practice::default() }, 2), [(273.0 / 365.0, MAJOR)]);
    // Every other year, the first inspection is in the October before year 2.
    let seldom = Policy::of_the_papers(2.0, REPAIR_YEARS, [None; 2]);
    let october = Practice { inspection_month: Count::of(10), ..Practice::default() };
    let found = operations(scheduler_of(&seldom, &october, 1, Seed::new(0)), &[(0.5, &[2])], 3.0);
    assert!((found[0].0 - 1.0 - 273.0 / 365.0).abs() < 1e-12);
    assert_eq!(times(Practice { inspect_after_events: true, ..Practice::default() }, 2), [(0.5, MAJOR)]);
    assert_eq!(times(Practice { inspect_after_events: true, ..Practice::default() }, 0), []);
    assert_eq!(times(Practice { repair_after_events: true, ..Practice::default() }, 0), [(0.5, MINOR)]);
}

#[test]
fn limits_hold_until_a_corrective_operation() {
    let policy = Policy::of_the_papers(1.0, REPAIR_YEARS, [Some(1), None]);
    let events: [(f64, &[usize]); 4] = [(0.5, &[1]), (1.5, &[1]), (2.5, &[3]), (3.5, &[1])];
    let found = operations(scheduler_of(&policy, &Practice::default(), 1, Seed::new(0)), &events, 5.0);
    assert_eq!(found, [(1.0, 0, MINOR), (3.0, 0, CORRECTIVE), (4.0, 0, MINOR)]);
}

#[test]
fn a_misreading_is_as_often_better_as_worse() {
    let practice = Practice { misread_chance: Probability::of(0.4), ..Practice::default() };
    let found = operations(scheduler_of(&yearly(), &practice, 10_000, Seed::new(0)), &[(0.5, &[2; 10_000])], 1.5);
    for (operation, share) in (0..3).zip([0.2, 0.6, 0.2]) {
        // Four binomial standard errors.
        assert!((found.iter().filter(|found| found.2 == operation).count() as f64 / 1e4 - share).abs() < 0.02);
    }
}

#[test]
fn a_budget_is_saved_up_and_spent_in_order_of_priority() {
    let years = |priority: Priority| {
        let budget = MaintenanceBudget { eur_per_year: 10.0, costs_eur: vec![5.0, 20.0, 40.0], priority };
        let practice = Practice::default();
        let mut found = operations(
            scheduler_of(&yearly(), &practice, 3, Seed::new(0)).within(Some(&budget)),
            &[(0.5, &[2, 3, 1])],
            9.0,
        );
        found.sort_by_key(|found| found.1);
        found.iter().map(|found| found.0).collect::<Vec<_>>()
    };
    // By year t, 10 (t + 1) has come in. The three dams need 20, 40 and 5.
    assert_eq!(years(Priority::Worst), [5.0, 3.0, 6.0]);
    assert_eq!(years(Priority::Cheapest), [2.0, 6.0, 1.0]);
    assert_eq!(years(Priority::Upstream), [1.0, 5.0, 6.0]);
    assert_eq!(years(Priority::Downstream), [6.0, 4.0, 1.0]);
}

#[test]
fn the_next_inspection_follows_the_state_found_in_each_structure() {
    let mut policy = yearly();
    policy.strategies[0].orders = vec![None, None, None, Some(CORRECTIVE)];
    policy.strategies[0].next_inspection_years = vec![4.0, 4.0, 0.5, 4.0];
    // At year 4 the first is found very poor, and is then seen twice a year. The second is next seen at year 8.
    let events: [(f64, &[usize]); 2] = [(1.0, &[2, 0]), (4.7, &[3, 3])];
    let found = operations(scheduler_of(&policy, &Practice::default(), 2, Seed::new(0)), &events, 9.0);
    assert_eq!(found, [(5.0, 0, CORRECTIVE), (8.0, 1, CORRECTIVE)]);
}

#[test]
fn a_worn_structure_waits_for_an_inspection_unless_it_has_just_had_one() {
    for (inspected_at_start, first_years) in [(false, 1.0), (true, 0.0)] {
        let policy = Policy { initial_state: 2, inspected_at_start, ..yearly() };
        let found = operations(scheduler_of(&policy, &Practice::default(), 1, Seed::new(0)), &[(1.9, &[0])], 2.0);
        assert_eq!(found, [(first_years, 0, MAJOR)]);
    }
}
