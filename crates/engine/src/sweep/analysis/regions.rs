//! The ranges of the parameters in which each option wins.

use rayon::prelude::*;
use talweg_core::error::Result;
use talweg_core::table::{Column, Row, Table, rows};

use crate::sweep::sensitivity::prim::{self, Axis, Cut};

rows! {
    struct Limit {
        region: usize,
        density: f64,
        coverage: f64,
        parameter: Option<String>,
        from: Option<f64>,
        to: Option<f64>,
        values: Option<String>,
    }
}

struct Parameter<'a> {
    name: &'a str,
    column: &'a Column,
    /// A row for each distinct value, in the order of the levels.
    firsts: Vec<usize>,
}

impl<'a> Parameter<'a> {
    fn of(contests: &'a Table, name: &'a str) -> Result<(Self, Axis)> {
        let column = contests.column(name)?;
        let is_ordered = column.cells().all(|cell| cell.number().is_some());
        let mut groups: Vec<Vec<usize>> = contests.groups(&[name])?.into_values().collect();
        let number = |rows: &[usize]| column.cell(rows[0]).number().unwrap_or_default();
        groups.sort_by(|a, b| number(a).total_cmp(&number(b)));
        let mut levels = vec![0; contests.len()];
        for (level, rows) in groups.iter().enumerate() {
            rows.iter().for_each(|&row| levels[row] = level);
        }
        Ok((Self { name, column, firsts: groups.iter().map(|rows| rows[0]).collect() }, Axis { levels, is_ordered }))
    }

    fn limit(&self, cuts: &[Cut], whole: &Limit) -> Limit {
        let kept = self.firsts.iter().enumerate().filter(|&(level, _)| cuts.iter().all(|cut| cut.keeps(level)));
        let kept: Vec<_> = kept.map(|(_, &row)| self.column.cell(row)).collect();
        let limit = Limit { parameter: Some(self.name.to_owned()), ..whole.clone() };
        if matches!(cuts[0], Cut::Level(_)) {
            return Limit {
                values: Some(kept.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")),
                ..limit
            };
        }
        Limit {
            from: kept.first().and_then(|cell| cell.number()),
            to: kept.last().and_then(|cell| cell.number()),
            ..limit
        }
    }
}

/// From the contest at each point. Gives the `best` option, then a row for each limit of each of its regions. A region
/// with no limit has one row, with no parameter.
pub fn regions(contests: &Table, names: &[String]) -> Result<Table> {
    let known = names.iter().filter(|name| contests.find(name).is_some()).map(|name| Parameter::of(contests, name));
    let (parameters, axes): (Vec<_>, Vec<_>) = known.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let mut wins: Vec<Vec<usize>> = contests.groups(&["best"])?.into_values().collect();
    wins.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
    let limits_of = |rows: &Vec<usize>| {
        let mut is_win = vec![false; contests.len()];
        rows.iter().for_each(|&row| is_win[row] = true);
        let mut limits = Vec::new();
        for (region, prim::Region { cuts, density, coverage }) in (1..).zip(prim::boxes(&axes, &is_win)) {
            let whole = Limit { region, density, coverage, parameter: None, from: None, to: None, values: None };
            for (axis, parameter) in parameters.iter().enumerate() {
                let own: Vec<Cut> = cuts.iter().filter(|cut| cut.0 == axis).map(|cut| cut.1).collect();
                limits.extend((!own.is_empty()).then(|| (rows[0], parameter.limit(&own, &whole))));
            }
            limits.extend(cuts.is_empty().then_some((rows[0], whole)));
        }
        limits
    };
    let (rows, limits): (Vec<usize>, Vec<Limit>) = wins.par_iter().flat_map_iter(limits_of).unzip();
    contests.select(&["best"])?.take(&rows).beside(&Limit::table(&limits))
}
