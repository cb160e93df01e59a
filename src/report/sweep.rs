//! The report of a sweep. Its figures follow from the number of parameters and the design.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::answer::capitalised;
use super::select::Labels;
use super::{Files, Provenance, Spec};
use crate::error::{Error, Result};
use crate::table::export::{self, Format, number};
use crate::table::{Cell, Column, Table};

/// More marks than this make a figure slow, and no clearer.
const MOST_MARKS: usize = 4000;
const MOST_TILES: usize = 20_000;
const MOST_SERIES: usize = 8;
const UNCLEAR: &str = "Too close to call";
/// Columns made for the figures. The brackets keep them apart from a user's.
const GROUP: &str = "(group)";
const WINNER: &str = "(winner)";

pub struct SweepReport {
    pub title: String,
    pub intro: String,
    /// The pipeline's own report, for its labels.
    pub spec: Spec,
    pub parameters: Vec<String>,
    /// Whether the points are all the combinations of their values.
    pub is_grid: bool,
    pub table: Table,
    pub invalid: Table,
    /// The two columns of the front.
    pub aims: Option<[String; 2]>,
    pub findings: Option<Findings>,
}

/// What the sweep says of one column.
pub struct Findings {
    pub value: String,
    pub highest: bool,
    /// The columns that tell a point's rows apart.
    pub keys: Vec<String>,
    /// For each parameter, the mean value against it.
    pub effects: Vec<Table>,
    pub indices: Table,
    /// The options' column, and the contest at each point.
    pub best: Option<(String, Table)>,
    /// Each option's paired difference from the best.
    pub ranking: Option<Table>,
}

struct Draft<'a> {
    report: &'a SweepReport,
    labels: &'a Labels,
    tables: HashMap<String, Table>,
    sections: Vec<Value>,
}

impl SweepReport {
    /// The files of a report, with the whole table as `sweep.csv` and `sweep.parquet`.
    pub fn render(&self, provenance: &Provenance) -> Result<Files> {
        let mut draft = Draft { report: self, labels: &self.spec.labels, tables: HashMap::new(), sections: Vec::new() };
        if let Some((findings, (option, best))) =
            self.findings.as_ref().and_then(|found| Some((found, found.best.as_ref()?)))
        {
            draft.best(findings, option, best)?;
        }
        if let Some(aims) = &self.aims {
            draft.front(aims)?;
        }
        if let Some(findings) = &self.findings {
            draft.results(findings)?;
            draft.indices(findings)?;
        }
        if !self.invalid.is_empty() {
            let block = draft.table("invalid", self.invalid.clone(), "The points that could not be computed.");
            draft.section("Points left out", vec![block]);
        }
        let block =
            draft.table("first-rows", self.table.head(20), "The first rows. All are in sweep.csv and sweep.parquet.");
        draft.section("The table", vec![block]);

        let spec =
            json!({"title": self.title, "intro": self.intro, "labels": draft.labels, "sections": draft.sections});
        let spec: Spec = serde_json::from_value(spec).map_err(|error| Error::internal(error.to_string()))?;
        let mut files = super::render(&spec, &|name| Ok(draft.tables[name].clone()), provenance)?;
        files.push(("sweep.csv".to_owned(), export::guarded_csv(&self.table)?));
        files.push(("sweep.parquet".to_owned(), export::render(&self.table, Format::Parquet)?));
        Ok(files)
    }
}

