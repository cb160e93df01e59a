//! The ledger as a reader sees it.

use talweg_core::error::Result;
use talweg_core::table::{ColumnSpec, Row, Table};

use super::line::{Departure, Line, Role, Route, Verdict};
use super::printed::Printed;
use super::score::by_source;
use super::summary::{by_table, headline};
use crate::contents::{Need, Source};
use crate::export::number;
use crate::page::{CellView, Part, TableView, numbers, words};

pub struct Ledger {
    table: Table,
    lines: Vec<Line>,
    departures: Vec<Departure>,
}

/// The two outputs of a `ledger` stage.
pub fn needs(stage: &str) -> [Need; 2] {
    let need = |output: &str, columns: &[ColumnSpec]| {
        let stage = stage.strip_suffix(".ledger").unwrap_or(stage);
        (format!("{stage}.{output}"), columns.iter().map(|spec| spec.name.to_owned()).collect())
    };
    [need("ledger", Line::COLUMNS), need("departures", Departure::COLUMNS)]
}

impl Ledger {
    pub fn load(stage: &str, source: Source<'_>) -> Result<Self> {
        let [(ledger, _), (departures, _)] = needs(stage);
        let table = source(&ledger)?;
        let departures = Departure::read(&source(&departures)?, &departures)?;
        Ok(Self { lines: Line::read(&table, &ledger)?, table, departures })
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The published value to show beside ours. Empty if there is none, or if it does not apply.
    pub fn beside(&self, id: &str, route: Route) -> String {
        let line = self.lines.iter().filter(|line| line.id == id).max_by_key(|line| line.route == route.name());
        line.filter(|_| self.departures.is_empty()).map_or_else(String::new, |line| {
            let differs = line.is(Verdict::Differs) && line.route == route.name();
            line.as_printed(line.published)
                + if line.corrected.is_some() {
                    "†"
                } else if differs {
                    "‡"
                } else {
                    ""
                }
        })
    }

    pub fn warning(&self) -> Option<Part> {
        let each = |found: &Departure| format!("{} is {}, not {}", found.parameter, found.here, found.paper);
        let list = self.departures.iter().map(each).collect::<Vec<_>>().join("; ");
        let text =
            format!("The comparison with the paper does not apply, as this run departs from its parameters: {list}.");
        (!self.departures.is_empty()).then_some(Part::Warning(text))
    }

    pub fn parts(&self) -> Vec<Part> {
        if let Some(warning) = self.warning() {
            return vec![warning];
        }
        let mut parts = headline(&self.lines);
        parts.extend(by_table(&self.lines));
        parts.extend(errata(&self.lines));
        let differing: Vec<&Line> = self
            .lines
            .iter()
            .filter(|line| line.is(Verdict::Differs) && line.is_independent() && line.route == Route::Physics.name())
            .collect();
        if !differing.is_empty() {
            let mut view = listing(&differing, 1);
            view.caption.title = "Independent values that differ by the physics route".to_owned();
            parts.push(Part::Table(view));
        }
        for (source, lines) in by_source(&self.lines) {
            let summary = format!("{source}: all {} rows", lines.len());
            parts.push(Part::Folded { summary, parts: vec![Part::Table(listing(&lines, 2))] });
        }
        parts.push(Part::Link { text: "ledger.csv".to_owned(), target: "ledger.csv".to_owned() });
        parts
    }
}

impl Line {
    /// Sorts lines by role, then by verdict.
    pub fn order(&self) -> (Option<usize>, Option<usize>) {
        let role = Role::ALL.iter().position(|role| role.name() == self.role);
        (role, Verdict::ALL.iter().position(|&verdict| self.is(verdict)))
    }

    fn decimals(&self) -> usize {
        Printed::parse(&self.printed).map_or(2, Printed::decimals)
    }

    fn as_printed(&self, value: f64) -> String {
        number::grouped(value, self.decimals())
    }

    /// With enough digits to check the verdict.
    fn as_computed(&self, value: Option<f64>) -> String {
        let decimals = if self.published.abs() < 1000.0 { self.decimals().max(1) } else { self.decimals() };
        value.map(|value| number::grouped(value, decimals)).unwrap_or_default()
    }

    fn unit(&self) -> String {
        number::typeset_unit(self.unit.as_deref().unwrap_or_default())
    }

    fn verdict_cell(&self) -> CellView {
        let class = Verdict::ALL.into_iter().find(|&verdict| self.is(verdict)).map_or("", Verdict::name);
        CellView::classed(&self.verdict, class)
    }
}

/// The known errata with their evidence, if there are any.
pub fn errata(lines: &[Line]) -> Option<Part> {
    let mut headers = vec![words("Value"), numbers("Printed"), numbers("Corrected"), numbers("Computed")];
    headers.extend([words("Route"), words("Verdict"), words("Evidence")]);
    let row = |line: &Line| {
        let texts =
            [line.as_printed(line.published), line.as_printed(line.corrected?), line.as_computed(line.computed)];
        let mut row = vec![CellView { under: line.unit(), ..CellView::classed(&line.id, "") }];
        row.extend(texts.map(CellView::from));
        row.extend([(&line.route).into(), line.verdict_cell(), line.note.clone().unwrap_or_default().into()]);
        Some(row)
    };
    let rows: Vec<Vec<CellView>> = lines.iter().filter_map(row).collect();
    (!rows.is_empty()).then(|| {
        let mut view = TableView::new(headers, rows);
        view.caption.title = "Errata".to_owned();
        Part::Table(view)
    })
}

/// Whole lines. The first `known` parts of each id go without saying.
fn listing(lines: &[&Line], known: usize) -> TableView {
    let mut headers = vec![words("Value"), numbers("Published"), numbers("Computed"), numbers("95\u{a0}% of studies")];
    headers.extend([words("Route"), words("Verdict"), words("Note")]);
    let row = |line: &&Line| {
        let name = line.id.splitn(known + 1, '/').last().unwrap_or_default();
        let interval = line.low.map(|_| format!("{} to {}", line.as_computed(line.low), line.as_computed(line.high)));
        vec![
            CellView { under: line.unit(), ..CellView::classed(name, "") },
            line.as_printed(line.published).into(),
            line.as_computed(line.computed).into(),
            interval.unwrap_or_default().into(),
            CellView {
                under: line.kind.clone().filter(|_| !line.is_independent()).unwrap_or(line.role.clone()),
                ..(&line.route).into()
            },
            line.verdict_cell(),
            line.note.clone().unwrap_or_default().into(),
        ]
    };
    TableView::new(headers, lines.iter().map(row).collect())
}
