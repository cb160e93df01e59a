//! The rules of a net, with numbers for names: what enables a transition, and what its firing changes.

use super::delay::Delay;

/// A condition on one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guard {
    pub activity: usize,
    pub threshold: i64,
    /// What reaching the threshold adds to the activity's unmet conditions: -1 for an input, 1 for an inhibitor.
    pub effect: i32,
}

impl Guard {
    #[inline(always)]
    pub fn added_unmet(&self, before: i64, after: i64) -> i32 {
        (i32::from(after >= self.threshold) - i32::from(before >= self.threshold)) * self.effect
    }
}

/// What is enabled as one: a transition, or those that share a choice.
#[derive(Clone, Debug)]
pub(super) struct Activity {
    /// Each transition, with the chance of picking it or an earlier one.
    pub members: Vec<(usize, f64)>,
    /// `(place, tokens)`.
    pub inputs: Vec<(usize, i64)>,
    pub servers: i64,
    pub resumes: bool,
    /// The conditions that the initial marking does not meet.
    pub unmet: i32,
    /// Picks its random stream, if it draws. It comes from the name, so other transitions leave the draws alone.
    pub stream: Option<u64>,
    /// The delay of its one transition, if it draws nothing.
    pub fixed_delay: Option<f64>,
}

impl Activity {
    /// It has one server and no memory.
    pub fn is_plain(&self) -> bool {
        self.servers == 1 && !self.resumes
    }
}

#[derive(Clone, Debug)]
pub(super) struct Firing {
    pub name: String,
    pub activity: usize,
    pub delay: Delay,
    /// See `Delay::tie_span`.
    pub tie_span: Option<f64>,
    pub priority: i32,
    pub weight: f64,
    pub changes: Vec<Change>,
    /// The activities to look at again afterwards, its own among them.
    pub affected: Vec<usize>,
}

/// tokens = kept x tokens + added.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub place: usize,
    /// 0 for a reset, otherwise 1.
    pub kept: i64,
    pub added: i64,
}
