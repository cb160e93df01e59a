//! A figure for the page, and its files.

use talweg_core::error::Result;
use talweg_core::table::csv;

use super::spec::Figure;
use super::{data, layout};
use crate::contents::{Files, Source};
use crate::page::{Caption, Part};
use crate::select::Labels;
use crate::svg::Drawing;

impl Figure {
    /// The figure for the page. Its SVG and CSV files join `files`.
    pub fn render(&self, source: Source<'_>, labels: &Labels, files: &mut Files) -> Result<Part> {
        let chart = data::Chart::bind(self, source, &labels.with(&self.labels))?;
        let (title, text) = (self.title.clone(), self.caption.trim().to_owned());
        let drawing = Drawing::new(|width| layout::draw(self, &chart, width, format!("{title} {text}").trim()));
        let mut links = Vec::new();
        for (name, extension, bytes) in
            [("SVG", "svg", drawing.wide.clone().into_bytes()), ("CSV", "csv", csv::encode_guarded(&chart.table()?)?)]
        {
            let path = format!("figures/{}.{extension}", self.id.as_str());
            links.push((name.to_owned(), path.clone()));
            files.push((path, bytes));
        }
        let anchor = format!("figure-{}", self.id.as_str());
        Ok(Part::Figure { caption: Caption { anchor, title, text, note: chart.note(), files: links }, drawing })
    }
}
