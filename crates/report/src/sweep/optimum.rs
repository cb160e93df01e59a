//! The report of a search: its verdict, and each measure against each varied parameter.

use std::collections::HashMap;

use serde_json::{Value, json};
use talweg_core::error::Result;
use talweg_core::table::{Column, Table, csv};

use super::draft::{GROUP, MOST_SERIES, curve, thinned};
use super::page;
use crate::contents::Files;
use crate::provenance::Provenance;
use crate::select::capitalised;
use crate::spec::Spec;

pub struct OptimumReport {
    pub title: String,
    pub intro: String,
    /// The pipeline's own report, for its labels.
    pub spec: Spec,
    /// Its paragraphs.
    pub verdict: Vec<String>,
    pub parameters: Vec<String>,
    /// The objective, then each constrained column, with its limits.
    pub measures: Vec<(String, Vec<f64>)>,
    /// Every candidate, from the best.
    pub table: Table,
    /// For each, what tells it from the other rows of its point.
    pub labels: Vec<String>,
    pub has_winner: bool,
    pub invalid: Table,
}

impl OptimumReport {
    /// The files of a report, with the whole table as `candidates.csv`.
    pub fn render(&self, provenance: &Provenance) -> Result<Files> {
        let names: Vec<String> = self.labels.iter().map(|label| capitalised(label)).collect();
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_key(|&row| &names[row]);
        let drawn = self.table.beside(&Table::new([(GROUP, Column::of(&names))])?)?.take(&order);
        let has_series = (2..=MOST_SERIES).contains(&drawn.groups(&[GROUP])?.len());
        let mut tables = HashMap::from([
            ("drawn".to_owned(), thinned(&drawn)),
            ("best".to_owned(), self.table.head(1)),
            ("candidates".to_owned(), self.table.head(20)),
            ("invalid".to_owned(), self.invalid.clone()),
        ]);
        let mut panels = Vec::new();
        for x in &self.parameters {
            for (index, (y, limits)) in self.measures.iter().enumerate().filter(|(_, (y, _))| y != x) {
                let from = format!("limits-{index}");
                tables.insert(from.clone(), Table::new([(y, Column::of(limits))])?);
                let limit = json!({"mark": "rule", "from": from, "y": y, "name": "Limit", "colour": "black"});
                let best = json!({"mark": "points", "from": "best", "x": x, "y": y, "name": "Best", "colour": "black"});
                let mut layers = vec![self.layer(x, y, has_series)];
                layers.extend((!limits.is_empty()).then_some(limit));
                layers.extend(self.has_winner.then_some(best));
                panels.push(json!({"layers": layers}));
            }
        }
        let caption = "The objective and each constrained column, at every point that was tried. The points share their \
                       random numbers, so the noise between seeds is not shown.";
        let table = |id: &str, caption: &str| json!({"table": {"id": id, "from": id, "caption": caption, "limit": 20}});
        let mut answer: Vec<Value> = self.verdict.iter().map(|text| json!({"text": text})).collect();
        answer.extend(self.has_winner.then(|| table("best", "The best row, on the search's own random numbers.")));
        let mut search = Vec::new();
        search.extend(
            (!panels.is_empty()).then(|| json!({"figure": {"id": "search", "caption": caption, "panels": panels}})),
        );
        search.push(table(
            "candidates",
            "The best rows, with those that meet the constraints first. All are in candidates.csv.",
        ));
        search.extend((!self.invalid.is_empty()).then(|| table("invalid", "The points that could not be computed.")));

        let sections = json!([{"title": "The answer", "blocks": answer}, {"title": "The search", "blocks": search}]);
        let outline = page::outline(&self.spec, &self.title, &self.intro, &self.table);
        let mut files = page::render(outline, sections, &tables, provenance)?;
        files.push(("candidates.csv".to_owned(), csv::encode_guarded(&self.table)?));
        Ok(files)
    }

    /// With several parameters, neighbours along one differ in the others, so no line joins them.
    fn layer(&self, x: &str, y: &str, has_series: bool) -> Value {
        let mark = if self.parameters.len() == 1 { curve(&self.table, x) } else { "points" };
        let mut layer = json!({"mark": mark, "from": "drawn", "x": x, "y": y});
        layer[if has_series { "series" } else { "each" }] = GROUP.into();
        layer
    }
}
