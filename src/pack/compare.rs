//! How the files of a received report differ from those computed here.

use indexmap::IndexMap;
use talweg_core::error::Result;
use talweg_core::table::{Row, Table};
use talweg_report::Provenance;
use talweg_report::diff::{self, Difference};

use super::archive::Entries;
use crate::report::table_in;

const MOST_LISTED: usize = 40;
/// On each side of the place where two texts part.
const CONTEXT_CHARS: usize = 30;

/// `before` is what was received, and `after` what was computed. The first of `runs` is the received one.
pub fn differences(runs: [&Provenance; 2], files: [&Entries; 2]) -> Result<Table> {
    let mut differences = diff::settings(runs);
    let tables = runs.map(Provenance::table_hashes);
    let files =
        files.map(|side| side.iter().map(|(name, bytes)| (name.clone(), &bytes[..])).collect::<IndexMap<_, _>>());
    for (name, [received, computed]) in diff::unequal(&files) {
        let table = |bytes: Option<&[u8]>| table_in(&name, bytes?);
        match (table(received), table(computed)) {
            (Some(before), Some(after)) if before != after => {
                differences.extend(diff::values(&name, [Some(&before), Some(&after)], MOST_LISTED)?);
            }
            _ => differences.push(of_bytes(&name, received, computed)),
        }
    }
    differences.extend(diff::unequal(&tables).into_iter().map(|(name, hashes)| diff::of_hashes(&name, hashes)));
    Ok(Difference::table(&differences))
}

fn of_bytes(name: &str, received: Option<&[u8]>, computed: Option<&[u8]>) -> Difference {
    let texts = [received, computed].map(|bytes| std::str::from_utf8(bytes?).ok());
    let (row, [before, after]) = match texts {
        [Some(before), Some(after)] => {
            let same = before.chars().zip(after.chars()).take_while(|(a, b)| a == b).count();
            let line = 1 + before.chars().take(same).filter(|&character| character == '\n').count();
            let near = |text: &str| {
                let near = text.chars().skip(same.saturating_sub(CONTEXT_CHARS)).take(2 * CONTEXT_CHARS);
                Some(near.map(|character| if character.is_control() { ' ' } else { character }).collect())
            };
            (Some(format!("line {line}")), [near(before), near(after)])
        }
        _ => (None, [received, computed].map(|bytes| Some(format!("{} bytes", bytes?.len())))),
    };
    Difference {
        kind: "content".to_owned(),
        name: name.to_owned(),
        row,
        column: None,
        before,
        after,
        change_percent: None,
    }
}
