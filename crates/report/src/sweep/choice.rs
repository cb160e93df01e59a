//! The best option at each point, and which noise its lead exceeds.

use serde_json::json;
use talweg_core::error::Result;
use talweg_core::table::{Cell, Column, Key, Table};

use super::draft::{Draft, Findings, MOST_TILES, curve, thinned};
use crate::export::number;
use crate::figure::Colour;
use crate::select::capitalised;

const UNCLEAR: &str = "Too close to call";
const WINNER: &str = "(winner)";

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

/// What the intervals of a ranking hold.
struct Noise {
    /// As in "the lead exceeds …".
    name: String,
    /// Whether they come from replicates of the whole study.
    is_whole: bool,
}

impl Noise {
    fn of(findings: &Findings) -> Option<Self> {
        let ranking = findings.ranking.as_ref()?;
        if let Some(holds) = ranking.find("holds").filter(|_| findings.sample.is_none()) {
            let fullest = holds.cells().map(|cell| cell.to_string()).max_by_key(String::len)?;
            return Some(Self { name: format!("the uncertainty from {fullest}"), is_whole: true });
        }
        let name = match findings.sample.as_deref()? {
            "batch" => "the noise of the histories".to_owned(),
            sample => format!("the noise among the ranked samples (“{sample}”)"),
        };
        Some(Self { name, is_whole: false })
    }

    /// `unjudged` counts the points that have no interval.
    fn verdict(noise: Option<&Self>, unclear: usize, unjudged: usize) -> String {
        const HOW: &str = "To judge a lead against the record, the scenarios, the histories and the declared doubts \
                           together, sweep with an “answer” stage: --rank answer.";
        let Some(Self { name, is_whole }) = noise else {
            return format!("No ranking with paired intervals was collected, so any lead may be noise. {HOW}");
        };
        let count = |count: usize| number::grouped(count as f64, 0);
        let mut text = match (unclear, unjudged) {
            (0, 0) => format!("At every point the lead of the best exceeds {name} (paired 95\u{a0}% intervals). "),
            (0, _) => String::new(),
            _ => format!(
                "At {} of the points the lead of the best is within {name} (paired 95\u{a0}% intervals). ",
                count(unclear)
            ),
        };
        if unjudged > 0 {
            text += &format!("At {} of the points there are too few samples for an interval. ", count(unjudged));
        }
        if !is_whole {
            text += &format!(
                "The intervals hold only {name}, which is often the smallest part, so a lead beyond it may still be chance. {HOW}"
            );
        }
        text.trim_end().to_owned()
    }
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
        let noise = Noise::of(findings);
        text += &Noise::verdict(noise.as_ref(), unclear, clear.iter().filter(|clear| clear.is_none()).count());
        let is_whole = noise.as_ref().is_some_and(|noise| noise.is_whole);
        let held = noise
            .as_ref()
            .map(|noise| format!(" The interval holds {}{}.", if is_whole { "" } else { "only " }, noise.name));
        let held = held.unwrap_or_default();
        let shares = |is_counted: &dyn Fn(usize) -> bool| {
            let share = |rows: &Vec<usize>| percent(rows.iter().filter(|&&row| is_counted(row)).count(), best.len());
            Column::of(&wins.iter().map(share).collect::<Vec<_>>())
        };
        let mut columns = vec![
            (option, Column::from_cells(&wins.iter().map(|rows| winners.cell(rows[0])).collect::<Vec<Cell<'_>>>())),
            ("Best (% of points)", shares(&|_| true)),
        ];
        let title = if is_whole { "Clearly best (% of points)" } else { "Best beyond that noise (% of points)" };
        columns.extend(noise.is_some().then(|| (title, shares(&|row| clear[row] == Some(true)))));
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
            blocks.push(json!({"figure": {"id": "best", "caption": noise.as_ref().map_or("The best option at each point. Noise is not shown.".to_owned(), |noise| format!("The best option at each point. Grey marks a lead within {}.", noise.name)), "columns": 1, "panels": [{"layers": [layer]}]}}));
        }
        if let ([x], Some(ranking)) = (&parameters[..], &findings.ranking) {
            let layer = json!({"mark": curve(ranking, x), "from": self.data("ranking", thinned(ranking)), "x": x, "y": "difference",
                "low": "difference_low", "high": "difference_high", "series": option});

            let caption = format!(
                "Each option less the best, with the paired 95\u{a0}% interval.{held} Where it reaches zero, the two cannot be told apart."
            );
            let panel = json!({"y": {"label": "Difference from the best", "unit": unit}, "layers": [layer]});
            blocks.push(json!({"figure": {"id": "differences", "caption": caption, "columns": 1, "panels": [panel]}}));
        }
        let mut block = self.table(
            "best",
            best.clone(),
            &format!("The best option at each point, the next best, and the lead with its 95\u{a0}% interval.{held}"),
        );
        block["table"]["limit"] = 10.into();
        let unit = unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
        block["table"]["labels"] = json!({
            "lead": {"title": format!("Lead{unit}")},
            "lead_low": {"title": format!("Low{unit}")},
            "lead_high": {"title": format!("High{unit}")},
            "clear": {"title": if is_whole { "Clear" } else { "Beyond that noise" }, "values": {"true": "yes", "false": "no"}},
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
        // An empty cell is not a zero.
        let mean = |(key, rows): (Vec<Key>, Vec<usize>)| {
            let known: Vec<f64> = rows.iter().filter_map(|&row| values[row]).collect();
            (!known.is_empty()).then(|| (key[0].clone(), known.iter().sum::<f64>() / known.len() as f64))
        };
        let means: Vec<(Key, f64)> = table.groups(&[option])?.into_iter().filter_map(mean).collect();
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
}
