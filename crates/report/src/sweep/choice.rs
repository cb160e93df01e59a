//! What to choose: the best option at each point, and the front of two measures.

use serde_json::json;
use talweg_core::error::Result;
use talweg_core::table::{Cell, Column, Key, Table};

use super::draft::{Draft, Findings, MOST_MARKS, MOST_TILES, curve, thinned};
use crate::export::number;
use crate::figure::Colour;
use crate::select::capitalised;

const MOST_SERIES: usize = 8;
const UNCLEAR: &str = "Too close to call";
const WINNER: &str = "(winner)";

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

impl Draft<'_> {
    pub(super) fn best(&mut self, findings: &Findings, option: &str, best: &Table) -> Result<()> {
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
            self.labels.in_words(&findings.value).to_lowercase(),
            count(most.len()),
            count(best.len()),
        );
        text += &self.protection(option, winners.cell(most[0]))?;
        text += &match (&findings.ranking, unclear) {
            (None, _) => "No ranking with paired intervals was collected, so a small lead may be noise.".to_owned(),
            (_, 0) => "At every point the lead of the best exceeds the sampling noise.".to_owned(),
            _ => format!(
                "At {} of the points the lead of the best is within the sampling noise (paired 95\u{a0}% intervals).",
                count(unclear)
            ),
        };
        if findings.ranking.is_some() {
            text += " That noise is the spread of the ranked samples, such as batches of histories. Scenarios that they share add more.";
        }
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
        let unit = talweg_core::table::Unit::of(&findings.value).map(|unit| number::typeset_unit(unit.symbol()));
        if let [x, y] = &parameters[..] {
            let is_tiled = self.report.is_grid && map.len() <= MOST_TILES;
            let from = self.data("map", if is_tiled { map } else { thinned(&map) });
            // Each option keeps the colour that it has in the curves.
            let options = findings.ranking.as_ref().unwrap_or(&self.report.table).groups(&[option])?;
            let mut colours = json!({UNCLEAR: "grey"});
            for (key, colour) in options.keys().zip(Colour::CYCLE) {
                colours[self.labels.long(option, key[0].cell())] = json!(colour);
            }
            let layer = json!({"mark": if is_tiled { "tiles" } else { "points" }, "from": from, "x": x, "y": y, "series": WINNER, "colours": colours});
            blocks.push(json!({"figure": {"id": "best", "caption": "The best option at each point.", "columns": 1, "panels": [{"layers": [layer]}]}}));
        }
        if let ([x], Some(ranking)) = (&parameters[..], &findings.ranking) {
            let layer = json!({"mark": curve(ranking, x), "from": self.data("ranking", thinned(ranking)), "x": x, "y": "difference",
                "low": "difference_low", "high": "difference_high", "series": option});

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
        let unit = unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
        block["table"]["labels"] = json!({
            "lead": {"title": format!("Lead{unit}")},
            "lead_low": {"title": format!("Low{unit}")},
            "lead_high": {"title": format!("High{unit}")},
            "clear": {"title": "Beyond the noise", "values": {"true": "yes", "false": "no"}},
        });
        blocks.push(block);
        self.section("The answer", blocks);
        Ok(())
    }

    /// What the usual winner gives up, by the first measure of protection that the table has.
    fn protection(&self, option: &str, winner: Cell<'_>) -> Result<String> {
        const MEASURES: [(&str, &str, &str); 4] = [
            ("last_state_years", "time in the failed state", "years"),
            ("failed_years", "time in the failed state", "years"),
            ("risk_eur", "expected loss", "€"),
            ("released_m3", "volume released", "m³"),
        ];
        let table = &self.report.table;
        let Some((column, measure, unit)) = MEASURES.into_iter().find(|(column, ..)| table.find(column).is_some())
        else {
            let is_cost = table.find("cost_eur").is_some();
            return Ok(
                if is_cost { "This table says nothing of the protection that it gives up. " } else { "" }.to_owned()
            );
        };
        let values: Vec<Option<f64>> = table.values(column, "sweep")?;
        let mean = |rows: &[usize]| rows.iter().filter_map(|&row| values[row]).sum::<f64>() / rows.len() as f64;
        let means: Vec<(Key, f64)> =
            table.groups(&[option])?.into_iter().map(|(key, rows)| (key[0].clone(), mean(&rows))).collect();
        let own = means.iter().find(|(key, _)| *key == winner.into());
        let Some(((_, own), (safest, least))) = own.zip(means.iter().min_by(|a, b| a.1.total_cmp(&b.1))) else {
            return Ok(String::new());
        };
        let amount = |value: f64| format!("{}\u{a0}{unit}", number::grouped(value, number::decimals_for(*own, 2)));
        Ok(if own <= least {
            format!("Over all points it also has the least {measure}, {}. ", amount(*own))
        } else {
            let safest = self.labels.long(option, safest.cell());
            format!(
                "It gives up protection: over all points its {measure} is {}, against {} under {safest}. ",
                amount(*own),
                amount(*least)
            )
        })
    }

    pub(super) fn front(&mut self, [x, y]: &[String; 2]) -> Result<()> {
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
            {"mark": "step", "from": line, "x": x, "y": y, "name": "Pareto front", "colour": "black"},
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
}
