//! `--vary NAME=VALUES`: a list, a range in steps, or a range to sample.

use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::yaml::{self, Location};

use super::sensitivity::design::Levels;
use crate::pipeline::Settable;

pub const MOST_POINTS: usize = 1_000_000;

pub struct Varied {
    pub name: String,
    /// The parameter's line, with the flag.
    pub at: Location,
    pub values: Values,
    /// Whether the values go in equal ratios.
    is_log: bool,
}

pub enum Values {
    Listed(Vec<Value>),
    Range(Range),
}

#[derive(Clone, Copy)]
pub struct Range {
    from: f64,
    to: f64,
    log: bool,
}

impl Range {
    /// Rounded to 12 digits, so that 0.3 is one value in every range that passes through it.
    fn at(self, share: f64) -> f64 {
        let between = |from: f64, to: f64| from * (1.0 - share) + to * share;
        let value = if self.log {
            libm::exp(between(libm::log(self.from), libm::log(self.to)))
        } else {
            between(self.from, self.to)
        };
        let is_noise = !self.log && value.abs() < 1e-14 * self.from.abs().max(self.to.abs());
        let rounded = if is_noise { 0.0 } else { format!("{value:.11e}").parse().unwrap_or(value) };
        rounded.clamp(self.from.min(self.to), self.from.max(self.to))
    }

    /// As `at`, but to about a ten-thousandth of the range, so that it prints in few digits.
    pub(super) fn round_at(self, share: f64) -> f64 {
        let value = self.at(share);
        let span = if self.log { value * libm::log(self.to / self.from) } else { self.to - self.from };
        let step = libm::pow(10.0, libm::floor(libm::log10(span)) - 4.0);
        let rounded: f64 = format!("{:.11e}", (value / step).round() * step + 0.0).parse().unwrap_or(value);
        if share <= 0.0 || share >= 1.0 || !rounded.is_finite() { value } else { rounded.clamp(self.from, self.to) }
    }
}

impl Values {
    /// The value at a coordinate of a sampled design.
    pub fn at(&self, share: f64) -> Value {
        match self {
            Self::Listed(values) => values[((share * values.len() as f64) as usize).min(values.len() - 1)].clone(),
            Self::Range(range) => range.at(share).into(),
        }
    }
}

impl Varied {
    pub fn parse(pipeline: &dyn Settable, argument: &str) -> Result<Self> {
        let flag = format!("--vary {argument}");
        let refuse =
            |cause: &str, hint: &str| Error::input("there are no values to vary").cause(cause).hint(hint).at(&flag);
        let (name, text) = argument.split_once('=').map_or((argument, ""), |(name, text)| (name.trim(), text.trim()));
        let at = pipeline.location(name, &flag)?;
        let values = match text
            .split_once("..")
            .filter(|(from, _)| from.is_empty() && !text.contains('/') || number(from).is_some())
        {
            Some((from, rest)) => range(from, rest).map_err(|(cause, hint)| refuse(&cause, hint))?,
            None => Values::Listed(
                yaml::parse(&format!("[{text}]"), &at)?.items().iter().map(yaml::Node::to_json).collect(),
            ),
        };
        if matches!(&values, Values::Listed(values) if values.is_empty()) {
            return Err(refuse("the list is empty", "write NAME=1,2,3 or NAME=1..3:5"));
        }
        Ok(Self { name: name.to_owned(), at, values, is_log: text.ends_with(":log") })
    }

    /// The values that Morris's design moves between, and how far apart they are.
    pub(super) fn levels(&self) -> (Vec<Value>, Levels) {
        let listed = match &self.values {
            Values::Range(range) => {
                let values = Levels::RANGE_PLACES.iter().map(|&place| range.at(place).into()).collect();
                return (values, Levels::Numbers(Levels::RANGE_PLACES.to_vec()));
            }
            Values::Listed(listed) => listed,
        };
        let scaled = |value: &Value| value.as_f64().map(|number| if self.is_log { libm::log(number) } else { number });
        let numbers: Option<Vec<(f64, &Value)>> = listed.iter().map(|value| Some((scaled(value)?, value))).collect();
        let mut numbers = numbers.unwrap_or_default();
        numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
        numbers.dedup_by(|a, b| a.0 == b.0);
        let [(least, _), .., (greatest, _)] = numbers[..] else {
            return (listed.clone(), Levels::Options(listed.len()));
        };
        let (values, places) =
            numbers.iter().map(|&(number, value)| (value.clone(), (number - least) / (greatest - least))).unzip();
        (values, Levels::Numbers(places))
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// `FROM..TO`, then `:STEPS` and `:log` if wanted. A refusal is a cause and a hint.
fn range(from_text: &str, rest: &str) -> std::result::Result<Values, (String, &'static str)> {
    let (rest, log) = rest.strip_suffix(":log").map_or((rest, false), |rest| (rest, true));
    let (to_text, steps) = rest.split_once(':').map_or((rest, None), |(to, steps)| (to, Some(steps.trim())));
    let Some((from, to)) = number(from_text).zip(number(to_text)) else {
        return Err(("an end of the range is not a number".to_owned(), "write FROM..TO or FROM..TO:STEPS"));
    };
    if from >= to {
        return Err((
            format!("the range from {from} to {to} is empty"),
            "put the lower end first, and the higher one last",
        ));
    }
    if log && from <= 0.0 {
        return Err(("a `log` range cannot reach zero".to_owned(), "start it above zero"));
    }
    let range = Range { from, to, log };
    let Some(steps) = steps else { return Ok(Values::Range(range)) };
    let Some(count) = steps.parse::<usize>().ok().filter(|count| (2..=MOST_POINTS).contains(count)) else {
        let cause = format!("found `{steps}` steps, but a range has from 2 to the limit of {MOST_POINTS}");
        return Err((cause, "put the number of values after the colon"));
    };
    let values: Vec<f64> = (0..count).map(|step| range.at(step as f64 / (count - 1) as f64)).collect();
    let is_whole = [from_text, to_text].iter().all(|end| end.trim().parse::<i32>().is_ok())
        && values.iter().all(|value| value.fract() == 0.0);
    Ok(Values::Listed(
        values.into_iter().map(|value| if is_whole { (value as i64).into() } else { value.into() }).collect(),
    ))
}
