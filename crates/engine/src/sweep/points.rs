//! The points of a sweep: a value for each varied parameter.

use serde::Serialize;
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::files::File;
use talweg_core::random::Seed;
use talweg_core::table::{Cell, Column, Table, read};
use talweg_core::yaml::{Location, Node};

use super::sensitivity::design::{self, Move};
use super::vary::{MOST_POINTS, Values, Varied};
use crate::pipeline::{Settable, overlap};

const MOST_PARAMETERS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Design {
    /// Every combination of the listed values
    Grid,
    /// A Latin hypercube of N points
    Lhs,
    /// N trajectories of k + 1 points, for k parameters
    Morris,
    /// N samples of k + 2 points, for k parameters
    Sobol,
}

pub struct Points {
    pub design: Design,
    pub names: Vec<String>,
    places: Vec<Location>,
    pub values: Vec<Vec<Value>>,
    /// Those of Morris's design.
    pub(super) moves: Vec<Move>,
}

fn within_limit(count: f64, hint: &str) -> Result<()> {
    if count <= MOST_POINTS as f64 {
        return Ok(());
    }
    Err(Error::input("the sweep is too large")
        .cause(format!("it has {count} points, and the limit is {MOST_POINTS}"))
        .hint(hint))
}

impl Points {
    /// The one point of a sweep that varies nothing yet.
    pub fn single() -> Self {
        Self {
            design: Design::Grid,
            names: Vec::new(),
            places: Vec::new(),
            values: vec![Vec::new()],
            moves: Vec::new(),
        }
    }

    /// These points, each with a value for every varied parameter.
    pub fn listed(varied: &[Varied], values: Vec<Vec<Value>>) -> Result<Self> {
        let mut points = Self { values, ..Self::single() };
        varied.iter().try_for_each(|varied| points.name(&varied.name, varied.at.clone()))?;
        Ok(points)
    }

    /// A point for each row of a file whose columns are parameters.
    pub fn read(file: &File, pipeline: &dyn Settable) -> Result<Self> {
        let sheet = read::sheet(file, &read::Options::default())?;
        let at = |row| format!("{}:{}", file.source, sheet.line(row));
        let mut points = Self { values: vec![Vec::new(); sheet.table.len()], ..Self::single() };
        within_limit(sheet.table.len() as f64, "split the file")?;
        if sheet.table.is_empty() {
            return Err(Error::input("there are no points")
                .cause("the file has no rows")
                .hint("add one for each point")
                .at(at(None)));
        }
        for (name, column) in sheet.table.columns() {
            pipeline.location(name, &at(None))?;
            points.name(name, pipeline.location(name, &format!("--from {}", file.source))?)?;
            for (row, cell) in column.cells().enumerate() {
                points.values[row].push(match cell {
                    Cell::Empty => {
                        let error = Error::input(format!("`{name}` has no value")).cause("the cell is empty");
                        return Err(error.hint("fill it, or remove the row").at(at(Some(row))));
                    }
                    Cell::Text(text) if text.starts_with(['[', '{']) => {
                        talweg_core::yaml::parse(text, &points.places[points.places.len() - 1])?.to_json()
                    }
                    cell => cell.to_json(),
                });
            }
        }
        Ok(points)
    }

    fn name(&mut self, name: &str, at: Location) -> Result<()> {
        if let Some(other) = self.names.iter().find(|other| overlap(other, name)) {
            return Err(Error::input(format!("`{name}` is varied twice"))
                .cause(format!("`{other}` is varied too"))
                .hint("keep one of them")
                .at(&at));
        }
        if self.names.len() == MOST_PARAMETERS {
            let cause = format!("the limit is {MOST_PARAMETERS}");
            return Err(Error::input("too many parameters are varied").cause(cause).hint("vary fewer").at(&at));
        }
        self.names.push(name.to_owned());
        self.places.push(at);
        Ok(())
    }

