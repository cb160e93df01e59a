//! The keys of a `calibrate` stage.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::quantity::{Count, Finite, NonNegative, Positive};

use super::search::Method;

/// Finds the parameters with which a pipeline's table comes closest to a target table.
/// It also gives the range of each that fits about as well.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The pipeline to fit. Default: the file in which this stage is written.
    pub pipeline: Option<String>,
    /// Its table: `STAGE` or `STAGE.OUTPUT`.
    pub table: String,
    /// Parameters of that pipeline to hold at other values than its own.
    #[serde(default)]
    pub set: IndexMap<String, Value>,
    /// The parameters to fit. `name.0` is an element of a list.
    pub vary: IndexMap<String, Range>,
    /// The columns, in both tables, that match each target row to one computed row.
    #[serde(default)]
    pub keys: Vec<String>,
    /// The column, in both tables, to compare.
    pub value: String,
    /// A column of the target that weights each row's error.
    pub weight: Option<String>,
    /// Whether the mean `squared` or the mean `absolute` error is made least.
    #[serde(default)]
    pub loss: Loss,
    /// Default: `global` if there are 100 evaluations or more for each parameter.
    pub method: Option<Method>,
    /// How far the global method first looks around its best point, as a share of each range. Lower it for a good
    /// `start`. Default: 0.2.
    pub step: Option<Positive>,
    /// A set of values fits about as well if its loss is above the least by no more than this share of it.
    #[serde(default = "default_tolerance")]
    pub tolerance: NonNegative,
    /// Points spread over the ranges first. The global method spreads at least a twentieth of its evaluations.
    #[serde(default)]
    pub search: u16,
    /// The most runs of the pipeline in the search. The ranges take 32 more for each parameter.
    #[serde(default = "default_evaluations")]
    pub evaluations: Count<100_000>,
}

fn default_tolerance() -> NonNegative {
    NonNegative::of(0.1)
}

fn default_evaluations() -> Count<100_000> {
    Count::of(500)
}

#[derive(Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Range {
    /// The lowest value allowed.
    pub min: Finite,
    /// The highest value allowed.
    pub max: Finite,
    /// The first value tried. Default: the middle of the range.
    start: Option<Finite>,
}

impl Range {
    pub fn value(self, share: f64) -> f64 {
        (self.min.get() + share * (self.max.get() - self.min.get())).clamp(self.min.get(), self.max.get())
    }

    pub fn first_share(self) -> f64 {
        self.start.map_or(0.5, |start| (start.get() - self.min.get()) / (self.max.get() - self.min.get()))
    }
}

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Loss {
    #[default]
    Squared,
    Absolute,
}
