//! Text to cells. The csv crate would take an unclosed quote for one long cell, and knows no aligned columns.

use super::fault::{Fault, at_line};
use super::grid::{Grid, MOST_CELLS, Origin, Row, too_large};
use super::layout::{Layout, SAMPLE_ROWS};
use super::options::{Options, Separator};
use crate::error::Error;

const SAMPLE_BYTES: usize = 1 << 20;
const MARKS: [(Separator, char); 4] =
    [(Separator::Tab, '\t'), (Separator::Semicolon, ';'), (Separator::Bar, '|'), (Separator::Comma, ',')];

impl Separator {
    fn mark(self) -> Option<char> {
        MARKS.iter().find(|(separator, _)| *separator == self).map(|(_, mark)| *mark)
    }

    /// The length of the separator with which `text` starts.
    fn length_at(self, text: &[u8]) -> Option<usize> {
        let blanks = || text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        match self {
            Self::None => None,
            Self::Spaces => Some(blanks()).filter(|&count| count > 0),
            Self::Gaps => Some(blanks()).filter(|&count| count > 1 || text.first() == Some(&b'\t')),
            _ => (text.first().map(|&byte| char::from(byte)) == self.mark()).then_some(1),
        }
    }

    pub fn is_aligned(self) -> bool {
        matches!(self, Self::Gaps | Self::Spaces)
    }
}

/// The cells of a text, and what separates them.
pub fn grid(text: &str, options: &Options) -> Result<(Grid, Separator), Fault> {
    let text = text.trim_end_matches('\u{1a}');
    let first_line = text.split('\n').next().unwrap_or_default();
    let declared =
        first_line.trim_matches('"').to_lowercase().strip_prefix("sep=").and_then(|rest| rest.chars().next());
    let declared = MARKS.iter().find(|(_, mark)| Some(*mark) == declared).map(|(separator, _)| *separator);
    let text = if declared.is_some() { &text[first_line.len()..] } else { text };
    // Notes above a stated header may hold anything, an open quote too.
    let skipped = options.header_line.map_or(0, |line| line.get() - 1);
    let lines = |count: usize| text.split_inclusive('\n').take(count).map(str::len).sum::<usize>();
    let end = options.last_line.map_or(text.len(), |line| lines(line.get()));
    let text = &text[lines(skipped).min(end)..end];
    let labelled = row_label_mark(text).filter(|_| options.names.is_empty()).map(|mark| format!("\"\"{mark}{text}"));
    let text = labelled.as_deref().unwrap_or(text);

    let separator = options.separator.or(declared).unwrap_or_else(|| guess(text, skipped + 1, options));
    let mark = separator.mark().map_or(b'\n', |mark| mark as u8);
    if text.bytes().filter(|&byte| byte == b'\n' || byte == mark).count() > MOST_CELLS {
        return Err(too_large().into());
    }
    let mut grid = Grid::default();
    split(text, skipped + 1, separator, usize::MAX, &mut grid)?;
    Ok((grid, separator))
}

/// The separator under which most rows have the cells that a header announces.
fn guess(text: &str, first_line: usize, options: &Options) -> Separator {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |separator: Separator| {
        let mut grid = Grid::default();
        // A fault is told when the whole file is split.
        let _ = split(sample, first_line, separator, SAMPLE_ROWS, &mut grid);
        let layout = Layout::of(&grid, options).ok()?;
        let body = || grid.rows().skip(layout.first_row);
        let fewest = if options.short_rows { layout.names.len().min(2) } else { layout.names.len() };
        let fitting = body().filter(|row| row.width >= fewest && row.extent() <= layout.width).count();
        let holds_surer_mark = |row: Row<'_>| row.cells().any(|cell| cell.contains([';', '\t']));
        let is_weak = match separator {
            // A comma or a space may be part of a number. A semicolon or a tab on every line is not.
            Separator::Comma | Separator::Gaps | Separator::Spaces
                if layout.names.iter().any(|name| name.contains([';', '\t'])) && body().all(holds_surer_mark) =>
            {
                true
            }
            Separator::None => !layout.typed.contains(&true) || layout.names[0].contains([',', ';', '\t', '|', ' ']),
            // A unit belongs to the name before it.
            Separator::Spaces if layout.names.iter().any(|name| name.starts_with(['(', '['])) => true,
            // Words are no evidence of columns.
            _ => layout.names.len() < 2 || separator.is_aligned() && (!layout.typed.contains(&true) || fitting == 0),
        };
        (!is_weak).then_some(2 * fitting + usize::from(!separator.is_aligned()))
    };
    let candidates =
        MARKS.map(|(separator, _)| separator).into_iter().chain([Separator::Gaps, Separator::Spaces, Separator::None]);
    let best =
        candidates.rev().filter_map(|separator| Some((score(separator)?, separator))).max_by_key(|(score, _)| *score);
    // With no header to go by, the last line tells. The right error then follows.
    let last_line = sample.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
    let is_one_value = super::column::is_value(last_line.trim().trim_matches('"'))
        && !sample.lines().all(|line| super::column::is_value(line.trim()));
    let in_last_line =
        MARKS.iter().find(|(_, mark)| !is_one_value && last_line.contains(*mark) && !last_line.starts_with('"'));
    best.map(|(_, separator)| separator).or(in_last_line.map(|(separator, _)| *separator)).unwrap_or(Separator::None)
}

