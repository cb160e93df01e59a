//! What a run was given: its changes, parameters, doubts and data, with their units and sources.

use indexmap::IndexMap;
use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::table::{Cell, Column, Table, Unit};

use crate::contents::Source;
use crate::export::{Header, number};
use crate::page::{CellView, Part, TableView, numbers, words};
use crate::provenance::{Provenance, StageInfo};
use crate::spec::Spec;

/// Of a longer or wider table, only the range of each column is shown.
const MOST_ROWS: usize = 12;
const MOST_COLUMNS: usize = 8;
const MOST_RANGES: usize = 40;

/// What the report rests on, in a few lines.
pub fn basis(provenance: &Provenance) -> String {
    const MOST_NAMED: usize = 8;
    let names = provenance.files.iter().filter_map(|(path, _)| path.rsplit(['/', '\\']).next());
    let data: Vec<&str> = names.filter(|name| !name.ends_with(".yaml") && !name.ends_with(".yml")).collect();
    let files = match data.len() {
        0 => "no data file".to_owned(),
        1..=MOST_NAMED => data.join(", "),
        count => format!("{count} data files"),
    };
    let listed = |opening: &str, names: Vec<&str>| match names.len() {
        0 => String::new(),
        1..=MOST_NAMED => format!(" {opening}: {}.", names.join(", ")),
        count => format!(" {opening}: {count} values."),
    };
    let changed = listed("Changed for this run", provenance.changes.all().map(|(name, _)| name).collect());
    let doubted = listed("Declared in doubt", provenance.doubts.iter().map(|(name, _)| name.as_str()).collect());
    let warnings = match provenance.warnings.len() {
        0 => "No check of the inputs gave a warning.",
        _ => "Read the warnings above first.",
    };
    format!("This report rests on {files}, and on the parameters under Inputs.{changed}{doubted} {warnings}")
}

pub struct Inputs<'a> {
    pub spec: &'a Spec,
    pub provenance: &'a Provenance,
}

impl Inputs<'_> {
    /// `source` must know the table of each `read` stage.
    pub fn parts(&self, stages: &[StageInfo], source: Source<'_>) -> Result<Vec<Part>> {
        let is_given = |stage: &&StageInfo| {
            let has_data = !stage.files.is_empty() && Some(&stage.name) != self.spec.inputs.as_ref();
            has_data || self.spec.input_sources.contains_key(&stage.name)
        };
        let given: Vec<&StageInfo> = stages.iter().filter(is_given).collect();
        let mut parts: Vec<Part> =
            [self.changes(), self.parameters(), self.doubts(), self.files(&given)].into_iter().flatten().collect();
        // In a sweep, no stage has one result.
        for stage in given.into_iter().filter(|stage| stage.kind == "read" && !stage.outputs.is_empty()) {
            parts.push(contents(stage, &source(&stage.name)?));
        }
        Ok(parts)
    }

    fn changes(&self) -> Option<Part> {
        let rows = self.provenance.changes.all().map(|(name, value)| vec![name.into(), CellView::code(value)]);
        let caption = "What the command line changed, for this run only.";
        captioned(caption, vec![words("Name"), words("New value or file")], rows.collect())
    }

    fn parameters(&self) -> Option<Part> {
        let mut flat = IndexMap::new();
        for (name, value) in &self.provenance.params {
            flatten(name.clone(), value, &mut flat);
        }
        let row = |(name, value): (String, &Value)| {
            let unit = name.rsplit('.').map(unit_of).find(|unit| !unit.is_empty()).unwrap_or_default();
            let mut cells = vec![name.as_str().into(), self.value_of(&name, value), unit.into()];
            cells.extend(self.source_of(&name));
            cells
        };
        let caption = match self.provenance.design.is_empty() {
            true => "The parameters of this run.",
            false => "The parameters that all the points start from. Each point then replaces those that are varied.",
        };
        captioned(caption, self.headers(&["Parameter", "Value", "Unit"]), flat.into_iter().map(row).collect())
    }

    fn doubts(&self) -> Option<Part> {
        let rows = self.provenance.doubts.iter().map(|(name, law)| vec![name.into(), self.value_of(name, law)]);
        let caption = "The declared doubts. An answer's interval takes every other input as exact, but for the record.";
        captioned(caption, vec![words("Value in doubt"), words("Its law")], rows.collect())
    }

    /// With a word on any stage that does not take it in this run.
    fn value_of(&self, name: &str, value: &Value) -> CellView {
        let bypassed = self.provenance.bypassed.iter().filter(|(parameter, _)| is_within(name, parameter));
        let keys: Vec<&str> = bypassed.map(|(_, key)| key.as_str()).collect();
        let under = if keys.is_empty() { String::new() } else { format!("not for {}", keys.join(", ")) };
        CellView { under, ..written(value).into() }
    }

    fn files(&self, stages: &[&StageInfo]) -> Option<Part> {
        let row = |stage: &&StageInfo| {
            let mut cells = vec![(&stage.name).into(), CellView::code(stage.files.join(", "))];
            cells.extend(self.source_of(&stage.name));
            cells
        };
        captioned("The data files.", self.headers(&["Stage", "File"]), stages.iter().map(row).collect())
    }

    /// A study with its own table of sources needs no column for them.
    fn shows_sources(&self) -> bool {
        self.spec.inputs.is_none() || !self.spec.input_sources.is_empty()
    }

    fn headers(&self, titles: &[&str]) -> Vec<Header> {
        titles.iter().copied().chain(self.shows_sources().then_some("Source")).map(words).collect()
    }

    /// A source that was written for one value must not vouch for another.
    fn source_of(&self, name: &str) -> Option<CellView> {
        let stated = self.spec.input_sources.iter().filter(|(whole, _)| is_within(name, whole));
        let stated = stated.max_by_key(|(whole, _)| whole.len()).map(|(_, source)| source.trim());
        let mut changes = self.provenance.changes.all();
        let is_changed = changes.any(|(changed, _)| is_within(name, changed) || is_within(changed, name));
        let text = match (is_changed, stated) {
            (true, Some(stated)) => format!("Changed for this run. Before that: {stated}"),
            (true, None) => "Changed for this run".to_owned(),
            (false, stated) => stated.unwrap_or("Not stated").to_owned(),
        };
        self.shows_sources().then(|| CellView::classed(text, "prose"))
    }
}

