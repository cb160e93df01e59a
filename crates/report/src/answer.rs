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
use crate::tables::saved;

/// More options than this are left out of the table under the sentence.
const MOST_LISTED: usize = 10;

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// A `rank` stage. Columns before the option's split it into separate rankings.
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
    pub decimals: Option<u8>,
    /// What the intervals cover, such as "the noise of the histories". Default: "the sampling noise".
    pub noise: Option<String>,
    /// The `from` of the answer that ranks the options by the protection that they give. The sentence then says what the
    /// best option here gives up.
    pub protection: Option<String>,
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
    }
}

struct Entry {
    key: Key,
    name: String,
    row: Ranked,
}

impl Ranking {
    pub fn needs(&self) -> Vec<Need> {
        let keys = || self.filter.columns().chain([self.option.clone()]);
        let ranked = keys().chain(Ranked::COLUMNS.iter().map(|spec| spec.name.to_owned())).collect();
        let studies =
            self.studies.iter().map(|table| (table.clone(), keys().chain(["best_share".to_owned()]).collect()));
        [(self.from.clone(), ranked)].into_iter().chain(studies).collect()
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
            let decimals = self.decimals_for(entries[0].row.mean);
            let (mut lead, mut detail) = self.sentences(&entries, decimals);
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
        let amount = |row: usize| self.amount(ranked[row].mean, self.decimals_for(ranked[best].mean));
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

    fn decimals_for(&self, best: f64) -> usize {
        self.decimals.map_or(number::decimals_for(self.scaled(best), 4), usize::from)
    }

    fn amount(&self, value: f64, decimals: usize) -> String {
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

    fn shown(&self, value: f64, decimals: usize) -> String {
        number::grouped(self.scaled(value), decimals).replacen('-', "−", usize::from(value < 0.0))
    }

    fn interval(&self, low: Option<f64>, high: Option<f64>, sign: f64, decimals: usize) -> Option<String> {
        let (a, b) = (low? * sign, high? * sign);
        Some(format!("{} to {}", self.shown(a.min(b), decimals), self.shown(a.max(b), decimals)))
    }

    fn sentences(&self, entries: &[Entry], decimals: usize) -> (String, String) {
        let amount = |value| self.amount(value, decimals);
        let best = &entries[0];
        let whose = if entries.get(1).is_some_and(|next| next.row.mean == best.row.mean) { "Their" } else { "Its" };
        let mut detail = format!("{whose} {} is {}.", self.measure, amount(best.row.mean));
        let Some(next) = entries.get(1) else { return (format!("{} is the only option.", best.name), detail) };
        let tied: Vec<&str> =
            entries[1..].iter().filter(|entry| entry.row.distinct != Some(true)).map(|entry| &*entry.name).collect();
        let equal = entries.iter().filter(|entry| entry.row.mean == best.row.mean).count();
        let noise = self.noise.as_deref().unwrap_or("the sampling noise");
        let lead = match tied[..] {
            _ if equal > 2 => format!("{} and {} others tie for first place.", best.name, equal - 1),
            _ if equal == 2 => format!("{} and {} tie for first place.", best.name, next.name),
            [] => format!("{} {}.", best.name, self.best),
            _ => format!("{} {}, but not clearly.", best.name, self.best),
        };
        if next.row.mean != best.row.mean {
            let direction = if next.row.mean > best.row.mean { "more" } else { "less" };
            let (gap, name) = (next.row.difference, capitalised(&next.name));
            detail += &format!(" {name} comes next, with {} {direction}", amount(gap.abs()));
            if let Some(interval) =
                self.interval(next.row.difference_low, next.row.difference_high, gap.signum(), decimals)
            {
                detail += &format!(" (95\u{a0}% interval: {interval})");
            }
            detail += ".";
        }
        detail += &match tied[..] {
            [] => format!(" The lead exceeds {noise}."),
            [one] => format!(" The difference from {one} is within {noise}."),
            [ref first @ .., last] if first.len() < 4 => {
                format!(" The differences from {} and {last} are within {noise}.", first.join(", "))
            }
            _ => format!(" The differences from {} other options are within {noise}.", tied.len()),
        };
        (lead, detail)
    }

    fn table(&self, entries: &[Entry], labels: &Labels, decimals: usize) -> TableView {
        let unit = if self.unit.is_empty() { String::new() } else { format!(" ({})", self.unit) };
        let headers = vec![
            words(labels.title(&self.option)),
            numbers(capitalised(&self.measure) + &unit),
            numbers("95\u{a0}% interval"),
            numbers(format!("Difference from the best{unit}")),
            numbers("95\u{a0}% interval, paired"),
        ];
        let line = |(place, Entry { key, row, .. }): (usize, &Entry)| {
            let interval = |low, high| self.interval(low, high, 1.0, decimals).unwrap_or_default();
            let mut texts = [
                labels.short(&self.option, key.cell()),
                self.shown(row.mean, decimals),
                interval(row.low, row.high),
                self.shown(row.difference, decimals),
                interval(row.difference_low, row.difference_high),
            ];
            if place == 0 {
                texts[3..].fill(String::new());
            }
            texts.map(|text| CellView::classed(text, if place == 0 { "strong" } else { "" })).to_vec()
        };
        let mut view = TableView::new(headers, entries.iter().take(MOST_LISTED).enumerate().map(line).collect());
        if entries.len() > MOST_LISTED {
            view.caption.note = format!("The best {MOST_LISTED} of {}.", entries.len());
        }
        view
    }
}

/// Never rounds a share to all or nothing.
fn percent(share: f64) -> String {
    match share {
        _ if share > 0.99 && share < 1.0 => "over 99\u{a0}%".to_owned(),
        _ if share > 0.0 && share < 0.01 => "under 1\u{a0}%".to_owned(),
        _ => format!("{:.0}\u{a0}%", share * 100.0),
    }
}
