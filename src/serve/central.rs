//! The values that the page shows at once, before their intervals.

use serde::Serialize;
use talweg_core::error::Result;
use talweg_report::export::number;

use crate::report::ReportPlan;
use crate::study::Study;

/// The base run's value for each option of the report's first answer.
#[derive(Default, Serialize)]
pub struct Central {
    column: String,
    rows: Vec<(String, String)>,
}

/// An `answer` stage's own input needs no replicates.
pub fn central(study: &Study) -> Result<Central> {
    let mut graph = study.graph()?;
    let report = ReportPlan::of(study.loaded.name(), &mut graph.pipeline)?;
    let Some(ranking) = report.spec.answer.first() else { return Ok(Central::default()) };
    let ranked = graph.pipeline.table(&ranking.from)?;
    let (table, column) = match ranked.step.inputs.iter().find(|wire| wire.name == "table") {
        Some(wire) => {
            let value = ranked.step.recipe.with.get("value").and_then(|value| value.as_text().ok());
            (wire.table.clone(), value.unwrap_or("cost_eur"))
        }
        None => (ranked.clone(), "mean"),
    };
    let table = ranking.filter.apply(&study.compute(&[table], &())?.0[0])?;
    let keys: Vec<&String> = ranked.step.recipe.by.iter().chain([&ranking.option]).collect();
    let scale = ranking.scale.map_or(1.0, |scale| scale.get());
    let values = table.column(column)?;
    let row = |row: usize| {
        let key = |key: &&String| {
            Some(format!("{key} {}", table.find(&format!("{key}_name")).or(table.find(key))?.cell(row)))
        };
        let value = values.cell(row).number().map(|value| value * scale);
        let shown = value.map(|value| number::grouped(value, number::decimals_for(value, 3)));
        (keys.iter().filter_map(key).collect::<Vec<_>>().join(", "), shown.unwrap_or_default())
    };
    let unit = if ranking.unit.is_empty() { String::new() } else { format!(" ({})", ranking.unit) };
    Ok(Central { column: format!("{}{unit}", ranking.measure), rows: (0..table.len()).map(row).collect() })
}
