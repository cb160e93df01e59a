//! The files of an MCB3 folder, with `@` between them.
#![no_main]

use std::fs;

use talweg_fuzz::FOLDER;

const NAMES: [&str; 8] = [
    "StructureList.txt",
    "Events.txt",
    "InitialConditions.txt",
    "RangeOfBoulders.txt",
    "a/Opening.txt",
    "a/ElevationStorageCurves.txt",
    "b/Opening.txt",
    "b/bridge.txt",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut contents = bytes.split(|&byte| byte == b'@');
    for path in NAMES.map(|name| FOLDER.path().join(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents.next().unwrap_or_default()).unwrap();
    }
    let _ = talweg::import_mcb3(FOLDER.path());
});
