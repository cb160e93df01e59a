//! Table blocks: chosen columns, scaled and rounded, plain or pivoted.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::Finite;
use talweg_core::table::{Cell, Column, Key, Kind, Table, csv};

use crate::contents::{Files, Need};
use crate::export::{Header, number};
use crate::id::Id;
use crate::ledger::{Ledger, Route};
use crate::page::{Caption, CellView, Part, TableView};
use crate::select::{Filter, Labels, Template, named_columns};

const DEFAULT_LIMIT: usize = 200;
const MOST_PIVOT_COLUMNS: usize = 200;

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TableBlock {
    pub id: Id,
    /// Such as "Table 5".
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub caption: String,
    /// `STAGE` or `STAGE.OUTPUT`.
    pub from: String,
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// Columns whose values name the rows.
    #[serde(default)]
    pub rows: Vec<String>,
    /// Columns whose values are spread across the page: a pivot.
    #[serde(default)]
    pub across: Vec<String>,
    /// The columns to show. Default: all the others.
    #[serde(default)]
    pub columns: Vec<Field>,
    #[serde(default)]
    pub labels: Labels,
    /// The most rows to show. Default: 200. The CSV file has them all.
    pub limit: Option<usize>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub column: String,
    pub label: Option<String>,
    /// Multiplies the values.
    pub scale: Option<Finite>,
    /// Default: about four significant digits, or those that the interval in `NAME_low` and `NAME_high` supports.
    pub decimals: Option<u8>,
    /// Writes `+` before positive values.
    #[serde(default)]
    pub signed: bool,
    /// The ledger id, such as `claret/t5/s{strategy}/state{state}`, of a value to show beside ours.
    pub published: Option<Template>,
    /// The route whose verdict applies to that value. Default: `physics`.
    pub route: Option<Route>,
}

/// A column of the finished table.
struct Strip<'a> {
    header: Header,
    field: Field,
    /// The whole source column, scaled.
    values: Column,
    /// The source row of each cell.
    picks: &'a [Option<usize>],
}

impl TableBlock {
    pub fn whole(from: &str) -> Self {
        Self { id: Id::like(from), title: from.to_owned(), from: from.to_owned(), ..Self::default() }
    }

    pub fn need(&self) -> Need {
        let keys = self.rows.iter().chain(&self.across).cloned();
        let fields = self.columns.iter().map(|field| field.column.clone());
        let in_ids = self.columns.iter().flat_map(|field| &field.published).flat_map(Template::columns);
        (self.from.clone(), keys.chain(fields).chain(in_ids).chain(self.filter.columns()).collect())
    }

    /// The table for the page. Its CSV, Markdown and LaTeX files join `files`.
    pub fn render(&self, table: &Table, labels: &Labels, ledger: Option<&Ledger>, files: &mut Files) -> Result<Part> {
        let table = self.filter.apply(table)?;
        let labels = labels.with(&self.labels).named_by(&table);
        let (leading, spread) = self.pivot(&table, &labels)?;
        let strips = self.strips(&table, &labels, &leading, &spread)?;

        let shown = leading.len().min(self.limit.unwrap_or(DEFAULT_LIMIT));
        let mut rows = vec![Vec::new(); shown];
        for (index, strip) in strips.iter().enumerate() {
            let cells = strip.cells(shown, index < self.rows.len(), &table, &labels, ledger)?;
            rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        }
        let mut notes = Vec::new();
        let unders = || rows.iter().flatten().map(|cell: &CellView| &cell.under);
        if unders().any(|text| !text.is_empty()) {
            notes.push("In brackets: the published value.".to_owned());
        }
        for (sign, meaning) in [('†', "† An erratum: see the ledger."), ('‡', "‡ Differs: see the ledger.")] {
            notes.extend(unders().any(|text| text.ends_with(sign)).then(|| meaning.to_owned()));
        }
        if leading.is_empty() {
            notes.push("The table has no rows.".to_owned());
        } else if shown < leading.len() {
            notes.push(format!("The first {shown} of {} rows.", number::grouped(leading.len() as f64, 0)));
        }
        let note = notes.join(" ");

        let mut view = TableView::new(strips.iter().map(|strip| strip.header.clone()).collect(), rows);
        view.caption =
            Caption { title: self.title.clone(), text: self.caption.trim().to_owned(), note, ..Caption::default() };
        saved(view, self.id.as_str(), &unrounded(&strips)?, files)
    }

