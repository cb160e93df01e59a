//! What each stage kind computes, in words and equations.

use talweg_core::stage::StageKind;

use crate::reference;

const EQUATIONS: &str = include_str!("../../docs/equations.md");

/// Each row of the manual's table: a kind, its equations, and the page that explains them.
fn rows() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    EQUATIONS.lines().filter_map(|line| {
        let (kind, rest) = line.strip_prefix("| `")?.split_once("` | ")?;
        let (equations, link) = rest.rsplit_once(" | [")?;
        Some((kind, equations, link.split(['(', ')']).nth(1)?))
    })
}

pub fn method(kind: &StageKind) -> String {
    let about = reference::about_kind(kind);
    match rows().find(|row| row.0 == kind.name) {
        Some((_, equations, page)) => format!("{about} {equations}. See docs/{page} in the manual."),
        None => about,
    }
}

#[test]
fn each_equation_belongs_to_a_kind_and_has_its_page() {
    assert_eq!(rows().count(), EQUATIONS.matches("\n| `").count());
    for (kind, _, page) in rows() {
        assert!(crate::catalogue::CATALOGUE.kind(kind).is_ok(), "{kind}");
        assert!(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page).is_file(), "{page}");
    }
}
