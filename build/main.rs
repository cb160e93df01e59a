//! Fingerprints the code for the cache keys, and lists the shipped studies for embedding.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The files below `folder`, as sorted paths with `/`. Hidden ones are left out.
fn files_below(folder: &str) -> io::Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let path = format!("{folder}/{name}");
        if name.starts_with('.') {
            continue;
        } else if Path::new(&path).is_dir() {
            files.extend(files_below(&path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn main() -> io::Result<()> {
    for watched in ["src", "pipelines", "data", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={watched}");
    }

    let mut code = blake3::Hasher::new();
    let lock = Path::new("Cargo.lock").exists().then(|| "Cargo.lock".to_owned());
    for path in files_below("src")?.into_iter().chain(lock) {
        code.update(blake3::hash(path.as_bytes()).as_bytes());
        code.update(blake3::hash(&fs::read(&path)?).as_bytes());
    }
    println!("cargo::rustc-env=TALWEG_CODE={}", code.finalize());

    let mut list = String::from("&[\n");
    for path in [files_below("pipelines")?, files_below("data")?].concat() {
        let _ = writeln!(list, "({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("shipped.rs"), list + "]")
}
