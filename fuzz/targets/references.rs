//! YAML, and its references to parameters.
#![no_main]

use talweg_core::yaml;
use talweg_fuzz::{params, somewhere};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = yaml::parse(text, &somewhere()).and_then(|node| params().fill(&node));
});
