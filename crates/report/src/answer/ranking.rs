//! A ranking as a pipeline declares it, its rows, and how its numbers are written.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Positive;
use talweg_core::table::{Key, Row, rows};

use crate::contents::Need;
use crate::export::number;
use crate::select::Filter;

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
    pub struct Ranked {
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

/// One option of a ranking.
pub struct Entry {
    pub key: Key,
    pub name: String,
    pub row: Ranked,
}

/// Below zero, they round to tens, hundreds and so on.
#[derive(Clone, Copy)]
pub struct Decimals {
    pub values: i32,
    pub differences: i32,
}

impl Decimals {
    pub fn of(ranking: &Ranking, entries: &[Entry]) -> Self {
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

    pub(super) fn decimals_for(&self, value: f64, interval: Option<(f64, f64)>) -> i32 {
        let supported =
            interval.and_then(|(low, high)| number::supported_decimals(self.scaled(low), self.scaled(high)));
        let stated = self.decimals.map(i32::from);
        let usual = || number::decimals_for(self.scaled(value), 4) as i32;
        supported.into_iter().chain(stated).min().unwrap_or_else(usual).min(MOST_DECIMALS)
    }

    pub(super) fn amount(&self, value: f64, decimals: i32) -> String {
        format!("{}\u{a0}{}", self.shown(value, decimals), self.unit).trim_end().to_owned()
    }

    fn scaled(&self, value: f64) -> f64 {
        value * self.scale.map_or(1.0, Positive::get)
    }

    pub(super) fn shown(&self, value: f64, decimals: i32) -> String {
        number::rounded(self.scaled(value), decimals).replacen('-', "−", usize::from(value < 0.0))
    }

    pub(super) fn interval(&self, low: Option<f64>, high: Option<f64>, sign: f64, decimals: i32) -> Option<String> {
        let (a, b) = (low? * sign, high? * sign);
        Some(format!("{} to {}", self.shown(a.min(b), decimals), self.shown(a.max(b), decimals)))
    }
}

/// A few hundred replicates cannot show that anything is certain.
pub fn chance_of(share: f64) -> String {
    percent(share.clamp(0.001, 0.999))
}

/// Never rounds a share to all or nothing.
pub fn percent(share: f64) -> String {
    match share {
        _ if share > 0.99 && share < 1.0 => "over 99\u{a0}%".to_owned(),
        _ if share > 0.0 && share < 0.01 => "under 1\u{a0}%".to_owned(),
        _ => format!("{:.0}\u{a0}%", share * 100.0),
    }
}
