//! One history of a net. Once its buffers have grown, the loop allocates nothing.

use super::super::quantity::Invalid;
use super::super::random::{Seed, Stream};
use super::plan::{Firing, Plan};

/// Times closer than this share of their size are one time. A million added delays drift by a tenth of it.
const TIE: f64 = 1e-10;
/// Limits on one history, so that a net that cannot finish is refused.
const MAX_FIRINGS: u64 = 100_000_000;
const MAX_FIRINGS_AT_ONCE: u64 = 1_000_000;
const MAX_SERVED: i64 = 10_000;
/// The last firings before a limit, whose transitions the error names.
const WITNESSES: u64 = 10_000;

/// Watches a history. Places and transitions are numbered in the order of their names.
pub trait Observer {
    /// A place's tokens have changed. The initial marking arrives as changes from zero, at time 0.
    fn changed(&mut self, place: usize, before: i64, after: i64, time: f64);
    fn fired(&mut self, _transition: usize) {}
}

/// A running delay.
#[derive(Clone, Copy)]
struct Timer {
    due: f64,
    started: f64,
    transition: usize,
}

/// An activity during a history.
struct Status {
    unmet: i32,
    running: i64,
    stream: Stream,
    /// `(transition, time left)` of the delays to resume.
    paused: Vec<(usize, f64)>,
}

pub struct History<'a> {
    plan: &'a Plan,
    tokens: Vec<i64>,
    activities: Vec<Status>,
    timers: Vec<Timer>,
}

