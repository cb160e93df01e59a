use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use crate::markov::stages::rates::Rate;
use crate::petri::stages::laws::{self, LawRow};
use crate::sojourns::stages::names::Names;
use crate::sojourns::{MAX_STATES, States};
use crate::survival::Observation;
use crate::survival::transitions::{Censored, Estimator, Method, Transition};

const SOJOURNS: &str = "stays";

/// Fits a law, named `T1-2` and so on, to the transition from each state to each worse one.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TransitionLaws {
    /// Their names from the best, or their number. Default: up to the state that is entered and has no sojourn.
    states: Option<States>,
    estimator: Estimator,
    censored: Censored,
    /// A transition with fewer observations gets a lognormal law, where one can be fitted.
    lognormal_below: usize,
    /// The same, as observations for each scenario. The Faucon paper's rule, 15 in 100 scenarios, is 0.15.
    lognormal_below_share: Probability,
}

impl Default for TransitionLaws {
    fn default() -> Self {
        Self {
            states: None,
            estimator: Estimator::default(),
            censored: Censored::default(),
            lognormal_below: 0,
            lognormal_below_share: Probability::of(0.0),
        }
    }
}

rows! {
    struct Sojourn {
        /// From 1.
        state: usize,
        /// How long the sojourn lasts.
        length_years: NonNegative,
        /// A worse state, or 0 if the sojourn is censored.
        next_state: usize,
    }

    struct Summary {
        /// The law's name.
        law: String,
        /// The state left.
        from_state: usize,
        /// The state entered.
        to_state: usize,
        /// The sojourns that end this way.
        observations: usize,
        /// Observations for each sojourn in state 1, of which a scenario has one.
        per_scenario: Option<f64>,
        /// The chance of this destination.
        weight: f64,
        /// `empirical`, `lognormal`, or `never` with no observation.
        family: String,
        /// The mean of ln(years) in a lognormal fit, whether or not it is used.
        mu: Option<f64>,
        /// Its standard deviation.
        sigma: Option<f64>,
    }
}

impl Stage for TransitionLaws {
    const KIND: &'static str = "transition_laws";
    const INPUTS: &'static [Port] = &[Port::of::<Sojourn>(SOJOURNS, "As the stage `stays` gives them.")];
    const OUTPUTS: &'static [Port] = &[
        laws::PORT,
        Port::of::<Summary>("transitions", "One row a transition."),
        Port::of::<Rate>("rates", "Each transition's count over the years spent in its state, for `optimal_policy`."),
    ];
    const FITS_RECORD: bool = true;
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, _: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(self.names().headings(declared::<Self>())))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let by_state = self.by_state(&run.redrawn(run.rows(SOJOURNS)?)).map_err(refused(SOJOURNS))?;
        check_last_state(run, &by_state);

        let method = Method { estimator: self.estimator, censored: self.censored };
        let mut laws = Vec::new();
        let mut summaries = Vec::new();
        let mut rates = Vec::new();
        for (from_state, sojourns) in (1..).zip(&by_state) {
            let exposure_years: f64 = sojourns.iter().map(|sojourn| sojourn.time).sum();
            for to_state in from_state + 1..=by_state.len() {
                let fit = method.fit(sojourns, to_state).map_err(refused(SOJOURNS))?;
                let rows = self.law(format!("T{from_state}-{to_state}"), &fit, by_state[0].len());
                summaries.push(Summary {
                    law: rows[0].law.clone(),
                    from_state,
                    to_state,
                    observations: fit.observations,
                    per_scenario: (!by_state[0].is_empty()).then(|| fit.observations as f64 / by_state[0].len() as f64),
                    weight: fit.weight,
                    family: rows[0].family.clone(),
                    mu: fit.lognormal.map(|law| law.mu),
                    sigma: fit.lognormal.map(|law| law.sigma),
                });
                laws.extend(rows);
                let rate_per_year =
                    (exposure_years > 0.0).then(|| NonNegative::of(fit.observations as f64 / exposure_years));
                rates.push(Rate { from_state, to_state, rate_per_year });
            }
        }
        self.names().tables(vec![LawRow::table(&laws), Summary::table(&summaries), Rate::table(&rates)])
    }
}

/// Only the last state is entered and has no sojourn. If an earlier one is, the scale has fewer states than `states`.
fn check_last_state(run: &Run<'_>, by_state: &[Vec<Observation>]) {
    let states = by_state.len();
    let entered = by_state.iter().flatten().map(|sojourn| sojourn.cause);
    if let Some(state) = entered.filter(|&state| state != 0 && state < states && by_state[state - 1].is_empty()).min() {
        run.warn(
            Error::input(format!("state {state} is never left"))
                .cause(format!(
                    "it is entered but has no sojourn, as the last state does; here there are {states} states"
                ))
                .hint("give `stays` and this stage the same `states`")
                .in_input(SOJOURNS, None),
        );
    }
}

/// The last state is entered and has no sojourn. Where none is, the scale is taken to be at least the papers'.
fn count_of_states(sojourns: &[Sojourn]) -> usize {
    let worst_left = sojourns.iter().map(|sojourn| sojourn.state).max().unwrap_or(0);
    let worst_entered = sojourns.iter().map(|sojourn| sojourn.next_state).max().unwrap_or(0);
    let count = if worst_entered > worst_left { worst_entered } else { (worst_left + 1).max(States::OF_THE_PAPERS) };
    count.min(MAX_STATES)
}

impl TransitionLaws {
    fn names(&self) -> Names<'_> {
        Names::of_states(&["from_state", "to_state"], self.states.as_ref())
    }

    fn by_state(&self, sojourns: &[Sojourn]) -> std::result::Result<Vec<Vec<Observation>>, Invalid> {
        if sojourns.is_empty() {
            return Err(Invalid::new("there are no sojourns", "give at least one row"));
        }
        let states = self.states.as_ref().map_or_else(|| count_of_states(sojourns), States::count);
        let mut by_state = vec![Vec::new(); states];
        for (row, &Sojourn { state, length_years, next_state }) in sojourns.iter().enumerate() {
            if !(1..states).contains(&state) || (next_state != 0 && !(state + 1..=states).contains(&next_state)) {
                let cause = format!(
                    "a sojourn in state {state} has the next state {next_state}, and there are {states} states"
                );
                let hint = "a sojourn leads to a worse state, or to 0; set `states` to one more than the thresholds";
                return Err(Invalid::new(cause, hint).at_row(row));
            }
            by_state[state - 1].push(Observation::new(length_years.get(), next_state));
        }
        Ok(by_state)
    }

    /// At least one row.
    fn law(&self, law: String, fit: &Transition, scenarios: usize) -> Vec<LawRow> {
        let weight = Some(NonNegative::of(fit.weight));
        let row = |family: &str| LawRow { law: law.clone(), family: family.to_owned(), weight, ..LawRow::default() };
        let is_rare = fit.observations < self.lognormal_below
            || (fit.observations as f64 / scenarios as f64) < self.lognormal_below_share.get();
        if let Some(fitted) = fit.lognormal.filter(|_| is_rare) {
            return vec![LawRow {
                mu: Some(Finite::of(fitted.mu)),
                sigma: Some(Positive::of(fitted.sigma)),
                ..row("lognormal")
            }];
        }
        let step = |&(time, probability): &(f64, f64)| LawRow {
            time: Some(NonNegative::of(time)),
            probability: Some(Probability::of(probability)),
            ..row("empirical")
        };
        if fit.steps.is_empty() { vec![row("never")] } else { fit.steps.iter().map(step).collect() }
    }
}
