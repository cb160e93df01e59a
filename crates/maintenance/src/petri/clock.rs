//! Clocks. Most inspections find nothing to do, and such ticks can be counted without being played.

use std::collections::BTreeMap;

use super::firing::Firing;
use super::observer::Observer;
use super::plan::Plan;

/// A transition of fixed delay that can tick and leave the marking as it was.
#[derive(Clone, Debug)]
pub(super) struct Clock {
    pub period: f64,
    /// The `(place, tokens)` with which a tick is idle.
    pub marking: Vec<(usize, i64)>,
    /// The immediate transition that undoes the tick, if the tick moves a token.
    pub undo: Option<usize>,
    /// What the tick adds to each activity's unmet conditions, until it is undone.
    pub unmet: Vec<(usize, i32)>,
}

impl Clock {
    fn of(plan: &Plan, tick: &Firing) -> Option<Self> {
        let period = plan.activities[tick.activity].fixed_delay.filter(|&period| period > 0.0)?;
        if tick.changes.iter().all(|change| change.kept == 0) {
            let marking = tick.changes.iter().map(|reset| (reset.place, reset.added)).collect();
            return Some(Self { period, marking, undo: None, unmet: Vec::new() });
        }
        let undoes = |&transition: &usize| {
            let other = &plan.firings[transition];
            let mut pairs = tick.changes.iter().zip(&other.changes);
            plan.activities[other.activity].fixed_delay == Some(0.0)
                && tick.changes.len() == other.changes.len()
                && pairs.all(|(a, b)| (a.place, a.kept, b.kept, a.added + b.added) == (b.place, 1, 1, 0))
        };
        let affected = || tick.affected.iter().map(|&activity| &plan.activities[activity]);
        let undo = affected().filter_map(|activity| Some(activity.members.first()?.0)).find(undoes)?;
        let mut unmet = BTreeMap::new();
        for change in &tick.changes {
            let before = plan.initial[change.place];
            for guard in &plan.guards[change.place] {
                *unmet.entry(guard.activity).or_insert(0) += guard.added_unmet(before, before + change.added);
            }
        }
        unmet.retain(|_, added| *added != 0);
        // The tick must wait for its undoing, and the undoing for a tick.
        let alternate = unmet.remove(&tick.activity)? > 0 && *unmet.get(&plan.firings[undo].activity)? < 0;
        (alternate && affected().all(|activity| activity.servers == 1)).then(|| Self {
            period,
            marking: tick.changes.iter().map(|change| (change.place, plan.initial[change.place])).collect(),
            undo: Some(undo),
            unmet: unmet.into_iter().collect(),
        })
    }

    /// Whether a tick would enable only its own undoing, and disable nothing.
    #[inline(always)]
    pub fn is_idle(&self, plan: &Plan, tokens: &[i64], unmet: &[i32]) -> bool {
        let undoing = self.undo.map(|undo| plan.firings[undo].activity);
        let as_expected = |&(activity, added): &(usize, i32)| {
            unmet[activity] > 0 && (unmet[activity] + added == 0) == (Some(activity) == undoing)
        };
        self.marking.iter().all(|&(place, idle)| tokens[place] == idle) && self.unmet.iter().all(as_expected)
    }
}

/// For each transition, its clock if it is one.
#[derive(Debug)]
pub(super) struct Clocks(Vec<Option<Clock>>);

impl Clocks {
    pub fn of(plan: &Plan) -> Self {
        Self(plan.firings.iter().map(|firing| Clock::of(plan, firing)).collect())
    }

    /// With these, every tick is played.
    pub fn none(plan: &Plan) -> Self {
        Self(vec![None; plan.firings.len()])
    }

    #[inline(always)]
    pub fn get(&self, transition: usize) -> Option<&Clock> {
        self.0[transition].as_ref()
    }

    /// The clock, if the observer can do without its idle ticks.
    #[inline(always)]
    pub fn skippable<O: Observer>(&self, transition: usize) -> Option<&Clock> {
        self.get(transition).filter(|clock| O::TIMES_ONLY || clock.undo.is_none())
    }
}
