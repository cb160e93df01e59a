//! A figure as a pipeline declares it.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Count, Finite, Invalid, Positive};

use super::style::Colour;
use crate::contents::Need;
use crate::id::Id;
use crate::select::{Filter, Labels};

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    pub id: Id,
    /// Such as "Figure 8".
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub caption: String,
    #[serde(default)]
    pub labels: Labels,
    /// Plots to a row, where the page is wide enough. Default: 2.
    pub columns: Option<Count<4>>,
    /// The height of each plot's frame.
    pub height_px: Option<Count<1000>>,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    #[serde(default)]
    pub title: String,
    /// Repeats the panel for each value of this column. A layer without the column shows in all.
    pub facet: Option<String>,
    #[serde(default)]
    pub x: Axis,
    #[serde(default)]
    pub y: Axis,
    /// The colour bar of tiles that have a `value`.
    #[serde(default)]
    pub value: Axis,
    /// Gives a unit the same length on both axes, as in a drawing.
    #[serde(default)]
    pub to_scale: bool,
    /// Drawn in this order.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, remote = "Self")]
pub struct Axis {
    /// Default: the column's title.
    pub label: Option<String>,
    /// The unit after scaling. Default: the one that the column's name states, if there is no `scale`.
    pub unit: Option<String>,
    /// Multiplies the values.
    pub scale: Option<Positive>,
    #[serde(default)]
    pub log: bool,
    /// After scaling. Default: from the data.
    pub min: Option<Finite>,
    pub max: Option<Finite>,
    /// Sets numbers out as evenly spaced categories. Text always is.
    #[serde(default)]
    pub discrete: bool,
    /// Gives each facet its own range.
    #[serde(default)]
    pub free: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// Joins the rows in order of `x`, over a band if there are `low` and `high`.
    Line,
    /// As `line`, but each value holds until the next.
    Step,
    /// With error bars if there are `low` and `high`.
    Points,
    /// Points on stalks that rise from zero.
    Stems,
    /// Upright, or level if `y` is discrete. With error bars if there are `low` and `high`.
    Bars,
    /// The area from `low` to `high`.
    Band,
    /// A line across the plot at each `x` or each `y`.
    Rule,
    /// From `low` to `high`.
    ErrorBars,
    /// A cell at each `x` and `y`, coloured by `value` or by `series`.
    Tiles,
    /// A filled outline through the rows, in their order. Each value of `each` has its own.
    Shape,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, remote = "Self")]
pub struct Layer {
    pub mark: Mark,
    /// `STAGE` or `STAGE.OUTPUT`.
    pub from: String,
    #[serde(default, rename = "where")]
    pub filter: Filter,
    pub x: Option<String>,
    pub y: Option<String>,
    /// The ends of an interval: along `x` if only `y` is discrete, and otherwise along `y`.
    pub low: Option<String>,
    pub high: Option<String>,
    /// The column that colours tiles on a continuous scale.
    pub value: Option<String>,
    /// A column each of whose values has its own look and its own entry in the legend.
    pub series: Option<String>,
    /// A column each of whose values has its own line, all with one look.
    pub each: Option<String>,
    /// A column to write beside points or rules, where there is room.
    pub text: Option<String>,
    /// The legend's entry, for a layer without `series`.
    pub name: Option<String>,
    pub colour: Option<Colour>,
    /// Colours for single values of `series`.
    #[serde(default)]
    pub colours: IndexMap<String, Colour>,
    /// Colours a `series` of states, numbered from 1, from pale blue for the best to black for the worst.
    #[serde(default)]
    pub ordered: bool,
    /// Default: rules are dashed, and series differ in their dashes.
    pub dashed: Option<bool>,
    /// Piles up the series of bars, rather than setting them side by side.
    #[serde(default)]
    pub stacked: bool,
}

/// Runs `check` as a value is read, so that a refusal gets the value's file and line.
macro_rules! checked {
    ($($name:ident),*) => {$(
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let value = Self::deserialize(deserializer)?;
                value.check().map_err(serde::de::Error::custom)?;
                Ok(value)
            }
        }

        impl Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Self::serialize(self, serializer)
            }
        }
    )*};
}
checked!(Axis, Layer);

impl Axis {
    fn check(&self) -> Result<(), Invalid> {
        if self.min.zip(self.max).is_some_and(|(min, max)| min >= max) {
            return Err(Invalid::new("`min` is not below `max`", "swap them, or leave one out"));
        }
        if self.log && self.min.iter().chain(&self.max).any(|end| end.get() <= 0.0) {
            return Err(Invalid::new("a logarithmic axis cannot reach zero", "give `min` and `max` above zero"));
        }
        Ok(())
    }
}

impl Layer {
    fn check(&self) -> Result<(), Invalid> {
        let (x, y, has_interval) = (self.x.is_some(), self.y.is_some(), self.low.is_some() && self.high.is_some());
        let (is_whole, needed) = match self.mark {
            _ if self.low.is_some() != self.high.is_some() => (false, "both `low` and `high`, or neither"),
            Mark::Rule => (x != y, "either `x` or `y`"),
            Mark::Band => (x && has_interval, "`x`, `low` and `high`"),
            Mark::ErrorBars => ((x || y) && has_interval, "`low`, `high`, and `x` or `y`"),
            Mark::Tiles => {
                (x && y && self.value.is_some() != self.series.is_some(), "`x`, `y`, and either `value` or `series`")
            }
            _ => (x && y, "`x` and `y`"),
        };
        if !is_whole {
            return Err(Invalid::new(format!("this layer needs {needed}"), "name a column of its table for each"));
        }
        if self.value.is_some() && self.mark != Mark::Tiles {
            return Err(Invalid::new("only tiles have a `value`", "colour other marks by `series`"));
        }
        if self.stacked && (self.mark != Mark::Bars || has_interval) {
            return Err(Invalid::new("only bars without `low` and `high` can be stacked", "remove `stacked`"));
        }
        Ok(())
    }

    fn need(&self) -> Need {
        let columns = [&self.x, &self.y, &self.low, &self.high, &self.value, &self.series, &self.each, &self.text];
        (self.from.clone(), columns.into_iter().flatten().cloned().chain(self.filter.columns()).collect())
    }
}

impl Figure {
    pub fn needs(&self) -> impl Iterator<Item = Need> {
        self.panels.iter().flat_map(|panel| &panel.layers).map(Layer::need)
    }
}
