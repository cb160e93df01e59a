//! The layers of docs/architecture.md.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::keys::sources::files_below;
use crate::project::repository;

/// A crate's name, then its modules'.
type Module = Vec<String>;

struct File {
    path: String,
    text: String,
    /// Each path that it spells, from a crate's root.
    paths: Vec<Module>,
    /// By the name that `pub use` gives, the path of the item.
    exports: BTreeMap<String, Module>,
}

/// The paths in some code, with the branches of each `a::{b, c}` spelt out. Test modules are skipped.
fn spelt_paths(tokens: TokenStream, start: &[String], found: &mut Vec<Module>) {
    let mut path: Option<Module> = None;
    let mut colons = 0;
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        match &token {
            TokenTree::Punct(sign) if sign.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(name)
                if name == "mod" && tokens.peek().is_some_and(|next| next.to_string() == "tests") =>
            {
                tokens.nth(1);
            }
            TokenTree::Ident(name) if colons == 2 => path.get_or_insert_default().push(name.to_string()),
            TokenTree::Ident(name) => found.extend(path.replace([start, &[name.to_string()]].concat())),
            TokenTree::Group(group) if colons == 2 && group.delimiter() == Delimiter::Brace => {
                spelt_paths(group.stream(), &path.take().unwrap_or_default(), found)
            }
            TokenTree::Group(group) => spelt_paths(group.stream(), &[], found),
            _ => found.extend(path.take()),
        }
        colons = 0;
    }
    found.extend(path);
}

fn paths_in(text: &str, module: &Module, is_child: impl Fn(&str) -> bool) -> Vec<Module> {
    let mut spelt = Vec::new();
    spelt_paths(text.parse().unwrap(), &[], &mut spelt);
    let from_root = |path: Module| {
        let ups = path.iter().take_while(|part| *part == "super").count();
        match path[0].as_str() {
            "crate" => [&module[..1], &path[1..]].concat(),
            "super" => [&module[..module.len() - ups], &path[ups..]].concat(),
            first if is_child(first) => [&module[..], &path].concat(),
            _ => path,
        }
    };
    spelt.into_iter().filter(|path| path.len() > 1).map(from_root).collect()
}

/// Every file of the product but its tests.
fn files() -> BTreeMap<Module, File> {
    let paths = ["src", "crates"].into_iter().flat_map(|folder| files_below(repository(), folder).unwrap());
    let paths = paths.filter(|path| path.ends_with(".rs") && !path.contains("/tests") && path != "src/main.rs");
    let module_of = |path: &str| -> Module {
        let path = path.replace("crates/", "talweg_").replace("/src/", "/").replace("src/", "talweg/");
        path.trim_end_matches(".rs").split('/').filter(|part| !["mod", "lib"].contains(part)).map(Into::into).collect()
    };
    let modules: BTreeMap<Module, String> = paths.map(|path| (module_of(&path), path)).collect();
    let file = |(module, path): (&Module, &String)| {
        let text = std::fs::read_to_string(repository().join(path)).unwrap();
        let is_child = |name: &str| modules.contains_key(&[&module[..], &[name.to_owned()]].concat());
        let lines = text.split("\npub").filter_map(|item| item.split_once(';')?.0.split_once(" use "));
        let exported =
            lines.filter(|(before, _)| before.len() < 10).flat_map(|(_, tree)| paths_in(tree, module, is_child));
        let exports = exported.map(|path| (path[path.len() - 1].clone(), path)).collect();
        (module.clone(), File { path: path.clone(), paths: paths_in(&text, module, is_child), exports, text })
    };
    modules.iter().map(file).collect()
}

/// The module in which an item is defined, past any `pub use`.
fn home(files: &BTreeMap<Module, File>, path: &[String]) -> Option<Module> {
    let length = (1..=path.len()).rev().find(|&length| files.contains_key(&path[..length]))?;
    match path.get(length).and_then(|item| files[&path[..length]].exports.get(item)) {
        Some(exported) => home(files, exported),
        None => Some(path[..length].to_vec()),
    }
}

fn imports(files: &BTreeMap<Module, File>) -> BTreeMap<&Module, BTreeSet<Module>> {
    let of = |module: &Module, file: &File| {
        // Naming a module only opens the way to its items.
        let items = file.paths.iter().filter(|path| !files.contains_key(*path) || !module.starts_with(path));
        items.filter_map(|path| home(files, path)).filter(|other| other != module).collect()
    };
    files.iter().map(|(module, file)| (module, of(module, file))).collect()
}

#[test]
fn no_files_import_each_other_even_through_others() {
    let files = files();
    let mut left = imports(&files);
    assert!(left.values().map(BTreeSet::len).sum::<usize>() > 1000, "the imports were not found");
    // What imports nothing that is left, or is imported by nothing that is left, is in no circle.
    loop {
        let before = left.clone();
        left.retain(|module, imported| {
            imported.iter().any(|other| before.contains_key(other))
                && before.values().any(|other| other.contains(*module))
        });
        if left.len() == before.len() {
            break;
        }
    }
    let circle: Vec<&str> = left.keys().map(|module| files[*module].path.as_str()).collect();
    assert!(circle.is_empty(), "these import in a circle: {circle:#?}");
}

#[test]
fn a_model_imports_no_table_or_yaml_and_does_no_io() {
    let files = files();
    let is_stage = |module: &Module| module.iter().any(|part| ["stage", "stages", "files"].contains(&part.as_str()));
    let is_science =
        |module: &Module| ["talweg_torrent", "talweg_maintenance", "talweg_map"].contains(&module[0].as_str());
    let mut models = 0;
    for (module, imported) in imports(&files) {
        let File { path, text, .. } = &files[module];
        if !is_science(module) || is_stage(module) || path.ends_with("/mod.rs") || path.ends_with("/lib.rs") {
            continue;
        }
        models += 1;
        for other in imported {
            let is_number =
                other[0] == "talweg_core" && other.get(1).is_some_and(|name| name == "quantity" || name == "random");
            assert!(is_science(&other) && !is_stage(&other) || is_number, "{path} imports {}", files[&other].path);
        }
        for name in ["std::fs", "std::io", "std::env", "Instant", "SystemTime", "arrow_array"] {
            assert!(!text.contains(name), "{path} uses `{name}`");
        }
    }
    assert!(models > 50, "the models were not found");
}

/// `build/keys.rs` leaves these two out of other stages' keys.
#[test]
fn the_engine_runs_a_stage_without_its_sweeps_and_fits() {
    let files = files();
    for (module, imported) in imports(&files).into_iter().filter(|(module, _)| module[0] == "talweg_engine") {
        for subject in ["sweep", "calibration"] {
            let is_in =
                |module: &Module| module[0] == "talweg_engine" && module.get(1).is_some_and(|name| name == subject);
            assert!(is_in(module) || !imported.iter().any(is_in), "{} imports `{subject}`", files[module].path);
        }
    }
}

#[test]
fn only_the_sql_crate_knows_polars() {
    for (module, file) in files() {
        let knows = file.paths.iter().any(|path| path[0].starts_with("polars"));
        assert!(!knows || module[0] == "talweg_sql", "{}", file.path);
    }
}
