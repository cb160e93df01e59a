use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::stage::{InputHeadings, Port, REPLICATES, Run, Setup, Source, Stage, Varied};
use talweg_core::table::{Cell, Column, Groups, Heading, Key, Kind, Row, Table, rows};

use super::rank::{Best, Standing, standings};
use crate::sojourns::stages::names::{carried, carried_headings};
use crate::statistics::spread::{self, Set, middle_95};

const TABLE: &str = "table";
const HOLDS: &str = "holds";

/// Gives each option's value with a 95 % interval that holds the record, the scenarios, the histories and the declared
/// doubts, and its chance of being the best. The runner repeats the stages above it in replicates.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Answer {
    /// The column that names the options.
    option: String,
    /// The column to compare.
    value: String,
    best: Best,
}

impl Default for Answer {
    fn default() -> Self {
        Self { option: "strategy".to_owned(), value: "cost_eur".to_owned(), best: Best::Lowest }
    }
}

rows! {
    struct Part {
        /// `record`, `doubts`, `scenarios` or `histories`.
        source: String,
        /// The standard deviation that it gives the value, in the value's unit.
        deviation: f64,
        /// Its share of the variance. This is itself rough: good to about a tenth.
        share: f64,
    }
}

impl Stage for Answer {
    const KIND: &'static str = "answer";
    const INPUTS: &'static [Port] = &[
        Port::open(TABLE, "One row an option."),
        Port::of::<Varied>(REPLICATES, "The runner gives it: the same table in each replicate.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::open(
            "answer",
            "The option, the base run's value, that name with `_low` and `_high`, and `chance_cheapest`. Unless the lowest \
             `cost_eur` is sought, that is `chance_best`. `holds` says in words which sources the interval holds.",
        ),
        Port::of::<Standing>("ranking", "As from `rank`, with the replicates' intervals, and `holds`."),
        Port::of::<Part>("sources", "The option's column, then these."),
    ];
    const TAKES_REPLICATES: bool = true;
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(TABLE, &self.value)?;
        let option = Heading::new(&self.option, inputs.require(TABLE, &self.option)?.kind);
        let holds = Heading::new(HOLDS, Kind::Text);
        let outputs = [
            self.columns().map(|name| Heading::new(name, Kind::Real)).into_iter().chain([holds.clone()]).collect(),
            [Self::OUTPUTS[1].headings(), vec![holds]].concat(),
            Self::OUTPUTS[2].headings(),
        ];
        let outputs = outputs.map(|own| [vec![option.clone()], own].concat()).into();
        Ok(Some(carried_headings(outputs, inputs, TABLE, &self.option)))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(TABLE)?;
        let options = table.groups(&[&self.option])?;
        if let Some(rows) = options.values().find(|rows| rows.len() > 1) {
            let error =
                Error::input("an option has two rows").cause(format!("`{}` does not tell the rows apart", self.option));
            return Err(error.hint("name the other columns that do in `by`").in_input(TABLE, Some(rows[1])));
        }
        let base: Vec<f64> = table.values(&self.value, TABLE)?;
        let (sources, sets): (Vec<Source>, Vec<Set>) = self.sets(run, &options)?.into_iter().unzip();
        self.check(run, &base, &sets);
        let ranking = self.ranking(&base, &spread::plausible(&base, &sets));

        let names = table.select(&[&self.option])?;
        let holds = Table::new([(HOLDS, Column::repeat(Cell::Text(&in_words(&sources)), Kind::Text, base.len()))])?;
        let column = |pick: fn(&Standing) -> Option<f64>| Column::Real(ranking.iter().map(pick).collect());
        let columns =
            [Column::of(&base), column(|own| own.low), column(|own| own.high), column(|own| Some(own.best_share))];
        let answer = Table::new(self.columns().into_iter().zip(columns))?;

        let mut parts = Vec::new();
        for option in 0..base.len() {
            let variances = spread::variances(&sets, option);
            let whole = variances.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let part = |(source, variance): (&Source, &f64)| Part {
                source: source.name().to_owned(),
                deviation: variance.sqrt(),
                share: variance / whole,
            };
            parts.extend(sources.iter().zip(&variances).rev().map(part));
        }
        let owners: Vec<usize> = (0..parts.len()).map(|row| row / sources.len()).collect();
        let tables = vec![
            names.beside(&answer)?.beside(&holds)?,
            names.beside(&Standing::table(&ranking))?.beside(&holds)?,
            names.take(&owners).beside(&Part::table(&parts))?,
        ];
        carried(tables, table, &self.option)
    }
}

fn in_words(sources: &[Source]) -> String {
    let words = |source: &Source| match source {
        Source::Doubts => "the declared doubts".to_owned(),
        other => format!("the {}", other.name()),
    };
    match &sources.iter().rev().map(words).collect::<Vec<_>>()[..] {
        [] => "nothing".to_owned(),
        [only] => only.clone(),
        [first @ .., last] => format!("{} and {last}", first.join(", ")),
    }
}

