//! Which option wins at each point, and whether its lead exceeds the noise.

use std::collections::BTreeSet;
use std::sync::Arc;

use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Heading, Row, Table, rows};

use super::collected::{Collected, Series};
use super::front::Aim;
use crate::pipeline::{Step, TableRef};
use crate::store::Hash;
use crate::sweep::sensitivity::noise::ties;

const ANSWER: &str = "answer";

/// A `rank` or an `answer` stage that is computed at each point, for its paired intervals.
pub struct Choice {
    /// Its ranking, as `STAGE[.OUTPUT]`.
    pub table: String,
    /// The column that names a `rank` stage's samples.
    pub sample: Option<String>,
    pub value: String,
    pub highest: bool,
}

rows! {
    struct Standing {
        rank: usize,
        difference: f64,
        difference_low: Option<f64>,
        difference_high: Option<f64>,
        distinct: Option<bool>,
    }

    struct Lead {
        lead: f64,
        lead_low: Option<f64>,
        lead_high: Option<f64>,
        clear: Option<bool>,
    }
}

impl Choice {
    pub fn of(step: &Arc<Step>) -> Result<Self> {
        let recipe = &step.recipe;
        let with = &recipe.canonical["with"][0];
        let is_single = recipe.by.is_empty() && recipe.labels.columns().len() == 0 && step.replication.is_none();
        let output = recipe.kind.outputs.iter().position(|port| port.name == "ranking");
        let Some(output) = output.filter(|_| is_single && ["rank", ANSWER].contains(&recipe.kind.name)) else {
            return Err(Error::input(format!("`{}` is not one ranking", step.name))
                .cause("an `answer` or a `rank` stage without `by` or `for_each` is needed")
                .hint("name another stage"));
        };
        Ok(Self {
            table: TableRef { step: step.clone(), output }.name(),
            sample: with["sample"].as_str().map(str::to_owned),
            value: with["value"].as_str().unwrap_or_default().to_owned(),
            highest: with["best"] == "highest",
        })
    }

    /// A ranking of one of the table's columns that costs little more: an `answer` that the table needs anyway, or else
    /// the first `rank` that rests on the same simulations.
    pub fn beside(table: &TableRef, headings: &[Heading], asked: Option<&Aim>, stages: &[Arc<Step>]) -> Option<Self> {
        let simulations = |step: &Arc<Step>| -> BTreeSet<Hash> {
            let above = Step::in_order([step], |step| step.identity).into_iter();
            above.filter(|step| step.recipe.kind.draws).map(|step| step.identity).collect()
        };
        let has = |column: &str| headings.iter().any(|heading| heading.name == column);
        let is_asked =
            |choice: &Self| asked.is_none_or(|(value, highest)| *value == choice.value && (choice.highest || !highest));
        let own = simulations(&table.step);
        let fits = |step: &Arc<Step>| {
            let option = step.recipe.canonical["with"][0]["option"].as_str()?;
            Self::of(step).ok().filter(|choice| has(&choice.value) && has(option) && is_asked(choice))
        };
        let is_answer = |step: &&Arc<Step>| step.recipe.kind.name == ANSWER;
        let answers = Step::in_order([&table.step], |step| step.identity).into_iter().rev().filter(is_answer);
        let ranks = stages.iter().filter(|step| step.recipe.kind.name == "rank" && simulations(step) == own);
        answers.chain(ranks).find_map(fits)
    }
}

/// A row for each contest: its point, the `best` option, the `next`, and the lead.
fn contests(parameters: &Table, options: &Column, found: Vec<(usize, [usize; 2], Lead)>) -> Result<Table> {
    let named =
        |place: usize| Column::of_kind(options.kind(), found.iter().map(|(_, rows, _)| options.cell(rows[place])));
    let leads: Vec<Lead> = found.iter().map(|(.., lead)| lead.clone()).collect();
    let own = Table::new([("best", named(0)), ("next", named(1))])?.beside(&Lead::table(&leads))?;
    let points: Vec<usize> = found.iter().map(|(point, ..)| *point).collect();
    parameters.without(&own.names().collect::<Vec<_>>()).take(&points).beside(&own)
}

impl Collected {
    /// From the rankings of the points. Gives the options' column too.
    pub fn ranked(&self) -> Result<Option<(String, Table)>> {
        let Some((option, options)) = self.own.columns().next() else { return Ok(None) };
        let standings = Standing::read(&self.own, "ranking")?;
        let rows: Vec<usize> = (0..standings.len()).collect();
        let contest = |rows: &[usize]| {
            let mut order = rows.to_vec();
            order.sort_by_key(|&row| standings[row].rank);
            let next = &standings[*order.get(1)?];
            let sign = next.difference.signum();
            let ends = next.difference_low.zip(next.difference_high).map(|(low, high)| (sign * low, sign * high));
            let (lead_low, lead_high) = ends.map(|(a, b)| (a.min(b), a.max(b))).unzip();
            let clear = order[1..].iter().try_fold(true, |clear, &row| Some(clear && standings[row].distinct?));
            Some((
                self.point_of_row[rows[0]],
                [order[0], order[1]],
                Lead { lead: next.difference.abs(), lead_low, lead_high, clear },
            ))
        };
        let found = rows.chunk_by(|&a, &b| self.point_of_row[a] == self.point_of_row[b]).filter_map(contest).collect();
        Ok(Some((option.to_owned(), contests(&self.parameters, options, found)?)))
    }

    /// From the results alone, when one column names the options. Nothing is then known of the noise.
    pub fn compared(&self, series: &Series, highest: bool) -> Result<Option<(String, Table)>> {
        let [(option, options)] = series.labels.columns().collect::<Vec<_>>()[..] else { return Ok(None) };
        let contest = |point: usize| {
            let loss = |(group, results): (usize, &Vec<Option<f64>>)| {
                Some((if highest { -results[point]? } else { results[point]? }, group))
            };
            let mut order: Vec<(f64, usize)> = series.results.iter().enumerate().filter_map(loss).collect();
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (best, next) = (order.first()?, order.get(1)?);
            let clear = ties(next.0, best.0).then_some(false);
            Some((point, [best.1, next.1], Lead { lead: next.0 - best.0, lead_low: None, lead_high: None, clear }))
        };
        Ok(Some((
            option.to_owned(),
            contests(&self.parameters, options, (0..self.parameters.len()).filter_map(contest).collect())?,
        )))
    }
}
