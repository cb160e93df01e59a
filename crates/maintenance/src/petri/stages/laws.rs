//! The table of named laws that a net's delays can refer to.

use std::collections::BTreeSet;

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Port, Run, refused};
use talweg_core::table::rows;

use crate::petri::{Delay, Empirical, Law, Laws, Net};

pub const LAWS: &str = "laws";
pub const PORT: Port = Port::of::<LawRow>(LAWS, "One row a law, or one for each step of an empirical law.");
const FAMILIES: [&str; 6] = ["empirical", "lognormal", "exponential", "weibull", "fixed", "never"];

rows! {
    #[derive(Default)]
    pub struct LawRow {
        /// The name by which a net refers to the law, such as `T1-2`.
        law: String,
        /// `empirical`, `lognormal`, `exponential`, `weibull`, `fixed` or `never`.
        family: String,
        /// The law's weight when a destination is picked. Zero drops the transition. Default: 1, or 0 for `never`.
        weight: Option<NonNegative>,
        /// A fixed delay, or the time of an empirical step.
        time: Option<NonNegative>,
        /// Empirical: the chance of having fired by `time`.
        probability: Option<Probability>,
        /// Lognormal: the mean of ln(delay).
        mu: Option<Finite>,
        /// Lognormal: its standard deviation.
        sigma: Option<Positive>,
        /// Exponential: one over the mean delay.
        rate: Option<Positive>,
        /// Weibull: the shape.
        shape: Option<Positive>,
        /// Weibull: the scale.
        scale: Option<Positive>,
    }
}

/// No laws if the input is not wired.
pub fn read(run: &Run<'_>) -> Result<Laws> {
    let Some(table) = run.tables.get(LAWS) else { return Ok(Laws::new()) };
    let all = run.rows::<LawRow>(LAWS)?;
    let law = |rows: &Vec<usize>| {
        let first = &all[rows[0]];
        let one_law = |row: usize| {
            first.family == "empirical" && (&all[row].family, all[row].weight) == (&first.family, first.weight)
        };
        if let Some(&row) = rows[1..].iter().find(|&&row| !one_law(row)) {
            let hint = "give each law its own name, and name in `by` any column that tells sets of laws apart";
            return Err(refused(LAWS)(Invalid::new(format!("`{}` is defined twice", first.law), hint).at_row(row)));
        }
        Ok((
            first.law.clone(),
            Law {
                delay: delay(&all, rows)?,
                weight: first.weight.map_or(f64::from(first.family != "never"), NonNegative::get),
            },
        ))
    };
    table.groups(&["law"])?.values().map(law).collect()
}

/// An error for the first law that could fire, but that no transition of the nets names.
pub fn unused<'a>(run: &Run<'_>, laws: &Laws, nets: impl Iterator<Item = &'a Net>) -> Option<Error> {
    let used: BTreeSet<&String> = nets.flat_map(|net| net.transitions.values()).flat_map(|own| &own.law).collect();
    let is_lost = |(name, law): &(&String, &Law)| law.weight > 0.0 && law.delay != Delay::Never && !used.contains(name);
    let (name, _) = laws.iter().find(is_lost)?;
    let hint = if is_change_of_state(name) {
        "use as many states as the net has: list them all in a `maintenance` stage's `states`, or give your own net a transition for this law"
    } else {
        "correct its name, give the net a transition for it, or leave it out of the table"
    };
    let error = Error::input(format!("the net does not use the law `{name}`"))
        .cause("no transition has it as its delay, so what it describes would never happen");
    Some(error.hint(hint).in_input(LAWS, first_row(run, name)))
}

/// The state left and the state entered, if a law is named as `transition_laws` names them: `T1-2`.
pub fn states_of(name: &str) -> Option<(usize, usize)> {
    let (from, to) = name.strip_prefix('T')?.split_once('-')?;
    from.parse().ok().zip(to.parse().ok())
}

pub fn is_change_of_state(name: &str) -> bool {
    states_of(name).is_some()
}

/// Only a choice heeds a law's weight. A transition that races would be as likely with any.
pub fn check_weights(run: &Run<'_>, laws: &Laws, net: &Net) {
    let racing = net.transitions.iter().filter(|(_, own)| own.choice.is_none());
    let mut named = racing.filter_map(|(transition, own)| Some((transition, laws.get_key_value(own.law.as_ref()?)?)));
    if let Some((transition, (name, law))) = named.find(|(_, (_, law))| law.weight != 0.0 && law.weight != 1.0) {
        run.warn(
            Error::input("the weight of a law has no effect")
                .cause(format!("`{name}` has the weight {}, but `{transition}` is in no choice", law.weight))
                .hint("give the transitions that leave one place the same `choice`, or drop the column `weight`")
                .in_input(LAWS, first_row(run, name)),
        );
    }
}

fn first_row(run: &Run<'_>, law: &str) -> Option<usize> {
    run.tables.get(LAWS)?.find("law")?.cells().position(|cell| cell.to_string() == law)
}

fn delay(all: &[LawRow], rows: &[usize]) -> Result<Delay> {
    let row = rows[0];
    let first = &all[rows[0]];
    let lacks = |column: &str, row: usize| {
        let cause = format!("the {} law `{}` has no `{column}`", first.family, first.law);
        refused(LAWS)(Invalid::new(cause, format!("give it a `{column}`")).at_row(row))
    };
    Ok(match first.family.as_str() {
        "empirical" => {
            let step = |&row: &usize| {
                let time = all[row].time.ok_or_else(|| lacks("time", row))?;
                Ok((time.get(), all[row].probability.ok_or_else(|| lacks("probability", row))?.get()))
            };
            let steps = rows.iter().map(step).collect::<Result<Vec<_>>>()?;
            let in_table = |invalid: Invalid| Invalid { row: invalid.row.map(|step| rows[step]), ..invalid };
            Delay::Empirical(Empirical::new(&steps).map_err(in_table).map_err(refused(LAWS))?)
        }
        "lognormal" => Delay::Lognormal {
            mu: first.mu.ok_or_else(|| lacks("mu", row))?,
            sigma: first.sigma.ok_or_else(|| lacks("sigma", row))?,
        },
        "exponential" => Delay::Exponential { rate: first.rate.ok_or_else(|| lacks("rate", row))? },
        "weibull" => Delay::Weibull {
            shape: first.shape.ok_or_else(|| lacks("shape", row))?,
            scale: first.scale.ok_or_else(|| lacks("scale", row))?,
        },
        "fixed" => Delay::Fixed(first.time.ok_or_else(|| lacks("time", row))?),
        "never" => Delay::Never,
        other => return Err(Error::unknown("family", other, FAMILIES).in_input(LAWS, Some(row))),
    })
}
