//! The layers of docs/architecture.md.

use crate::project::{files_below, repository, text};

/// Modules on one line may import each other.
const LAYERS: [&[&str]; 9] = [
    &["lib", "main", "cli"],
    &["runner"],
    &["pipeline"],
    &["stages"],
    &["report"],
    &["store"],
    &["table"],
    &["files", "yaml", "error"],
    &["models"],
];

#[test]
fn imports_point_down_and_the_models_do_no_io() {
    let layer = |module: &str| {
        LAYERS
            .iter()
            .position(|modules| modules.contains(&module))
            .unwrap_or_else(|| panic!("`{module}` is in no layer"))
    };
    for (path, bytes) in files_below(&repository().join("src")) {
        let own = path.with_extension("");
        let (own, source) = (own.iter().next().unwrap().to_str().unwrap(), text(&bytes));
        for rest in source.split("crate::").skip(1) {
            let module = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(layer(module) >= layer(own), "{} imports `{module}`", path.display());
        }
        let does_io = ["std::fs", "std::io", "std::env", "Instant", " arrow_"].iter().any(|name| source.contains(name));
        assert!(own != "models" || !does_io, "{} does I/O", path.display());
    }
}