/// At most `MOST_MARKS` rows, evenly spread. The stride is irrational, so that it meets every group.
fn thinned(table: &Table) -> Table {
    let kept = MOST_MARKS as f64 / table.len() as f64;
    table.take(&(0..table.len()).filter(|&row| (row as f64 * 0.618_033_988_749_895).fract() < kept).collect::<Vec<_>>())
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

impl Draft<'_> {
    fn section(&mut self, title: &str, blocks: Vec<Value>) {
        self.sections.push(json!({"title": title, "blocks": blocks}));
    }

    /// Makes a table known under a name, and gives the name.
    fn data(&mut self, name: &str, table: Table) -> Value {
        self.tables.insert(name.to_owned(), table);
        name.into()
    }

    fn table(&mut self, id: &str, table: Table, caption: &str) -> Value {
        json!({"table": {"id": id, "from": self.data(id, table), "caption": caption, "limit": 40}})
    }

    /// With a column that names each row's group in words.
    fn grouped(&self, table: &Table, keys: &[String]) -> Result<Table> {
        let columns = table.select(keys)?;
        let name = |row| {
            columns
                .columns()
                .map(|(key, column)| self.labels.long(key, column.cell(row)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        table.beside(&Table::new([(GROUP, Column::of(&(0..table.len()).map(name).collect::<Vec<_>>()))])?)
    }

    fn best(&mut self, findings: &Findings, option: &str, best: &Table) -> Result<()> {
        let (winners, clear) = (best.column("best")?, best.values::<Option<bool>>("clear", "best")?);
        let mut wins: Vec<Vec<usize>> = best.groups(&["best"])?.into_values().collect();
        wins.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
        let Some(most) = wins.first() else { return Ok(()) };
        let name = |row: usize| self.labels.long(option, winners.cell(row));
        let (count, unclear) = (
            |count: usize| number::grouped(count as f64, 0),
            clear.iter().filter(|&&clear| clear == Some(false)).count(),
        );
        let extreme = if findings.highest { "highest" } else { "lowest" };
        let mut text = format!(
            "{} has the {extreme} {} at {} of the {} points. ",
            capitalised(&name(most[0])),
            self.labels.title(&findings.value).to_lowercase(),
            count(most.len()),
            count(best.len()),
        );
        text += &match (&findings.ranking, unclear) {
            (None, _) => "No ranking with paired intervals was collected, so a small lead may be noise.".to_owned(),
            (_, 0) => "At every point the lead of the best exceeds the sampling noise.".to_owned(),
            _ => format!(
                "At {} of them the lead of the best is within the sampling noise (paired 95\u{a0}% intervals).",
                count(unclear)
            ),
        };
        let shares = |is_counted: &dyn Fn(usize) -> bool| {
            let share = |rows: &Vec<usize>| percent(rows.iter().filter(|&&row| is_counted(row)).count(), best.len());
            Column::of(&wins.iter().map(share).collect::<Vec<_>>())
        };
        let mut columns = vec![
            (option, Column::from_cells(&wins.iter().map(|rows| winners.cell(rows[0])).collect::<Vec<Cell<'_>>>())),
            ("Best (% of points)", shares(&|_| true)),
        ];
        columns.extend(
            findings.ranking.is_some().then(|| ("Clearly best (% of points)", shares(&|row| clear[row] == Some(true)))),
        );
        let mut order: Vec<usize> = (0..best.len()).collect();
        order.sort_by_key(|&row| (clear[row] == Some(false), name(row)));
        let labelled: Vec<String> =
            (0..best.len()).map(|row| if clear[row] == Some(false) { UNCLEAR.to_owned() } else { name(row) }).collect();
        let map = best.beside(&Table::new([(WINNER, Column::of(&labelled))])?)?.take(&order);
        let mut blocks =
            vec![json!({"text": text}), self.table("wins", Table::new(columns)?, "How often each option is the best.")];

        let parameters = &self.report.parameters;
        if let [x, y] = &parameters[..] {
            let is_tiled = self.report.is_grid && map.len() <= MOST_TILES;
            let from = self.data("map", if is_tiled { map } else { thinned(&map) });
            let layer = json!({"mark": if is_tiled { "tiles" } else { "points" }, "from": from, "x": x, "y": y, "series": WINNER, "colours": {UNCLEAR: "grey"}});
            blocks.push(json!({"figure": {"id": "best", "caption": "The best option at each point.", "columns": 1, "panels": [{"layers": [layer]}]}}));
        }
        if let ([x], Some(ranking)) = (&parameters[..], &findings.ranking) {
            let layer = json!({"mark": curve(ranking, x), "from": self.data("ranking", thinned(ranking)), "x": x, "y": "difference",
                "low": "difference_low", "high": "difference_high", "series": option});
            let unit = crate::table::Unit::of(&findings.value).map(|unit| number::typeset_unit(unit.symbol()));
            let caption = "Each option less the best, with the paired 95\u{a0}% interval. Where that reaches zero, the ranking may be noise.";
            let panel = json!({"y": {"label": "Difference from the best", "unit": unit}, "layers": [layer]});
            blocks.push(json!({"figure": {"id": "differences", "caption": caption, "columns": 1, "panels": [panel]}}));
        }
        let mut block = self.table(
            "best",
            best.clone(),
            "The best option at each point, the next best, and the lead with its 95\u{a0}% interval.",
        );
        block["table"]["limit"] = 10.into();
        blocks.push(block);
        self.section("The answer", blocks);
        Ok(())
    }

    fn front(&mut self, [x, y]: &[String; 2]) -> Result<()> {
        let table = &self.report.table;
        let (on_front, along) = (table.values::<bool>("pareto", "sweep")?, table.values::<Option<f64>>(x, "sweep")?);
        let mut rows: Vec<usize> = (0..table.len()).filter(|&row| on_front[row]).collect();
        rows.sort_by(|&a, &b| along[a].unwrap_or_default().total_cmp(&along[b].unwrap_or_default()));
        let front = table.without(&["pareto"]).take(&rows);
        let series = self.report.findings.as_ref().and_then(|findings| findings.keys.first());
        let series = series.filter(|key| table.groups(&[key]).is_ok_and(|groups| groups.len() <= MOST_SERIES));
        let (all, line) = (self.data("cloud", thinned(table)), self.data("line", thinned(&front)));
        let layers = json!([
            {"mark": "points", "from": all, "x": x, "y": y, "series": series},
            {"mark": "line", "from": line, "x": x, "y": y, "name": "Pareto front", "colour": "black"},
        ]);
        let mut caption = "No result is better than one on the front in both measures.".to_owned();
        if table.len() > MOST_MARKS {
            caption += &format!(" About {MOST_MARKS} of the {} results are drawn.", table.len());
        }
        let figure =
            json!({"figure": {"id": "front", "caption": caption, "columns": 1, "panels": [{"layers": layers}]}});
        let blocks = vec![figure, self.table("front", front, "The results on the front.")];
        self.section("The front", blocks);
        Ok(())
    }

    fn results(&mut self, findings: &Findings) -> Result<()> {
        let (report, value) = (self.report, &findings.value);
        let mut blocks = Vec::new();
        if let [x, y] = &report.parameters[..]
            && report.is_grid
            && report.table.len() <= MOST_TILES
        {
            let layer = json!({"mark": "tiles", "from": self.data("tiles", self.grouped(&report.table, &findings.keys)?), "x": x, "y": y, "value": value});
            let panel = json!({"facet": (!findings.keys.is_empty()).then_some(GROUP), "layers": [layer]});
            blocks
                .push(json!({"figure": {"id": "heat-map", "caption": "The result at each point.", "panels": [panel]}}));
        }
        let (series, others) =
            findings.keys.split_first().map_or((None, &[][..]), |(first, others)| (Some(first), others));
        let mut panels = Vec::new();
        for (index, (x, effect)) in report.parameters.iter().zip(&findings.effects).enumerate() {
            let from = self.data(&format!("effect-{index}"), thinned(&self.grouped(effect, others)?));
            let layer = json!({"mark": curve(effect, x), "from": from, "x": x, "y": value, "series": series});
            panels.push(json!({"facet": (!others.is_empty()).then_some(GROUP), "layers": [layer]}));
        }
        let (caption, columns) = match panels.len() {
            1 => ("The result against the parameter.", if others.is_empty() { 1 } else { 2 }),
            _ => ("The mean result against each parameter, over all values of the others.", 2),
        };
        blocks.push(json!({"figure": {"id": "curves", "caption": caption, "columns": columns, "panels": panels}}));
        self.section(&capitalised(&self.labels.title(value)), blocks);
        Ok(())
    }

    fn indices(&mut self, findings: &Findings) -> Result<()> {
        const SHARE: &str = "Share of the variance";
        let table = &findings.indices;
        let (kinds, axis, caption): (&[(&str, &str)], _, _) = if table.find("mu_star").is_some() {
            (
                &[("mu_star", "Mean size of the effect, μ*"), ("sigma", "Its deviation, σ")],
                "Change over the parameter's range",
                "Morris's elementary effects, with 95\u{a0}% bootstrap intervals.",
            )
        } else if table.find("total_order").is_some() {
            (
                &[("total_order", "Total order"), ("first_order", "First order")],
                SHARE,
                "Sobol's indices, with 95\u{a0}% bootstrap intervals.",
            )
        } else if self.report.parameters.len() > 1 {
            (
                &[("first_order", "First order")],
                SHARE,
                "The share of the variance that each parameter explains on its own, among these points.",
            )
        } else {
            return Ok(());
        };
        let size: Vec<Option<f64>> = table.values(kinds[0].0, "indices")?;
        let mut ranked: Vec<Vec<usize>> = table.groups(&["parameter"])?.into_values().collect();
        let total = |rows: &[usize]| rows.iter().filter_map(|&row| size[row]).sum::<f64>();
        ranked.sort_by(|a, b| total(b).total_cmp(&total(a)));
        let ranked = self.grouped(&table.take(&ranked.concat()), &findings.keys)?;
        let names: Vec<String> =
            ranked.values::<String>("parameter", "indices")?.iter().map(|name| self.labels.title(name)).collect();
        let long = |&(column, name): &(&str, &str)| {
            let end = |end: &str| {
                ranked
                    .find(&format!("{column}_{end}"))
                    .cloned()
                    .unwrap_or_else(|| Column::of(&vec![None::<f64>; ranked.len()]))
            };
            Table::new([
                (GROUP, ranked.column(GROUP)?.clone()),
                ("parameter", Column::of(&names)),
                ("index", Column::of(&vec![name.to_owned(); ranked.len()])),
                ("value", ranked.column(column)?.clone()),
                ("low", end("low")),
                ("high", end("high")),
            ])
        };
        let from = self.data("bars", Table::stack(&kinds.iter().map(long).collect::<Result<Vec<_>>>()?)?);
        let layer = json!({"mark": "bars", "from": from, "x": "value", "y": "parameter", "low": "low", "high": "high", "series": "index"});
        let panel = json!({"facet": (!findings.keys.is_empty()).then_some(GROUP), "x": {"label": axis}, "y": {"label": ""}, "layers": [layer]});
        let mut blocks = vec![json!({"figure": {"id": "indices", "caption": caption, "panels": [panel]}})];
        if !self.report.invalid.is_empty() {
            blocks.push(json!({"text": "Points were left out, so the parameters are not independent and these indices are only a guide."}));
        }
        blocks.push(self.table("indices", table.clone(), caption));
        self.section("Which parameters matter", blocks);
        Ok(())
    }
}

/// Names have no order, so no line joins them.
fn curve(table: &Table, x: &str) -> &'static str {
    let is_number = table.find(x).is_some_and(|column| column.kind().is_number());
    if is_number && table.groups(&[x]).is_ok_and(|values| values.len() > 1) { "line" } else { "points" }
}
