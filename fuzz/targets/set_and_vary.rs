//! The values of `--set` and `--vary`.
#![no_main]

use talweg_core::random::Seed;
use talweg_engine::pipeline::Overrides;
use talweg_engine::sweep::{Design, Points, Varied};
use talweg_fuzz::params;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = Overrides::parse(&params(), &[text.to_owned()], None).and_then(|set| set.apply(&mut params()));
    let points = |varied| Points::designed(Design::Lhs, &[varied], Some(3), Seed::new(1))?.table();
    if let Ok(table) = Varied::parse(&params(), text).and_then(points) {
        table.finite().unwrap();
    }
});
