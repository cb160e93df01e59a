//! The Petri net of one strategy, after Figure 6 of Chahrour et al. (2024), Engineering Structures 300.
//!
//! Each change of state marks the place `unseen`, which holds back all that depends on an inspection until one empties it.

use talweg_core::quantity::NonNegative;

use super::policy::{Policy, Strategy};
use crate::petri::{Arcs, Delay, Laws, Net, Place, Transition};

const UNSEEN: &str = "unseen";
/// A change of state comes first, so that an inspection at the same moment sees it.
const WEAR_PRIORITY: i32 = 2;
/// The end of an operation, and the choice of the next inspection, come before any operation starts.
const EARLY_PRIORITY: i32 = 1;

fn state_place(state: usize) -> String {
    format!("state{}", state + 1)
}

/// Holds a token while inspections follow each other at one of the strategy's intervals.
pub(super) fn interval_place(interval: usize) -> String {
    format!("interval{}", interval + 1)
}

/// The places of the states, then those of the operations. A token that arrives there enters the state, or starts the work.
pub fn watched_places(policy: &Policy) -> Vec<String> {
    let operations = policy.operations.iter().map(|operation| operation.name.clone());
    (0..policy.states.count()).map(state_place).chain(operations).collect()
}

fn arcs<const N: usize>(places: [&str; N]) -> Arcs {
    places.into_iter().map(|place| (place.to_owned(), 1)).collect()
}

fn fixed(years: f64) -> Delay {
    Delay::Fixed(NonNegative::of(years))
}

/// A move from one state to another can happen only if `laws` has its law, such as `T1-2`.
pub fn net_of(policy: &Policy, strategy: &Strategy, laws: &Laws) -> Net {
    let mut net = Net::default();
    add_wear(&mut net, policy, laws);
    add_inspections(&mut net, policy, strategy);
    add_operations(&mut net, policy, strategy);

    let transitions = net.transitions.values();
    let arcs = transitions.flat_map(|own| own.from.keys().chain(own.to.keys()).chain(&own.resets));
    for place in arcs.cloned().chain(watched_places(policy)).collect::<Vec<_>>() {
        net.places.entry(place).or_insert(Place { tokens: 0, capacity: None });
    }
    mark(&mut net, state_place(policy.initial_state));
    if !policy.inspected_at_start && strategy.orders[policy.initial_state].is_some() {
        mark(&mut net, UNSEEN.to_owned());
    }
    net
}

fn mark(net: &mut Net, place: String) {
    net.places.insert(place, Place { tokens: 1, capacity: None });
}

/// The next state is picked on entry, and then its delay is drawn.
fn add_wear(net: &mut Net, policy: &Policy, laws: &Laws) {
    for from in 0..policy.states.count() {
        for to in (0..policy.states.count()).filter(|&to| to != from) {
            let law = format!("T{}-{}", from + 1, to + 1);
            if laws.contains_key(&law) {
                let wear = Transition {
                    from: arcs([&state_place(from)]),
                    to: arcs([&state_place(to), UNSEEN]),
                    choice: Some(state_place(from)),
                    law: Some(law.clone()),
                    priority: WEAR_PRIORITY,
                    ..Transition::default()
                };
                net.transitions.insert(law, wear);
            }
        }
    }
}

fn add_inspections(net: &mut Net, policy: &Policy, strategy: &Strategy) {
    let inspection =
        |years| Transition { resets: vec![UNSEEN.to_owned()], delay: fixed(years), ..Transition::default() };
    let intervals = strategy.intervals_years();
    if let [years] = intervals[..] {
        net.transitions.insert("inspect".to_owned(), inspection(years));
        return;
    }
    let wanted = |state: usize| intervals.partition_point(|&years| years < strategy.next_inspection_years[state]);
    mark(net, interval_place(wanted(policy.initial_state)));
    for (interval, &years) in intervals.iter().enumerate() {
        let own = interval_place(interval);
        let inspect = Transition { from: arcs([&own]), to: arcs([&own]), ..inspection(years) };
        net.transitions.insert(format!("inspect_in_{own}"), inspect);
        for state in (0..policy.states.count()).filter(|&state| wanted(state) != interval) {
            let found = state_place(state);
            let change = Transition {
                from: arcs([&found, &own]),
                to: arcs([&found, &interval_place(wanted(state))]),
                inhibitors: arcs([UNSEEN]),
                priority: EARLY_PRIORITY,
                ..Transition::default()
            };
            net.transitions.insert(format!("find_{found}_in_{own}"), change);
        }
    }
}

/// The token leaves its state for the time of an operation, so nothing deteriorates meanwhile.
fn add_operations(net: &mut Net, policy: &Policy, strategy: &Strategy) {
    let is_ordered = |&(index, _): &(usize, _)| strategy.orders.contains(&Some(index));
    let ordered = || policy.operations.iter().enumerate().filter(is_ordered);
    let counter = |name: &str| format!("{name}_done");
    let counters: Vec<String> = ordered()
        .filter(|(_, operation)| operation.limit.is_some())
        .map(|(_, operation)| counter(&operation.name))
        .collect();
    let is_periodic = strategy.intervals_years().len() == 1;
    for (index, operation) in ordered() {
        let name = &operation.name;
        for state in (0..policy.states.count()).filter(|&state| strategy.orders[state] == Some(index)) {
            let found = state_place(state);
            let mut start = Transition {
                from: arcs([&found]),
                to: arcs([name]),
                inhibitors: arcs([UNSEEN]),
                ..Transition::default()
            };
            if let Some(limit) = operation.limit {
                start.to.insert(counter(name), 1);
                start.inhibitors.insert(counter(name), limit);
            }
            net.transitions.insert(format!("start_{name}_in_{found}"), start);
        }
        let mut end = Transition {
            from: arcs([name]),
            to: arcs([&state_place(operation.to)]),
            resets: if operation.resets_limits { counters.clone() } else { Vec::new() },
            delay: fixed(operation.years),
            priority: EARLY_PRIORITY,
            ..Transition::default()
        };
        // Whatever the new state calls for must wait for the next inspection.
        if !is_periodic || strategy.orders[operation.to].is_some() {
            end.to.insert(UNSEEN.to_owned(), 1);
        }
        net.transitions.insert(format!("end_{name}"), end);
    }
}
