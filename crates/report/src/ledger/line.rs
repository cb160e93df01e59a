//! The ledger's rows, and the words in them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::table::rows;

use crate::select::capitalised;

/// The note on every line of a run whose parameters depart from the paper's.
pub const DOES_NOT_APPLY: &str = "The comparison does not apply: the parameters are not the paper's";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Route {
    /// Through the whole chain.
    Physics,
    /// From the paper's own earlier tables.
    Tables,
    /// Through the whole chain, after a second fit that was kept from these values.
    Holdout,
}

impl Route {
    pub const ALL: [Self; 3] = [Self::Physics, Self::Tables, Self::Holdout];

    pub fn name(self) -> &'static str {
        match self {
            Self::Physics => "physics",
            Self::Tables => "tables",
            Self::Holdout => "holdout",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// Arithmetic.
    Exact,
    /// Used to choose an unpublished input.
    Fitted,
    /// Used in no fit.
    Predicted,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::Predicted, Self::Fitted, Self::Exact];

    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Fitted => "fitted",
            Self::Predicted => "predicted",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Matches,
    Consistent,
    Differs,
    Erratum,
}

impl Verdict {
    pub const ALL: [Self; 4] = [Self::Matches, Self::Consistent, Self::Differs, Self::Erratum];

    pub fn name(self) -> &'static str {
        match self {
            Self::Matches => "matches",
            Self::Consistent => "consistent",
            Self::Differs => "differs",
            Self::Erratum => "erratum",
        }
    }
}

pub const INDEPENDENT: &str = "independent";
pub const KINDS: [&str; 3] = [INDEPENDENT, "derived", "forced"];

impl Line {
    pub fn applies(&self) -> bool {
        self.note.as_deref() != Some(DOES_NOT_APPLY)
    }

    pub fn is(&self, verdict: Verdict) -> bool {
        self.verdict == verdict.name()
    }

    pub fn is_independent(&self) -> bool {
        self.kind.as_deref().is_none_or(|kind| kind == INDEPENDENT)
    }

    /// The published value, or its correction.
    pub fn reference(&self) -> f64 {
        self.corrected.unwrap_or(self.published)
    }

    /// The second part of its id, in which `t5` is Table 5.
    pub fn source(&self) -> String {
        let part = self.id.split('/').nth(1).unwrap_or("values");
        let number = part.strip_prefix('t').filter(|number| number.parse::<u32>().is_ok());
        number.map_or_else(|| capitalised(part), |number| format!("Table {number}"))
    }
}

rows! {
    pub struct Published {
        /// `paper/table/cell`.
        id: String,
        /// The value as printed. Read it as text, so that its last digit is known.
        published: String,
        /// Its unit.
        unit: Option<String>,
        /// The right value, where the printed one is a known erratum.
        corrected: Option<String>,
        /// The evidence for an erratum, or any remark.
        note: Option<String>,
        /// `independent`, the default; `derived`, by arithmetic on other printed values; or `forced`, by the strategy.
        kind: Option<String>,
    }

    #[derive(Default)]
    pub struct Line {
        /// The published value's id.
        id: String,
        /// The published value.
        published: f64,
        /// The unit of all the values in the row.
        unit: Option<String>,
        /// `physics`, `tables` or `holdout`.
        route: String,
        /// `exact`, `fitted` or `predicted`.
        role: String,
        /// The value computed here. If it is empty, `note` says why.
        computed: Option<f64>,
        /// The 2.5 % quantile over studies of the paper's size. For arithmetic, the least that its rounded inputs allow.
        low: Option<f64>,
        /// The 97.5 % quantile, or the most that they allow.
        high: Option<f64>,
        /// `matches`, `consistent`, `differs` or `erratum`.
        verdict: String,
        /// The right value, for a known erratum.
        corrected: Option<f64>,
        /// The evidence for an erratum, or the likely cause of a difference.
        note: Option<String>,
        /// The published value with its printed digits.
        printed: String,
        /// `independent`, `derived` or `forced`.
        kind: Option<String>,
        /// What a guess with no model would give, from other published values.
        baseline: Option<f64>,
    }

    #[derive(Serialize)]
    pub struct Departure {
        /// A parameter whose value is not the paper's.
        parameter: String,
        /// The paper's value.
        paper: String,
        /// This run's value.
        here: String,
    }
}
