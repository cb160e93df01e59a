//! The front of two measures.

use serde_json::json;
use talweg_core::error::Result;

use super::draft::{Draft, MOST_MARKS, MOST_SERIES, thinned};

impl Draft<'_> {
    pub(super) fn front(&mut self, aims: &[String; 2]) -> Result<()> {
        let [x, y] = aims;
        let table = &self.report.table;
        let on_front = table.values::<bool>("pareto", "sweep")?;
        let along = table.values::<Option<f64>>(x, "sweep")?;
        let sorted = |is_kept: &dyn Fn(usize) -> bool| {
            let mut rows: Vec<usize> = (0..table.len()).filter(|&row| is_kept(row)).collect();
            rows.sort_by(|&a, &b| along[a].unwrap_or_default().total_cmp(&along[b].unwrap_or_default()));
            table.without(&["pareto", "near_front"]).take(&rows)
        };
        let front = sorted(&|row| on_front[row]);
        let is_near = table.values::<bool>("near_front", "sweep").ok();
        let near = is_near.map(|is_near| sorted(&|row| is_near[row] && !on_front[row]));

        let series = self.report.findings.as_ref().and_then(|findings| findings.keys.first());
        let series = series.filter(|key| table.groups(&[key]).is_ok_and(|groups| groups.len() <= MOST_SERIES));
        let all = self.data("cloud", thinned(table));
        let line = self.data("line", thinned(&front));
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
        let text = json!({"text": self.noise_of_front(aims, near.as_ref().map(|near| near.len()))});
        let mut blocks = vec![text, figure, self.table("front", front, "The results on the front.")];
        if let Some(near) = near.filter(|near| !near.is_empty()) {
            blocks.push(self.table("near-front", near, "The results that cannot be told from the front."));
        }
        self.section("The front", blocks);
        Ok(())
    }

    /// `near` counts the rows off the front that cannot be told from it.
    fn noise_of_front(&self, aims: &[String; 2], near: Option<usize>) -> String {
        let table = &self.report.table;
        let Some(near) = near else {
            return "Noise is not shown: neither measure has an interval, so a result off the front may be as good as one \
                    on it. To see which, collect a table that has each measure with “_low” and “_high”, as an “answer” stage gives it."
                .to_owned();
        };
        let mut text = format!(
            "Beside those on the front, {near} of the {} results cannot be told from it: no result at the worse ends of \
             its intervals beats them at the better ends of theirs. The column “near_front” marks both kinds. The \
             intervals are not paired, which makes this cautious.",
            table.len()
        );
        let lacks_interval =
            |aim: &&String| ["low", "high"].iter().any(|end| table.find(&format!("{aim}_{end}")).is_none());
        if let Some(aim) = aims.iter().find(lacks_interval) {
            text += &format!(" The noise of “{aim}” is not shown, since it has no interval.");
        }
        text
    }
}
