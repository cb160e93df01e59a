//! The ranges of the parameters in which each option wins.

use serde_json::json;
use talweg_core::error::Result;
use talweg_core::table::Table;

use super::draft::Draft;
use crate::export::number;
use crate::select::capitalised;

impl Draft<'_> {
    pub(super) fn regions(&mut self, option: &str, limits: &Table) -> Result<()> {
        let winners = limits.column("best")?;
        let parameters: Vec<Option<String>> = limits.values("parameter", "regions")?;
        let values: Vec<Option<String>> = limits.values("values", "regions")?;
        let numbers = |name: &str| limits.values::<Option<f64>>(name, "regions");
        let ends = [numbers("from")?, numbers("to")?];
        let shares = [numbers("density")?, numbers("coverage")?];
        let condition = |&row: &usize| {
            let parameter = parameters[row].as_ref()?;
            let [from, to] = ends.each_ref().map(|end| end[row].map(number::readable).unwrap_or_default());
            Some(match &values[row] {
                Some(values) => format!("{parameter} among {values}"),
                None if from == to => format!("{parameter} at {from}"),
                None => format!("{parameter} from {from} to {to}"),
            })
        };
        let mut blocks = Vec::new();
        for rows in limits.groups(&["best", "region"])?.values() {
            let conditions: Vec<String> = rows.iter().filter_map(condition).collect();
            let place = if conditions.is_empty() {
                "over the whole ranges".to_owned()
            } else {
                format!("with {}", conditions.join(", and "))
            };
            let [density, coverage] = shares.each_ref().map(|share| 100.0 * share[rows[0]].unwrap_or_default());
            let name = capitalised(&self.labels.long(option, winners.cell(rows[0])));
            let text = format!(
                "{name}, {place}: the best at {density:.0}\u{a0}% of those points, which hold {coverage:.0}\u{a0}% of its wins."
            );
            blocks.push(json!({"text": text}));
        }
        let caption = "Boxes found by PRIM, the patient rule induction method. Density is the share of a region's points at \
                       which the option is the best. Coverage is the share of its wins that lie there. A later region of \
                       an option leaves out the points of its earlier ones. Every win counts, even one that is too close to call.";
        let has_names = values.iter().any(Option::is_some);
        blocks.push(self.table("regions", limits.without(if has_names { &[][..] } else { &["values"] }), caption));
        self.section("Where each option wins", blocks);
        Ok(())
    }
}
