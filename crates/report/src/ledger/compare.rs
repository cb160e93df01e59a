//! Finds the computed value of each published one, and judges it.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Positive};
use talweg_core::table::Row;

use super::line::{DOES_NOT_APPLY, Departure, Line, Published, Role, Route, Verdict};
use super::printed::Printed;
use crate::contents::{Need, Source};
use crate::select::{Filter, Template};

/// The input that lists the published values.
pub const PUBLISHED: &str = "published";

/// Where a family of published values is computed.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    /// The id of each row, such as `claret/t5/s{strategy}/state{state}`.
    id: Template,
    /// The input that holds the computed values.
    from: String,
    column: String,
    #[serde(default, rename = "where")]
    filter: Filter,
    /// Converts to the published unit. Default: 1.
    scale: Option<Finite>,
    route: Route,
    role: Role,
    /// An input with the same columns, and one row for each repeated study of the paper's size.
    studies: Option<String>,
    /// One unit of the last printed digit. Default: from the printed decimals.
    step: Option<Positive>,
    /// The zeros that end a whole number are not significant.
    #[serde(default)]
    rounded: bool,
    /// The likely cause, shown if the value differs.
    cause: Option<String>,
    /// The reason, shown if there is no value.
    missing: Option<String>,
}

/// A published value that has been checked.
struct Target {
    row: Published,
    printed: Printed,
    corrected: Option<Printed>,
}

/// What an entry gives for one id.
struct Found<'a> {
    entry: &'a Entry,
    computed: Option<f64>,
    interval: Option<(f64, f64)>,
}

impl Entry {
    /// The inputs that the entry reads, with their columns.
    pub fn needs(&self) -> impl Iterator<Item = Need> {
        let columns = || self.id.columns().chain(self.filter.columns()).chain([self.column.clone()]).collect();
        [&self.from].into_iter().chain(&self.studies).map(move |input| (input.clone(), columns()))
    }

    /// Each row's id and value.
    fn values(&self, input: &str, source: Source<'_>) -> Result<Vec<(String, Option<f64>)>> {
        let table = self.filter.apply(&source(input)?)?;
        // The filter renumbers the rows, so blame the table as a whole.
        let values: Vec<Option<f64>> =
            table.values(&self.column, input).map_err(|error| error.in_input(input, None))?;
        let scale = self.scale.map_or(1.0, Finite::get);
        let with_id =
            |(row, value): (usize, Option<f64>)| Ok((self.id.fill(&table, row)?, value.map(|value| value * scale)));
        values.into_iter().enumerate().map(with_id).collect()
    }

    fn find(&self, targets: &IndexMap<String, Target>, source: Source<'_>) -> Result<Vec<(usize, Found<'_>)>> {
        let mut samples = vec![Vec::new(); targets.len()];
        if let Some(studies) = &self.studies {
            for (id, value) in self.values(studies, source)? {
                if let Some(index) = targets.get_index_of(&id) {
                    samples[index].extend(value);
                }
            }
        }
        let found = |(id, computed): (String, Option<f64>)| {
            let index = targets.get_index_of(&id)?;
            Some((index, Found { entry: self, computed, interval: central_95(&mut samples[index]) }))
        };
        Ok(self.values(&self.from, source)?.into_iter().filter_map(found).collect())
    }
}

