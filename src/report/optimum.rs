//! What a search found, in words, as a table and as a report.

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::table::Table;
use talweg_engine::runner::Warning;
use talweg_engine::sweep::analysis::{self, Collected};
use talweg_engine::sweep::optimise::{Candidate, FRESH_SEEDS, Fresh, Mean, Optimisation, Optimum};
use talweg_report::export::number;
use talweg_report::{OptimumReport, Spec};

/// The winner must meet the constraints on at least so many of the fresh seeds.
const FEWEST_FEASIBLE: usize = 8;

pub struct SearchResult<'a> {
    pub asked: &'a Optimisation<'a>,
    pub optimum: &'a Optimum,
    /// `None` if no seed changes the result, or if there is no winner.
    pub fresh: Option<Fresh>,
}

/// With no more digits than the interval supports.
fn with_interval(mean: Mean) -> String {
    let has_width = mean.high - mean.low > 1e-12 * mean.value.abs();
    let Some(decimals) = number::supported_decimals(mean.low, mean.high).filter(|_| has_width) else {
        return format!("{} on every seed", number::readable(mean.value));
    };
    let [value, low, high] = [mean.value, mean.low, mean.high].map(|own| number::rounded(own, decimals));
    format!("{value} (95 % interval {low} to {high})")
}

