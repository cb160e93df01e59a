use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::quantity::Count;
use crate::stage::{InputHeadings, Port, Run, Setup, Stage};
use crate::table::{Column, Heading, Kind, Table};

const TABLE: &str = "table";
const MOST_ROWS: usize = 10_000_000;

/// Repeats a table for each run. A column `X` beside `X_min` and `X_max` is drawn from the triangular law
/// over that range which peaks at `X`.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SampleRanges {
    /// How many copies to make.
    runs: Count<1_000_000>,
    /// With false, every run has the values as they stand.
    #[serde(default = "yes")]
    sample: bool,
}

fn yes() -> bool {
    true
}

fn ends(name: &str) -> [String; 2] {
    [format!("{name}_min"), format!("{name}_max")]
}

/// The output's columns after `run`, each with whether it has a range.
fn kept(headings: &[Heading]) -> Vec<(&Heading, bool)> {
    let has = |name: &String| headings.iter().any(|heading| heading.name == *name);
    let ranges: Vec<[String; 2]> =
        headings.iter().map(|heading| ends(&heading.name)).filter(|ends| ends.iter().all(has)).collect();
    let others = headings.iter().filter(|heading| !ranges.iter().flatten().any(|end| *end == heading.name));
    others.map(|heading| (heading, ranges.contains(&ends(&heading.name)))).collect()
}

impl Stage for SampleRanges {
    const KIND: &'static str = "sample_ranges";
    const INPUTS: &'static [Port] = &[Port::open(TABLE, "Best estimates, some with their ranges.")];
    const OUTPUTS: &'static [Port] =
        &[Port::open("runs", "`run`, from 1, then the table without the ends of its ranges.")];
    const DRAWS: bool = true;
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let own = kept(inputs.of(TABLE))
            .into_iter()
            .map(|(heading, has_range)| Heading::new(&heading.name, if has_range { Kind::Real } else { heading.kind }));
        Ok(Some(vec![[Heading::new("run", Kind::Integer)].into_iter().chain(own).collect()]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let (table, headings) = (run.table(TABLE)?, run.table(TABLE)?.headings());
        if table.len() * self.runs.get() > MOST_ROWS {
            return Err(Error::input("there are too many runs")
                .cause(format!("the limit is {MOST_ROWS} rows"))
                .hint("make fewer"));
        }
        let (runs, rows): (Vec<usize>, Vec<usize>) =
            (1..=self.runs.get()).flat_map(|run| (0..table.len()).map(move |row| (run, row))).unzip();
        let mut columns = vec![("run", Column::of(&runs))];
        for (index, (Heading { name, .. }, has_range)) in kept(&headings).into_iter().enumerate() {
            if !has_range {
                columns.push((name, table.select(&[name])?.take(&rows).column(name)?.clone()));
                continue;
            }
            let ranges = self.ranges(table, name)?;
            let draw = |(&number, &row): (&usize, &usize)| {
                let [low, peak, high] = ranges[row]?;
                let stream = || run.seed.item(index as u64).item(row as u64).item(number as u64).stream();
                Some(if low == high { high } else { stream().triangular(low, peak, high) })
            };
            columns.push((name, Column::of(&runs.iter().zip(&rows).map(draw).collect::<Vec<_>>())));
        }
        Ok(vec![Table::new(columns)?])
    }
}

impl SampleRanges {
    /// For each row: the lowest value, the likeliest and the highest. An empty end is the value itself.
    fn ranges(&self, table: &Table, name: &str) -> Result<Vec<Option<[f64; 3]>>> {
        let [lows, highs] = ends(name).map(|end| table.values::<Option<f64>>(&end, TABLE));
        let (lows, peaks, highs) = (lows?, table.values::<Option<f64>>(name, TABLE)?, highs?);
        let range = |row: usize| {
            let Some(peak) = peaks[row] else { return Ok(None) };
            let [low, high] = [lows[row], highs[row]].map(|end| end.filter(|_| self.sample).unwrap_or(peak));
            if (low..=high).contains(&peak) {
                return Ok(Some([low, peak, high]));
            }
            let cause = format!("{peak} is not between {low} and {high}");
            Err(Error::input(format!("invalid `{name}`"))
                .cause(cause)
                .hint("correct the value or its range")
                .in_input(TABLE, Some(row)))
        };
        (0..table.len()).map(range).collect()
    }
}
