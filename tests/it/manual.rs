//! The manual's links.

use std::fs;
use std::path::{Path, PathBuf};

use crate::project::{files_below, repository};

/// A page's lines, without its blocks of code.
fn prose(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    text.split("\n```").step_by(2).flat_map(str::lines).map(str::to_owned).collect()
}

/// As GitHub makes one from a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_the_readme_lists_every_page() {
    let docs = repository().join("docs");
    let pages = files_below(&docs).into_keys().filter(|path| path.extension() == Some("md".as_ref()));
    let pages: Vec<PathBuf> = pages.map(|path| docs.join(path)).collect();
    let readme = repository().join("README.md");
    let (mut broken, mut listed) = (Vec::new(), Vec::new());
    for page in pages.iter().chain([&readme]) {
        let text = prose(page).join("\n");
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || prose(&target).iter().any(|line| line.starts_with('#') && anchor(line) == heading);
            if !target.exists() || !(heading.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", page.display()));
            }
            listed.extend((*page == readme).then_some(target));
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
    let unlisted: Vec<_> = pages.iter().filter(|page| !listed.contains(page)).collect();
    assert!(pages.len() > 40 && unlisted.is_empty(), "{unlisted:#?}");
}
