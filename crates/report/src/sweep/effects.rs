//! How the result moves with the parameters.

use serde_json::json;
use talweg_core::error::Result;
use talweg_core::table::{Column, Table};

use super::draft::{Draft, Findings, GROUP, MOST_TILES, curve, thinned};
use crate::select::capitalised;

impl Draft<'_> {
    pub(super) fn results(&mut self, findings: &Findings) -> Result<()> {
        let (report, value) = (self.report, &findings.value);
        let mut blocks = Vec::new();
        if let [x, y] = &report.parameters[..]
            && report.is_grid
            && report.table.len() <= MOST_TILES
        {
            let layer = json!({"mark": "tiles", "from": self.data("tiles", self.grouped(&report.table, &findings.keys)?), "x": x, "y": y, "value": value});
            let panel = json!({"facet": (!findings.keys.is_empty()).then_some(GROUP), "layers": [layer]});
            let caption = format!("{} at each point of the grid.", capitalised(&self.labels.in_words(value)));
            blocks.push(json!({"figure": {"id": "heat-map", "caption": caption, "panels": [panel]}}));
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
            0 => return Ok(()),
            1 => ("The result against the parameter.", if others.is_empty() { 1 } else { 2 }),
            _ => ("The mean result against each parameter, over all values of the others.", 2),
        };
        blocks.push(json!({"figure": {"id": "curves", "caption": caption, "columns": columns, "panels": panels}}));
        self.section(&self.labels.in_words(value), blocks);
        Ok(())
    }

    pub(super) fn indices(&mut self, findings: &Findings) -> Result<()> {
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
            ranked.values::<String>("parameter", "indices")?.iter().map(|name| self.labels.in_words(name)).collect();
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
