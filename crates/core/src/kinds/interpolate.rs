use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::quantity::Finite;
use crate::stage::{InputHeadings, Port, Run, Setup, Stage};
use crate::table::{Column, Heading, Kind, Table};

/// Reads values off a curve, along straight lines between its rows.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Interpolate {
    /// The column to look up in. Its values must all differ.
    x: String,
    /// The columns to read off.
    y: Vec<String>,
    /// Where to read, if the input `at` is not wired.
    #[serde(default)]
    at: Vec<Finite>,
    /// Beyond the curve, take the value at its nearest end. Otherwise that is an error.
    #[serde(default)]
    hold_ends: bool,
}

impl Stage for Interpolate {
    const KIND: &'static str = "interpolate";
    const INPUTS: &'static [Port] = &[
        Port::open("table", "The curve: the `x` and `y` columns."),
        Port::open("at", "Rows with the `x` column.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[Port::open("values", "`x`, or the columns of `at`, then the `y` columns.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let mut headings = vec![Heading::new(&self.x, Kind::Real)];
        inputs.require("table", &self.x)?;
        if inputs.0.contains_key("at") {
            inputs.require("at", &self.x)?;
            headings = inputs.of("at").to_vec();
        }
        if inputs.0.contains_key("at") != self.at.is_empty() {
            return Err(Error::input("it is not clear where to read the curve")
                .cause("exactly one of the input `at` and the parameter `at` is needed")
                .hint("give one of them"));
        }
        for name in &self.y {
            inputs.require("table", name)?;
            headings.push(Heading::new(name, Kind::Real));
        }
        Ok(Some(vec![headings]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let curve = run.table("table")?;
        let known: Vec<f64> = curve.values(&self.x, "table")?;
        let order = self.order(&known)?;
        let wanted = match run.tables.get("at") {
            Some(table) => table.clone(),
            None => Table::new([(&self.x, Column::of(&self.at))])?,
        };
        let places = wanted.values::<f64>(&self.x, "at")?.into_iter().map(|x| self.place(x, &known, &order));
        let places = places.collect::<Result<Vec<_>>>()?;
        let read = |name: &String| {
            let y: Vec<f64> = curve.values(name, "table")?;
            let values: Vec<f64> = places.iter().map(|&(low, high, part)| y[low] + part * (y[high] - y[low])).collect();
            Ok((name.clone(), Column::of(&values)))
        };
        Ok(vec![wanted.beside(&Table::new(self.y.iter().map(read).collect::<Result<Vec<_>>>()?)?)?])
    }
}

impl Interpolate {
    /// The curve's rows, by rising `x`.
    fn order(&self, known: &[f64]) -> Result<Vec<usize>> {
        let mut order: Vec<usize> = (0..known.len()).collect();
        order.sort_by(|&a, &b| known[a].total_cmp(&known[b]));
        let invalid = Error::input("input `table` is not a curve");
        if order.is_empty() {
            return Err(invalid.cause("it has no rows").hint("give at least one").in_input("table", None));
        }
        match order.windows(2).find(|pair| known[pair[0]] == known[pair[1]]) {
            Some(pair) => Err(invalid
                .cause(format!("`{}` is {} in two rows", self.x, known[pair[0]]))
                .hint("keep one row for each value, or split the curves with `by`")
                .in_input("table", Some(pair[1]))),
            None => Ok(order),
        }
    }

    /// The two rows around `x`, and how far it lies from the first to the second.
    fn place(&self, x: f64, known: &[f64], order: &[usize]) -> Result<(usize, usize, f64)> {
        let (first, last) = (known[order[0]], known[order[order.len() - 1]]);
        if !self.hold_ends && !(first..=last).contains(&x) {
            return Err(Error::input(format!("`{}` = {x} is beyond the curve", self.x))
                .cause(format!("the curve runs from {first} to {last}"))
                .hint("extend the curve, or set `hold_ends: true`"));
        }
        let below = order.partition_point(|&row| known[row] <= x).saturating_sub(1);
        let (low, high) = (order[below], order[(below + 1).min(order.len() - 1)]);
        let part = if low == high { 0.0 } else { ((x - known[low]) / (known[high] - known[low])).max(0.0) };
        Ok((low, high, part))
    }
}
