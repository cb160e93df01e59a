//! A ledger's counts, as a reader sees them.

use super::line::{Line, Role, Route};
use super::score::{Score, scores};
use crate::export::{Header, number};
use crate::page::{CellView, Part, TableView, numbers, words};

const KEY: &str = "Each independent value counts once. Sums of other printed values, and zeros that a strategy forces, do \
    not count. A value agrees if ours rounds to it (it matches), or if it lies where 95\u{a0}% of studies of the paper's \
    size would fall (it is consistent). A known misprint is judged by its correction. One that we cannot compute \
    differs. “Predicted” means that no fit saw the value. The predictions are not blind: we read the papers while we chose the models.";

const ROUTES: &str = "The physics route runs the whole chain. The tables route starts from the paper's earlier tables. \
    The holdout route is a second fit, on fewer values. The baseline uses no model: it copies another published value, \
    or takes the mean of those like it. Errors are mean absolute errors.";

fn half_width(score: &Score) -> String {
    score.half_width_percent.map(|percent| format!("±{percent:.0}\u{a0}%")).unwrap_or_default()
}

/// How many of the values that the physics predicts agree, which is the real test, and what the words mean.
pub fn headline(lines: &[Line]) -> Vec<Part> {
    let sentence = |(route, role): (Route, Role)| {
        let score = Score::of(lines, route, role)?;
        let (values, agree) = (score.values, score.agree);
        let counted = format!("{values} {} {}", role.name(), if values == 1 { "value" } else { "values" });
        let by = if route == Route::Physics { String::new() } else { format!(" by the {} route", route.name()) };
        let width = score.half_width_percent.map(|_| format!(", with a median interval of {}", half_width(&score)));
        let verb = if agree == 1 { "agrees" } else { "agree" };
        Some(format!("Of {counted}{by}, {agree} {verb}{}.", width.unwrap_or_default()))
    };
    let of_route = |route: Route| Role::ALL.into_iter().filter_map(|role| sentence((route, role))).collect::<Vec<_>>();
    let sentences = Route::ALL.into_iter().map(of_route).find(|sentences| !sentences.is_empty()).unwrap_or_default();
    let Some((lead, others)) = sentences.split_first() else { return Vec::new() };
    vec![Part::Finding { lead: lead.clone(), detail: others.join(" ") }, Part::Text(KEY.to_owned())]
}

/// The physics route of each paper, and of all together.
pub fn by_paper(papers: &[(&str, Vec<Line>)]) -> Part {
    let over = |title: &str, header: &str| Header { over: title.to_owned(), ..numbers(header) };
    let mut headers = vec![words("Paper")];
    headers.extend(["Values", "Agree", "Median interval"].map(|header| over("Predicted", header)));
    headers.extend(["Values", "Agree"].map(|header| over("Fitted", header)));
    let all: Vec<Line> = papers.iter().flat_map(|(_, lines)| lines.clone()).collect();
    let row = |(title, lines, class): (&str, &[Line], &'static str)| {
        let [predicted, fitted] = [Role::Predicted, Role::Fitted].map(|role| Score::of(lines, Route::Physics, role));
        let counts = |score: &Option<Score>| {
            score.as_ref().map_or([0, 0], |score| [score.values, score.agree]).map(|count| count.to_string())
        };
        let width = predicted.as_ref().map(half_width).unwrap_or_default();
        let texts = [title.to_owned()].into_iter().chain(counts(&predicted)).chain([width]).chain(counts(&fitted));
        texts.map(|text| CellView::classed(text, class)).collect()
    };
    let rows = papers.iter().map(|(title, lines)| (*title, &lines[..], "")).chain([("All", &all[..], "strong")]);
    Part::Table(TableView::new(headers, rows.map(row).collect()))
}

/// Each of a paper's tables beside its baseline, and a word on those that do not beat it.
pub fn by_table(lines: &[Line]) -> Vec<Part> {
    let scores = scores(lines);
    let mut headers =
        vec![words("Source"), words("Route"), numbers("Values"), numbers("Agree"), numbers("Median interval")];
    headers.extend([numbers("Error"), numbers("Baseline's error"), words("Beats it")]);
    let error = |error: Option<f64>| {
        error.map(|error| number::fixed(error, if error < 1.0 { 2 } else { 1 })).unwrap_or_default()
    };
    let row = |score: &Score| {
        let unit =
            score.unit.as_deref().filter(|_| score.error.is_some()).map(number::typeset_unit).unwrap_or_default();
        let beats = match score.beats_baseline() {
            Some(true) => "yes".into(),
            Some(false) => CellView::classed("no", "differs"),
            None => "".into(),
        };
        vec![
            (&score.source).into(),
            CellView { under: score.role.clone(), ..(&score.route).into() },
            score.values.to_string().into(),
            score.agree.to_string().into(),
            half_width(score).into(),
            CellView { under: unit, ..error(score.error).into() },
            error(score.baseline_error).into(),
            beats,
        ]
    };
    let mut view = TableView::new(headers, scores.iter().map(row).collect());
    view.caption.note = ROUTES.to_owned();
    let is_idle = |score: &&Score| score.role == Role::Predicted.name() && score.beats_baseline() == Some(false);
    let of_route = |route: Route| {
        let own = scores.iter().filter(is_idle).filter(|score| score.route == route.name());
        let sources: Vec<&str> = own.map(|score| score.source.as_str()).collect();
        (!sources.is_empty()).then(|| format!("by the {} route, {}", route.name(), sources.join(", ")))
    };
    let idle: Vec<String> = Route::ALL.into_iter().filter_map(of_route).collect();
    let remark =
        format!("A model that does not beat its baseline has predicted nothing. These do not: {}.", idle.join("; "));
    [Part::Table(view)].into_iter().chain((!idle.is_empty()).then_some(Part::Text(remark))).collect()
}
