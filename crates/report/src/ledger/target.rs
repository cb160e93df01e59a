//! The published values, checked.

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::table::Row;

use super::line::{INDEPENDENT, KINDS, Published};
use super::printed::Printed;
use crate::contents::Source;

/// The input that lists the published values.
pub const PUBLISHED: &str = "published";

pub struct Target {
    pub row: Published,
    pub printed: Printed,
    pub corrected: Option<Printed>,
}

impl Target {
    /// The published value, or its correction.
    pub fn reference(&self) -> Printed {
        self.corrected.unwrap_or(self.printed)
    }

    pub fn kind(&self) -> &str {
        self.row.kind.as_deref().unwrap_or(INDEPENDENT)
    }
}

/// Those whose id starts with `prefix`, by id.
pub fn targets(prefix: &str, source: Source<'_>) -> Result<IndexMap<String, Target>> {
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
        if let Some(kind) = row.kind.as_deref().filter(|kind| !KINDS.contains(kind)) {
            return Err(Error::unknown("kind", kind, KINDS).in_input(PUBLISHED, Some(index)));
        }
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

/// What a guess with no model gives for a value. It copies the one whose id has a part replaced as `copies` says.
/// Failing that, it takes the mean of the other independent values of the same table that end alike, such as `state1`.
pub fn baseline(target: &Target, targets: &IndexMap<String, Target>, copies: &IndexMap<String, String>) -> Option<f64> {
    let id = format!("{}/", target.row.id);
    let copy = |(part, other): (&String, &String)| {
        let copied = id.replace(&format!("/{part}/"), &format!("/{other}/"));
        targets.get(copied.trim_end_matches('/')).filter(|_| copied != id)
    };
    if let Some(copied) = copies.iter().find_map(copy) {
        return Some(copied.reference().value);
    }
    let place = |target: &Target| {
        let id = &target.row.id;
        (id.split('/').nth(1).map(str::to_owned), id.rsplit('/').next().map(str::to_owned), target.row.unit.clone())
    };
    let own = place(target);
    let alike = targets.values().filter(|other| other.row.id != target.row.id && other.kind() == INDEPENDENT);
    let values: Vec<f64> = alike.filter(|other| place(other) == own).map(|other| other.reference().value).collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}
