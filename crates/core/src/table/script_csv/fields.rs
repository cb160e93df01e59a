//! Lines of fields, as RFC 4180 has them. The csv crate does not tell which fields had quotes.

use std::borrow::Cow;

pub struct Field<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

pub struct Record<'a> {
    pub line: usize,
    pub fields: Vec<Field<'a>>,
}

impl Record<'_> {
    pub fn is_blank(&self) -> bool {
        matches!(&self.fields[..], [only] if !only.is_quoted && only.text.is_empty())
    }
}

/// The field with which `text` starts, and what follows it. `None` if a quote is never closed.
fn field(text: &str) -> Option<(Field<'_>, &str)> {
    let end_of = |text: &str| text.find([',', '\n', '\r']).unwrap_or(text.len());
    if let Some(inside) = text.trim_start_matches(' ').strip_prefix('"') {
        let mut close = inside.find('"')?;
        while inside[close + 1..].starts_with('"') {
            close += 2 + inside[close + 2..].find('"')?;
        }
        let (between, after) = inside[close + 1..].split_at(end_of(&inside[close + 1..]));
        if between.trim().is_empty() {
            return Some((Field { text: inside[..close].replace("\"\"", "\"").into(), is_quoted: true }, after));
        }
    }
    let (own, after) = text.split_at(end_of(text));
    Some((Field { text: own.into(), is_quoted: false }, after))
}

/// An error is the line of a quote that is never closed.
pub fn records(mut rest: &str) -> impl Iterator<Item = Result<Record<'_>, usize>> {
    let mut line = 1;
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let mut record = Record { line, fields: Vec::new() };
        loop {
            let Some((field, after)) = field(std::mem::take(&mut rest)) else { return Some(Err(line)) };
            line += field.text.matches('\n').count();
            record.fields.push(field);
            match after.strip_prefix(',') {
                Some(next) => rest = next,
                None => {
                    rest =
                        ["\r\r\n", "\r\n", "\n", "\r"].iter().find_map(|end| after.strip_prefix(end)).unwrap_or(after);
                    line += 1;
                    return Some(Ok(record));
                }
            }
        }
    })
}