    /// The source rows of the row keys, and of each heading across the page.
    fn pivot(&self, table: &Table, labels: &Labels) -> Result<(Picks, Vec<(String, Picks)>)> {
        if self.across.is_empty() {
            let all: Picks = (0..table.len()).map(Some).collect();
            return Ok((all.clone(), vec![(String::new(), all)]));
        }
        let (lines, headings) = (table.groups(&self.rows)?, table.groups(&self.across)?);
        if headings.len() > MOST_PIVOT_COLUMNS {
            return Err(Error::input("the pivot is too wide")
                .cause(format!("`across` gives {} columns, and the limit is {MOST_PIVOT_COLUMNS}", headings.len()))
                .hint("move a column from `across` to `rows`"));
        }
        let mut line_of = vec![0; table.len()];
        for (line, rows) in lines.values().enumerate() {
            rows.iter().for_each(|&row| line_of[row] = line);
        }
        let mut spread = Vec::new();
        for (keys, rows) in &headings {
            let name = |(column, key): (&String, &Key)| labels.long(column, key.cell());
            let heading = self.across.iter().zip(keys).map(name).collect::<Vec<_>>().join(", ");
            let mut picks = vec![None; lines.len()];
            if rows.iter().any(|&row| picks[line_of[row]].replace(row).is_some()) {
                return Err(Error::input(format!("two rows fall in one cell under \"{heading}\""))
                    .cause(format!("they agree in {}", quoted(self.rows.iter().chain(&self.across))))
                    .hint("add the column that tells them apart to `rows`, `across` or `where`"));
            }
            spread.push((heading, picks));
        }
        Ok((lines.values().map(|rows| rows.first().copied()).collect(), spread))
    }

    fn strips<'a>(
        &self,
        table: &Table,
        labels: &Labels,
        leading: &'a Picks,
        spread: &'a [(String, Picks)],
    ) -> Result<Vec<Strip<'a>>> {
        let plain = |column: &str| Field { column: column.to_owned(), ..Field::default() };
        let mut fields = self.columns.clone();
        if fields.is_empty() {
            let names: Vec<String> = named_columns(table).map(|(name, ..)| format!("{name}_name")).collect();
            fields = table.without(&names).without(&self.rows).without(&self.across).names().map(plain).collect();
        }
        let is_named = |column: &str| named_columns(table).any(|(name, ..)| name == column);
        let mut strips = Vec::new();
        for key in &self.rows {
            let header = Header { label: labels.title(key), ..Header::default() };
            strips.push(Strip { header, field: plain(key), values: table.column(key)?.clone(), picks: leading });
        }
        for (heading, picks) in spread {
            for field in &fields {
                let mut values = table.column(&field.column)?.clone();
                if let Some(scale) = field.scale {
                    let numbers: Vec<Option<f64>> = table.values(&field.column, &self.from)?;
                    values = Column::Real(numbers.iter().map(|value| value.map(|value| value * scale.get())).collect());
                }
                let (over, label) = match &field.label {
                    None if fields.len() == 1 && !heading.is_empty() => (String::new(), heading.clone()),
                    Some(label) if fields.len() == 1 && !heading.is_empty() => (label.clone(), heading.clone()),
                    label => (heading.clone(), label.clone().unwrap_or_else(|| labels.title(&field.column))),
                };
                let header = Header { label, over, numeric: values.kind().is_number() && !is_named(&field.column) };
                strips.push(Strip { header, field: field.clone(), values, picks });
            }
        }
        Ok(strips)
    }
}

