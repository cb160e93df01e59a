//! Figures: a declaration (`spec`) is bound to its tables (`data`), then laid out and drawn.

mod data;
mod layout;
mod legend;
mod marks;
mod scale;
mod spec;
mod style;

pub use spec::Figure;
pub use style::Colour;

use super::page::{Caption, Part};
use super::select::Labels;
use super::svg::Drawing;
use super::{Files, Source};
use crate::error::Result;
use crate::table::export;

impl Figure {
    /// The figure for the page. Its SVG and CSV files join `files`.
    pub fn render(&self, source: Source<'_>, labels: &Labels, files: &mut Files) -> Result<Part> {
        let chart = data::Chart::bind(self, source, &labels.with(&self.labels))?;
        let (title, text) = (self.title.clone(), self.caption.trim().to_owned());
        let drawing = Drawing::new(|width| layout::draw(self, &chart, width, format!("{title} {text}").trim()));
        let mut links = Vec::new();
        for (name, extension, bytes) in
            [("SVG", "svg", drawing.wide.clone().into_bytes()), ("CSV", "csv", export::guarded_csv(&chart.table()?)?)]
        {
            let path = format!("figures/{}.{extension}", self.id.as_str());
            links.push((name.to_owned(), path.clone()));
            files.push((path, bytes));
        }
        let anchor = format!("figure-{}", self.id.as_str());
        Ok(Part::Figure { caption: Caption { anchor, title, text, note: chart.note(), files: links }, drawing })
    }
}

#[cfg(test)]
mod tests;
