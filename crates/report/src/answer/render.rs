//! A ranking's sentences and table, for each group of its rows.

use talweg_core::error::{Error, Result};
use talweg_core::table::{Key, Row, Table};

use super::ranking::{Decimals, Entry, Ranked, Ranking, percent};
use super::shares;
use crate::contents::{Files, Source};
use crate::page::Part;
use crate::select::{Labels, capitalised};
use crate::tables::saved;

impl Ranking {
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
            if let Some(name) = self.sources.as_ref().filter(|_| entries[0].row.low.is_some()) {
                let table = self.filter.apply(&source(name)?)?;
                let key = [&group[..], std::slice::from_ref(&entries[0].key)].concat();
                let rows = table.groups(&[&by[..], &[self.option.as_str()]].concat())?.swap_remove(&key);
                parts.extend(shares::sentence(&table.take(&rows.unwrap_or_default()), name)?.map(Part::Text));
            }
        }
        if parts.is_empty() {
            parts.push(Part::Text(format!("There is nothing to rank by {}.", self.measure)));
        }
        Ok(parts)
    }

    fn share(&self, studies: &Table, by: &[&str], group: &[Key], best: &Key) -> Result<Option<f64>> {
        let shares: Vec<Option<f64>> = studies.values("best_share", self.studies.as_deref().unwrap_or_default())?;
        let groups = studies.groups(&[by, &[self.option.as_str()]].concat())?;
        Ok(groups.get(&[group, std::slice::from_ref(best)].concat()).and_then(|rows| shares[rows[0]]))
    }
}