impl SearchResult<'_> {
    /// The varied values, then the collected columns, from the best candidate to the worst.
    pub fn table(&self) -> Result<Table> {
        let Optimum { points, swept, ranked, .. } = self.optimum;
        let collected = Collected::of(self.asked.store, points, swept, 0)?;
        let rows: Vec<usize> = ranked.iter().map(|own| collected.first_row(own.point) + own.row).collect();
        Ok(collected.table()?.take(&rows))
    }

    fn name(&self, candidate: &Candidate) -> String {
        let point = self.optimum.points.describe(candidate.point);
        if candidate.label.is_empty() { point } else { format!("{point}, {}", candidate.label) }
    }

    /// Each column once, with the place of its measure.
    fn columns(&self) -> IndexMap<&String, usize> {
        self.asked.goal.columns().zip(0..).collect()
    }

    fn measures(&self, candidate: &Candidate) -> String {
        let told =
            |(name, measure): (&String, usize)| format!("{name} is {}", number::readable(candidate.measures[measure]));
        self.columns().into_iter().map(told).collect::<Vec<_>>().join(", and ")
    }

    /// Why there is no winner.
    pub fn refusal(&self) -> Option<Error> {
        let Optimum { points, ranked, finalists, .. } = self.optimum;
        let error = match ranked.first() {
            Some(nearest) => Error::input("no point meets the constraints")
                .cause(format!(
                    "of the {} that were tried, the nearest is {}, where {}",
                    points.len(),
                    self.name(nearest),
                    self.measures(nearest)
                ))
                .hint("ease a limit, widen the ranges, or raise `--evaluations`")
                .at("--subject-to"),
            None => Error::input("there is nothing to compare")
                .cause(format!(
                    "at no point does `{}` have a row with a value in each of the named columns",
                    self.asked.table
                ))
                .hint("collect another table, or name other columns")
                .at("--collect"),
        };
        finalists.is_empty().then_some(error)
    }

    pub fn paragraphs(&self) -> Vec<String> {
        let Optimum { finalists, points, .. } = self.optimum;
        let Some(winner) = finalists.first() else { return vec!["No point meets the constraints.".to_owned()] };
        let mut lines = vec![format!(
            "The best of {} points is {}, where {}.",
            points.len(),
            self.name(winner),
            self.measures(winner)
        )];
        let Some(fresh) = &self.fresh else {
            lines
                .push("No stage above the table draws random numbers, so fresh seeds would change nothing.".to_owned());
            return lines;
        };
        lines.push(format!("On {FRESH_SEEDS} fresh seeds, {}", self.on_fresh_seeds(fresh, 0)));
        if let Some(other) = finalists.get(1) {
            lines.push(format!(
                "The runner-up is {}. On those seeds, {}",
                self.name(other),
                self.on_fresh_seeds(fresh, 1)
            ));
        }
        if let Some(gap) = fresh.gap() {
            let ending = match self.lead(gap) {
                None => "The two cannot be told apart.",
                Some(true) => "The winner's lead exceeds that noise.",
                Some(false) => "The runner-up is the better.",
            };
            lines.push(format!(
                "Its {} less the winner's is {}. {ending}",
                self.asked.goal.objective,
                with_interval(gap)
            ));
        }
        lines.push(
            "These intervals hold only the noise of the random numbers, such as scenarios and histories. The record and \
             the declared doubts add more: an “answer” stage gives the whole."
                .to_owned(),
        );
        lines
    }

    /// Whether the winner leads, if the gap is clear of zero.
    fn lead(&self, gap: Mean) -> Option<bool> {
        (gap.low > 0.0 || gap.high < 0.0).then_some((gap.value > 0.0) != self.asked.goal.is_maximised)
    }

    fn on_fresh_seeds(&self, fresh: &Fresh, finalist: usize) -> String {
        let told = |(name, measure): (&String, usize)| {
            format!(
                "the mean {name} is {}",
                fresh.mean(finalist, measure).map_or("not known".to_owned(), with_interval)
            )
        };
        let mut text = self.columns().into_iter().map(told).collect::<Vec<_>>().join(", and ") + ".";
        let constraints = &self.asked.goal.constraints;
        if !constraints.is_empty() {
            text +=
                &format!(" The constraints hold on {} of the {FRESH_SEEDS}.", fresh.feasible(finalist, constraints));
        }
        if fresh.lost(finalist) > 0 {
            text += &format!(" It has no result on {} of them.", fresh.lost(finalist));
        }
        text
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let Optimum { finalists, points, on_bound, .. } = self.optimum;
        let Some(winner) = finalists.first() else { return Vec::new() };
        let bound = |&axis: &usize| {
            Error::input(format!("the best point lies on a bound of `{}`", points.names[axis]))
                .cause(format!(
                    "{} is at an end of its range, so a better value may lie beyond",
                    points.values[winner.point][axis]
                ))
                .hint("widen the range, unless that end is a real limit")
                .at("--vary")
        };
        let mut doubts: Vec<Error> = on_bound.iter().map(bound).collect();
        if let Some(fresh) = &self.fresh {
            let constraints = &self.asked.goal.constraints;
            let feasible = fresh.feasible(0, constraints);
            if feasible < FEWEST_FEASIBLE {
                let problem = if constraints.is_empty() { "has no result" } else { "breaks the constraints" };
                let doubt = Error::input(format!("the best point often {problem} on fresh seeds")).cause(format!(
                    "that happens on {} of {FRESH_SEEDS}: the search's own random numbers flatter it",
                    FRESH_SEEDS - feasible
                ));
                doubts
                    .push(doubt.hint("tighten the limit by a margin, or raise the number of scenarios and histories"));
            }
            if fresh.gap().and_then(|gap| self.lead(gap)) == Some(false) && fresh.feasible(1, constraints) >= feasible {
                let doubt = Error::input("the runner-up is the better on fresh seeds")
                    .cause(format!("it is {}", self.name(&finalists[1])));
                doubts.push(doubt.hint("take it, or search again with more scenarios and histories"));
            }
        }
        doubts.into_iter().map(|doubt| Warning { stage: None, doubt }).collect()
    }

    /// `varied` is each `--vary`, as it was typed.
    pub fn report(&self, spec: &Spec, varied: &[String]) -> Result<OptimumReport> {
        let Optimum { points, swept, ranked, finalists, .. } = self.optimum;
        let goal = self.asked.goal;
        let extreme = if goal.is_maximised { "highest" } else { "lowest" };
        let limits: Vec<String> = goal.constraints.iter().map(|constraint| format!(", with {constraint}")).collect();
        let limits_of =
            |name: &String| goal.constraints.iter().filter(|own| own.column == *name).map(|own| own.limit).collect();
        Ok(OptimumReport {
            title: format!("Optimum of {}", self.asked.loaded.name()),
            intro: format!(
                "The {extreme} {} in the table “{}”{}.\nVaried: {}.",
                goal.objective,
                self.asked.table,
                limits.concat(),
                varied.join("; ")
            ),
            spec: spec.clone(),
            verdict: self.paragraphs(),
            parameters: points.names.clone(),
            measures: self.columns().into_keys().map(|name| (name.clone(), limits_of(name))).collect(),
            table: self.table()?,
            labels: ranked.iter().map(|own| own.label.clone()).collect(),
            has_winner: !finalists.is_empty(),
            invalid: analysis::invalid(points, swept)?,
        })
    }
}
