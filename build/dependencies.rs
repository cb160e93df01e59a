//! Each package's locked dependencies, with the features that cargo gives them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

pub enum Graph {
    /// Each package as `NAME VERSION|FEATURES`, and those that it depends on.
    Resolved(BTreeMap<String, BTreeSet<String>>),
    /// Cargo could not be asked. The manifest and the lock file then stand, whole, for every package's dependencies.
    Unknown(String),
}

impl Graph {
    /// Only cargo knows the features, since any package of the build may turn on one of another's.
    pub fn of(root: &Path, target: Option<&str>) -> Self {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.current_dir(root).args(["tree", "--frozen", "--package", "talweg", "--edges", "normal,build"]);
        cargo.args(["--prefix", "depth", "--format", "{p}|{f}", "--color", "never"]);
        cargo.args(target.iter().flat_map(|target| ["--target", target]));
        match cargo.output() {
            Ok(output) if output.status.success() => Self::parse(&String::from_utf8_lossy(&output.stdout)),
            _ => Self::Unknown(
                ["Cargo.toml", "Cargo.lock"]
                    .map(|name| fs::read_to_string(root.join(name)).unwrap_or_default())
                    .concat(),
            ),
        }
    }

    /// From the lines of `cargo tree`, each of which starts with its depth.
    pub fn parse(tree: &str) -> Self {
        let mut edges: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        let mut above: Vec<String> = Vec::new();
        for line in tree.lines() {
            let (depth, rest) = line.split_at(line.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
            let Some((package, features)) = rest.trim_end_matches(" (*)").rsplit_once('|') else { continue };
            // Our own crates show their folder. Their sources are hashed, so neither it nor their version matters.
            let is_local = package.starts_with("talweg") && package.ends_with(')');
            let package = if is_local { package.split(' ').next().unwrap_or(package) } else { package };
            let node = format!("{package} |{features}");
            above.truncate(depth.parse().unwrap_or(0));
            if let Some(parent) = above.last() {
                edges.entry(parent.clone()).or_default().insert(node.clone());
            }
            edges.entry(node.clone()).or_default();
            above.push(node);
        }
        Self::Resolved(edges)
    }

    /// A line for the package, and one for each that it depends on, however indirectly.
    pub fn of_package(&self, name: &str) -> String {
        let edges = match self {
            Self::Resolved(edges) => edges,
            Self::Unknown(files) => return files.clone(),
        };
        let mut due: Vec<&String> = edges.keys().filter(|node| node.split(' ').next() == Some(name)).collect();
        let mut reached = BTreeSet::new();
        while let Some(node) = due.pop() {
            if reached.insert(node.as_str()) {
                due.extend(&edges[node]);
            }
        }
        reached.into_iter().collect::<Vec<_>>().join("\n")
    }
}
