//! The parts of an HTML page, and the template that sets them out.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;
use talweg_core::error::{Error, Result};

use crate::bands::{Band, bands};
use crate::export::{Grid, Header};
use crate::svg::{self, Drawing};
use crate::trail::Link;

#[derive(Debug, Default, Serialize)]
pub struct Page {
    pub title: String,
    pub intro: Vec<Part>,
    /// What stands above the table of contents.
    pub answer: Vec<Part>,
    pub chapters: Vec<Chapter>,
}

#[derive(Debug, Serialize)]
pub struct Chapter {
    title: String,
    parts: Vec<Part>,
    is_open: bool,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", content = "body", rename_all = "snake_case")]
pub enum Part {
    Text(String),
    Warning(String),
    /// A finding: its first sentence stands out.
    Finding {
        lead: String,
        detail: String,
    },
    Link {
        text: String,
        target: String,
    },
    Table(TableView),
    /// The drawing is the one field that is not escaped again: `Svg` escapes what it writes.
    Figure {
        caption: Caption,
        drawing: Drawing,
    },
    /// Closed until the reader opens it.
    Folded {
        summary: String,
        parts: Vec<Part>,
    },
}

#[derive(Debug, Default, Serialize)]
pub struct Caption {
    pub anchor: String,
    pub title: String,
    pub text: String,
    pub note: String,
    /// The name and the path of each file that holds the same.
    pub files: Vec<(String, String)>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct CellView {
    pub text: String,
    /// Set in small type under the text.
    pub under: String,
    /// A class of the style sheet.
    pub class: &'static str,
}

impl CellView {
    pub fn classed(text: impl Into<String>, class: &'static str) -> Self {
        Self { text: text.into(), under: String::new(), class }
    }

    pub fn code(text: impl Into<String>) -> Self {
        Self::classed(text, "code")
    }
}

impl<S: Into<String>> From<S> for CellView {
    fn from(text: S) -> Self {
        let text: String = text.into();
        let class = if text.chars().count() > 30 { "prose" } else { "" };
        Self::classed(text, class)
    }
}

#[derive(Debug, Serialize)]
pub struct TableView {
    pub caption: Caption,
    pub trail: Vec<Link>,
    bands: Vec<Band>,
    headers: Vec<Header>,
    rows: Vec<Vec<CellView>>,
}

impl TableView {
    pub fn new(headers: Vec<Header>, rows: Vec<Vec<CellView>>) -> Self {
        let widest_px = |column: usize| {
            let cells = rows.iter().filter_map(|row| row.get(column));
            svg::widest_px(cells.flat_map(|cell| [&cell.text, &cell.under]))
        };
        Self { caption: Caption::default(), trail: Vec::new(), bands: bands(&headers, widest_px), headers, rows }
    }

    /// For formats without small type: what stood under a cell follows it in brackets.
    pub fn grid(&self) -> Grid {
        let text = |cell: &CellView| {
            if cell.under.is_empty() { cell.text.clone() } else { format!("{} ({})", cell.text, cell.under) }
        };
        Grid {
            headers: self.headers.clone(),
            rows: self.rows.iter().map(|row| row.iter().map(text).collect()).collect(),
        }
    }
}

pub fn words(label: impl Into<String>) -> Header {
    Header { label: label.into(), ..Header::default() }
}

pub fn numbers(label: impl Into<String>) -> Header {
    Header { numeric: true, ..words(label) }
}

pub fn paragraphs(text: &str) -> impl Iterator<Item = Part> {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| Part::Text(line.to_owned()))
}

impl Page {
    /// Adds a chapter, unless it is empty. It is folded if those before it already fill a few screens.
    pub fn add(&mut self, title: &str, parts: Vec<Part>) {
        const MOST_EXHIBITS_OPEN: usize = 5;
        let earlier = self.chapters.iter().flat_map(|chapter| &chapter.parts);
        let exhibits = earlier.filter(|part| matches!(part, Part::Table(_) | Part::Figure { .. })).count();
        self.push(title, parts, exhibits < MOST_EXHIBITS_OPEN);
    }

    /// Adds a chapter that is closed until the reader opens it.
    pub fn add_folded(&mut self, title: &str, parts: Vec<Part>) {
        self.push(title, parts, false);
    }

    fn push(&mut self, title: &str, parts: Vec<Part>, is_open: bool) {
        if !parts.is_empty() {
            self.chapters.push(Chapter { title: title.to_owned(), parts, is_open });
        }
    }

    /// Numbers the captions so far. Any title stops it, since a paper's own numbers would clash with ours.
    pub fn number_captions(&mut self) {
        let (mut tables, mut figures) = (Vec::new(), Vec::new());
        for part in self.chapters.iter_mut().flat_map(|chapter| &mut chapter.parts) {
            match part {
                Part::Table(view) => tables.push(&mut view.caption),
                Part::Figure { caption, .. } => figures.push(caption),
                _ => {}
            }
        }
        if tables.iter().chain(&figures).any(|caption| !caption.title.is_empty()) {
            return;
        }
        for (kind, captions) in [("Table", tables), ("Figure", figures)] {
            for (caption, number) in captions.into_iter().filter(|caption| !caption.text.is_empty()).zip(1..) {
                caption.title = format!("{kind} {number}");
            }
        }
    }

    pub fn html(&self) -> Result<Vec<u8>> {
        let render = || {
            let mut environment = Environment::new();
            environment.set_undefined_behavior(UndefinedBehavior::Strict);
            environment.add_template("style.css", include_str!("templates/style.css"))?;
            // The extension turns escaping on.
            environment.add_template("page.html", include_str!("templates/page.html"))?;
            environment.get_template("page.html")?.render(Serde(self))
        };
        let html = render().map_err(|error| Error::failure("cannot write the report").cause(format!("{error:#}")))?;
        Ok((html + "\n").into_bytes())
    }
}
