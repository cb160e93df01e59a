use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Count, Invalid, Positive};
use talweg_core::random::Stream;
use talweg_core::stage::{Port, Run, Sample, Setup, Stage, refused};
use talweg_core::table::{Row, Table};

use super::stays::Sojourn;
use crate::petri::Law;
use crate::petri::stages::laws;

/// Draws scenarios with no maintenance from laws such as `T1-2`. Fitting laws to a few of them again shows how far a
/// study of that size can stray.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DrawStays {
    /// How many to draw.
    scenarios: Count<1_000_000>,
    /// A sojourn that is still going on then is censored.
    horizon_years: Positive,
}

/// The next state is drawn first, by the laws' weights, and then the delay to reach it.
fn leave(exits: &[(usize, &Law)], stream: &mut Stream) -> (usize, f64) {
    let mut left = stream.uniform() * exits.iter().map(|(_, law)| law.weight).sum::<f64>();
    for (index, &(next_state, law)) in exits.iter().enumerate() {
        left -= law.weight;
        if left < 0.0 || index + 1 == exits.len() {
            return (next_state, law.delay.draw(stream));
        }
    }
    (0, f64::INFINITY)
}

impl Stage for DrawStays {
    const KIND: &'static str = "draw_stays";
    const INPUTS: &'static [Port] = &[laws::PORT];
    const OUTPUTS: &'static [Port] = &[Port::of::<Sojourn>("stays", "As the stage `stays` gives them.")];
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Scenarios);
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let laws = laws::read(run)?;
        let mut exits: BTreeMap<usize, Vec<(usize, &Law)>> = BTreeMap::new();
        let mut last_state = 1;
        for (name, law) in &laws {
            let unfit =
                || Invalid::new(format!("`{name}` does not lead to a worse state"), "name the laws as in `T1-2`");
            let (from, to) =
                laws::states_of(name).filter(|(from, to)| from < to).ok_or_else(unfit).map_err(refused(laws::LAWS))?;
            exits.entry(from).or_default().extend((law.weight > 0.0).then_some((to, law)));
            last_state = last_state.max(to);
        }
        let mut sojourns = Vec::new();
        for scenario in 1..=self.scenarios.get() as i64 {
            let mut stream = run.seed.item(scenario as u64).stream();
            let mut state = 1;
            let mut entry_years = 0.0;
            while (1..last_state).contains(&state) {
                let (next_state, delay_years) = leave(exits.get(&state).map_or(&[], Vec::as_slice), &mut stream);
                let left_years = self.horizon_years.get() - entry_years;
                let next_state = if delay_years < left_years { next_state } else { 0 };
                let length_years = delay_years.min(left_years);
                sojourns.push(Sojourn { scenario, state, entry_years, length_years, next_state });
                state = next_state;
                entry_years += length_years;
            }
        }
        Ok(vec![Sojourn::table(&sojourns)])
    }
}
