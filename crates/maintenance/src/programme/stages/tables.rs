//! The outputs of `programme`.

use talweg_core::error::Result;
use talweg_core::stage::Port;
use talweg_core::table::{Row, Table, rows};

use crate::programme::forecast::{Cost, Forecast, YearEnd};
use crate::programme::works::Listed;
use crate::statistics::student::{Estimate, Student};
use crate::strategies::Operation;

pub const PORTS: &[Port] = &[
    Port::of::<Work>("works", "The list, by year: the inspections that are due, then the works in order of priority."),
    Port::of::<Share>("forecast", "The condition at the end of each year. The year before the first is the start."),
    Port::of::<Yearly>("yearly", "Means over the histories. Nine histories in ten lie between `_low` and `_high`."),
    Port::of::<Compared>(
        "comparison",
        "Mean discounted costs. The 95 % intervals hold only the noise of the histories.",
    ),
    Port::of::<LeastBudget>("least_budget", "One row for each rule that can hold the mean state of the start."),
];
/// The share of the histories below a range, and above it.
const TAIL: f64 = 0.05;

rows! {
    struct Work {
        /// The first rests on the recorded grades, and the others on each structure's median forecast.
        year: i64,
        /// As in `structures`.
        structure: String,
        /// An operation's name, or `inspection`.
        operation: String,
        /// The state that is expected, from 1.
        state: usize,
        /// Its price, not discounted.
        cost_eur: f64,
        /// For an operation: the chance that it, or one for a worse state, is needed by then.
        chance: Option<f64>,
    }

    struct Share {
        /// `programme`, `worst first`, `on failure only` or `unlimited budget`.
        rule: String,
        /// The year that ends.
        year: i64,
        /// From 1.
        state: usize,
        /// The mean share of the structures in it.
        share: f64,
    }

    struct Yearly {
        /// As in `forecast`.
        rule: String,
        /// The year before the first is the start, and has no spending.
        year: i64,
        /// On inspections and works, not discounted.
        spent_eur: Option<f64>,
        /// The low end of its range.
        spent_eur_low: Option<f64>,
        /// The high end.
        spent_eur_high: Option<f64>,
        /// The most that any history spends.
        most_spent_eur: Option<f64>,
        /// At the year's end: the price of the works that the best policies call for in the true states, seen or not.
        backlog_eur: f64,
        /// The low end of its range.
        backlog_eur_low: f64,
        /// The high end.
        backlog_eur_high: f64,
        /// At the year's end: the mean over the structures of the state, from 1.
        mean_state: f64,
        /// The low end of its range.
        mean_state_low: f64,
        /// The high end.
        mean_state_high: f64,
    }

    struct Compared {
        /// As in `forecast`.
        rule: String,
        /// The sum of the four parts below.
        cost_eur: f64,
        /// The low end of its interval. Empty with one history.
        cost_eur_low: Option<f64>,
        /// The high end.
        cost_eur_high: Option<f64>,
        /// Its cost minus that of `programme`, on the same random numbers.
        extra_eur: f64,
        /// The low end of its paired interval.
        extra_eur_low: Option<f64>,
        /// The high end.
        extra_eur_high: Option<f64>,
        /// The operations.
        maintenance_eur: f64,
        /// The inspections.
        inspection_eur: f64,
        /// The time in each state.
        state_eur: f64,
        /// All that follows the last year, under the best policies and with no limit on the budget.
        later_eur: f64,
    }

    pub struct LeastBudget {
        /// As in `forecast`.
        rule: String,
        /// The least under which the mean state at the end is no worse than at the start, to two significant digits.
        budget_eur_per_year: f64,
    }
}

/// Each rule's name and forecast. The first is the programme's.
pub type Forecasts<'a> = [(&'a str, Forecast)];

/// `names` is the column `structure` of the input, whose type is kept so that the two tables can be joined.
pub fn works(listed: &[Listed], names: &Table, operations: &[Operation], first_year: i64) -> Result<Table> {
    let work = |&Listed { year, job, chance }: &Listed| Work {
        year: first_year + year as i64,
        structure: String::new(),
        operation: job.operation.map_or("inspection", |index| &operations[index].name).to_owned(),
        state: job.state + 1,
        cost_eur: job.price_eur,
        chance,
    };
    let table = Row::table(&listed.iter().map(work).collect::<Vec<_>>());
    let names = names.take(&listed.iter().map(|item| item.job.structure).collect::<Vec<_>>());
    let names = names.column("structure")?;
    Table::new(table.columns().map(|(name, column)| (name, if name == "structure" { names } else { column }.clone())))
}

