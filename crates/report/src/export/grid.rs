//! A table whose cells are already text, laid out for a terminal or as Markdown.

use serde::Serialize;
use talweg_core::table::Table;

use super::number;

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
        let mut grid = Self { headers: Vec::new(), rows: vec![Vec::new(); table.len()] };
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

    /// The header line and the rows, escaped and padded, and each column's width.
    fn padded(&self, escape: fn(&str) -> String, narrowest: usize) -> (Vec<Vec<String>>, Vec<usize>) {
        let header = self.headers.iter().map(|header| escape(&header.flat())).collect();
        let body = self.rows.iter().map(|row| row.iter().map(|text| escape(text)).collect());
        let mut lines: Vec<Vec<String>> = std::iter::once(header).chain(body).collect();
        let mut widths = Vec::new();
        for (index, header) in self.headers.iter().enumerate() {
            // One very long cell should not pad all the others.
            let lengths = lines.iter().map(|line| line[index].chars().count().min(100));
            let width = lengths.fold(narrowest, usize::max);
            for line in &mut lines {
                let text = &line[index];
                line[index] = if header.numeric { format!("{text:>width$}") } else { format!("{text:<width$}") };
            }
            widths.push(width);
        }
        (lines, widths)
    }

    pub fn aligned(&self) -> String {
        // Control characters would move the cursor or recolour the terminal.
        let visible = |text: &str| {
            text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
        };
        let (mut lines, widths) = self.padded(visible, 1);
        lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        lines.iter().map(|line| line.join("  ").trim_end().to_owned() + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let (mut lines, widths) = self.padded(escape_markdown, 3);
        let rule = |(header, width): (&Header, usize)| "-".repeat(width - 1) + if header.numeric { ":" } else { "-" };
        lines.insert(1, self.headers.iter().zip(widths).map(rule).collect());
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    /// The Markdown table between a caption and a note, either of which may be empty.
    pub fn captioned_markdown(&self, caption: &str, note: &str) -> String {
        let parts = [escape_markdown(caption), self.markdown().trim_end().to_owned(), escape_markdown(note)];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n") + "\n"
    }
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