impl<'a> History<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let status = |_| Status { unmet: 0, running: 0, stream: Seed::new(0).stream(), paused: Vec::new() };
        Self {
            plan,
            tokens: plan.initial.clone(),
            activities: plan.activities.iter().map(status).collect(),
            timers: Vec::new(),
        }
    }

    /// Runs from the initial marking. Nothing fires at or after the horizon.
    pub fn run(&mut self, horizon: f64, seed: Seed, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.start(seed, observer)?;
        let (plan, end, mut ties) = (self.plan, horizon * (1.0 - TIE), seed.stream());
        // `limit` is the count of firings at which to give up, unless time moves on.
        let (mut now, mut count, mut limit) = (0.0, 0, MAX_FIRINGS_AT_ONCE);
        let mut witnesses = Vec::new();
        loop {
            let (mut slot, first, second) = self.earliest();
            if first >= end {
                return Ok(());
            }
            if first > now {
                (now, limit) = (first, MAX_FIRINGS.min(count + MAX_FIRINGS_AT_ONCE));
            }
            if second <= now * (1.0 + TIE) {
                slot = self.break_tie(now * (1.0 + TIE), &mut ties);
            }
            let transition = self.timers[slot].transition;
            let firing = &plan.firings[transition];
            count += 1;
            if count + WITNESSES > limit {
                witnesses.push((count, transition));
                if count >= limit {
                    return Err(self.endless(&witnesses, count, now));
                }
            }
            observer.fired(transition);
            if let Some(period) = firing.period.filter(|_| self.changes_nothing(firing)) {
                // A clock ticks on its own until something else is due.
                let (mut due, until) = (now + period, end.min(second * (1.0 - 2.0 * TIE)));
                while due < until && count + WITNESSES < MAX_FIRINGS {
                    observer.fired(transition);
                    (now, due, count) = (due, due + period, count + 1);
                }
                self.timers[slot] = Timer { due, started: now, transition };
            } else {
                self.timers.swap_remove(slot);
                self.fire(firing, now, observer)?;
            }
        }
    }

    fn start(&mut self, seed: Seed, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.tokens.copy_from_slice(&self.plan.initial);
        self.timers.clear();
        for (place, &tokens) in self.tokens.iter().enumerate().filter(|(_, tokens)| **tokens > 0) {
            observer.changed(place, 0, tokens, 0.0);
        }
        for (status, activity) in self.activities.iter_mut().zip(&self.plan.activities) {
            (status.unmet, status.running) = (activity.unmet, 0);
            status.paused.clear();
            if let Some(stream) = activity.stream {
                status.stream = seed.item(stream).stream();
            }
        }
        (0..self.activities.len()).try_for_each(|activity| self.review(activity, 0.0))
    }

    /// The first timer's slot and time, and the second's time.
    #[inline]
    fn earliest(&self) -> (usize, f64, f64) {
        let (mut slot, mut first, mut second) = (0, f64::INFINITY, f64::INFINITY);
        for (index, &Timer { due, .. }) in self.timers.iter().enumerate() {
            let later = if due < first { first } else { due };
            second = if later < second { later } else { second };
            slot = if due < first { index } else { slot };
            first = if due < first { due } else { first };
        }
        (slot, first, second)
    }

    /// Among the timers due by `limit`, one of the highest priority, picked by weight.
    fn break_tie(&self, limit: f64, stream: &mut Stream) -> usize {
        let (mut slot, mut priority, mut total) = (0, i64::MIN, 0.0);
        for (index, timer) in self.timers.iter().enumerate().filter(|(_, timer)| timer.due <= limit) {
            let firing = &self.plan.firings[timer.transition];
            if i64::from(firing.priority) > priority {
                (slot, priority, total) = (index, firing.priority.into(), firing.weight);
            } else if i64::from(firing.priority) == priority {
                // Each takes over with its share of the weight so far, which leaves each its share of the whole.
                total += firing.weight;
                if stream.uniform() * total < firing.weight {
                    slot = index;
                }
            }
        }
        slot
    }

    #[inline]
    fn changes_nothing(&self, firing: &Firing) -> bool {
        firing.changes.iter().all(|reset| self.tokens[reset.place] == reset.added)
    }

    #[inline]
    fn fire(&mut self, firing: &Firing, now: f64, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.activities[firing.activity].running -= 1;
        for change in &firing.changes {
            let before = self.tokens[change.place];
            let after = change.kept * before + change.added;
            self.tokens[change.place] = after;
            observer.changed(change.place, before, after, now);
            for guard in &self.plan.guards[change.place] {
                let crossed = i32::from(after >= guard.threshold) - i32::from(before >= guard.threshold);
                self.activities[guard.activity].unmet += crossed * guard.effect;
            }
        }
        for &activity in &firing.affected {
            self.review(activity, now)?;
        }
        Ok(())
    }

    /// Starts or stops delays until an activity runs as many as the marking allows.
    #[inline(always)]
    fn review(&mut self, activity: usize, now: f64) -> Result<(), Invalid> {
        let status = &self.activities[activity];
        if status.unmet > 0 {
            while self.activities[activity].running > 0 {
                self.stop_delay(activity, now);
            }
        } else if self.plan.activities[activity].servers > 1 {
            return self.review_servers(activity, now);
        } else if status.running == 0 {
            self.start_delay(activity, now);
        }
        Ok(())
    }

    #[inline(never)]
    fn review_servers(&mut self, activity: usize, now: f64) -> Result<(), Invalid> {
        let own = &self.plan.activities[activity];
        let wanted = own.inputs.iter().map(|&(place, tokens)| self.tokens[place] / tokens).fold(own.servers, i64::min);
        if wanted > MAX_SERVED {
            let name = &self.plan.firings[own.members[0].0].name;
            let cause = format!("`{name}` serves {wanted} tokens at once, and the limit is {MAX_SERVED}");
            return Err(Invalid::new(cause, "give it fewer `servers`, or give its input place a capacity"));
        }
        while self.activities[activity].running < wanted {
            self.start_delay(activity, now);
        }
        while self.activities[activity].running > wanted {
            self.stop_delay(activity, now);
        }
        Ok(())
    }

    #[inline(always)]
    fn start_delay(&mut self, activity: usize, now: f64) {
        let status = &mut self.activities[activity];
        status.running += 1;
        let (transition, delay) = status.paused.pop().unwrap_or_else(|| {
            let members = &self.plan.activities[activity].members;
            let draw = if members.len() > 1 { status.stream.uniform() } else { 0.0 };
            let passed = members[..members.len() - 1].iter().filter(|&&(_, chance)| chance < draw).count();
            let transition = members[passed].0;
            (transition, self.plan.firings[transition].delay.draw(&mut status.stream))
        });
        self.timers.push(Timer { due: now + delay, started: now, transition });
    }

    /// Stops the delay that started last.
    #[inline]
    fn stop_delay(&mut self, activity: usize, now: f64) {
        let own = self
            .timers
            .iter()
            .enumerate()
            .filter(|(_, timer)| self.plan.firings[timer.transition].activity == activity);
        let (slot, _) = own.max_by(|a, b| a.1.started.total_cmp(&b.1.started)).expect("a running activity has a timer");
        let timer = self.timers.swap_remove(slot);
        let status = &mut self.activities[activity];
        status.running -= 1;
        if self.plan.activities[activity].resumes {
            status.paused.push((timer.transition, timer.due - now));
        }
    }

    #[cold]
    fn endless(&self, witnesses: &[(u64, usize)], count: u64, now: f64) -> Invalid {
        let recent = witnesses.iter().filter(|&&(at, _)| at + WITNESSES > count);
        let names: std::collections::BTreeSet<String> =
            recent.map(|&(_, transition)| format!("`{}`", self.plan.firings[transition].name)).collect();
        let names = names.into_iter().collect::<Vec<_>>().join(", ");
        if count < MAX_FIRINGS {
            let cause = format!("time stands still at {now}, in a loop of the transitions {names}");
            return Invalid::new(cause, "give one of them a delay, or an input place that runs empty");
        }
        let cause =
            format!("one history reached the limit of {MAX_FIRINGS} firings by time {now}, the last by {names}");
        Invalid::new(cause, "check that the delays and the horizon are in the same unit")
    }
}