pub fn shares(forecasts: &Forecasts<'_>, first_year: i64) -> Table {
    let mut rows = Vec::new();
    for &(rule, ref forecast) in forecasts {
        for (year, counts) in (first_year - 1..).zip(&forecast.counts) {
            let all = counts.iter().sum::<u64>() as f64;
            let share = |(state, &count)| Share { rule: rule.to_owned(), year, state, share: count as f64 / all };
            rows.extend((1..).zip(counts).map(share));
        }
    }
    Row::table(&rows)
}

struct Spread {
    mean: f64,
    low: f64,
    high: f64,
    most: f64,
}

fn spread(ends: &[YearEnd], value: impl Fn(&YearEnd) -> f64) -> Spread {
    let mut values: Vec<f64> = ends.iter().map(value).collect();
    values.sort_by(f64::total_cmp);
    let last = values.len() - 1;
    let outside = (TAIL * values.len() as f64) as usize;
    // Rounding must not lift the mean of equal amounts above the budget.
    let mean = (values.iter().sum::<f64>() / values.len() as f64).min(values[last]);
    Spread { mean, low: values[outside], high: values[last - outside], most: values[last] }
}

pub fn yearly(forecasts: &Forecasts<'_>, first_year: i64) -> Table {
    let mut rows = Vec::new();
    for &(rule, ref forecast) in forecasts {
        for (year, ends) in (first_year - 1..).zip(&forecast.dates) {
            let spent = spread(ends, |end| end.spent_eur);
            let backlog = spread(ends, |end| end.backlog_eur);
            let state = spread(ends, |end| 1.0 + end.mean_state);
            let once_started = |amount_eur: f64| (year >= first_year).then_some(amount_eur);
            rows.push(Yearly {
                rule: rule.to_owned(),
                year,
                spent_eur: once_started(spent.mean),
                spent_eur_low: once_started(spent.low),
                spent_eur_high: once_started(spent.high),
                most_spent_eur: once_started(spent.most),
                backlog_eur: backlog.mean,
                backlog_eur_low: backlog.low,
                backlog_eur_high: backlog.high,
                mean_state: state.mean,
                mean_state_low: state.low,
                mean_state_high: state.high,
            });
        }
    }
    Row::table(&rows)
}

/// The mean of one cost minus another, history by history.
pub fn extra_eur(forecast: &Forecast, reference: &Forecast) -> Estimate {
    let pairs = forecast.costs.iter().zip(&reference.costs);
    let extras_eur: Vec<f64> = pairs.map(|(own, other)| own.total_eur() - other.total_eur()).collect();
    Student::for_size(extras_eur.len()).estimate(&extras_eur)
}

pub fn comparison(forecasts: &Forecasts<'_>) -> Table {
    let reference = &forecasts[0].1;
    let student = Student::for_size(reference.costs.len());
    let compared = |&(rule, ref forecast): &(&str, Forecast)| {
        let estimate = |part: fn(&Cost) -> f64| student.estimate(&forecast.costs.iter().map(part).collect::<Vec<_>>());
        let cost = estimate(Cost::total_eur);
        let extra = extra_eur(forecast, reference);
        Compared {
            rule: rule.to_owned(),
            cost_eur: cost.mean,
            cost_eur_low: cost.low,
            cost_eur_high: cost.high,
            extra_eur: extra.mean,
            extra_eur_low: extra.low,
            extra_eur_high: extra.high,
            maintenance_eur: estimate(|cost| cost.works_eur).mean,
            inspection_eur: estimate(|cost| cost.inspections_eur).mean,
            state_eur: estimate(|cost| cost.states_eur).mean,
            later_eur: estimate(|cost| cost.later_eur).mean,
        }
    };
    Row::table(&forecasts.iter().map(compared).collect::<Vec<_>>())
}
