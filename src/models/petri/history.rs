//! One history of a net. Once its buffers have grown, the loop allocates nothing.

use super::super::quantity::Invalid;
use super::super::random::{Seed, Stream};
use super::agenda::{Agenda, Timer};
use super::clock::Clock;
use super::plan::{Activity, Firing, Plan};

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
    /// Whether changes that are undone at the same time may go untold.
    const TIMES_ONLY: bool = false;

    /// A place's tokens have changed. The initial marking arrives as changes from zero, at time 0.
    fn changed(&mut self, place: usize, before: i64, after: i64, time: f64);
    fn fired(&mut self, _transition: usize) {}
}

/// An activity during a history.
struct Status {
    unmet: i32,
    running: i64,
    /// How many delays it has ever started.
    started: u64,
    /// It has one server and no memory.
    plain: bool,
    stream: Stream,
    /// `(transition, time left)` of the delays to resume.
    paused: Vec<(u32, f64)>,
}

pub struct History<'a> {
    plan: &'a Plan,
    tokens: Vec<i64>,
    activities: Vec<Status>,
    agenda: Agenda,
}

impl<'a> History<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let status = |activity: &Activity| {
            let plain = activity.servers == 1 && !activity.resumes;
            Status { unmet: 0, running: 0, started: 0, plain, stream: Seed::new(0).stream(), paused: Vec::new() }
        };
        Self {
            plan,
            tokens: plan.initial.clone(),
            activities: plan.activities.iter().map(status).collect(),
            agenda: Agenda::default(),
        }
    }

    /// Runs from the initial marking. Nothing fires at or after the horizon.
    pub fn run<O: Observer>(&mut self, horizon: f64, seed: Seed, observer: &mut O) -> Result<(), Invalid> {
        self.start(seed, observer)?;
        let (plan, end, mut ties) = (self.plan, horizon * (1.0 - TIE), seed.stream());
        // `limit` is the count of firings at which to give up, unless time moves on.
        let (mut now, mut count, mut limit) = (0.0, 0, MAX_FIRINGS_AT_ONCE);
        let mut witnesses = Vec::new();
        while let Some(mut timer) = self.agenda.pop().filter(|timer| timer.due < end) {
            if timer.due > now {
                (now, limit) = (timer.due, MAX_FIRINGS.min(count + MAX_FIRINGS_AT_ONCE));
            }
            let tied = self.agenda.next_due() <= now * (1.0 + TIE);
            if tied {
                timer = self.break_tie(timer, now * (1.0 + TIE), &mut ties);
            }
            let transition = timer.transition as usize;
            let firing = &plan.firings[transition];
            count += 1;
            if count + WITNESSES > limit {
                witnesses.push((count, transition));
                if count >= limit {
                    return Err(self.endless(&witnesses, count, now));
                }
            }
            let Some(clock) = firing.clock.as_ref().filter(|clock| !tied && self.is_idle::<O>(clock)) else {
                observer.fired(transition);
                self.fire(firing, now, observer)?;
                continue;
            };
            // The clock ticks on its own until something else is due.
            let until = end.min(self.agenda.next_due() * (1.0 - 2.0 * TIE));
            loop {
                observer.fired(transition);
                clock.undo.inspect(|&undo| observer.fired(undo));
                if now + clock.period >= until || count + WITNESSES >= MAX_FIRINGS {
                    break;
                }
                (now, count) = (now + clock.period, count + 1);
            }
            self.agenda.add(Timer { due: now + clock.period, ..timer });
        }
        Ok(())
    }

    fn start(&mut self, seed: Seed, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.tokens.copy_from_slice(&self.plan.initial);
        self.agenda.clear();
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

    /// Takes one timer of the highest priority among `first` and those due by `limit`, picked by weight.
    #[inline(never)]
    fn break_tie(&mut self, first: Timer, limit: f64, stream: &mut Stream) -> Timer {
        self.agenda.add(first);
        let (mut slot, mut priority, mut total) = (0, i64::MIN, 0.0);
        for (index, timer) in self.agenda.iter().take_while(|(_, timer)| timer.due <= limit) {
            let firing = &self.plan.firings[timer.transition as usize];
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
        self.agenda.remove(slot)
    }

    /// Whether a tick now would enable only its own undoing, and disable nothing.
    #[inline(always)]
    fn is_idle<O: Observer>(&self, clock: &Clock) -> bool {
        let undoing = clock.undo.map(|undo| self.plan.firings[undo].activity);
        let as_expected = |&(activity, added): &(usize, i32)| {
            let unmet = self.activities[activity].unmet;
            unmet > 0 && (unmet + added == 0) == (Some(activity) == undoing)
        };
        (O::TIMES_ONLY || clock.undo.is_none())
            && clock.marking.iter().all(|&(place, tokens)| self.tokens[place] == tokens)
            && clock.unmet.iter().all(as_expected)
    }

    #[inline(always)]
    fn fire(&mut self, firing: &Firing, now: f64, observer: &mut impl Observer) -> Result<(), Invalid> {
        let (tokens, activities) = (&mut self.tokens[..], &mut self.activities[..]);
        activities[firing.activity].running -= 1;
        for change in &firing.changes {
            let before = tokens[change.place];
            let after = change.kept * before + change.added;
            tokens[change.place] = after;
            observer.changed(change.place, before, after, now);
            for guard in &self.plan.guards[change.place] {
                activities[guard.activity].unmet += guard.added_unmet(before, after);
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
        let status = &mut self.activities[activity];
        if !status.plain {
            return self.review_in_full(activity, now);
        }
        if i64::from(status.unmet == 0) != status.running {
            if status.running == 0 {
                self.start_delay(activity, now);
            } else {
                status.running = 0;
                self.agenda.cancel(activity);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn review_in_full(&mut self, activity: usize, now: f64) -> Result<(), Invalid> {
        let own = &self.plan.activities[activity];
        let servers = if self.activities[activity].unmet == 0 { own.servers } else { 0 };
        let wanted = own.inputs.iter().map(|&(place, tokens)| self.tokens[place] / tokens).fold(servers, i64::min);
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
        status.started += 1;
        let (transition, delay) = match status.paused.pop() {
            Some(paused) => paused,
            None => {
                let members = &self.plan.activities[activity].members;
                let mut picked = 0;
                if members.len() > 1 {
                    // The last chance is exactly 1, which no draw passes.
                    let draw = status.stream.uniform();
                    members.iter().for_each(|&(_, chance)| picked += usize::from(chance < draw));
                }
                let transition = members[picked].0;
                (transition as u32, self.plan.firings[transition].delay.draw(&mut status.stream))
            }
        };
        self.agenda.add(Timer { due: now + delay, serial: status.started, transition, activity: activity as u32 });
    }

    /// Stops the delay that started last.
    fn stop_delay(&mut self, activity: usize, now: f64) {
        let own = self.agenda.iter().filter(|(_, timer)| timer.activity as usize == activity);
        let (slot, _) = own.max_by_key(|(_, timer)| timer.serial).expect("a running activity has a timer");
        let timer = self.agenda.remove(slot);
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
