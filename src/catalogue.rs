//! Every stage kind, with the fingerprint of the code behind it. `build/keys.rs` says what each one covers.

use std::sync::LazyLock;

use talweg_core::stage::Family;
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

/// For a study that was received, and is not trusted to run a program.
pub static NO_COMMANDS: LazyLock<Catalogue> = LazyLock::new(|| {
    let without = |&Family { title, kinds }: &Family| {
        kinds.split(|kind| kind.name == "command").map(move |kinds| Family { title, kinds })
    };
    let of_crate = |(families, code): &(&[Family], Code)| {
        let families: &[Family] = families.iter().flat_map(without).collect::<Vec<_>>().leak();
        (families, Code { hash: code.hash, parts: code.parts })
    };
    Catalogue {
        kinds: CATALOGUE.kinds.iter().map(of_crate).collect::<Vec<_>>().leak(),
        shipped: shipped::FILES,
        program: PROGRAM,
    }
});
