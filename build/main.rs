//! Fingerprints the code for the cache keys, and lists the shipped studies for embedding.

mod dependencies;
mod keys;
mod sources;

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use sources::files_below;

fn main() -> io::Result<()> {
    for watched in ["src", "crates", "pipelines", "data", "Cargo.toml", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={watched}");
    }
    let root = Path::new(".");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));

    let graph = dependencies::Graph::of(root, env::var("TARGET").ok().as_deref());
    let sources = sources::read(root)?;
    let mut text = String::new();
    for (name, parts) in keys::parts_of_each(&sources, &graph)? {
        let short: Vec<(&String, &str)> = parts.iter().map(|(part, hash)| (part, &hash[..12])).collect();
        let hash = blake3::hash(format!("{parts:?}").as_bytes()).to_string();
        let _ = writeln!(text, "const {}: Code = Code {{ hash: {hash:?}, parts: &{short:?} }};", name.to_uppercase());
    }

    let mut program = blake3::Hasher::new();
    for path in files_below(root, "src")? {
        program.update(blake3::hash(&fs::read(&path)?).as_bytes());
    }
    for bytes in sources.values() {
        program.update(blake3::hash(bytes).as_bytes());
    }
    program.update(graph.of_package("talweg").as_bytes());
    let _ = writeln!(text, "const PROGRAM: &str = {:?};", program.finalize().to_string());
    fs::write(out.join("code.rs"), text)?;

    let mut list = String::from("&[\n");
    for path in [files_below(root, "pipelines")?, files_below(root, "data")?].concat() {
        let _ = writeln!(list, "({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),");
    }
    fs::write(out.join("shipped.rs"), list + "]")
}
