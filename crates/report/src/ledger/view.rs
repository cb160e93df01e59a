//! The ledger as a reader sees it.

use indexmap::IndexMap;
use talweg_core::error::Result;
use talweg_core::table::{ColumnSpec, Row, Table};

use super::line::{DOES_NOT_APPLY, Departure, Line, Role, Route, Verdict};
use super::printed::Printed;
use crate::contents::{Need, Source};
use crate::export::{Header, number};
use crate::page::{CellView, Part, TableView, numbers, words};
use crate::select::capitalised;

const KEY: &str = "A value matches if ours is within one unit of its last printed digit. It is consistent if it lies \
    where 95\u{a0}% of studies of the paper's size would fall. It is an erratum if the print is wrong and the corrected \
    value holds. Predicted values were used in no fit; fitted ones served to choose an unpublished input; exact ones are \
    arithmetic. The physics route runs the whole chain, and the tables route starts from the paper's earlier tables.";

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
        parts.push(counts(&self.lines));
        parts.extend(errata(&self.lines));
        let differing: Vec<&Line> = self.lines.iter().filter(|line| line.is(Verdict::Differs)).collect();
        if !differing.is_empty() {
            let mut view = listing(&differing, 1);
            view.caption.title = "Values that differ".to_owned();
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
    pub fn applies(&self) -> bool {
        self.note.as_deref() != Some(DOES_NOT_APPLY)
    }

    /// Sorts lines by role, then by verdict.
    pub fn order(&self) -> (Option<usize>, Option<usize>) {
        let role = Role::ALL.iter().position(|role| role.name() == self.role);
        (role, Verdict::ALL.iter().position(|&verdict| self.is(verdict)))
    }

    fn is(&self, verdict: Verdict) -> bool {
        self.verdict == verdict.name()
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

/// Lines by the second part of their id, in which `t5` is Table 5.
fn by_source(lines: &[Line]) -> IndexMap<String, Vec<&Line>> {
    let mut sources: IndexMap<String, Vec<&Line>> = IndexMap::new();
    for line in lines {
        let part = line.id.split('/').nth(1).unwrap_or("values");
        let number = part.strip_prefix('t').filter(|number| number.parse::<u32>().is_ok());
        sources
            .entry(number.map_or_else(|| capitalised(part), |number| format!("Table {number}")))
            .or_default()
            .push(line);
    }
    sources
}

fn tally<'a>(lines: impl IntoIterator<Item = &'a Line> + Clone, role: Role) -> [usize; 4] {
    let count = |verdict| lines.clone().into_iter().filter(|line| line.role == role.name() && line.is(verdict)).count();
    Verdict::ALL.map(count)
}

/// The verdicts on the predicted values, which are the real test, and what the words mean.
pub fn headline(lines: &[Line]) -> Vec<Part> {
    let sentence = |role: Role| {
        let [matches, consistent, differs, errata] = tally(lines, role);
        let total = matches + consistent + differs + errata;
        let counted = |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
        (total > 0).then(|| {
            format!(
                "Of {total} {} {}, {}, {}, {} and {}.",
                role.name(),
                if total == 1 { "value" } else { "values" },
                counted(matches, "matches", "match"),
                counted(consistent, "is consistent", "are consistent"),
                counted(differs, "differs", "differ"),
                counted(errata, "is an erratum", "are errata"),
            )
        })
    };
    let mut sentences = Role::ALL.into_iter().filter_map(sentence);
    let Some(lead) = sentences.next() else { return Vec::new() };
    vec![Part::Finding { lead, detail: sentences.collect::<Vec<_>>().join(" ") }, Part::Text(KEY.to_owned())]
}

/// Verdicts counted for each of a paper's tables, each role apart.
pub fn counts(lines: &[Line]) -> Part {
    let mut headers = vec![words("Source"), words("Role"), numbers("Rows")];
    let verdict = |verdict: Verdict| Header { over: "Verdict".to_owned(), ..numbers(capitalised(verdict.name())) };
    headers.extend(Verdict::ALL.map(verdict));
    let mut rows = Vec::new();
    let all = [("All".to_owned(), lines.iter().collect(), "strong")];
    for (source, lines, class) in by_source(lines).into_iter().map(|(source, lines)| (source, lines, "")).chain(all) {
        let mut source = Some(source);
        for role in Role::ALL {
            let counts = tally(lines.iter().copied(), role);
            let total: usize = counts.iter().sum();
            if total > 0 {
                let names = [source.take().unwrap_or_default(), role.name().to_owned(), total.to_string()];
                let count =
                    |count: usize| CellView::classed(count.to_string(), if count == 0 { "zero" } else { class });
                rows.push(
                    names.map(|text| CellView::classed(text, class)).into_iter().chain(counts.map(count)).collect(),
                );
            }
        }
    }
    let mut view = TableView::new(headers, rows);
    view.caption.note = "A value that is computed by both routes has two rows.".to_owned();
    Part::Table(view)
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
            CellView { under: line.role.clone(), ..(&line.route).into() },
            line.verdict_cell(),
            line.note.clone().unwrap_or_default().into(),
        ]
    };
    TableView::new(headers, lines.iter().map(row).collect())
}
