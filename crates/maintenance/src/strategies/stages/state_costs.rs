//! What a year in each state costs: the key `state_cost_eur_per_year`, and the input `risk`.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{Port, Run, Usual, refused};
use talweg_core::table::rows;
use talweg_core::yaml::ListOrMap;

use super::prices::IN_EUROS;

pub const RISK: &str = "risk";
pub const PORT: Port =
    Port::of::<StateRisk>(RISK, "The mean loss in each state. It adds to `state_cost_eur_per_year`.").optional();
const KEY: &str = "state_cost_eur_per_year";
pub const USUAL: &[Usual] = &[
    Usual::new("discount_rate", 0.0..=0.2, "give a fraction: 1 % is 0.01"),
    Usual::new("inspection_cost_eur", 10.0..=1e6, IN_EUROS),
];

pub type StateCosts = ListOrMap<NonNegative>;

rows! {
    pub struct StateRisk {
        /// The state.
        state: i64,
        /// The mean loss while in it.
        risk_eur_per_year: NonNegative,
    }
}

pub fn is_zero(written: Option<&StateCosts>) -> bool {
    match written {
        None => true,
        Some(ListOrMap::List(costs)) => costs.iter().all(|cost| cost.get() == 0.0),
        Some(ListOrMap::Map(costs)) => costs.values().all(|cost| cost.get() == 0.0),
    }
}

/// In euros a year, for each of the states that `names` lists.
pub fn read(run: &Run<'_>, written: Option<&StateCosts>, names: &[String]) -> Result<Vec<f64>> {
    let mut costs = vec![0.0; names.len()];
    match written {
        Some(ListOrMap::List(listed)) if listed.len() == names.len() => {
            costs = listed.iter().map(|cost| cost.get()).collect();
        }
        Some(ListOrMap::List(listed)) if !is_zero(written) => {
            return Err(Error::input(format!("invalid `{KEY}`"))
                .cause(format!("it lists {}, for {} states", listed.len(), names.len()))
                .hint("list a cost for each state, from the best to the worst, or give them by name")
                .in_key(KEY));
        }
        Some(ListOrMap::Map(named)) => {
            for (name, cost) in named {
                let state = names.iter().position(|known| known == name);
                costs[state.ok_or_else(|| Error::unknown("state", name, names).in_key(KEY))?] = cost.get();
            }
        }
        _ => {}
    }
    if costs.last() < costs.first() {
        let warning = Error::input("the last state costs less than the first").cause("neglect would then pay");
        run.warn(warning.hint("list the states and their costs from the best to the worst").in_key(KEY));
    }
    if run.tables.contains_key(RISK) {
        let mut risks = run.rows::<StateRisk>(RISK)?;
        risks.sort_by_key(|row| row.state);
        if !risks.iter().map(|row| row.state).eq(1..=names.len() as i64) {
            let cause = format!("it has {} rows, and each of the states 1 to {} needs one", risks.len(), names.len());
            return Err(refused(RISK)(Invalid::new(
                cause,
                "give each state one row, and name in `by` any other column",
            )));
        }
        costs.iter_mut().zip(risks).for_each(|(cost, row)| *cost += row.risk_eur_per_year.get());
    }
    Ok(costs)
}
