//! The values behind a figure, for its CSV file.

use talweg_core::error::Result;
use talweg_core::table::{Cell, Column, Table};

use super::data::Chart;
use super::scale::Dimension;

impl Chart<'_> {
    /// Every value behind the drawing, before thinning. Columns with nothing in them are left out.
    pub fn table(&self) -> Result<Table> {
        const NAMES: [&str; 12] =
            ["plot", "series", "line", "x", "y", "low", "high", "value", "text", "x_axis", "y_axis", "value_axis"];
        fn text(text: &str) -> Cell<'_> {
            if text.is_empty() { Cell::Empty } else { Cell::Text(text) }
        }
        fn placed(value: Option<f64>, dimension: &Dimension) -> Cell<'_> {
            let category = |index: f64| dimension.scale.categories()?.get(index as usize).map(|name| text(name));
            value.map_or(Cell::Empty, |value| category(value).unwrap_or(Cell::Real(value)))
        }
        let mut columns: [Vec<Cell<'_>>; 12] = Default::default();
        for plot in &self.plots {
            let value_label = plot.value.as_ref().map_or("", |value| &value.label);
            for trace in &plot.traces {
                for (line, datum) in
                    trace.lines.iter().flat_map(|(line, data)| data.iter().map(move |datum| (line, datum)))
                {
                    let cells = [&plot.title, &trace.name, line].map(|name| text(name)).into_iter();
                    let cells = cells
                        .chain([placed(datum.x, &plot.x), placed(datum.y, &plot.y)])
                        .chain([datum.low, datum.high, datum.value].map(|value| value.map_or(Cell::Empty, Cell::Real)))
                        .chain([&*datum.text, &plot.x.label, &plot.y.label, value_label].map(text));
                    columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
                }
            }
        }
        let is_used = |(name, cells): &(&str, &Vec<Cell<'_>>)| {
            matches!(*name, "x" | "y") || cells.iter().any(|&cell| cell != Cell::Empty)
        };
        Table::new(
            NAMES.into_iter().zip(&columns).filter(is_used).map(|(name, cells)| (name, Column::from_cells(cells))),
        )
    }
}
