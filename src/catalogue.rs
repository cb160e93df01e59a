//! Every stage kind, with the fingerprint of the code behind it. `build/keys.rs` says what each one covers.

use talweg_engine::catalogue::{Catalogue, Code};

use crate::shipped;

include!(concat!(env!("OUT_DIR"), "/code.rs"));

pub static CATALOGUE: Catalogue = Catalogue {
    kinds: &[
        (talweg_core::kinds::FAMILIES, CORE),
        (talweg_sql::FAMILIES, SQL),
        (talweg_torrent::FAMILIES, TORRENT),
        (talweg_maintenance::FAMILIES, MAINTENANCE),
        (talweg_map::FAMILIES, MAP),
        (talweg_engine::calibration::FAMILIES, ENGINE),
        (talweg_report::FAMILIES, REPORT),
    ],
    shipped: shipped::FILES,
    program: PROGRAM,
};
