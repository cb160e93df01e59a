//! A user's file, and what a script wrote.
#![no_main]

use talweg_core::files::File;
use talweg_core::table::{read, script_csv};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // calamine and parquet panic on some damage, which talweg catches, but which would stop the fuzzer.
    if [&b"PK"[..], b"PAR1", b"\xd0\xcf"].iter().any(|start| bytes.starts_with(start)) {
        return;
    }
    let file = File::of("t.csv", bytes.to_vec().into());
    let columns = [("volume_m3".to_owned(), "column_2".to_owned())].into();
    let converting = read::Options { columns, convert: Some(true), short_rows: true, ..Default::default() };
    for options in [read::Options::default(), converting] {
        if let Ok(sheet) = read::sheet(&file, &options) {
            sheet.table.finite().unwrap();
        }
    }
    if let Ok(Some(table)) = script_csv::decode(&file, &[], &Default::default()) {
        table.finite().unwrap();
    }
});
