//! Finds the computed value of each published one, and judges it.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Positive};

use super::line::{DOES_NOT_APPLY, Departure, INDEPENDENT, Line, Role, Route, Verdict};
use super::target::{Target, baseline, targets};
use crate::contents::{Need, Source};
use crate::select::{Filter, Template};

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
    /// For arithmetic on printed values: a column of `from` with the most that their rounding can move the result.
    rounding: Option<String>,
    /// The baseline copies the published value whose id has these parts replaced, as in `{s1: s2}`. By default it is the
    /// mean of the table's other values that end alike.
    #[serde(default)]
    baseline: IndexMap<String, String>,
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

/// What an entry gives for one id.
struct Found<'a> {
    entry: &'a Entry,
    computed: Option<f64>,
    interval: Option<(f64, f64)>,
}

impl Entry {
    /// The inputs that the entry reads, with their columns.
    pub fn needs(&self) -> impl Iterator<Item = Need> {
        let columns = || self.id.columns().chain(self.filter.columns()).chain([self.column.clone()]);
        let own = (self.from.clone(), columns().chain(self.rounding.clone()).collect());
        [own].into_iter().chain(self.studies.clone().map(|input| (input, columns().collect())))
    }

    /// Each row's id and value.
    fn values(&self, input: &str, column: &str, source: Source<'_>) -> Result<Vec<(String, Option<f64>)>> {
        let table = self.filter.apply(&source(input)?)?;
        // The filter renumbers the rows, so blame the table as a whole.
        let values: Vec<Option<f64>> = table.values(column, input).map_err(|error| error.in_input(input, None))?;
        let scale = self.scale.map_or(1.0, Finite::get);
        let with_id =
            |(row, value): (usize, Option<f64>)| Ok((self.id.fill(&table, row)?, value.map(|value| value * scale)));
        values.into_iter().enumerate().map(with_id).collect()
    }

    fn find(&self, targets: &IndexMap<String, Target>, source: Source<'_>) -> Result<Vec<(usize, Found<'_>)>> {
        let mut samples = vec![Vec::new(); targets.len()];
        if let Some(studies) = &self.studies {
            for (id, value) in self.values(studies, &self.column, source)? {
                if let Some(index) = targets.get_index_of(&id) {
                    samples[index].extend(value);
                }
            }
        }
        let roundings = self.rounding.as_ref().map(|column| self.values(&self.from, column, source)).transpose()?;
        let found = |(row, (id, computed)): (usize, (String, Option<f64>))| {
            let index = targets.get_index_of(&id)?;
            let rounding = roundings.as_ref().and_then(|roundings| roundings[row].1);
            let rounded =
                computed.zip(rounding).map(|(value, rounding)| (value - rounding.abs(), value + rounding.abs()));
            Some((index, Found { entry: self, computed, interval: central_95(&mut samples[index]).or(rounded) }))
        };
        Ok(self.values(&self.from, &self.column, source)?.into_iter().enumerate().filter_map(found).collect())
    }
}

/// One line for each route to each published id that starts with `prefix`, in the published order.
pub fn compare(prefix: &str, entries: &[Entry], source: Source<'_>, departures: &[Departure]) -> Result<Vec<Line>> {
    let targets = targets(prefix, source)?;
    let mut found: Vec<[Option<Found<'_>>; Route::ALL.len()]> = targets.iter().map(|_| Default::default()).collect();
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
        lines.extend(found.iter().flatten().map(|found| line(target, &targets, Some(found))));
        if lines.len() == before {
            lines.push(line(target, &targets, Route::ALL.into_iter().find_map(lacking).as_ref()));
        }
    }
    if !departures.is_empty() {
        for line in &mut lines {
            line.note = Some(DOES_NOT_APPLY.to_owned());
        }
    }
    Ok(lines)
}

fn line(target: &Target, targets: &IndexMap<String, Target>, found: Option<&Found<'_>>) -> Line {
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
        kind: Some(target.kind().to_owned()),
        baseline: entry
            .filter(|entry| entry.role != Role::Exact && target.kind() == INDEPENDENT)
            .and_then(|entry| baseline(target, targets, &entry.baseline)),
    }
}

fn judge(target: &Target, found: &Found<'_>) -> Verdict {
    let reference = target.reference();
    // A correction is as precise as the finer of the two numbers.
    let printed_step = reference.step(found.entry.rounded).min(target.printed.step(found.entry.rounded));
    let step = found.entry.step.map_or(printed_step, Positive::get);
    // Decimal fractions are not exact in binary, and a value on the edge should not depend on that.
    let slack = step * 1e-9;
    let value = reference.value;
    let matches = found.computed.is_some_and(|computed| (computed - value).abs() <= 0.5 * step + slack);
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
