use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::stage::{Family, InputHeadings, Port, Run, Setup, Stage, StageKind, declared};
use talweg_core::table::{Heading, Kind, Row, Table};

use super::compare::{Entry, compare};
use super::departures::departures;
use super::line::{Departure, Line, Published};
use super::score::{Score, scores};
use super::target::PUBLISHED;

pub const FAMILIES: &[Family] = &[Family { title: "The ledger", kinds: &[StageKind::of::<Ledger>()] }];

/// Sets each published value beside the value computed here, with a verdict.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The ledger has every published id that starts with this, such as `claret/`. Default: all.
    #[serde(default)]
    prefix: String,
    /// Where each family of ids is computed.
    values: Vec<Entry>,
    /// The paper's value of each parameter. With any other, the comparison does not apply.
    #[serde(default)]
    holds_for: IndexMap<String, serde_json::Value>,
}

#[derive(Serialize)]
pub struct Ledger {
    prefix: String,
    values: Vec<Entry>,
    departures: Vec<Departure>,
}

impl Stage for Ledger {
    const KIND: &'static str = "ledger";
    const INPUTS: &'static [Port] = &[Port::of::<Published>(PUBLISHED, "The published values.")];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Line>("ledger", "One row for each route to each published value."),
        Port::of::<Departure>("departures", "The parameters whose value is not the paper's."),
        Port::of::<Score>("scores", "The independent values of each of the paper's tables, by route and role."),
    ];
    const OPEN_INPUTS: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let here = |name: &str| setup.param(name).map_err(|error| error.at(setup.with.locate(["holds_for", name])));
        let departures = departures(&params.holds_for, here)?;
        Ok(Self { prefix: params.prefix, values: params.values, departures })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        if inputs.require(PUBLISHED, "published")?.kind == Kind::Real {
            return Err(Error::input("the published values were read as numbers")
                .cause("that loses the zeros which tell how precisely they are printed")
                .hint("add `types: {published: text, corrected: text}` to the stage that reads them")
                .in_input(PUBLISHED, None));
        }
        for (input, columns) in self.values.iter().flat_map(Entry::needs) {
            let computed = || inputs.0.keys().filter(|name| *name != PUBLISHED);
            if !computed().any(|name| *name == input) {
                return Err(Error::unknown("input", &input, computed()));
            }
            for column in columns {
                inputs.require(&input, &column)?;
            }
        }
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let lines = compare(&self.prefix, &self.values, &|input| run.table(input).cloned(), &self.departures)?;
        Ok(vec![Line::table(&lines), Departure::table(&self.departures), Score::table(&scores(&lines))])
    }
}