impl Answer {
    fn columns(&self) -> [String; 4] {
        let Self { value, best, .. } = self;
        let chance = if value == "cost_eur" && *best == Best::Lowest { "chance_cheapest" } else { "chance_best" };
        [value.clone(), format!("{value}_low"), format!("{value}_high"), chance.to_owned()]
    }

    /// A replicate that lacks the value of an option is left out.
    fn sets(&self, run: &Run<'_>, options: &Groups) -> Result<Vec<(Source, Set)>> {
        let table = run.table(REPLICATES)?;
        let rows = run.rows::<Varied>(REPLICATES)?;
        let values: Vec<Option<f64>> = table.values(&self.value, REPLICATES)?;
        let names = table.column(&self.option)?;
        let mut sets = Vec::new();
        for source in Source::ALL {
            let mut replicates: IndexMap<usize, Vec<Option<f64>>> = IndexMap::new();
            let mut size_ratio = None;
            for (row, varied) in rows.iter().enumerate().filter(|(_, varied)| varied.up_to == source.name()) {
                let own = replicates.entry(varied.replicate).or_insert_with(|| vec![None; options.len()]);
                if let Some(option) = options.get_index_of(&vec![Key::from(names.cell(row))]) {
                    own[option] = values[row];
                }
                size_ratio = (source <= Source::Scenarios).then_some(varied.size_ratio);
            }
            let given = replicates.len();
            let replicates: Vec<Vec<f64>> =
                replicates.into_values().filter_map(|own| own.into_iter().collect()).collect();
            if 50 * (given - replicates.len()) > given {
                let warning = Error::input("some replicates are left out, so the interval is too narrow")
                    .cause(format!("{} of {given} have no `{}` for some option", given - replicates.len(), self.value));
                run.warn(warning.hint("compare a value that every replicate has").in_key("value"));
            }
            if !replicates.is_empty() {
                sets.push((source, Set { size_ratio, replicates }));
            }
        }
        Ok(sets)
    }

    fn check(&self, run: &Run<'_>, base: &[f64], sets: &[Set]) {
        /// A small sample's bias is far below this share of the value.
        const FAR_SHARE: f64 = 0.3;
        if let Some(all) = sets.last().filter(|all| middle_95(vec![0.0; all.replicates.len()]).is_none()) {
            let warning = Error::input("there are too few replicates for a 95 % interval")
                .cause(format!("there are {}, and it takes 39", all.replicates.len()));
            run.warn(warning.hint("raise `replicates`; 200 give steadier ends"));
        }
        let Some(noise) = spread::noise_only(sets) else { return };
        let is_far = |option: &usize| {
            let values = || noise.replicates.iter().map(|own| own[*option]);
            let margin = FAR_SHARE * base[*option].abs();
            values().all(|value| value < base[*option] - margin) || values().all(|value| value > base[*option] + margin)
        };
        if let Some(option) = (0..base.len()).find(is_far).filter(|&option| base[option] != 0.0) {
            let warning = Error::input("the replicates do not resemble the base run").cause(format!(
                "`{}` is {:.3e} in it, and about {:.3e} in them, which have fewer scenarios and histories",
                self.value,
                base[option],
                noise.mean(option)
            ));
            run.warn(warning.hint(
                "compare a mean, not a sum; or set `replicates: {scenarios: N, histories: M}` to the base run's",
            ));
        }
    }

    /// The base run gives the values and their order, and the replicates all the rest.
    fn ranking(&self, base: &[f64], plausible: &[Vec<f64>]) -> Vec<Standing> {
        let mut ranking = standings(&base.iter().map(|&value| vec![value]).collect::<Vec<_>>(), self.best);
        let by_option: Vec<Vec<f64>> =
            (0..base.len()).map(|option| plausible.iter().map(|own| own[option]).collect()).collect();
        let Some(best) = ranking.iter().position(|own| own.rank == 1).filter(|_| !plausible.is_empty()) else {
            return ranking;
        };
        for ((own, values), drawn) in ranking.iter_mut().zip(&by_option).zip(standings(&by_option, self.best)) {
            let gaps = middle_95(values.iter().zip(&by_option[best]).map(|(own, best)| own - best).collect());
            (own.low, own.high) = middle_95(values.clone()).unzip();
            (own.difference_low, own.difference_high) = gaps.unzip();
            // A difference stands only if the replicates find it on the base run's side.
            own.distinct =
                gaps.map(|(low, high)| (own.difference > 0.0 && low > 0.0) || (own.difference < 0.0 && high < 0.0));
            own.best_share = drawn.best_share;
        }
        ranking
    }
}
