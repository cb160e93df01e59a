//! The table under an answer. Each interval stands under its value, so that the table fits a phone.

use super::ranking::{Decimals, Entry, Ranking, chance_of};
use crate::page::{CellView, TableView, numbers, words};
use crate::select::{Labels, capitalised};

/// Further options are left out.
const MOST_LISTED: usize = 10;

impl Ranking {
    pub(super) fn table(&self, entries: &[Entry], labels: &Labels, decimals: Decimals) -> TableView {
        let unit = if self.unit.is_empty() { String::new() } else { format!(" ({})", self.unit) };
        let mut headers = vec![
            words(labels.title(&self.option)),
            numbers(capitalised(&self.measure) + &unit),
            numbers(format!("Difference from the best{unit}")),
        ];
        let has_intervals = entries[0].row.low.is_some();
        // The share of batches that an option wins says little of its chance.
        let has_chances = has_intervals && entries[0].row.holds.is_some();
        headers.extend(has_chances.then(|| numbers("Chance of coming first")));

        let line = |(place, Entry { key, row, .. }): (usize, &Entry)| {
            let cell = |text: String| CellView::classed(text, if place == 0 { "strong" } else { "" });
            let with_interval = |value, low, high, decimals| CellView {
                under: self.interval(low, high, 1.0, decimals).unwrap_or_default(),
                ..cell(self.shown(value, decimals))
            };
            let mut cells = vec![
                cell(labels.short(&self.option, key.cell())),
                with_interval(row.mean, row.low, row.high, decimals.values),
                match place {
                    0 => CellView::default(),
                    _ => with_interval(row.difference, row.difference_low, row.difference_high, decimals.differences),
                },
            ];
            cells.extend(has_chances.then(|| cell(row.best_share.map(chance_of).unwrap_or_default())));
            cells
        };
        let mut view = TableView::new(headers, entries.iter().take(MOST_LISTED).enumerate().map(line).collect());
        let mut notes = Vec::new();
        if has_intervals {
            notes.push("In brackets: the 95\u{a0}% interval. Differences are taken on the same draws.".to_owned());
        }
        if entries.len() > MOST_LISTED {
            notes.push(format!("The best {MOST_LISTED} of {}.", entries.len()));
        }
        view.caption.note = notes.join(" ");
        view
    }
}