/// R's `write.table` starts each row with a quoted label, for which the header has no cell. This gives its separator.
fn row_label_mark(text: &str) -> Option<char> {
    let header = text.lines().next()?;
    let has_labels = |&(separator, mark): &(Separator, char)| {
        let mut grid = Grid::default();
        let is_quoted =
            text.lines().take(2).all(|line| line.starts_with('"')) && header.contains(&format!("\"{mark}\""));
        // Without quotes, the labels are told by counting the rows.
        let is_counted =
            || separator == Separator::Tab && text.lines().nth(1).is_some_and(|line| line.starts_with("1\t"));
        (is_quoted || is_counted() && header.contains('\t'))
            && split(text, 1, separator, SAMPLE_ROWS, &mut grid).is_ok()
            && grid.len() > 1
            && grid.rows().skip(1).all(|row| row.width == grid.row(0).width + 1)
            && grid.rows().skip(1).any(|row| row.extent() == row.width)
    };
    MARKS.into_iter().chain([(Separator::Spaces, ' ')]).find(has_labels).map(|(_, mark)| mark)
}

fn split(text: &str, mut line: usize, separator: Separator, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
    let mut rest = text;
    while !rest.is_empty() && grid.len() < most_rows {
        let first_line = line;
        // In a table of one column, pandas and R write a missing value so.
        let is_missing = separator == Separator::None && grid.len() > 0 && rest.starts_with("\"\"\n");
        loop {
            rest = rest.trim_start_matches(|c| c == ' ' || c == '\t' && separator != Separator::Tab);
            let end_of = |text: &str| {
                let is_end = |at: &usize| {
                    text.as_bytes()[*at] == b'\n' || separator.length_at(&text.as_bytes()[*at..]).is_some()
                };
                (0..text.len()).find(is_end).unwrap_or(text.len())
            };
            let quoted = rest
                .strip_prefix('"')
                .map(|inside| closing_quote(inside).map(|close| (&inside[..close], &inside[close + 1..])));
            match quoted {
                Some(Some((cell, after))) if after[..end_of(after)].trim().is_empty() => {
                    grid.push(&cell.replace("\"\"", "\""), Origin::TEXT)?;
                    line += cell.matches('\n').count();
                    rest = &after[end_of(after)..];
                }
                Some(found) if found.is_none_or(|(cell, _)| cell.contains('\n')) => {
                    let error =
                        Error::input("a quote is never closed").cause("a cell starts with `\"`, and none ends it");
                    return Err(at_line(line, error.hint("close the quote, or remove it")));
                }
                // A quote that closes within its cell is part of the text.
                _ => {
                    grid.push(&rest[..end_of(rest)], Origin::TEXT)?;
                    rest = &rest[end_of(rest)..];
                }
            }
            let Some(length) = separator.length_at(rest.as_bytes()) else { break };
            rest = &rest[length..];
            if separator.is_aligned() && rest.bytes().next().is_none_or(|byte| byte == b'\n') {
                break;
            }
        }
        if is_missing {
            grid.keep_row(first_line)
        } else {
            grid.end_row(first_line)
        }
        rest = rest.strip_prefix('\n').unwrap_or(rest);
        line += 1;
    }
    Ok(())
}

/// Two quotes together stand for one.
fn closing_quote(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}