/// One line for each route to each published id that starts with `prefix`, in the published order.
pub fn compare(prefix: &str, entries: &[Entry], source: Source<'_>, departures: &[Departure]) -> Result<Vec<Line>> {
    let targets = targets(prefix, source)?;
    let mut found: Vec<[Option<Found<'_>>; 2]> = targets.iter().map(|_| [None, None]).collect();
    for entry in entries {
        let template = entry.id.text();
        let context = |error: Error| error.within(format!("the value `{template}`"));
        if !targets.keys().any(|id| entry.id.could_give(id)) {
            return Err(Error::unknown("published id", template, targets.keys()));
        }
        let values = entry.find(&targets, source).map_err(context)?;
        // With other parameters, or a stated reason, a study may well lack the paper's rows.
        if values.is_empty() && departures.is_empty() && entry.missing.is_none() {
            return Err(context(Error::input(format!("no row of `{}` gives a published id", entry.from)))
                .cause("the rows are filtered out, or their ids are not in the published table")
                .hint("check `id` and `where`, or give the reason as `missing`"));
        }
        for (index, value) in values {
            if found[index][entry.route as usize].replace(value).is_some() {
                let (id, route) = (&targets[index].row.id, entry.route.name());
                return Err(context(Error::input(format!("`{id}` has two values by the route `{route}`")))
                    .cause("two rows or two entries give this id")
                    .hint("add the column that tells them apart to `id` or `where`"));
            }
        }
    }
    let mut lines = Vec::new();
    for (target, found) in targets.values().zip(found) {
        let lacking = |route: Route| {
            let is_meant = |entry: &&Entry| entry.route == route && entry.id.could_give(&target.row.id);
            entries.iter().find(is_meant).map(|entry| Found { entry, computed: None, interval: None })
        };
        let before = lines.len();
        lines.extend(found.iter().flatten().map(|found| line(target, Some(found))));
        if lines.len() == before {
            lines.push(line(target, Route::ALL.into_iter().find_map(lacking).as_ref()));
        }
    }
    if !departures.is_empty() {
        for line in &mut lines {
            line.note = Some(DOES_NOT_APPLY.to_owned());
        }
    }
    Ok(lines)
}

fn targets(prefix: &str, source: Source<'_>) -> Result<IndexMap<String, Target>> {
    let mut targets = IndexMap::new();
    for (index, row) in Published::read(&source(PUBLISHED)?, PUBLISHED)?.into_iter().enumerate() {
        if !row.id.starts_with(prefix) {
            continue;
        }
        let refuse = |problem: String, cause: String, hint: &str| {
            Error::input(problem).cause(cause).hint(hint).in_input(PUBLISHED, Some(index))
        };
        let parse = |text: &str| {
            let cause = format!("found `{text}`, but a number is needed");
            let hint = "write it with a decimal point and no separators";
            Printed::parse(text).ok_or_else(|| refuse(format!("invalid value for `{}`", row.id), cause, hint))
        };
        let corrected = row.corrected.as_deref().filter(|text| !text.is_empty()).map(parse).transpose()?;
        let target = Target { printed: parse(&row.published)?, corrected, row };
        if let Some(twice) = targets.insert(target.row.id.clone(), target) {
            let problem = format!("`{}` is published twice", twice.row.id);
            return Err(refuse(problem, "an earlier row has the same id".to_owned(), "remove or rename one of them"));
        }
    }
    if targets.is_empty() {
        return Err(Error::input(format!("no published id starts with `{prefix}`"))
            .cause("the ledger would be empty")
            .hint("correct `prefix`, or add the paper's values to the published table"));
    }
    Ok(targets)
}

fn line(target: &Target, found: Option<&Found<'_>>) -> Line {
    let entry = found.map(|found| found.entry);
    let (computed, interval) = found.map_or((None, None), |found| (found.computed, found.interval));
    let verdict = found.map_or(Verdict::Differs, |found| judge(target, found));
    let remark = match entry {
        None => Some("Not computed: no stage gives this value"),
        Some(entry) if computed.is_none() => Some(entry.missing.as_deref().unwrap_or("This study has no such value")),
        Some(entry) => entry.cause.as_deref().filter(|_| verdict == Verdict::Differs),
    };
    let notes = [target.row.note.as_deref(), remark].into_iter().flatten();
    let note = notes.map(|note| note.trim().trim_end_matches('.')).filter(|note| !note.is_empty());
    Line {
        id: target.row.id.clone(),
        published: target.printed.value,
        unit: target.row.unit.clone(),
        route: entry.map_or(Route::Physics, |entry| entry.route).name().to_owned(),
        role: entry.map_or(Role::Predicted, |entry| entry.role).name().to_owned(),
        computed,
        low: interval.map(|(low, _)| low),
        high: interval.map(|(_, high)| high),
        verdict: verdict.name().to_owned(),
        corrected: target.corrected.map(|corrected| corrected.value),
        note: Some(note.collect::<Vec<_>>().join(". ")).filter(|note| !note.is_empty()),
        printed: target.row.published.trim().to_owned(),
    }
}

fn judge(target: &Target, found: &Found<'_>) -> Verdict {
    let reference = target.corrected.unwrap_or(target.printed);
    // A correction is as precise as the finer of the two numbers.
    let printed_step = reference.step(found.entry.rounded).min(target.printed.step(found.entry.rounded));
    let step = found.entry.step.map_or(printed_step, Positive::get);
    // Decimal fractions are not exact in binary, and a value on the edge should not depend on that.
    let slack = step * 1e-9;
    let value = reference.value;
    let matches = found.computed.is_some_and(|computed| (computed - value).abs() <= step + slack);
    let inside = found.interval.is_some_and(|(low, high)| low - slack <= value && value <= high + slack);
    match (matches, inside) {
        (false, false) => Verdict::Differs,
        _ if target.corrected.is_some() => Verdict::Erratum,
        (true, _) => Verdict::Matches,
        (false, true) => Verdict::Consistent,
    }
}

/// The 2.5 and 97.5 % quantiles, interpolated between order statistics as R's default does.
fn central_95(sample: &mut [f64]) -> Option<(f64, f64)> {
    let last = sample.len().checked_sub(1).filter(|&last| last > 0)?;
    sample.sort_by(f64::total_cmp);
    let quantile = |probability: f64| {
        let position = probability * last as f64;
        let below = position as usize;
        sample[below] + position.fract() * (sample[below + 1] - sample[below])
    };
    Some((quantile(0.025), quantile(0.975)))
}

/// The parameters whose value `here` is not the paper's. 2 and 2.0 are the same.
pub fn departures(paper: &IndexMap<String, Value>, here: impl Fn(&str) -> Result<Value>) -> Result<Vec<Departure>> {
    let mut departures = Vec::new();
    for (parameter, expected) in paper {
        let found = here(parameter)?;
        if !same(expected, &found) {
            departures.push(Departure { parameter: parameter.clone(), paper: shown(expected), here: shown(&found) });
        }
    }
    Ok(departures)
}

fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same(a, b)))
        }
        _ => a == b,
    }
}

/// The same text however a number was spelt.
fn shown(value: &Value) -> String {
    match value {
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => format!("[{}]", items.iter().map(shown).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}
