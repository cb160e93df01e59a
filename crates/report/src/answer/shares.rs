//! What makes an answer uncertain, and so what would narrow its interval.

use talweg_core::error::Result;
use talweg_core::table::{Row, Table, rows};

/// Removing a source with less of the variance would narrow the interval by under a tenth.
const LEAST_SHARE_THAT_MATTERS: f64 = 0.19;

rows! {
    struct Share {
        source: String,
        share: f64,
    }
}

impl Share {
    /// The shares are rough, so they are rounded to 5 %.
    fn told(&self) -> String {
        let name = if self.source == "doubts" { "declared doubts" } else { &self.source };
        match (self.share * 20.0).round() * 5.0 {
            0.0 => format!("the {name} almost none"),
            100.0 => format!("the {name} almost all"),
            percent => format!("the {name} {percent:.0}\u{a0}%"),
        }
    }

    fn remedy(&self) -> &'static str {
        match self.source.as_str() {
            "record" => "more years of record",
            "doubts" => "knowing the uncertain values better",
            "scenarios" => "more scenarios",
            _ => "more histories",
        }
    }
}

/// From one option's rows of an `answer` stage's `sources`.
pub fn sentence(table: &Table, name: &str) -> Result<Option<String>> {
    let mut parts = Share::read(table, name)?;
    parts.sort_by(|a, b| b.share.total_cmp(&a.share));
    if parts.first().is_none_or(|first| first.share == 0.0) {
        return Ok(None);
    }
    let remedies = |matters: bool, joint: &str| {
        let own = parts.iter().filter(|part| (part.share >= LEAST_SHARE_THAT_MATTERS) == matters);
        own.map(Share::remedy).collect::<Vec<_>>().join(joint)
    };
    let shares = parts.iter().map(Share::told).collect::<Vec<_>>().join(", ");
    let mut text = format!(
        "Rough shares of that spread, as variance: {shares}. It would narrow with {}",
        remedies(true, ", or with ")
    );
    let useless = remedies(false, " or ");
    if !useless.is_empty() {
        text += &format!(", and hardly with {useless}");
    }
    Ok(Some(text + "."))
}
