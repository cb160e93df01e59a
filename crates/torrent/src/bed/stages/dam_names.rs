//! The table of dams, as the stages of this family look into it.

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::Invalid;
use talweg_core::stage::refused;

pub const DAMS: &str = "dams";

/// The row of each dam, by name.
pub struct DamNames(IndexMap<String, usize>);

impl DamNames {
    /// A dam without a name is known by its row's number.
    pub fn new<'a>(names: impl Iterator<Item = &'a Option<String>>) -> Result<Self> {
        let mut rows = IndexMap::new();
        for (row, name) in names.enumerate() {
            let name = name.clone().unwrap_or_else(|| (row + 1).to_string());
            if rows.insert(name.clone(), row).is_some() {
                let hint = "give each dam its own name, and put in `by` any column that tells reaches apart";
                return Err(refused(DAMS)(Invalid::new(format!("two dams are named `{name}`"), hint).at_row(row)));
            }
        }
        Ok(Self(rows))
    }

    pub fn row(&self, name: &str) -> Result<usize> {
        self.0.get(name).copied().ok_or_else(|| Error::unknown("dam", name, self.0.keys()).in_input(DAMS, None))
    }

    pub fn name(&self, row: usize) -> &str {
        self.0.get_index(row).map_or("", |(name, _)| name)
    }
}
