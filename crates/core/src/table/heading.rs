//! Columns' names and types.

use serde::{Deserialize, Serialize};

use super::column::Kind;

/// A column's name and type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Heading {
    pub name: String,
    pub kind: Kind,
}

impl Heading {
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind }
    }
}

/// Where a name is among others: as it is written, or else as the only one with the same words.
/// So `volume_m3` finds `Volume (m³)`.
pub fn position<'a>(names: impl Iterator<Item = &'a str> + Clone, name: &str) -> Option<usize> {
    names.clone().position(|known| known == name).or_else(|| {
        let words = |name: &str| -> Vec<String> {
            let plain = name.to_lowercase().replace('²', "2").replace('³', "3");
            plain.split([' ', '_', '(', ')', '[', ']']).filter(|word| !word.is_empty()).map(str::to_owned).collect()
        };
        let wanted = words(name);
        let mut alike = names.enumerate().filter(|(_, known)| words(known) == wanted);
        alike.next().filter(|_| alike.next().is_none()).map(|(index, _)| index)
    })
}