/// Whether `name` is `whole`, or one of its elements, keys or cells.
fn is_within(name: &str, whole: &str) -> bool {
    name.strip_prefix(whole).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

/// Each key of a map gets its own row, since it has its own unit. A parameter with no value is no input.
fn flatten<'a>(name: String, value: &'a Value, flat: &mut IndexMap<String, &'a Value>) {
    match value {
        Value::Null => {}
        Value::Object(entries) => entries.iter().for_each(|(key, own)| flatten(format!("{name}.{key}"), own, flat)),
        _ => _ = flat.insert(name, value),
    }
}

/// With every digit, and no quotes.
fn written(value: &Value) -> String {
    let inner = |value: &Value| if value.is_array() { format!("[{}]", written(value)) } else { written(value) };
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(inner).collect::<Vec<_>>().join(", "),
        Value::Object(entries) => {
            entries.iter().map(|(key, own)| format!("{key}: {}", inner(own))).collect::<Vec<_>>().join(", ")
        }
        _ => value.to_string(),
    }
}

fn unit_of(name: &str) -> String {
    Unit::of(name).map(|unit| number::typeset_unit(unit.symbol())).unwrap_or_default()
}

fn captioned(caption: &str, headers: Vec<Header>, rows: Vec<Vec<CellView>>) -> Option<Part> {
    (!rows.is_empty()).then(|| {
        let mut view = TableView::new(headers, rows);
        view.caption.text = caption.to_owned();
        Part::Table(view)
    })
}

/// A table as it was understood, after any conversion.
fn contents(stage: &StageInfo, table: &Table) -> Part {
    let is_small = table.len() <= MOST_ROWS && table.columns().len() <= MOST_COLUMNS;
    let mut view = if is_small { whole(table) } else { ranges(table) };
    if stage.keeps_units {
        let kept = "This stage does not convert, so a column may be in the unit of the file, whatever its name says.";
        view.caption.note = format!("{kept} {}", view.caption.note).trim_end().to_owned();
    }
    let rows = if table.len() == 1 { "1 row".to_owned() } else { number::grouped(table.len() as f64, 0) + " rows" };
    Part::Folded { summary: format!("{}, as read: {rows}", stage.name), parts: vec![Part::Table(view)] }
}

fn whole(table: &Table) -> TableView {
    let header = |(name, column): (&str, &Column)| Header { numeric: column.kind().is_number(), ..words(name) };
    let row = |row: usize| table.columns().map(|(_, column)| column.cell(row).to_string().into()).collect();
    TableView::new(table.columns().map(header).collect(), (0..table.len()).map(row).collect())
}

fn ranges(table: &Table) -> TableView {
    let row = |(name, column): (&str, &Column)| {
        let filled = || column.cells().filter(|&cell| cell != Cell::Empty);
        let ends = match column.kind().is_number() {
            true => {
                let order = |a: &Cell<'_>, b: &Cell<'_>| {
                    a.number().unwrap_or_default().total_cmp(&b.number().unwrap_or_default())
                };
                [filled().min_by(order), filled().max_by(order)].map(|end| end.map(|end| end.to_string()))
            }
            false if filled().all(is_date) => {
                let dates = || filled().map(|cell| cell.to_string());
                [dates().min(), dates().max()]
            }
            false => [Some("not numbers".to_owned()), None],
        };
        let [least, greatest] = ends.map(Option::unwrap_or_default);
        let empty = number::grouped((table.len() - filled().count()) as f64, 0);
        [name.to_owned(), unit_of(name), least, greatest, empty].map(CellView::from).into()
    };
    let headers = vec![words("Column"), words("Unit"), numbers("Least"), numbers("Greatest"), numbers("Empty cells")];
    let mut view = TableView::new(headers, table.columns().take(MOST_RANGES).map(row).collect());
    if table.columns().len() > MOST_RANGES {
        view.caption.note = format!("The first {MOST_RANGES} of {} columns.", table.columns().len());
    }
    view
}

/// A date that has been read starts with its year, so dates sort as texts do. Other texts have no range.
fn is_date(cell: Cell<'_>) -> bool {
    let Cell::Text(text) = cell else { return false };
    let year = text.split('-').next().unwrap_or_default();
    year.len() == 4 && year.bytes().all(|byte| byte.is_ascii_digit())
}
