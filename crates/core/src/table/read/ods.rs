//! A first pass over an ods file, for what calamine does not tell: its merged cells, and its size once its repeated
//! rows and cells are written out. One cell can be repeated a billion times.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use super::fault::damaged_workbook;
use super::grid::{MOST_CELLS, too_large};
use super::merged::Span;
use crate::error::Result;

fn count(tag: &BytesStart<'_>, key: &str) -> usize {
    let stated = tag.try_get_attribute(key).ok().flatten().and_then(|found| found.value.parse::<f64>().ok());
    stated.map_or(1, |count| count.clamp(1.0, 1e9) as usize)
}

/// The merged cells of each sheet.
pub fn spans(content: impl Read) -> Result<Vec<Vec<Span>>> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let mut sheets: Vec<Vec<Span>> = Vec::new();
    let (mut rows, mut columns, mut widest) = (0_usize, 0_usize, 0_usize);
    let (mut cells, mut earlier_cells) = (0_usize, 0_usize);
    while cells.saturating_add(earlier_cells) <= MOST_CELLS {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer).map_err(damaged_workbook)? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        match tag.name().as_ref() {
            "table:table" => {
                sheets.push(Vec::new());
                earlier_cells += std::mem::take(&mut cells);
                (rows, widest) = (0, 0);
            }
            "table:table-row" => {
                rows += count(&tag, "table:number-rows-repeated");
                columns = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let height = count(&tag, "table:number-rows-spanned");
                if let (Some(spans), Some(top), true) = (sheets.last_mut(), rows.checked_sub(1), height > 1) {
                    spans.push(Span { top, bottom: top + height - 1, column: columns });
                }
                columns += count(&tag, "table:number-columns-repeated");
                if tag.attributes().flatten().any(|found| found.key.as_ref().contains("value")) {
                    widest = widest.max(columns);
                    cells = rows.saturating_mul(widest);
                }
            }
            _ => {}
        }
    }
    Err(too_large())
}
