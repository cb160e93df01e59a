//! Warnings that both direct simulations give.

use talweg_core::stage::{Run, Usual};
use talweg_maintenance::strategies::stages::policy_keys::Schedule;
use talweg_maintenance::strategies::stages::slips::Occurred;

pub const USUAL_PRACTICE: &[Usual] = &[
    Usual::new("practice.misread_chance", 0.0..=0.6, "give the chance that an inspection is wrong, such as 0.1"),
    Usual::new("practice.repair_share", 0.1..=1.0, "give the share that a repair removes, such as 0.8"),
];
/// In fewer histories, a state or an operation may be missed by chance.
const FEWEST_HISTORIES: usize = 20;

/// `thresholds` is the key that holds them.
pub fn check_outcome(run: &Run<'_>, occurred: &Occurred, schedule: &Schedule, histories: usize, thresholds: &str) {
    if histories >= FEWEST_HISTORIES {
        occurred.check(
            run,
            &schedule.policy,
            thresholds,
            "check the thresholds, the sizes of the events, and any budget",
        );
    }
}
