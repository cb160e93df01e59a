//! The opening sentences: which option is best, by how much, and whether that exceeds the noise.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::Positive;
use talweg_core::table::{Key, Row, Table, rows};

use crate::contents::{Files, Need, Source};
use crate::export::number;
use crate::page::{CellView, Part, TableView, numbers, words};
use crate::select::{Filter, Labels, capitalised};
use crate::sources;
use crate::tables::saved;

/// More options than this are left out of the table under the sentence.
const MOST_LISTED: usize = 10;
const MOST_DECIMALS: i32 = 6;

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// The `ranking` of an `answer` stage, or a `rank` stage. Columns before the option's split it into separate rankings.
    pub from: String,
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// The column that names the options, such as `strategy`.
    pub option: String,
    /// Completes "Strategy 4 …", such as "is the cheapest".
    pub best: String,
    /// What is ranked, such as "mean cost over 50 years".
    pub measure: String,
    /// The unit, after scaling.
    #[serde(default)]
    pub unit: String,
    /// Multiplies the values.
    pub scale: Option<Positive>,
    /// The most decimals. An interval may support fewer.
    pub decimals: Option<u8>,
    /// For a `rank` stage: what its intervals hold, such as "the noise of the histories". Default: "the sampling noise".
    pub noise: Option<String>,
    /// The `from` of the answer that ranks the options by the protection that they give. The sentence then says what the
    /// best option here gives up.
    pub protection: Option<String>,
    /// The `sources` of the same `answer` stage. The report then says what would narrow the interval.
    pub sources: Option<String>,
    /// For a net present value. The sentence then says whether the best option pays.
    #[serde(default)]
    pub pays_above_zero: bool,
    /// The same ranking over repeated studies.
    pub studies: Option<String>,
    /// What to call those. Default: "Repeated studies".
    pub studies_name: Option<String>,
}

rows! {
    struct Ranked {
        mean: f64,
        low: Option<f64>,
        high: Option<f64>,
        rank: usize,
        difference: f64,
        difference_low: Option<f64>,
        difference_high: Option<f64>,
        distinct: Option<bool>,
        best_share: Option<f64>,
        holds: Option<String>,
    }
}

struct Entry {
    key: Key,
    name: String,
    row: Ranked,
}

/// Below zero, they round to tens, hundreds and so on.
#[derive(Clone, Copy)]
struct Decimals {
    values: i32,
    differences: i32,
}

impl Decimals {
    fn of(ranking: &Ranking, entries: &[Entry]) -> Self {
        let best = &entries[0].row;
        let next = entries.get(1).map_or(best, |next| &next.row);
        Self {
            values: ranking.decimals_for(best.mean, best.low.zip(best.high)),
            differences: ranking.decimals_for(best.mean, next.difference_low.zip(next.difference_high)),
        }
    }
}

impl Ranking {
    pub fn needs(&self) -> Vec<Need> {
        let keys = || self.filter.columns().chain([self.option.clone()]);
        let ranked = keys()
            .chain(
                Ranked::COLUMNS
                    .iter()
                    .filter(|spec| !["best_share", "holds"].contains(&spec.name))
                    .map(|spec| spec.name.to_owned()),
            )
            .collect();
        let studies =
            self.studies.iter().map(|table| (table.clone(), keys().chain(["best_share".to_owned()]).collect()));
        [(self.from.clone(), ranked)]
            .into_iter()
            .chain(studies)
            .chain(self.sources.iter().map(|table| (table.clone(), keys().collect())))
            .collect()
    }

