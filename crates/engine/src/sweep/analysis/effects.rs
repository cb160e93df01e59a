//! How much each parameter matters.

use rayon::prelude::*;
use talweg_core::error::Result;
use talweg_core::random::Seed;
use talweg_core::table::{Cell, Column, Table};

use super::collected::Series;
use crate::sweep::points::{Design, Points};
use crate::sweep::sensitivity::indices::{self, Estimate, Indices};
use crate::sweep::sensitivity::noise::without_rounding;

/// A sampled parameter is cut into at most this many classes.
const MOST_CLASSES: usize = 20;

/// The class of each point by one parameter, and the value that stands for each class.
fn classes(points: &Points, parameters: &Table, axis: usize) -> Result<(Vec<usize>, Column)> {
    let name = &points.names[axis];
    let (column, levels) = (parameters.column(name)?, parameters.groups(&[name])?);
    let mut members: Vec<Vec<usize>> = levels.into_values().collect();
    let count = (points.len().isqrt() / 2).clamp(3, MOST_CLASSES);
    // On a grid, a value has several points. The values of a sample, or of a file of points, hardly repeat.
    let repeats = points.design == Design::Grid && 2 * members.len() <= points.len();
    let is_sampled = column.kind().is_number() && members.len() > count.max(10) && points.names.len() > 1 && !repeats;
    let number = |point: usize| column.cell(point).number().unwrap_or_default();
    let values: Vec<Cell<'_>> = if is_sampled {
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| number(a).total_cmp(&number(b)));
        members = order.chunks(points.len().div_ceil(count)).map(<[usize]>::to_vec).collect();
        members
            .iter()
            .map(|class| Cell::Real(class.iter().map(|&point| number(point)).sum::<f64>() / class.len() as f64))
            .collect()
    } else {
        members.iter().map(|class| column.cell(class[0])).collect()
    };
    let mut classes = vec![0; points.len()];
    for (class, members) in members.iter().enumerate() {
        members.iter().for_each(|&point| classes[point] = class);
    }
    Ok((classes, Column::from_cells(&values)))
}

impl Series {
    fn stacked(&self, table: impl Fn(&[Option<f64>]) -> Result<Table> + Sync) -> Result<Table> {
        let tables = self.results.par_iter().map(|results| table(results)).collect::<Result<Vec<_>>>()?;
        Table::stack_labelled(&self.labels, &tables)
    }

    /// For each group, the mean of `value` against one parameter, over all values of the others.
    pub fn main_effect(&self, points: &Points, axis: usize, value: &str) -> Result<Table> {
        let (classes, values) = classes(points, &points.table()?, axis)?;
        self.stacked(|results| {
            let means = indices::main_effect(&classes, results).0;
            Table::new([(points.names[axis].as_str(), values.clone()), (value, Column::of(&means))])
        })
    }

    /// For each group, a row for each parameter, with the indices that the design gives.
    pub fn indices(&self, points: &Points, seed: Seed) -> Result<Table> {
        let (axes, parameters) = (points.names.len(), points.table()?);
        let classes = (0..axes).map(|axis| Ok(classes(points, &parameters, axis)?.0)).collect::<Result<Vec<_>>>()?;
        self.stacked(|results| {
            let results = &without_rounding(results);
            let mut columns = vec![("parameter".to_owned(), Column::of(&points.names))];
            let each = |indices: &(dyn Fn(usize) -> Indices + Sync)| {
                (0..axes).into_par_iter().map(indices).collect::<Vec<_>>()
            };
            match points.design {
                Design::Sobol => {
                    let found = each(&|axis| indices::sobol(results, axes, axis, seed));
                    columns.extend(with_intervals(&["first_order", "total_order"], &found));
                }
                Design::Morris => {
                    let found = each(&|axis| indices::morris(&points.moves, results, axis, seed));
                    columns.extend(with_intervals(&["mu_star", "mu", "sigma"], &found));
                }
                Design::Grid | Design::Lhs => {
                    // With one point in each class, every parameter would seem to explain everything.
                    let share = |classes: &Vec<usize>| {
                        let (means, share) = indices::main_effect(classes, results);
                        share.filter(|_| axes == 1 || means.iter().flatten().count() < results.iter().flatten().count())
                    };
                    let shares: Vec<_> = classes.iter().map(share).collect();
                    columns.push(("first_order".to_owned(), Column::of(&shares)));
                }
            }
            Table::new(columns)
        })
    }
}

fn with_intervals(names: &[&str], found: &[Indices]) -> Vec<(String, Column)> {
    let mut columns = Vec::new();
    for (which, name) in names.iter().enumerate() {
        let part = |pick: fn(Estimate) -> f64| {
            Column::of(&found.iter().map(|found| found.estimates[which].map(pick)).collect::<Vec<_>>())
        };
        columns.push((name.to_string(), part(|estimate| estimate.value)));
        columns.push((format!("{name}_low"), part(|estimate| estimate.low)));
        columns.push((format!("{name}_high"), part(|estimate| estimate.high)));
    }
    columns.push(("samples".to_owned(), Column::of(&found.iter().map(|found| found.samples).collect::<Vec<_>>())));
    columns
}
