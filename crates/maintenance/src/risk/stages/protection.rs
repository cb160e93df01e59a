use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{NonNegative, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual};
use talweg_core::table::{Row, Table, rows};

use super::hazard;
use super::limits::check_states;
use crate::risk::reduced;

const USUAL: &[Usual] = &[Usual::new("limit_m_per_s", 0.0..=40.0, "give the velocity in m/s")];

/// Lowers a hazard curve by a factor for each state of a structure.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Protection {
    /// The share of the intensity that the structure takes off, in each state from the first.
    reductions: Vec<Probability>,
    /// A stronger event is not reduced at all. Default: no limit.
    limit_m_per_s: Option<NonNegative>,
}

rows! {
    struct Reduced {
        /// From 1.
        state: usize,
        /// The hazard's probabilities, and one on each side of a jump at the limit.
        probability: f64,
        /// The velocity behind the structure.
        intensity_m_per_s: f64,
    }
}

impl Stage for Protection {
    const KIND: &'static str = "protection";
    const INPUTS: &'static [Port] = &[hazard::PORT];
    const OUTPUTS: &'static [Port] = &[Port::of::<Reduced>("hazard", "One curve a state.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        check_states(params.reductions.len(), "reductions", setup)?;
        setup.check_usual(USUAL);
        if let Some(pair) = params.reductions.windows(2).find(|pair| pair[0] < pair[1]) {
            let warning = Error::input("a worse state protects better")
                .cause(format!("a reduction of {} follows one of {}", pair[1].get(), pair[0].get()))
                .hint("start with the new structure, and give the share that it takes off, not the share left");
            setup.warn("reductions", warning);
        }
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let hazard = hazard::read(run)?;
        let limit = self.limit_m_per_s.map_or(f64::INFINITY, NonNegative::get);
        if hazard.points().iter().all(|&(_, intensity_m_per_s)| intensity_m_per_s > limit) {
            let warning = Error::input("the structure reduces no event").cause(format!("all exceed {limit} m/s"));
            run.warn(warning.hint("give the limit and the hazard in m/s").in_key("limit_m_per_s"));
        }
        let mut rows = Vec::new();
        for (state, reduction) in (1..).zip(&self.reductions) {
            for (probability, intensity_m_per_s) in reduced(&hazard, reduction.get(), limit) {
                rows.push(Reduced { state, probability, intensity_m_per_s });
            }
        }
        Ok(vec![Row::table(&rows)])
    }
}
