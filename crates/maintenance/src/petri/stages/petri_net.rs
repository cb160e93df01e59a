use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Positive};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::laws;
use super::net_file::NetFile;
use crate::petri::{FastPaths, Laws, Means, Simulator};

pub type Histories = Count<1_000_000_000>;

/// Simulates a stochastic Petri net.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The net's file, in YAML or PNML. `$name` in a YAML net is a parameter of the pipeline.
    net: String,
    /// For a PNML net: delays by transition, written as in a YAML net. They replace the file's.
    #[serde(default, rename = "delays")]
    _delays: serde_json::Map<String, serde_json::Value>,
    /// The length of a history, in the unit of the delays. Nothing fires at or after it.
    horizon: Positive,
    /// How many histories to average.
    histories: Histories,
}

#[derive(Serialize)]
pub struct PetriNet {
    #[serde(flatten)]
    file: NetFile,
    horizon: Positive,
    histories: Histories,
}

rows! {
    struct PlaceMeans {
        /// The place's name.
        place: String,
        /// Its tokens, averaged over time.
        mean_tokens: f64,
        /// The time for which it holds a token.
        time_marked: f64,
        /// The standard error of `mean_tokens`. Empty with one history.
        mean_tokens_se: Option<f64>,
        /// The standard error of `time_marked`.
        time_marked_se: Option<f64>,
    }

    struct TransitionMeans {
        /// The transition's name.
        transition: String,
        /// Its firings in a history.
        firings: f64,
        /// Their standard error. Empty with one history.
        firings_se: Option<f64>,
    }
}

impl Stage for PetriNet {
    const KIND: &'static str = "petri_net";
    const INPUTS: &'static [Port] = &[laws::PORT.optional()];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<PlaceMeans>("places", "Means over the histories, in order of name."),
        Port::of::<TransitionMeans>("transitions", "Means over the histories, in order of name."),
    ];
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Histories);
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        Ok(Self { file: NetFile::load(setup, &params.net, &[])?, horizon: params.horizon, histories: params.histories })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let net = &self.file.net;
        let laws = laws::read(run)?;
        let simulator = Simulator::new(net, &laws, FastPaths::All).map_err(|flaw| self.file.explain(flaw, &laws))?;
        self.check_laws(run, &laws)?;
        run.progress.expect(self.histories.get());
        let means = Means::of(&simulator, self.horizon.get(), self.histories.get(), run.seed, |done| {
            run.progress.advance(done)
        });
        let means = means.map_err(|invalid| self.file.refuse("the net cannot reach the horizon", invalid))?;
        if means.firings.iter().all(|firings| firings.mean() == 0.0) {
            run.warn(
                Error::input("nothing happens in the net")
                    .cause(format!("no transition fires in any of the {} histories", self.histories.get()))
                    .hint("check the initial tokens, and that the delays and `horizon` are in one unit")
                    .in_key("horizon"),
            );
        }
        let places =
            net.places.keys().zip(means.tokens.iter().zip(&means.time_marked)).map(|(name, (tokens, time))| {
                PlaceMeans {
                    place: name.clone(),
                    mean_tokens: tokens.mean(),
                    time_marked: time.mean(),
                    mean_tokens_se: tokens.std_err(),
                    time_marked_se: time.std_err(),
                }
            });
        let transitions = net.transitions.keys().zip(&means.firings).map(|(name, firings)| TransitionMeans {
            transition: name.clone(),
            firings: firings.mean(),
            firings_se: firings.std_err(),
        });
        Ok(vec![
            PlaceMeans::table(&places.collect::<Vec<_>>()),
            TransitionMeans::table(&transitions.collect::<Vec<_>>()),
        ])
    }
}

impl PetriNet {
    fn check_laws(&self, run: &Run<'_>, laws: &Laws) -> Result<()> {
        /// A shorter delay keeps under three digits when it is added to a time near the horizon.
        const SHORTEST_SHARE: f64 = 1e-13;
        let net = &self.file.net;
        if let Some(unused) = laws::unused(run, laws, std::iter::once(net)) {
            // A table may serve several nets, but one that loses a change of state cannot be right.
            let has_states = net.transitions.values().flat_map(|own| &own.law).any(|law| laws::is_change_of_state(law));
            let mut changes = laws.clone();
            changes.retain(|name, _| has_states && laws::is_change_of_state(name));
            match laws::unused(run, &changes, std::iter::once(net)) {
                Some(lost) => return Err(lost),
                None => run.warn(unused),
            }
        }
        laws::check_weights(run, laws, net);
        for (name, transition) in &net.transitions {
            let delay =
                transition.law.as_ref().and_then(|law| laws.get(law)).map_or(&transition.delay, |law| &law.delay);
            if let Some(time) = delay.time_scale().filter(|&time| time < SHORTEST_SHARE * self.horizon.get()) {
                run.warn(
                    Error::input("a delay is too short for so long a horizon")
                        .cause(format!("`{name}` takes about {time:.1e}, which is lost in the rounding of the time"))
                        .hint("make it immediate, with a `weight` for its chance; or shorten the horizon")
                        .in_key("horizon"),
                );
            }
        }
        Ok(())
    }
}
