//! The scheduler, on structures whose state is just a number.

use talweg_core::quantity::{Count, NonNegative, Probability};
use talweg_core::random::Seed;
use talweg_maintenance::strategies::{Operation, Policy, Tally};

use super::scheduler::{Action, LogEntry, MaintenanceBudget, MaintenanceScheduler, Practice, Priority, Structures};

const POLICY: Policy =
    Policy { inspection_years: 1.0, repair_years: [0.291, 0.375, 0.458], allowed: [true; 3], limits: [None; 2] };

impl Structures for Vec<usize> {
    fn state(&self, structure: usize) -> usize {
        self[structure]
    }

    fn repair(&mut self, structure: usize, _: Operation, _: f64) {
        self[structure] = 0;
    }
}

/// Each event is a time and the states that it leaves. Gives the time and structure of each operation.
fn operations(
    mut scheduler: MaintenanceScheduler<'_>,
    events: &[(f64, &[usize])],
    horizon_years: f64,
) -> Vec<(f64, usize, Operation)> {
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
    let mut tally = [Tally::new(50.0, false)];
    for history in 0..20_000 {
        let mut stream = Seed::new(2).item(history).stream();
        let mut states = vec![0];
        let mut scheduler = MaintenanceScheduler::new(&POLICY, &practice, 1, Seed::new(0));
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
    let repairs: f64 = Operation::ALL.iter().map(|&operation| tally[0].mean_count(operation)).sum();
    // Four standard errors, with a deviation under 3.
    assert!((repairs - 11.992563).abs() < 0.085, "{repairs}");
    assert!((tally[0].sojourn_years().iter().map(|years| years.mean()).sum::<f64>() - 50.0).abs() < 1e-9);
}

#[test]
fn the_month_and_the_events_move_the_inspections() {
    let times = |practice: Practice, state: usize| -> Vec<(f64, Operation)> {
        let found = operations(MaintenanceScheduler::new(&POLICY, &practice, 1, Seed::new(0)), &[(0.5, &[state])], 3.0);
        found.into_iter().map(|(time_years, _, operation)| (time_years, operation)).collect()
    };
    assert_eq!(times(Practice::default(), 2), [(1.0, Operation::Major)]);
    // 1 October follows 273 days.
    assert_eq!(
        times(Practice { inspection_month: Count::of(10), ..Practice::default() }, 2),
        [(273.0 / 365.0, Operation::Major)]
    );
    // Every other year, the first inspection is in the October before year 2.
    let seldom = Policy { inspection_years: 2.0, ..POLICY };
    let october = Practice { inspection_month: Count::of(10), ..Practice::default() };
    let found = operations(MaintenanceScheduler::new(&seldom, &october, 1, Seed::new(0)), &[(0.5, &[2])], 3.0);
    assert!((found[0].0 - 1.0 - 273.0 / 365.0).abs() < 1e-12);
    assert_eq!(times(Practice { inspect_after_events: true, ..Practice::default() }, 2), [(0.5, Operation::Major)]);
    assert_eq!(times(Practice { inspect_after_events: true, ..Practice::default() }, 0), []);
    assert_eq!(times(Practice { repair_after_events: true, ..Practice::default() }, 0), [(0.5, Operation::Minor)]);
}

#[test]
fn limits_hold_until_a_corrective_operation() {
    let policy = Policy { limits: [Some(1), None], ..POLICY };
    let events: [(f64, &[usize]); 4] = [(0.5, &[1]), (1.5, &[1]), (2.5, &[3]), (3.5, &[1])];
    let found = operations(MaintenanceScheduler::new(&policy, &Practice::default(), 1, Seed::new(0)), &events, 5.0);
    assert_eq!(found, [(1.0, 0, Operation::Minor), (3.0, 0, Operation::Corrective), (4.0, 0, Operation::Minor)]);
}

#[test]
fn a_misreading_is_as_often_better_as_worse() {
    let practice = Practice { misread_chance: Probability::of(0.4), ..Practice::default() };
    let found =
        operations(MaintenanceScheduler::new(&POLICY, &practice, 10_000, Seed::new(0)), &[(0.5, &[2; 10_000])], 1.5);
    for (operation, share) in Operation::ALL.into_iter().zip([0.2, 0.6, 0.2]) {
        // Four binomial standard errors.
        assert!((found.iter().filter(|found| found.2 == operation).count() as f64 / 1e4 - share).abs() < 0.02);
    }
}

#[test]
fn a_budget_is_saved_up_and_spent_in_order_of_priority() {
    let years = |priority: Priority| {
        let budget =
            MaintenanceBudget { eur_per_year: 10.0, costs_eur: [5.0, 20.0, 40.0].map(NonNegative::of), priority };
        let practice = Practice::default();
        let mut found = operations(
            MaintenanceScheduler::new(&POLICY, &practice, 3, Seed::new(0)).within(Some(budget)),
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
