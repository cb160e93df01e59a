//! The random choices and delays of one activity.

use talweg_core::random::{Seed, Stream};

use super::delay::Delay;
use super::firing::Activity;
use super::plan::Plan;

/// An activity has its own stream, so it can keep one draw ahead. A history then need not wait for a logarithm
/// or a table before it knows what fires next.
pub(super) struct Draws<'a> {
    /// Each member's delay, with the chance of picking it or an earlier one.
    members: Vec<(f64, &'a Delay)>,
    branch: Option<u64>,
    stream: Stream,
    ahead: (u32, f64),
}

impl<'a> Draws<'a> {
    pub fn new(plan: &'a Plan, activity: &Activity) -> Self {
        let member = |&(transition, chance): &(usize, f64)| (chance, &plan.firings[transition].delay);
        let members: Vec<_> = activity.members.iter().map(member).collect();
        let branch = activity.stream.filter(|_| !members.is_empty());
        let ahead = activity.fixed_delay.unwrap_or(0.0);
        Self { members, branch, stream: Seed::new(0).stream(), ahead: (0, ahead) }
    }

    #[inline(always)]
    pub fn restart(&mut self, seed: Seed) {
        if let Some(branch) = self.branch {
            self.stream = seed.item(branch).stream();
            self.next();
        }
    }

    /// One of the members, and its delay.
    #[inline(always)]
    pub fn next(&mut self) -> (u32, f64) {
        let mut picked = 0;
        if let [earlier @ .., _] = &self.members[..]
            && !earlier.is_empty()
        {
            let draw = self.stream.uniform();
            for &(chance, _) in earlier.iter() {
                picked += u32::from(chance < draw);
            }
        }
        std::mem::replace(&mut self.ahead, (picked, self.members[picked as usize].1.draw(&mut self.stream)))
    }
}
