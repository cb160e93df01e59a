//! One list of inspections and works. Its first year rests on the recorded grades, and the others on each
//! structure's median forecast.

use super::inventory::Inventory;
use super::scheduler::{Job, Scheduler};

#[derive(Clone, Copy, Debug)]
pub struct Listed {
    pub year: usize,
    pub job: Job,
    /// For an operation: the chance that the structure has by then reached a state that calls for it, or a worse one.
    pub chance: Option<f64>,
}

/// `scheduler` follows the best policies, and has not yet spent anything.
pub fn list(inventory: &Inventory<'_>, mut scheduler: Scheduler<'_>) -> Vec<Listed> {
    let mut states: Vec<u8> = inventory.structures.iter().map(|structure| structure.grade as u8).collect();
    let first_chances = |index| inventory.outlooks(index).iter().map(|outlook| outlook.first_chance).collect();
    let mut forecasts: Vec<Vec<f64>> = (0..states.len()).map(first_chances).collect();
    let mut listed = Vec::new();
    for year in 0..inventory.terms.years {
        scheduler.spend(year, &mut states, |job| {
            let mut chance = None;
            if let Some(operation) = job.operation {
                let forecast = &mut forecasts[job.structure];
                let outlooks = inventory.outlooks(job.structure);
                let too_good = outlooks.iter().take_while(|outlook| outlook.operation != job.operation).count();
                chance = Some(1.0 - forecast[..too_good].iter().sum::<f64>());
                forecast.fill(0.0);
                forecast[inventory.terms.operations[operation].to] = 1.0;
            }
            listed.push(Listed { year, job, chance });
        });
        for ((forecast, state), structure) in forecasts.iter_mut().zip(&mut states).zip(&inventory.structures) {
            *forecast = inventory.one_year[structure.group].span.chances.apply_left(forecast);
            *state = median(forecast);
        }
    }
    listed
}

fn median(chances: &[f64]) -> u8 {
    let mut total = 0.0;
    let is_past_half = |chance: &f64| {
        total += chance;
        total >= 0.5
    };
    chances.iter().position(is_past_half).unwrap_or(chances.len() - 1) as u8
}
