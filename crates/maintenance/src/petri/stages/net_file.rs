//! A net as it is written in YAML.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::files::xml;
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::Setup;
use talweg_core::yaml::Node;

use super::laws::LAWS;
use super::pnml;
use crate::petri::{Arcs, Delay, Empirical, Flaw, Laws, Memory, Net, Place, Transition};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    places: BTreeMap<String, u32>,
    #[serde(default)]
    capacities: BTreeMap<String, u32>,
    transitions: BTreeMap<String, WrittenTransition>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenTransition {
    from: Option<WrittenArcs>,
    to: Option<WrittenArcs>,
    inhibitors: Option<WrittenArcs>,
    resets: Vec<String>,
    delay: Option<WrittenDelay>,
    priority: i32,
    weight: Option<Positive>,
    choice: Option<String>,
    memory: Memory,
    servers: Option<Servers>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "these are not arcs\nwrite a list of places, or `place: tokens` pairs with whole numbers"
)]
enum WrittenArcs {
    One(String),
    Listed(Vec<String>),
    Counted(Arcs),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "this is not a number of servers\nwrite a whole number, or `infinite`")]
enum Servers {
    Count(u32),
    Unlimited(Infinite),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Infinite {
    Infinite,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum WrittenDelay {
    Immediate,
    Fixed(NonNegative),
    Exponential { rate: Positive },
    Weibull { shape: Positive, scale: Positive },
    Lognormal { mu: Finite, sigma: Positive },
    Empirical { times: Vec<NonNegative>, probabilities: Option<Vec<Probability>> },
    Law(String),
}

/// A checked net, which can still point at the lines of its file.
#[derive(Serialize)]
pub struct NetFile {
    pub net: Net,
    #[serde(skip)]
    node: Node,
}

impl NetFile {
    /// The file that the stage's `net` names, with `given` before the pipeline's parameters.
    pub fn load(setup: &Setup<'_>, path: &str, given: &[(&str, serde_json::Value)]) -> Result<Self> {
        let file = setup.file("net", path)?;
        let delays = setup.with.get("delays");
        let (written, node): (Written, Node) = if xml::is_xml(&file) {
            let node = pnml::net(&xml::parse(&file)?, delays, |warning| setup.warn("net", warning))?;
            (node.parse()?, node)
        } else if delays.is_some() {
            return Err(
                setup.invalid("delays", Invalid::new("the net is not a PNML file", "write the delays in the net"))
            );
        } else {
            setup.document("net", path, given)?
        };
        if let Some(place) = written.capacities.keys().find(|place| !written.places.contains_key(*place)) {
            return Err(Error::unknown("place", place, written.places.keys()).at(node.locate(["capacities", place])));
        }
        let mut file = Self { net: Net::default(), node };
        for (name, tokens) in written.places {
            let capacity = written.capacities.get(&name).copied();
            file.net.places.insert(name, Place { tokens, capacity });
        }
        for (name, transition) in written.transitions {
            let flaw = |invalid| Flaw::Transition { transition: name.clone(), key: "delay", invalid };
            let transition = transition.build().map_err(|invalid| file.explain(flaw(invalid), &Laws::new()))?;
            file.net.transitions.insert(name, transition);
        }
        file.net.check().map_err(|flaw| file.explain(flaw, &Laws::new()))?;
        Ok(file)
    }

    pub fn explain(&self, flaw: Flaw, laws: &Laws) -> Error {
        let within = |error: Error, transition: &str, key: &str| {
            error.within(format!("transition `{transition}`")).at(self.node.locate(["transitions", transition, key]))
        };
        let invalid = |what: &str, invalid: Invalid| {
            Error::input(format!("invalid `{what}`")).cause(invalid.cause).hint(invalid.hint)
        };
        match flaw {
            Flaw::UnknownPlace { transition, key, place } => {
                within(Error::unknown("place", &place, self.net.places.keys()), &transition, key)
            }
            Flaw::UnknownLaw { transition, law } if laws.is_empty() => {
                let error = Error::input(format!("unknown law `{law}`")).cause("the stage was given no laws");
                within(
                    error.hint(format!(
                        "add `{LAWS}: STAGE` under the stage's `inputs`, and check that its table has rows"
                    )),
                    &transition,
                    "delay",
                )
            }
            Flaw::UnknownLaw { transition, law } => {
                let hint = "correct the name, or add the law; one of the family `never` drops the transition";
                within(Error::unknown("law", &law, laws.keys()).hint(hint), &transition, "delay")
            }
            Flaw::Transition { transition, key, invalid: why } => within(invalid(key, why), &transition, key),
            Flaw::Place { place, invalid: why } => invalid(&place, why).at(self.node.locate(["places", &place])),
        }
    }

    /// An error about the net as a whole.
    pub fn refuse(&self, problem: &str, invalid: Invalid) -> Error {
        Error::input(problem).cause(invalid.cause).hint(invalid.hint).at(&self.node.at)
    }
}

impl WrittenTransition {
    fn build(self) -> std::result::Result<Transition, Invalid> {
        let mut built = Transition {
            from: arcs(self.from),
            to: arcs(self.to),
            inhibitors: arcs(self.inhibitors),
            resets: self.resets,
            priority: self.priority,
            choice: self.choice,
            memory: self.memory,
            ..Transition::default()
        };
        built.resets.sort();
        built.weight = self.weight.unwrap_or(built.weight);
        match self.servers {
            Some(Servers::Count(count)) => built.servers = Some(count),
            Some(Servers::Unlimited(Infinite::Infinite)) => built.servers = None,
            None => {}
        }
        match self.delay {
            None | Some(WrittenDelay::Immediate) => {}
            Some(WrittenDelay::Fixed(delay)) => built.delay = Delay::Fixed(delay),
            Some(WrittenDelay::Exponential { rate }) => built.delay = Delay::Exponential { rate },
            Some(WrittenDelay::Weibull { shape, scale }) => built.delay = Delay::Weibull { shape, scale },
            Some(WrittenDelay::Lognormal { mu, sigma }) => built.delay = Delay::Lognormal { mu, sigma },
            Some(WrittenDelay::Empirical { times, probabilities }) => built.delay = empirical(times, probabilities)?,
            Some(WrittenDelay::Law(name)) => built.law = Some(name),
        }
        Ok(built)
    }
}

fn arcs(written: Option<WrittenArcs>) -> Arcs {
    match written {
        None => Arcs::new(),
        Some(WrittenArcs::One(place)) => Arcs::from([(place, 1)]),
        Some(WrittenArcs::Counted(arcs)) => arcs,
        Some(WrittenArcs::Listed(places)) => places.into_iter().fold(Arcs::new(), |mut arcs, place| {
            *arcs.entry(place).or_default() += 1;
            arcs
        }),
    }
}

/// Without probabilities, the times are a sample, and all are equally likely.
fn empirical(times: Vec<NonNegative>, probabilities: Option<Vec<Probability>>) -> std::result::Result<Delay, Invalid> {
    let mut times: Vec<f64> = times.into_iter().map(NonNegative::get).collect();
    let count = times.len();
    let probabilities: Vec<f64> = match probabilities {
        Some(given) if given.len() == count => given.into_iter().map(Probability::get).collect(),
        Some(given) => {
            let cause = format!("there are {count} times and {} probabilities", given.len());
            return Err(Invalid::new(cause, "give each time the chance of having fired by then"));
        }
        None => {
            times.sort_by(f64::total_cmp);
            (1..=count).map(|rank| rank as f64 / count as f64).collect()
        }
    };
    Empirical::new(&times.into_iter().zip(probabilities).collect::<Vec<_>>()).map(Delay::Empirical)
}
