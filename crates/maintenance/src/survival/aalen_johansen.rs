//! Cumulative incidence under competing risks.

use talweg_core::quantity::Invalid;

use super::observation::{Observation, check, ties, weight};

/// Each cause adds a whole curve, so a column of identifiers taken for causes would fill the memory.
const MAX_CAUSES: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub struct Incidences {
    /// Every distinct time, censored ones too.
    pub times: Vec<f64>,
    /// Each cause seen, in order, with its incidence at each time.
    pub causes: Vec<(usize, Vec<f64>)>,
    /// The chance that nothing has happened by the last time.
    pub final_survival: f64,
}

/// F_k(t) is the sum of S(just before) x events of cause k / at risk, over the times up to t.
pub fn aalen_johansen(mut observations: Vec<Observation>) -> Result<Incidences, Invalid> {
    check(&observations)?;
    let seen: std::collections::BTreeSet<usize> =
        observations.iter().map(|one| one.cause).filter(|&cause| cause != 0).collect();
    if seen.len() > MAX_CAUSES {
        let cause = format!("there are {} different causes, and the limit is {MAX_CAUSES}", seen.len());
        return Err(Invalid::new(cause, "number the kinds of event 1, 2, 3 and so on, with 0 for censored"));
    }
    let causes = seen.into_iter().map(|cause| (cause, Vec::new())).collect();
    let mut result = Incidences { times: Vec::new(), causes, final_survival: 1.0 };
    for tie in ties(&mut observations) {
        result.times.push(tie.time);
        for (cause, incidence) in &mut result.causes {
            let rise = result.final_survival * weight(tie.members, |one| one.cause == *cause) / tie.at_risk;
            incidence.push((incidence.last().unwrap_or(&0.0) + rise).min(1.0));
        }
        result.final_survival *= tie.survivors / tie.at_risk;
    }
    Ok(result)
}
