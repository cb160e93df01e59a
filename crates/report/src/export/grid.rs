//! A table whose cells are already text, laid out for a terminal or as Markdown.

use std::borrow::Cow;

use serde::Serialize;
use talweg_core::table::Table;

use super::number;

/// One very long cell should not pad all the others.
const WIDEST: usize = 100;

/// Gives a cell as it is printed, and its length in characters.
type Escape = fn(&str) -> (Cow<'_, str>, usize);

/// What surrounds the cells of a line.
struct Layout {
    before: &'static str,
    between: &'static str,
    after: &'static str,
    narrowest: usize,
    escape: Escape,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Header {
    pub label: String,
    /// A heading above, shared with the neighbours that have the same. Empty for none.
    pub over: String,
    /// Aligns the column to the right.
    pub numeric: bool,
}

impl Header {
    /// Both headings on one line.
    pub fn flat(&self) -> String {
        if self.over.is_empty() { self.label.clone() } else { format!("{}: {}", self.over, self.label) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub headers: Vec<Header>,
    pub rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn of(table: &Table) -> Self {
        let mut grid = Self { headers: Vec::new(), rows: Vec::new() };
        grid.rows.resize_with(table.len(), || Vec::with_capacity(table.columns().len()));
        for (name, column) in table.columns() {
            grid.headers.push(Header {
                label: name.to_owned(),
                over: String::new(),
                numeric: column.kind().is_number(),
            });
            for (row, text) in grid.rows.iter_mut().zip(number::texts(column)) {
                row.push(text);
            }
        }
        grid
    }

    /// The upper headings and how many columns each covers. Empty if there is no upper heading.
    pub fn spans(&self) -> Vec<(String, usize)> {
        if self.headers.iter().all(|header| header.over.is_empty()) {
            return Vec::new();
        }
        self.headers.chunk_by(|a, b| a.over == b.over).map(|run| (run[0].over.clone(), run.len())).collect()
    }

    /// The header, a rule and the rows, escaped and padded. `rule` is given each column's header and width.
    fn lines(&self, layout: &Layout, rule: fn(&Header, usize) -> String) -> String {
        let labels: Vec<String> = self.headers.iter().map(Header::flat).collect();
        let mut widths = vec![layout.narrowest; labels.len()];
        for row in std::iter::once(&labels).chain(&self.rows) {
            for (width, text) in widths.iter_mut().zip(row) {
                *width = (layout.escape)(text).1.clamp(*width, WIDEST);
            }
        }
        let spaces = " ".repeat(WIDEST);
        let mut lines = String::new();
        let mut add = |row: &[String], escape: Escape| {
            let start = lines.len();
            lines += layout.before;
            for (index, text) in row.iter().enumerate() {
                let (text, length) = escape(text);
                let padding = &spaces[..widths[index].saturating_sub(length)];
                if index > 0 {
                    lines += layout.between;
                }
                let (left, right) = if self.headers[index].numeric { (padding, &*text) } else { (&*text, padding) };
                lines += left;
                lines += right;
            }
            lines += layout.after;
            lines.truncate(start + lines[start..].trim_end().len());
            lines.push('\n');
        };
        add(&labels, layout.escape);
        let rules: Vec<String> = self.headers.iter().zip(&widths).map(|(header, &width)| rule(header, width)).collect();
        add(&rules, visible);
        for row in &self.rows {
            add(row, layout.escape);
        }
        lines
    }

    pub fn aligned(&self) -> String {
        let layout = Layout { before: "", between: "  ", after: "", narrowest: 1, escape: visible };
        self.lines(&layout, |_, width| "-".repeat(width))
    }

    pub fn markdown(&self) -> String {
        let escape: Escape = |text| counted(escape_markdown(text));
        let layout = Layout { before: "| ", between: " | ", after: " |", narrowest: 3, escape };
        self.lines(&layout, |header, width| "-".repeat(width - 1) + if header.numeric { ":" } else { "-" })
    }

    /// The Markdown table between a caption and a note, either of which may be empty.
    pub fn captioned_markdown(&self, caption: &str, note: &str) -> String {
        let parts = [escape_markdown(caption), self.markdown().trim_end().to_owned(), escape_markdown(note)];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n") + "\n"
    }
}

fn counted<'a>(text: String) -> (Cow<'a, str>, usize) {
    let length = text.chars().count();
    (text.into(), length)
}

/// Control characters would move the cursor or recolour the terminal.
fn visible(text: &str) -> (Cow<'_, str>, usize) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return (text.into(), text.len());
    }
    counted(text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect())
}

fn escape_markdown(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let is_word = |index: usize| characters.get(index).is_some_and(|c| c.is_alphanumeric());
    let mut escaped = String::new();
    for (index, &character) in characters.iter().enumerate() {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            // Inside a word an underscore is not emphasis.
            '_' if is_word(index.wrapping_sub(1)) && is_word(index + 1) => escaped.push('_'),
            '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '~' | '$' | '#' => escaped.extend(['\\', character]),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}
