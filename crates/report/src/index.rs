//! The page that sums up several studies' ledgers.

use serde_json::json;
use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Row, Table, csv};

use crate::contents::Files;
use crate::figure::Figure;
use crate::ledger::{self, Line, Route};
use crate::page::{Page, Part};
use crate::select::Labels;

pub struct IndexEntry {
    pub title: String,
    /// The folder of the study's `report.html`, relative to the index.
    pub folder: String,
    pub ledger: Option<Table>,
}

/// `index.html`, its figure, and the studies' ledgers joined as `ledger.csv`.
pub fn index(entries: &[IndexEntry]) -> Result<Files> {
    let mut page = Page { title: "Published results, computed again".to_owned(), ..Page::default() };
    let (mut joined, mut papers, mut chapters) = (Vec::new(), Vec::new(), Vec::new());
    for entry in entries {
        let lines = entry.ledger.as_ref().map_or(Ok(Vec::new()), |table| Line::read(table, &entry.folder))?;
        let target = format!("./{}/report.html", entry.folder);
        let mut parts = vec![Part::Link { text: "Read the report".to_owned(), target }];
        if !lines.iter().all(Line::applies) {
            parts.push(Part::Warning(format!("{}.", ledger::DOES_NOT_APPLY)));
        } else if !lines.is_empty() {
            parts.extend(ledger::by_table(&lines));
            papers.push((entry.title.as_str(), lines.clone()));
        }
        chapters.push((&entry.title, parts));
        joined.extend(lines);
    }

    let mut files = vec![("ledger.csv".to_owned(), csv::encode_guarded(&Line::table(&joined))?)];
    let compared: Vec<Line> = papers.iter().flat_map(|(_, lines)| lines.clone()).collect();
    let mut summary = ledger::headline(&compared);
    if !compared.is_empty() {
        summary.insert(summary.len().min(1), ledger::by_paper(&papers));
        summary.push(scatter(&compared, &mut files)?);
    }
    summary.push(Part::Link { text: "ledger.csv".to_owned(), target: "ledger.csv".to_owned() });
    page.add("Summary", summary);
    for (title, parts) in chapters {
        page.add(title, parts);
    }
    let mut errata = ledger::errata(&compared);
    if let Some(Part::Table(view)) = &mut errata {
        view.caption.title.clear();
    }
    page.add("Errata", errata.into_iter().collect());
    files.insert(0, ("index.html".to_owned(), page.html()?));
    Ok(files)
}

/// Computed against published values, a panel for each role.
fn scatter(lines: &[Line], files: &mut Files) -> Result<Part> {
    let is_drawn =
        |line: &&Line| line.computed.is_some() && line.is_independent() && line.route == Route::Physics.name();
    let mut lines: Vec<Line> = lines.iter().filter(is_drawn).cloned().collect();
    lines.sort_by_key(Line::order);
    let values = || lines.iter().flat_map(|line| [Some(line.published), line.computed]).flatten();
    let positive = || values().filter(|&value| value > 0.0);
    let ends = Column::of(&[positive().reduce(f64::min), positive().reduce(f64::max)]);
    let (points, diagonal) = (Line::table(&lines), Table::new([("published", ends.clone()), ("computed", ends)])?);
    let figure = json!({
        "id": "computed-against-published",
        "caption": "Each independent value by the physics route, against the published one, in the paper's unit.",
        "columns": 3,
        "labels": {"role": {"values": {"predicted": "Predicted", "fitted": "Fitted", "exact": "Exact"}}},
        "panels": [{
            "facet": "role",
            "x": {"label": "Published value", "log": true},
            "y": {"label": "Computed value", "log": true},
            "layers": [
                {"mark": "line", "from": "diagonal", "x": "published", "y": "computed", "name": "equality",
                    "colour": "grey"},
                {"mark": "points", "from": "ledger", "x": "published", "y": "computed", "series": "verdict",
                    "colours": {"matches": "green", "consistent": "blue", "differs": "red", "erratum": "purple"}},
            ],
        }],
    });
    let figure: Figure = serde_json::from_value(figure)
        .map_err(|error| Error::failure("cannot draw the index's figure").cause(error.to_string()))?;
    let source = |name: &str| Ok(if name == "diagonal" { diagonal.clone() } else { points.clone() });
    figure.render(&source, &Labels::default(), files)
}
