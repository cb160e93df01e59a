//! A net in PNML, as far as its checks.
#![no_main]

use std::fs;

use talweg_core::files::Source;
use talweg_engine::catalogue::{Catalogue, Code};
use talweg_engine::pipeline::Overrides;
use talweg_fuzz::FOLDER;

static CATALOGUE: Catalogue =
    Catalogue { kinds: &[(talweg_maintenance::FAMILIES, Code { hash: "", parts: &[] })], shipped: &[], program: "" };

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let pipeline = Source::Disk(FOLDER.path().join("p.yaml"));
    fs::write(pipeline.path(), "stages: {n: {uses: petri_net, with: {net: n.pnml, horizon: 1, histories: 1}}}")
        .unwrap();
    fs::write(FOLDER.path().join("n.pnml"), bytes).unwrap();
    let loaded = talweg_engine::runner::load(&CATALOGUE, &pipeline, &[]).unwrap();
    let _ = loaded.pipeline(&Overrides::default()).unwrap().stages();
});
