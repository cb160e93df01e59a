use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared};
use talweg_core::table::{Column, Heading, Row, Table, rows};

use super::grades::{Grades, MAX_GRADES, read_moves};
use super::layout::{self, INSPECTIONS, Layout};
use super::record_checks::Checks;
use crate::markov::fit::{Fit, Unidentified};
use crate::markov::moves::Moves;
use crate::markov::records::{Improved, Records};
use crate::markov::shares::age_classes;
use crate::sojourns::States;
use crate::sojourns::stages::names::Names;

const MAX_MOVES: usize = 60;

/// Estimates constant rates of deterioration from grades given at irregular dates.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The grades from the best to the worst, as words or numbers. Default: whole numbers from 1 to the worst found.
    states: Option<States>,
    /// The changes that can happen at once, such as `[[1, 2], [1, 3]]`. Default: from each state to the next.
    moves: Option<Vec<[String; 2]>>,
    /// What a grade that is better than the one before means.
    #[serde(default)]
    improved: Improved,
}

#[derive(Serialize)]
pub struct FitMarkov {
    states: Option<States>,
    moves: Option<Vec<(usize, usize)>>,
    improved: Improved,
}

rows! {
    struct FittedRate {
        /// The state left, from 1, the best.
        from_state: usize,
        /// The state entered.
        to_state: usize,
        /// The number of such moves for each year spent in the first state. Empty if nothing is known.
        rate_per_year: Option<f64>,
        /// The lower end of its 95 % interval. Empty if the rate is not identified.
        low: Option<f64>,
        /// The upper end.
        high: Option<f64>,
        /// Whether the records determine the rate.
        identified: bool,
        /// Why they do not.
        remark: Option<String>,
    }

    struct Summary {
        /// The lower, the better the fit. It compares two sets of `moves` on the same records.
        minus_2_log_likelihood: f64,
        /// The structures that have a grade.
        structures: usize,
        /// Their visits.
        inspections: usize,
        /// The grades that are better than the one before.
        improvements: usize,
    }

    struct FittedLaw {
        /// Such as `T1-2`.
        law: String,
        /// `exponential`, or `never` for a rate of zero.
        family: String,
        /// The move's share of the departures from its state.
        weight: NonNegative,
        /// The rate of leaving that state by any move, per year.
        rate: Option<f64>,
    }

    struct Share {
        /// The mean time since the first visit, or since the first one after a repair.
        age_years: f64,
        /// From 1.
        state: usize,
        /// The share of the visits of that age that found this state.
        observed: f64,
        /// The share that the rates predict, from the grade at each structure's visit before.
        fitted: f64,
        /// The visits of that age, in all states.
        inspections: usize,
    }
}

impl Stage for FitMarkov {
    const KIND: &'static str = "fit_markov";
    const INPUTS: &'static [Port] = &[layout::PORT];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<FittedRate>("rates", "One row a move."),
        Port::of::<Summary>("fit", "One row."),
        Port::of::<FittedLaw>("laws", "For `maintenance`. A move of which nothing is known has no law."),
        Port::of::<Share>("shares", "Each state's share, in up to ten classes of age."),
        Port::open(
            "latest",
            "Each structure's last visit: `structure`, `time` in years, `state` from 1, then the other columns of its row.",
        ),
    ];
    const FITS_RECORD: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let Params { states, moves, improved } = params;
        if let Some(count) = states.as_ref().map(States::count).filter(|&count| count > MAX_GRADES) {
            let cause = format!("found {count} states, but a fit takes at most {MAX_GRADES}");
            return Err(setup.invalid("states", Invalid::new(cause, "merge neighbouring grades in an `sql` stage")));
        }
        if let Some(count) = moves.as_ref().map(Vec::len).filter(|count| !(1..=MAX_MOVES).contains(count)) {
            let hint = format!("list 1 to {MAX_MOVES} moves, or leave the key out");
            return Err(setup.invalid("moves", Invalid::new(format!("found {count} moves"), hint)));
        }
        let moves = moves.map(|moves| read_moves(&moves, states.as_ref())).transpose();
        Ok(Self { moves: moves.map_err(|invalid| setup.invalid("moves", invalid))?, states, improved })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        use talweg_core::table::Kind::{Integer, Real};
        let others = Layout::of(inputs)?.others(inputs.of(INSPECTIONS));
        let structure = inputs.require(INSPECTIONS, "structure")?.kind;
        let own = [("structure", structure), ("time", Real), ("state", Integer)];
        let mut headings = declared::<Self>();
        headings.pop();
        headings.push(own.map(|(name, kind)| Heading::new(name, kind)).into());
        let mut headings = self.names().headings(headings);
        if let Some(latest) = headings.last_mut() {
            latest.extend(others);
        }
        Ok(Some(headings))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let table = run.table(INSPECTIONS)?;
        let layout = Layout::of(&InputHeadings([(INSPECTIONS.to_owned(), table.headings())].into()))?;
        let mut grades = Grades::new(self.states.as_ref());
        let visits = layout.visits(run, &mut grades)?;

        let checks = Checks { run, table, grades: &grades };
        let mut records = Records::new(visits).map_err(|conflict| checks.conflict(conflict))?;
        let moves = self.moves(&records);
        let improvements = checks.improvements(&records, moves.states(), self.improved)?;
        if self.improved == Improved::KeepWorst {
            records.keep_worst();
        }
        checks.gaps(&records)?;
        checks.pairs(&records, &moves)?;

        let fit = Fit::of(&records.picked(|structures| run.redrawn(structures)).pairs(), &moves);
        self.warn_of_unidentified(run, &moves, &fit);
        let summary = Summary {
            minus_2_log_likelihood: (-2.0 * fit.log_likelihood).max(0.0),
            structures: records.latest().count(),
            inspections: records.visits().count(),
            improvements,
        };
        let last_rows = table.take(&records.latest().map(|visit| visit.row).collect::<Vec<_>>());
        let mut tables = self.names().tables(vec![
            rates(&moves, &fit),
            Summary::table(&[summary]),
            laws(&moves, &fit),
            shares(&records, &moves, &fit),
            latest(&records, &last_rows)?,
        ])?;
        let others: Vec<String> = layout.others(&table.headings()).into_iter().map(|heading| heading.name).collect();
        if let Some(latest) = tables.last_mut() {
            *latest = latest.beside(&last_rows.select(&others)?)?;
        }
        Ok(tables)
    }
}

