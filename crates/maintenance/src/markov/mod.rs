//! Deterioration at constant rates: fitted to inspection records, and the best policy under it.

pub(crate) mod stages;
