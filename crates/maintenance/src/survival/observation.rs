//! Durations that may be censored, and those at risk at each time.

use talweg_core::quantity::Invalid;

/// Times closer than this share of their size differ by rounding only: the square root of the machine epsilon.
pub(super) const TIE: f64 = 1.5e-8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation {
    pub time: f64,
    /// What ended it; 0 if it was censored.
    pub cause: usize,
    /// Above zero.
    pub weight: f64,
    /// When it came under observation, if that was after time 0. It is at risk only from then.
    pub entry: Option<f64>,
}

impl Observation {
    pub fn new(time: f64, cause: usize) -> Self {
        Self { time, cause, weight: 1.0, entry: None }
    }

    pub(super) fn is_event(&self) -> bool {
        self.cause != 0
    }
}

pub fn check(observations: &[Observation]) -> Result<(), Invalid> {
    if observations.is_empty() {
        return Err(Invalid::new("there are no durations", "give at least one row"));
    }
    for (row, &Observation { time, entry, .. }) in observations.iter().enumerate() {
        if !(time >= 0.0 && time.is_finite()) {
            let cause = format!("found a time of {time}, but a duration must be zero or above");
            let hint = "give the end less the start; if the number marks an unknown time, leave such rows out";
            return Err(Invalid::new(cause, hint).at_row(row));
        }
        if let Some(entry) = entry.filter(|&entry| entry >= time * (1.0 - 2.0 * TIE)) {
            let cause = format!("the entry, {entry}, is not before the time, {time}");
            return Err(Invalid::new(cause, "count both from the structure's own start, in one unit").at_row(row));
        }
    }
    Ok(())
}

/// The observations that end at one time. Those censored then are still at risk.
pub(super) struct Tie<'a> {
    pub time: f64,
    pub members: &'a [Observation],
    pub events: f64,
    pub censored: f64,
    pub at_risk: f64,
    /// Those at risk that have no event now. Exactly zero when none is left.
    pub survivors: f64,
}

/// Sorts the observations, and groups them by time.
pub(super) fn ties(observations: &mut [Observation]) -> Vec<Tie<'_>> {
    // Sorting on every field makes the sums independent of the order of the rows.
    observations
        .sort_by(|a, b| a.time.total_cmp(&b.time).then(a.cause.cmp(&b.cause)).then(a.weight.total_cmp(&b.weight)));
    let mut entries: Vec<(f64, f64)> = observations.iter().filter_map(|one| Some((one.entry?, one.weight))).collect();
    entries.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut ties = Vec::new();
    let mut rest: &[Observation] = observations;
    while let Some(&Observation { time, .. }) = rest.first() {
        let members;
        (members, rest) = rest.split_at(rest.iter().take_while(|other| other.time - time <= TIE * time).count());
        let events = weight(members, Observation::is_event);
        let censored = weight(members, |one| !one.is_event());
        ties.push(Tie { time, members, events, censored, at_risk: 0.0, survivors: 0.0 });
    }
    let mut later = 0.0;
    for tie in ties.iter_mut().rev() {
        while let Some((_, weight)) = entries.pop_if(|(entry, _)| *entry >= tie.time * (1.0 - TIE)) {
            // Fractional weights must not leave a rounding error at risk.
            later = if later - weight > TIE * weight { later - weight } else { 0.0 };
        }
        tie.survivors = later + tie.censored;
        tie.at_risk = tie.survivors + tie.events;
        later = tie.at_risk;
    }
    ties
}

pub(super) fn weight(observations: &[Observation], counted: impl Fn(&Observation) -> bool) -> f64 {
    observations.iter().filter(|one| counted(one)).fold(0.0, |sum, one| sum + one.weight)
}