    /// Its tables join `files`, as `answer-1` and so on through the report.
    pub fn render(&self, all: &[Self], source: Source<'_>, labels: &Labels, files: &mut Files) -> Result<Vec<Part>> {
        let table = self.filter.apply(&source(&self.from)?)?;
        let labels = &labels.named_by(&table);
        let find = |name: &String| {
            let found = all.iter().find(|other| other.from == *name);
            found.ok_or_else(|| {
                Error::unknown("answer", name, all.iter().map(|other| &other.from)).within("`protection`")
            })
        };
        let protection = self.protection.as_ref().map(find).transpose()?;
        let studies = self.studies.as_ref().map(|name| self.filter.apply(&source(name)?)).transpose()?;
        let options = table.column(&self.option)?;
        let ranked = Ranked::read(&table, &self.from)?;
        let is_fixed = |name: &&str| self.filter.columns().any(|fixed| fixed == *name);
        let by: Vec<&str> =
            table.names().take_while(|name| *name != self.option).filter(|name| !is_fixed(name)).collect();
        let mut parts = Vec::new();
        for (group, rows) in table.groups(&by)? {
            let entry = |&row: &usize| {
                let cell = options.cell(row);
                Entry { key: cell.into(), name: labels.long(&self.option, cell), row: ranked[row].clone() }
            };
            let mut entries: Vec<Entry> = rows.iter().map(entry).collect();
            entries.sort_by_key(|entry| entry.row.rank);
            let decimals = Decimals::of(self, &entries);
            let (mut lead, mut detail) = self.sentences(&entries, decimals);
            if self.pays_above_zero {
                lead += match entries[0].row.low.zip(entries[0].row.high) {
                    Some((low, _)) if low > 0.0 => " It pays.",
                    Some((_, high)) if high < 0.0 => " Even so, it costs more than it saves.",
                    _ => " Whether it pays cannot be told.",
                };
            }
            if let Some(protection) = protection {
                lead += &protection.given_up(&entries[0], &by, &group, source, labels)?;
            }
            if let Some(studies) = &studies
                && let Some(share) = self.share(studies, &by, &group, &entries[0].key)?
            {
                let name = self.studies_name.as_deref().unwrap_or("Repeated studies");
                detail += &format!(" {name} make the same choice {} of the time.", percent(share));
            }
            let context: String =
                by.iter().zip(&group).map(|(name, key)| labels.long(name, key.cell()) + ": ").collect();
            parts.push(Part::Finding { lead: capitalised(&(context + &lead)), detail });
            let number = 1 + files.iter().filter(|(path, _)| path.ends_with(".csv")).count();
            let view = self.table(&entries, labels, decimals);
            parts.push(saved(view, &format!("answer-{number}"), &table.take(&rows), files)?);
            if let Some(name) = &self.sources {
                let table = self.filter.apply(&source(name)?)?;
                let key = [&group[..], std::slice::from_ref(&entries[0].key)].concat();
                let rows = table.groups(&[&by[..], &[self.option.as_str()]].concat())?.swap_remove(&key);
                parts.extend(sources::sentence(&table.take(&rows.unwrap_or_default()), name)?.map(Part::Text));
            }
        }
        if parts.is_empty() {
            parts.push(Part::Text(format!("There is nothing to rank by {}.", self.measure)));
        }
        Ok(parts)
    }

    /// What choosing an option loses against the best of this ranking, within one group of its rows.
    fn given_up(
        &self,
        chosen: &Entry,
        by: &[&str],
        group: &[Key],
        source: Source<'_>,
        labels: &Labels,
    ) -> Result<String> {
        let table = self.filter.apply(&source(&self.from)?)?;
        let options = table.column(&self.option)?;
        let ranked = Ranked::read(&table, &self.from)?;
        let rows = table.groups(by)?.swap_remove(group).unwrap_or_default();
        let own = rows.iter().find(|&&row| Key::from(options.cell(row)) == chosen.key);
        let Some((&own, &best)) = own.zip(rows.iter().min_by_key(|&&row| ranked[row].rank)) else {
            return Ok(String::new());
        };
        let amount = |row: usize| {
            self.amount(ranked[row].mean, self.decimals_for(ranked[best].mean, ranked[row].low.zip(ranked[row].high)))
        };
        let Self { measure, .. } = self;
        let other = labels.long(&self.option, options.cell(best));
        Ok(match ranked[own].distinct {
            _ if ranked[own].rank == 1 => format!(" It also {}: its {measure} is {}.", self.best, amount(own)),
            Some(false) => {
                format!(" Its {measure}, {}, is within the noise of the best, {}.", amount(own), amount(best))
            }
            _ => format!(
                " It gives up protection: its {measure} is {}, against {} under {other}.",
                amount(own),
                amount(best)
            ),
        })
    }

    fn decimals_for(&self, value: f64, interval: Option<(f64, f64)>) -> i32 {
        let supported =
            interval.and_then(|(low, high)| number::supported_decimals(self.scaled(low), self.scaled(high)));
        let stated = self.decimals.map(i32::from);
        let usual = || number::decimals_for(self.scaled(value), 4) as i32;
        supported.into_iter().chain(stated).min().unwrap_or_else(usual).min(MOST_DECIMALS)
    }

    fn amount(&self, value: f64, decimals: i32) -> String {
        format!("{}\u{a0}{}", self.shown(value, decimals), self.unit).trim_end().to_owned()
    }

    fn share(&self, studies: &Table, by: &[&str], group: &[Key], best: &Key) -> Result<Option<f64>> {
        let shares: Vec<Option<f64>> = studies.values("best_share", self.studies.as_deref().unwrap_or_default())?;
        let groups = studies.groups(&[by, &[self.option.as_str()]].concat())?;
        Ok(groups.get(&[group, std::slice::from_ref(best)].concat()).and_then(|rows| shares[rows[0]]))
    }

    fn scaled(&self, value: f64) -> f64 {
        value * self.scale.map_or(1.0, Positive::get)
    }

    fn shown(&self, value: f64, decimals: i32) -> String {
        number::rounded(self.scaled(value), decimals).replacen('-', "−", usize::from(value < 0.0))
    }

    fn interval(&self, low: Option<f64>, high: Option<f64>, sign: f64, decimals: i32) -> Option<String> {
        let (a, b) = (low? * sign, high? * sign);
        Some(format!("{} to {}", self.shown(a.min(b), decimals), self.shown(a.max(b), decimals)))
    }

