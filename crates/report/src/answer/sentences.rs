//! The words of an answer.

use talweg_core::error::Result;
use talweg_core::table::{Key, Row};

use super::ranking::{Decimals, Entry, Ranked, Ranking, chance_of};
use crate::contents::Source;
use crate::select::{Labels, capitalised};

impl Ranking {
    /// The sentence that names the best option, and those that give its value and its lead.
    pub(super) fn sentences(&self, entries: &[Entry], decimals: Decimals) -> (String, String) {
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

    /// What choosing an option loses against the best of this ranking, within one group of its rows.
    pub(super) fn given_up(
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
}