/// The view, with links to its files, which join `files`. The CSV holds `values`.
pub(super) fn saved(mut view: TableView, id: &str, values: &Table, files: &mut Files) -> Result<Part> {
    let (grid, Caption { title, text, note, .. }) = (view.grid(), &view.caption);
    let caption =
        if title.is_empty() || text.is_empty() { format!("{title}{text}") } else { format!("{title}. {text}") };
    let formats = [
        ("CSV", "csv", csv::encode_guarded(values)?),
        ("Markdown", "md", grid.captioned_markdown(&caption, note).into_bytes()),
        ("LaTeX", "tex", grid.latex().into_bytes()),
    ];
    for (name, extension, bytes) in formats {
        let path = format!("tables/{id}.{extension}");
        view.caption.files.push((name.to_owned(), path.clone()));
        files.push((path, bytes));
    }
    view.caption.anchor = format!("table-{id}");
    Ok(Part::Table(view))
}

type Picks = Vec<Option<usize>>;

impl Strip<'_> {
    fn cell(&self, pick: Option<usize>) -> Cell<'_> {
        pick.map_or(Cell::Empty, |row| self.values.cell(row))
    }

    /// For a column that has an interval, or is an end of one: what the narrowest interval supports.
    fn supported_decimals(&self, table: &Table, picks: &[Option<usize>]) -> Option<i32> {
        let name = &self.field.column;
        let stem = name.strip_suffix("_low").or(name.strip_suffix("_high")).unwrap_or(name);
        let low = table.find(&format!("{stem}_low"))?;
        let high = table.find(&format!("{stem}_high"))?;
        let scale = self.field.scale.map_or(1.0, Finite::get);
        let of_row = |&row: &usize| {
            number::supported_decimals(scale * low.cell(row).number()?, scale * high.cell(row).number()?)
        };
        picks.iter().flatten().filter_map(of_row).max().filter(|&decimals| decimals <= 6)
    }

    fn cells(
        &self,
        shown: usize,
        is_key: bool,
        table: &Table,
        labels: &Labels,
        ledger: Option<&Ledger>,
    ) -> Result<Vec<CellView>> {
        let (field, picks) = (&self.field, &self.picks[..shown]);
        let numbers = picks.iter().filter_map(|&pick| self.cell(pick).number());
        let supported = || self.supported_decimals(table, picks);
        let decimals =
            field.decimals.map(i32::from).or_else(supported).unwrap_or_else(|| number::shared_decimals(numbers) as i32);
        let has_interval = supported().is_some();
        let is_rounded = !is_key && (self.values.kind() == Kind::Real || field.decimals.is_some());
        let view = |&pick: &Option<usize>| {
            let cell = self.cell(pick);
            let mut view = CellView::from(match cell.number() {
                Some(value) if is_rounded && labels.name(&field.column, cell).is_none() => {
                    let text = number::rounded(value, decimals);
                    match text.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
                        false if field.decimals.is_none() && value != 0.0 && !has_interval => number::scientific(value),
                        true if field.signed && value > 0.0 => format!("+{text}"),
                        _ => text.replacen('-', "−", usize::from(value < 0.0)),
                    }
                }
                _ => labels.short(&field.column, cell),
            });
            if let (Some(id), Some(row)) = (&field.published, pick) {
                let ledger = ledger.ok_or_else(|| {
                    Error::input("`published` needs a ledger")
                        .cause("the report names no `ledger` stage")
                        .hint("add `ledger: STAGE` to the report, or remove `published`")
                })?;
                view.under = ledger.beside(&id.fill(table, row)?, field.route.unwrap_or(Route::Physics));
            }
            Ok(view)
        };
        picks.iter().map(view).collect()
    }
}

/// The same layout with every row and every digit.
fn unrounded(strips: &[Strip<'_>]) -> Result<Table> {
    let mut columns = indexmap::IndexMap::new();
    for (index, strip) in strips.iter().enumerate() {
        let mut name = strip.header.flat();
        if columns.contains_key(&name) {
            name += &format!(" ({})", index + 1);
        }
        columns.insert(name, Column::of_kind(strip.values.kind(), strip.picks.iter().map(|&pick| strip.cell(pick))));
    }
    Table::new(columns)
}
