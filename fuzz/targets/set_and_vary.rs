//! The values of `--set` and `--vary`.
#![no_main]

use talweg_core::error::Result;
use talweg_core::random::Seed;
use talweg_core::yaml::Location;
use talweg_engine::pipeline::{Overrides, Settable};
use talweg_engine::sweep::{Design, Points, Varied};
use talweg_fuzz::{params, somewhere};

struct Anything;

impl Settable for Anything {
    fn location(&self, _: &str, _: &str) -> Result<Location> {
        Ok(somewhere())
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for (name, value) in Overrides::parse(&Anything, &[text.to_owned()], None).unwrap_or_default().values {
        let _ = params().set(&name, value.clone());
        let _ = value.edited(&name.split('.').map(str::to_owned).collect::<Vec<_>>(), &value);
    }
    let points = |varied| Points::designed(Design::Lhs, &[varied], Some(3), Seed::new(1))?.table();
    if let Ok(table) = Varied::parse(&Anything, text).and_then(points) {
        table.finite().unwrap();
    }
});
