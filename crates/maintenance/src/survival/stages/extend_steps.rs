use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::Finite;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage};
use talweg_core::table::{Column, Heading, Kind, Table};

const STEPS: &str = "steps";

/// Holds the last value of each step function up to a horizon, so that a figure draws it whole.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ExtendSteps {
    /// The column of times.
    x: String,
    /// The column of values.
    y: String,
    /// The columns that tell the functions apart.
    #[serde(default)]
    each: Vec<String>,
    /// The time at which every function ends.
    horizon: Finite,
    /// Whether each also starts with the value 0 at time 0, as a distribution function does.
    #[serde(default)]
    from_origin: bool,
}

impl Stage for ExtendSteps {
    const KIND: &'static str = "extend_steps";
    const INPUTS: &'static [Port] = &[Port::open(STEPS, "One row a step.")];
    const OUTPUTS: &'static [Port] =
        &[Port::open("result", "`each`, `x` and `y`: any origins, then the steps, then the ends.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let mut headings = Vec::new();
        for name in &self.each {
            headings.push(Heading::new(name, inputs.require(STEPS, name)?.kind));
        }
        for name in [&self.x, &self.y] {
            inputs.require(STEPS, name)?;
            headings.push(Heading::new(name, Kind::Real));
        }
        Ok(Some(vec![headings]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(STEPS)?;
        let times: Vec<f64> = table.values(&self.x, STEPS)?;
        let values: Vec<f64> = table.values(&self.y, STEPS)?;
        let latest = |rows: &Vec<usize>| rows.iter().copied().max_by(|&a, &b| times[a].total_cmp(&times[b]));
        let last_rows: Vec<usize> = table.groups(&self.each)?.values().filter_map(latest).collect();

        let origins = last_rows.iter().filter(|_| self.from_origin).map(|&row| (row, (0.0, 0.0)));
        let steps = (0..table.len()).map(|row| (row, (times[row], values[row])));
        let ends = last_rows.iter().map(|&row| (row, (self.horizon.get().max(times[row]), values[row])));
        let (rows, (times, values)): (Vec<usize>, (Vec<f64>, Vec<f64>)) = origins.chain(steps).chain(ends).unzip();
        let points = Table::new([(&self.x, Column::of(&times)), (&self.y, Column::of(&values))])?;
        Ok(vec![table.select(&self.each)?.take(&rows).beside(&points)?])
    }
}
