//! The key `uncertain`: the law of each value that the user is unsure of.

use std::f64::consts::SQRT_2;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::Finite;
use talweg_core::random::Stream;
use talweg_core::yaml::{ListOrMap, Location, Node};

use crate::store::Hash;

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum WrittenLaw {
    /// `[min, max]`.
    Uniform(ListOrMap<Finite>),
    /// `[min, mode, max]`.
    Triangular(ListOrMap<Finite>),
    /// `[mean, sd]`.
    Normal(ListOrMap<Finite>),
    /// `[mu, sigma]`: the mean and the deviation of the logarithm. Or `{median: …, sigma: …}`.
    Lognormal(ListOrMap<Finite>),
    /// Values of any type, all equally likely.
    Choice(Vec<Value>),
}

#[derive(Clone)]
enum Law {
    Uniform { min: f64, max: f64 },
    Triangular { min: f64, mode: f64, max: f64 },
    Normal { mean: f64, sd: f64 },
    Lognormal { mu: f64, sigma: f64 },
    Choice(Vec<Value>),
}

#[derive(Clone)]
pub struct Doubt {
    /// As `--set` would name it.
    pub name: String,
    pub at: Location,
    /// The law, for the report.
    pub written: Value,
    law: Law,
}

fn invalid(cause: impl Into<String>, hint: impl Into<String>) -> Error {
    Error::input("invalid law").cause(cause).hint(hint)
}

fn numbers<const N: usize>(written: &ListOrMap<Finite>, names: [&str; N]) -> Result<[f64; N]> {
    let found: Option<Vec<f64>> = match written {
        ListOrMap::List(list) => Some(list.iter().map(|number| number.get()).collect()),
        ListOrMap::Map(map) => {
            names.iter().map(|name| Some(map.get(*name)?.get())).collect::<Option<_>>().filter(|_| map.len() == N)
        }
    };
    let lacks = || invalid(format!("it takes {N} numbers"), format!("write `[{}]`", names.join(", ")));
    found.and_then(|found| found.try_into().ok()).ok_or_else(lacks)
}

impl Law {
    fn of(written: WrittenLaw) -> Result<Self> {
        let law = match written {
            WrittenLaw::Uniform(own) => numbers(&own, ["min", "max"]).map(|[min, max]| Self::Uniform { min, max })?,
            WrittenLaw::Triangular(own) => {
                numbers(&own, ["min", "mode", "max"]).map(|[min, mode, max]| Self::Triangular { min, mode, max })?
            }
            WrittenLaw::Normal(own) => numbers(&own, ["mean", "sd"]).map(|[mean, sd]| Self::Normal { mean, sd })?,
            WrittenLaw::Lognormal(own) => {
                let by_median = || numbers(&own, ["median", "sigma"]).map(|[median, sigma]| [libm::log(median), sigma]);
                let [mu, sigma] = numbers(&own, ["mu", "sigma"]).or_else(|error| by_median().map_err(|_| error))?;
                Self::Lognormal { mu, sigma }
            }
            WrittenLaw::Choice(values) => Self::Choice(values),
        };
        match law {
            Self::Uniform { min, max } if min > max => Err(invalid("its numbers fall", "give the least first")),
            Self::Triangular { min, mode, max } if min > mode || mode > max => {
                Err(invalid("its numbers fall", "give the least value, the likeliest, and then the greatest"))
            }
            Self::Normal { sd, .. } | Self::Lognormal { sigma: sd, .. } if sd < 0.0 => {
                Err(invalid("its deviation is below zero", "give the deviation second"))
            }
            Self::Lognormal { mu, sigma }
                if !(mu.abs() + 9.0 * sigma).is_finite() || mu.abs() + 9.0 * sigma > 700.0 =>
            {
                Err(invalid(
                    "its numbers are not those of a logarithm",
                    "write `{median: VALUE, sigma: 0.2}` for about ±20 %",
                ))
            }
            Self::Choice(values) if values.is_empty() => {
                Err(invalid("there is nothing to choose from", "list the values"))
            }
            law => Ok(law),
        }
    }

    fn draw(&self, stream: &mut Stream) -> Value {
        match *self {
            Self::Uniform { min, max } => (min + (max - min) * stream.uniform()).into(),
            Self::Triangular { min, mode, max } => stream.triangular(min, mode, max).into(),
            Self::Normal { mean, sd } => (mean + sd * stream.normal()).into(),
            Self::Lognormal { mu, sigma } => libm::exp(mu + sigma * stream.normal()).into(),
            Self::Choice(ref values) => values[stream.index(values.len())].clone(),
        }
    }

    /// Whether a draw could well give this value: with a chance of one in a thousand, or more, of one further out.
    fn admits(&self, value: f64) -> bool {
        let is_near = |gap: f64, sd: f64| gap == 0.0 || libm::erfc(gap.abs() / sd / SQRT_2) > 1e-3;
        match *self {
            Self::Uniform { min, max } | Self::Triangular { min, max, .. } => (min..=max).contains(&value),
            Self::Normal { mean, sd } => is_near(value - mean, sd),
            Self::Lognormal { mu, sigma } => is_near(libm::log(value) - mu, sigma),
            Self::Choice(_) => true,
        }
    }
}

impl Doubt {
    pub fn new(name: &str, law: &Node) -> Result<Self> {
        let own = |error: Error| error.at(&law.at).within(format!("`uncertain` of `{name}`"));
        Ok(Self {
            name: name.to_owned(),
            at: law.at.clone(),
            written: law.to_json(),
            law: law.parse().and_then(Law::of).map_err(own)?,
        })
    }

    /// Each doubt has its own random numbers, so that declaring another leaves its draws as they are.
    pub fn draw(&self, seed: u64, replicate: usize) -> (String, Node) {
        let seed = Hash::seed_of(&(seed, "uncertain", &self.name));
        let value = self.law.draw(&mut seed.item(replicate as u64).stream());
        (self.name.clone(), Node::from_json(&value, &self.at))
    }

    /// A warning if the base run's value is one that the law hardly gives.
    pub fn check(&self, base: &Node) -> Option<Error> {
        let value = base.to_json().as_f64().filter(|&value| !self.law.admits(value))?;
        let warning = Error::input(format!("`{}` lies outside its own law", self.name))
            .cause(format!("it is {value}, which the law under `uncertain` would hardly ever draw"));
        Some(warning.hint("correct one of the two, so that the interval is about this value").at(&self.at))
    }
}
