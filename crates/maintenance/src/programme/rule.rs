//! The rules that say which work a grade calls for, and which work comes first.

use super::inventory::Inventory;
use crate::markov::optimal::is_allowed;

/// What follows when an inspection finds one structure in one state.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    /// A place in the rule's works.
    pub work: Option<u32>,
    pub interval_years: u32,
}

/// An operation on one structure, found in one state.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    pub structure: u32,
    pub operation: u8,
    /// The state that it leaves.
    pub to: u8,
    pub price_eur: f64,
}

pub struct Rule {
    states: usize,
    /// By structure, then by state.
    orders: Vec<Order>,
    /// Every work that the rule can call for, the most urgent first.
    pub works: Vec<Work>,
}

/// A rule's answer for one structure in one state.
struct Call {
    operation: Option<usize>,
    interval_years: usize,
    /// The greatest comes first. The second number settles a tie in the first.
    urgency: (f64, f64),
}

impl Rule {
    /// Each structure's best policy. Works go in order of the loss that a year's delay brings, per euro.
    pub fn best_value(inventory: &Inventory<'_>) -> Self {
        Self::new(inventory, |structure, state| {
            let outlook = inventory.outlooks(structure)[state];
            let loss_per_euro =
                if outlook.price_eur > 0.0 { outlook.delay_loss_eur / outlook.price_eur } else { f64::INFINITY };
            Call { operation: outlook.operation, interval_years: outlook.interval_years, urgency: (loss_per_euro, 0.0) }
        })
    }

    pub fn worst_first(inventory: &Inventory<'_>) -> Self {
        Self::periodic(inventory, 0)
    }

    pub fn on_failure_only(inventory: &Inventory<'_>) -> Self {
        Self::periodic(inventory, inventory.states - 1)
    }

    /// From `first_state` on, the cheapest operation that the state allows. The worst state comes first, and within
    /// it the structure on which that state costs most.
    fn periodic(inventory: &Inventory<'_>, first_state: usize) -> Self {
        let operations = inventory.terms.operations;
        Self::new(inventory, |structure, state| {
            let costs = &inventory.structures[structure].costs;
            let allowed =
                (0..operations.len()).filter(|&index| state >= first_state && is_allowed(&operations[index], state));
            Call {
                operation: allowed.min_by(|&a, &b| costs.operations_eur[a].total_cmp(&costs.operations_eur[b])),
                interval_years: inventory.terms.inspection_years,
                urgency: (state as f64, costs.states_eur_per_year[state]),
            }
        })
    }

    fn new(inventory: &Inventory<'_>, call: impl Fn(usize, usize) -> Call) -> Self {
        let states = inventory.states;
        let mut orders = Vec::new();
        let mut ranked = Vec::new();
        for (index, structure) in inventory.structures.iter().enumerate() {
            for state in 0..states {
                let Call { operation, interval_years, urgency } = call(index, state);
                if let Some(operation) = operation {
                    let work = Work {
                        structure: index as u32,
                        operation: operation as u8,
                        to: inventory.terms.operations[operation].to as u8,
                        price_eur: structure.costs.operations_eur[operation],
                    };
                    ranked.push((urgency, orders.len(), work));
                }
                orders.push(Order { work: None, interval_years: interval_years as u32 });
            }
        }
        ranked.sort_by(|(a, ..), (b, ..)| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        for (place, &(_, order, _)) in (0..).zip(&ranked) {
            orders[order].work = Some(place);
        }
        Self { states, orders, works: ranked.into_iter().map(|(.., work)| work).collect() }
    }

    pub fn order(&self, structure: usize, state: usize) -> Order {
        self.orders[structure * self.states + state]
    }
}