impl FitMarkov {
    fn names(&self) -> Names<'_> {
        Names::of_states(&["from_state", "to_state", "state"], self.states.as_ref())
    }

    fn moves(&self, records: &Records) -> Moves {
        let entered = self.moves.iter().flatten().map(|&(_, to)| to);
        let worst = records.visits().map(|visit| visit.state).chain(entered).fold(1, usize::max);
        let states = self.states.as_ref().map_or(worst + 1, States::count);
        self.moves.clone().map_or_else(|| Moves::in_turn(states), |list| Moves::new(states, list))
    }

    fn warn_of_unidentified(&self, run: &Run<'_>, moves: &Moves, fit: &Fit) {
        let states = self.states.clone().unwrap_or_else(|| States::numbered(moves.states()));
        for (&(from, to), estimate) in moves.list().iter().zip(&fit.estimates) {
            let Err(reason) = estimate.limits else { continue };
            let hint = match reason {
                Unidentified::StateNotSeen => {
                    "add records of structures in that state, or take the rate from elsewhere"
                }
                Unidentified::MoveNotSeen => {
                    "add longer records, or leave the move out of `moves`; at zero, it never happens"
                }
                Unidentified::TooFast => "merge that grade with the next, or add visits that are closer together",
                Unidentified::Flat => "list fewer `moves`, or add records",
            };
            let [from, to] = [from, to].map(|state| states.describe(state));
            let warning = Error::input(format!("the records cannot identify the rate from {from} to {to}"));
            run.warn(warning.cause(remark(reason)).hint(hint).in_input(INSPECTIONS, None));
        }
        if !fit.has_converged {
            run.warn(
                Error::input("the fit has not converged")
                    .cause("the search ended while the likelihood still rose, so the rates and their limits may be off")
                    .hint("list fewer `moves`, or merge grades that are seldom given")
                    .in_input(INSPECTIONS, None),
            );
        }
    }
}

fn remark(reason: Unidentified) -> &'static str {
    match reason {
        Unidentified::StateNotSeen => "no structure is followed through the state that it leaves",
        Unidentified::MoveNotSeen => "no change of grade calls for this move, so its best estimate is zero",
        Unidentified::TooFast => "the state is left too soon for the visits to time it, so the rate may be far higher",
        Unidentified::Flat => "very different values fit the records about as well",
    }
}

fn rates(moves: &Moves, fit: &Fit) -> Table {
    let mut rows = Vec::new();
    for (&(from, to), estimate) in moves.list().iter().zip(&fit.estimates) {
        let (low, high) = estimate.limits.ok().unzip();
        rows.push(FittedRate {
            from_state: from + 1,
            to_state: to + 1,
            rate_per_year: (estimate.limits != Err(Unidentified::StateNotSeen)).then_some(estimate.rate_per_year),
            low,
            high,
            identified: estimate.limits.is_ok(),
            remark: estimate.limits.err().map(|reason| remark(reason).to_owned()),
        });
    }
    FittedRate::table(&rows)
}

/// A net draws the next state first and then the delay, so every move of a state has its whole leaving rate.
fn laws(moves: &Moves, fit: &Fit) -> Table {
    let rates_per_year = fit.rates_per_year();
    let mut rows = Vec::new();
    for (&(from, to), estimate) in moves.list().iter().zip(&fit.estimates) {
        if estimate.limits == Err(Unidentified::StateNotSeen) {
            continue;
        }
        let rate = (estimate.rate_per_year > 0.0).then(|| moves.leaving_rate(&rates_per_year, from));
        rows.push(FittedLaw {
            law: format!("T{}-{}", from + 1, to + 1),
            family: if rate.is_some() { "exponential" } else { "never" }.to_owned(),
            weight: NonNegative::of(rate.map_or(0.0, |leaving| estimate.rate_per_year / leaving)),
            rate,
        });
    }
    FittedLaw::table(&rows)
}

fn shares(records: &Records, moves: &Moves, fit: &Fit) -> Table {
    let mut rows = Vec::new();
    for class in age_classes(records, moves, &fit.rates_per_year()) {
        rows.extend((0..moves.states()).map(|state| Share {
            age_years: class.mean_age_years,
            state: state + 1,
            observed: class.observed[state],
            fitted: class.fitted[state],
            inspections: class.visits,
        }));
    }
    Share::table(&rows)
}

fn latest(records: &Records, last_rows: &Table) -> Result<Table> {
    let (years, states): (Vec<f64>, Vec<usize>) = records.latest().map(|visit| (visit.years, visit.state + 1)).unzip();
    let structures = last_rows.column("structure")?.clone();
    Table::new([("structure", structures), ("time", Column::of(&years)), ("state", Column::of(&states))])
}