    /// Each of these points with every combination of the listed values. The last changes fastest.
    pub fn crossed(mut self, varied: &[Varied]) -> Result<Self> {
        let mut lists = Vec::new();
        for varied in varied {
            self.name(&varied.name, varied.at.clone())?;
            let Values::Listed(values) = &varied.values else {
                return Err(Error::input(format!("the range of `{}` has no steps", varied.name))
                    .cause("a grid needs the number of values")
                    .hint("add it after a colon, as in `0.5..2:4`, or sample the range with `--design lhs`")
                    .at(&varied.at));
            };
            lists.push(values);
        }
        let count = lists.iter().fold(self.len() as f64, |count, list| count * list.len() as f64);
        within_limit(count, "list fewer values, or sample the ranges with `--design lhs --points N`")?;
        for list in lists {
            let extended = |point: &Vec<Value>| {
                list.iter().map(|value| [&point[..], std::slice::from_ref(value)].concat()).collect::<Vec<_>>()
            };
            self.values = self.values.iter().flat_map(extended).collect();
        }
        Ok(self)
    }

    /// `size` counts points, trajectories or samples, as the design has it.
    pub fn designed(design: Design, varied: &[Varied], size: Option<usize>, seed: Seed) -> Result<Self> {
        let axes = varied.len();
        let (default, most, each) = match (design, size) {
            (Design::Grid, None) => return Self::single().crossed(varied),
            (Design::Grid, Some(_)) => {
                return Err(Error::input("`--points` does not apply to a grid")
                    .cause("a grid has a point for each combination of the listed values")
                    .hint("leave it out, or add `--design lhs`"));
            }
            (Design::Lhs, _) => (100, MOST_POINTS, 1),
            (Design::Morris, _) => (20, MOST_POINTS, axes + 1),
            (Design::Sobol, _) => (1024, design::MOST_SOBOL_SAMPLES, axes + 2),
        };
        let size = size.unwrap_or(default);
        if !(2..=most).contains(&size) {
            let cause = format!("found {size}, but this design takes from 2 to the limit of {most}");
            return Err(Error::input("invalid `--points`").cause(cause).hint("give a number in that range"));
        }
        within_limit(size as f64 * each as f64, "lower `--points`")?;
        let mut points = Self { design, ..Self::single() };
        varied.iter().try_for_each(|varied| points.name(&varied.name, varied.at.clone()))?;
        let values =
            |shares: &Vec<f64>| varied.iter().zip(shares).map(|(varied, &share)| varied.values.at(share)).collect();
        points.values = match design {
            Design::Morris => {
                let (values, levels): (Vec<_>, Vec<_>) = varied.iter().map(Varied::levels).unzip();
                let (visited, moves) = design::morris(size, &levels, seed);
                points.moves = moves;
                let at = |point: Vec<usize>| {
                    point.into_iter().zip(&values).map(|(level, values)| values[level].clone()).collect()
                };
                visited.into_iter().map(at).collect()
            }
            Design::Sobol => design::saltelli(size, axes, seed).iter().map(values).collect(),
            Design::Lhs | Design::Grid => design::latin_hypercube(size, axes, seed).iter().map(values).collect(),
        };
        Ok(points)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// As `a=1 b=2`.
    pub fn describe(&self, point: usize) -> String {
        let values = self.names.iter().zip(&self.values[point]).map(|(name, value)| format!("{name}={value}"));
        values.collect::<Vec<_>>().join(" ")
    }

    /// A point's changes to the parameters. An error about one names the value, not the whole flag.
    pub fn changes(&self, point: usize) -> impl Iterator<Item = (String, Node)> {
        self.names.iter().zip(&self.places).zip(&self.values[point]).map(|((name, at), value)| change(name, at, value))
    }

    /// A row for each point.
    pub fn table(&self) -> Result<Table> {
        let column = |axis: usize| Column::from_json(self.values.iter().map(|point| &point[axis]));
        Table::new(self.names.iter().enumerate().map(|(axis, name)| (name, column(axis))))
    }
}

pub fn change(name: &str, at: &Location, value: &Value) -> (String, Node) {
    let at = Location { flag: Some(format!("{name} = {value}").into()), ..at.clone() };
    (name.to_owned(), Node::from_json(value, &at))
}