    fn sentences(&self, entries: &[Entry], decimals: Decimals) -> (String, String) {
        let bracketed =
            |interval: Option<String>| interval.map(|own| format!(" (95\u{a0}% interval: {own})")).unwrap_or_default();
        let best = &entries[0];
        let whose = if entries.get(1).is_some_and(|next| next.row.mean == best.row.mean) { "Their" } else { "Its" };
        let interval = bracketed(self.interval(best.row.low, best.row.high, 1.0, decimals.values));
        let mut detail =
            format!("{whose} {} is {}{interval}.", self.measure, self.amount(best.row.mean, decimals.values));
        let holds = match (&best.row.holds, best.row.low) {
            (_, None) => " Nothing is known of the noise.".to_owned(),
            (Some(sources), _) => format!(" The intervals hold what is uncertain in {sources}, and no other doubt."),
            (None, _) => format!(" The intervals hold only {}.", self.noise.as_deref().unwrap_or("the sampling noise")),
        };
        let Some(next) = entries.get(1) else { return (format!("{} is the only option.", best.name), detail + &holds) };
        let tied: Vec<&str> =
            entries[1..].iter().filter(|entry| entry.row.distinct == Some(false)).map(|entry| &*entry.name).collect();
        let equal = entries.iter().filter(|entry| entry.row.mean == best.row.mean).count();
        let unclear = |others: String| format!("{} {}, but cannot be told apart from {others}.", best.name, self.best);
        let lead = match tied[..] {
            _ if equal > 2 => format!("{} and {} others tie for first place.", best.name, equal - 1),
            _ if equal == 2 => format!("{} and {} tie for first place.", best.name, next.name),
            [] if next.row.distinct.is_none() => format!("{} {}, but not clearly.", best.name, self.best),
            [] => format!("{} {}.", best.name, self.best),
            [one] => unclear(one.to_owned()),
            [ref first @ .., last] if first.len() < 4 => unclear(format!("{} and {last}", first.join(", "))),
            _ => unclear(format!("{} other options", tied.len())),
        };
        if let Some(chance) =
            best.row.best_share.filter(|_| best.row.holds.is_some() && best.row.low.is_some() && equal == 1)
        {
            detail += &format!(" Its chance of coming first is {}.", chance_of(chance));
        }
        if next.row.mean != best.row.mean {
            let direction = if next.row.mean > best.row.mean { "more" } else { "less" };
            let Ranked { difference, difference_low, difference_high, .. } = next.row;
            let interval =
                bracketed(self.interval(difference_low, difference_high, difference.signum(), decimals.differences));
            let gap = self.amount(difference.abs(), decimals.differences);
            detail += &format!(" {} comes next, with {gap} {direction}{interval}.", capitalised(&next.name));
        }
        (lead, detail + &holds)
    }

    fn table(&self, entries: &[Entry], labels: &Labels, decimals: Decimals) -> TableView {
        let unit = if self.unit.is_empty() { String::new() } else { format!(" ({})", self.unit) };
        let mut headers = vec![
            words(labels.title(&self.option)),
            numbers(capitalised(&self.measure) + &unit),
            numbers("95\u{a0}% interval"),
            numbers(format!("Difference from the best{unit}")),
            numbers("95\u{a0}% interval, paired"),
        ];
        // The share of batches that an option wins says little of its chance.
        let has_chances = entries[0].row.holds.is_some() && entries[0].row.low.is_some();
        headers.extend(has_chances.then(|| numbers("Chance of coming first")));
        let line = |(place, Entry { key, row, .. }): (usize, &Entry)| {
            let mut texts = vec![
                labels.short(&self.option, key.cell()),
                self.shown(row.mean, decimals.values),
                self.interval(row.low, row.high, 1.0, decimals.values).unwrap_or_default(),
                self.shown(row.difference, decimals.differences),
                self.interval(row.difference_low, row.difference_high, 1.0, decimals.differences).unwrap_or_default(),
            ];
            if place == 0 {
                texts[3..].fill(String::new());
            }
            texts.extend(has_chances.then(|| row.best_share.map(chance_of).unwrap_or_default()));
            texts.into_iter().map(|text| CellView::classed(text, if place == 0 { "strong" } else { "" })).collect()
        };
        let mut view = TableView::new(headers, entries.iter().take(MOST_LISTED).enumerate().map(line).collect());
        if entries.len() > MOST_LISTED {
            view.caption.note = format!("The best {MOST_LISTED} of {}.", entries.len());
        }
        view
    }
}

/// A few hundred replicates cannot show that anything is certain.
fn chance_of(share: f64) -> String {
    percent(share.clamp(0.001, 0.999))
}

/// Never rounds a share to all or nothing.
fn percent(share: f64) -> String {
    match share {
        _ if share > 0.99 && share < 1.0 => "over 99\u{a0}%".to_owned(),
        _ if share > 0.0 && share < 0.01 => "under 1\u{a0}%".to_owned(),
        _ => format!("{:.0}\u{a0}%", share * 100.0),
    }
}
