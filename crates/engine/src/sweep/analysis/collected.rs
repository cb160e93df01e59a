//! From the tables of a sweep's points to one table.

use indexmap::IndexMap;
use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Key, Table, position};

use crate::store::Store;
use crate::sweep::points::Points;
use crate::sweep::request::{BATCH, Swept};

const MOST_CELLS: usize = 100_000_000;
const MOST_GROUPS: usize = 10_000;

/// One of a sweep's tables, stacked over the points that have it.
pub struct Collected {
    /// A row for each point, valid or not.
    pub(super) parameters: Table,
    /// Without the parameters.
    pub(super) own: Table,
    pub(super) point_of_row: Vec<usize>,
}

/// One column of results, split by the columns that tell a point's rows apart.
pub struct Series {
    /// A row for each group.
    pub(super) labels: Table,
    /// For each group, the result at each point.
    pub(super) results: Vec<Vec<Option<f64>>>,
}

impl Collected {
    /// `which` counts among the sweep's tables.
    pub fn of(store: &Store, points: &Points, swept: &Swept, which: usize) -> Result<Self> {
        let valid =
            swept.points.iter().enumerate().filter_map(|(point, found)| Some((point, found.as_ref().ok()?[which])));
        let (mut parts, mut point_of_row) = (Vec::new(), Vec::new());
        for batch in valid.collect::<Vec<_>>().chunks(BATCH) {
            let tables = batch.par_iter().map(|&(_, hash)| store.table(hash)).collect::<Result<Vec<_>>>()?;
            point_of_row.extend(
                batch.iter().zip(&tables).flat_map(|(&(point, _), table)| std::iter::repeat_n(point, table.len())),
            );
            if point_of_row.len() * (points.names.len() + tables[0].columns().len()) > MOST_CELLS {
                return Err(Error::input("the collected table is too large")
                    .cause(format!("the limit is {MOST_CELLS} cells"))
                    .hint("collect a stage that sums the results up; the points stay in the store"));
            }
            parts.push(Table::stack(&tables)?);
        }
        let (parameters, stacked) = (points.table()?, Table::stack(&parts)?);
        // A column with a parameter's name mostly repeats it. If not, both are kept.
        let own = stacked.columns().filter_map(|(name, column)| {
            let Some(varied) = parameters.find(name) else { return Some((name.to_owned(), column.clone())) };
            let repeats =
                column.cells().zip(&point_of_row).all(|(cell, &point)| Key::from(cell) == varied.cell(point).into());
            (!repeats).then(|| (format!("{name}_result"), column.clone()))
        });
        Ok(Self { own: Table::new(own)?, parameters, point_of_row })
    }

    /// The varied parameters, then the collected columns.
    pub fn table(&self) -> Result<Table> {
        self.parameters.take(&self.point_of_row).beside(&self.own)
    }

    /// Where a point's first row stands in the table.
    pub fn first_row(&self, point: usize) -> usize {
        self.point_of_row.partition_point(|&own| own < point)
    }

    /// The fewest leading columns that tell the rows of each point apart, if any do.
    pub fn keys(&self, value: Option<&str>) -> Result<Option<Vec<String>>> {
        let names: Vec<String> = self.own.names().take_while(|&name| Some(name) != value).map(str::to_owned).collect();
        for count in 0..=names.len() {
            let is_distinct = |rows: &Vec<usize>| {
                rows.windows(2).all(|pair| self.point_of_row[pair[0]] != self.point_of_row[pair[1]])
            };
            if self.own.groups(&names[..count])?.values().all(is_distinct) {
                return Ok(Some(names[..count].to_vec()));
            }
        }
        Ok(None)
    }

    /// The first column of numbers after the keys.
    pub fn first_result(&self, keys: &[String]) -> Option<String> {
        let is_key = |index: usize| keys.iter().any(|key| position(self.own.names(), key) == Some(index));
        let mut results = self.own.columns().enumerate().filter(|&(index, _)| !is_key(index));
        results.find(|(_, (_, column))| column.kind().is_number()).map(|(_, (name, _))| name.to_owned())
    }

    pub fn series(&self, keys: &[String], value: &str) -> Result<Series> {
        let (values, groups) = (numbers(&self.table()?, value)?, self.own.groups(keys)?);
        if groups.len() > MOST_GROUPS || groups.len() * self.parameters.len() > MOST_CELLS {
            return Err(Error::input("the collected table has too many groups of rows")
                .cause(format!("it has {}; the limit is {MOST_GROUPS}, and fewer in a large sweep", groups.len()))
                .hint("collect a stage that sums the results up"));
        }
        let mut results = vec![vec![None; self.parameters.len()]; groups.len()];
        for (results, rows) in results.iter_mut().zip(groups.values()) {
            if rows.windows(2).any(|pair| self.point_of_row[pair[0]] == self.point_of_row[pair[1]]) {
                return Err(Error::input(format!("a point has several values of `{value}` in one group"))
                    .cause("the columns that name the groups do not tell its rows apart")
                    .hint("list those columns in `--by`"));
            }
            rows.iter().for_each(|&row| results[self.point_of_row[row]] = values[row]);
        }
        let firsts: Vec<usize> = groups.values().map(|rows| rows[0]).collect();
        Ok(Series { labels: self.own.select(keys)?.take(&firsts), results })
    }
}

pub(in crate::sweep) fn numbers(table: &Table, name: &str) -> Result<Vec<Option<f64>>> {
    let column = table.column(name)?;
    if !column.kind().is_number() {
        let cause = format!("its type is {}", column.kind());
        return Err(Error::input(format!("`{name}` is not a column of numbers")).cause(cause).hint("name another"));
    }
    Ok(column.cells().map(|cell| cell.number()).collect())
}

/// Each point that has no result, with the cause.
pub fn invalid(points: &Points, swept: &Swept) -> Result<Table> {
    let errors: IndexMap<usize, &Error> = swept.errors().collect();
    let texts =
        |text: fn(&Error) -> Option<String>| Column::of(&errors.values().map(|error| text(error)).collect::<Vec<_>>());
    let causes = Table::new([
        ("problem", texts(|error| Some(error.details().problem.clone()))),
        ("cause", texts(|error| error.details().cause.clone())),
    ])?;
    points.table()?.without(&["problem", "cause"]).take(&errors.keys().copied().collect::<Vec<_>>()).beside(&causes)
}
