//! One history of any net, a firing at a time. `walk.rs` is a quicker way through the markings already met.

use talweg_core::quantity::Invalid;
use talweg_core::random::{Seed, Stream};

use super::agenda::{Agenda, Timer};
use super::clock::Clocks;
use super::draws::Draws;
use super::elapsed::{Elapsed, MAX_FIRINGS, NAMED_FIRINGS};
use super::firing::{Activity, Firing};
use super::observer::Observer;
use super::plan::Plan;

/// The most delays that one transition runs at once.
const MAX_SERVED: i64 = 10_000;

/// An activity during a history.
struct Status {
    running: i64,
    /// How many delays it has ever started.
    started: u64,
    is_plain: bool,
    /// `(transition, time left)` of the delays to resume.
    paused: Vec<(u32, f64)>,
}

pub(super) struct History<'a> {
    pub plan: &'a Plan,
    pub clocks: &'a Clocks,
    tokens: Vec<i64>,
    /// For each activity, the conditions that the marking does not meet.
    unmet: Vec<i32>,
    activities: Vec<Status>,
    pub draws: Vec<Draws<'a>>,
    pub agenda: Agenda,
    ties: Stream,
    /// The count and the transition of each firing near a limit.
    last_firings: Vec<(u64, usize)>,
}

impl<'a> History<'a> {
    pub fn new(plan: &'a Plan, clocks: &'a Clocks) -> Self {
        let status =
            |activity: &Activity| Status { running: 0, started: 0, is_plain: activity.is_plain(), paused: Vec::new() };
        Self {
            plan,
            clocks,
            tokens: plan.initial.clone(),
            unmet: vec![0; plan.activities.len()],
            activities: plan.activities.iter().map(status).collect(),
            draws: plan.activities.iter().map(|activity| Draws::new(plan, activity)).collect(),
            agenda: Agenda::default(),
            ties: Seed::new(0).stream(),
            last_firings: Vec::new(),
        }
    }

    /// Takes the random numbers of another history.
    #[inline]
    pub fn reseed(&mut self, seed: Seed) {
        self.ties = seed.stream();
        self.last_firings.clear();
        for draws in &mut self.draws {
            draws.restart(seed);
        }
    }

    /// Goes on from the present marking and agenda. Nothing fires at or after the horizon.
    pub fn play_to_horizon(&mut self, mut elapsed: Elapsed, observer: &mut impl Observer) -> Result<(), Invalid> {
        while let Some((timer, tied)) = self.next_timer(&mut elapsed) {
            self.play(timer, tied, &mut elapsed, observer)?;
        }
        Ok(())
    }

    /// Takes up a marking whose delays are on the agenda already. Each activity has one server.
    #[cold]
    pub fn set_marking(&mut self, tokens: &[i64]) {
        self.tokens.copy_from_slice(tokens);
        self.unmet = self.plan.unmet(tokens);
        for (status, &unmet) in self.activities.iter_mut().zip(&self.unmet) {
            status.running = (unmet == 0).into();
        }
    }

    /// Sets the initial marking, and starts the delays that it enables.
    pub fn start(&mut self, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.tokens.copy_from_slice(&self.plan.initial);
        self.agenda.clear();
        for (place, &tokens) in self.tokens.iter().enumerate().filter(|(_, tokens)| **tokens > 0) {
            observer.changed(place, 0, tokens, 0.0);
        }
        for ((status, unmet), activity) in self.activities.iter_mut().zip(&mut self.unmet).zip(&self.plan.activities) {
            *unmet = activity.unmet;
            status.running = 0;
            status.paused.clear();
        }
        (0..self.activities.len()).try_for_each(|activity| self.review(activity, 0.0))
    }

    /// Takes the timer that fires next, and tells whether another was nearly due with it. `None` at the horizon.
    #[inline(always)]
    pub fn next_timer(&mut self, elapsed: &mut Elapsed) -> Option<(Timer, bool)> {
        elapsed.reach(self.agenda.next_due()).then(|| {
            let tied = elapsed.is_now(self.agenda.second_due());
            (if tied { self.break_tie(elapsed) } else { self.agenda.pop() }, tied)
        })
    }

    /// Takes one timer of the highest priority among those due now, picked by weight.
    ///
    /// Only rounding makes a near tie a tie. A short delay late in a long history is near the present too, but it
    /// must run its course.
    #[inline(never)]
    fn break_tie(&mut self, elapsed: &Elapsed) -> Timer {
        let mut slot = 0;
        let mut priority = i64::MIN;
        let mut total = 0.0;
        let firing_of = |timer: &Timer| &self.plan.firings[timer.transition as usize];
        let can_tie = self.agenda.iter().next().is_some_and(|(_, first)| firing_of(first).tie_span.is_some());
        for (index, timer) in self.agenda.iter().take_while(|(_, timer)| elapsed.is_now(timer.due)) {
            let firing = firing_of(timer);
            if timer.due - elapsed.now > firing.tie_span.filter(|_| can_tie).unwrap_or(0.0) {
                continue;
            }
            if i64::from(firing.priority) > priority {
                slot = index;
                priority = firing.priority.into();
                total = firing.weight;
            } else if i64::from(firing.priority) == priority {
                // Each takes over with its share of the weight so far, which leaves each its share of the whole.
                total += firing.weight;
                if self.ties.uniform() * total < firing.weight {
                    slot = index;
                }
            }
        }
        self.agenda.remove(slot)
    }

    /// Fires a timer that has been taken from the agenda.
    #[inline(always)]
    pub fn play<O: Observer>(
        &mut self,
        timer: Timer,
        tied: bool,
        elapsed: &mut Elapsed,
        observer: &mut O,
    ) -> Result<(), Invalid> {
        let plan = self.plan;
        let transition = timer.transition as usize;
        let firing = &plan.firings[transition];
        let is_named = elapsed.is_near_limit(1);
        elapsed.count += 1;
        if is_named {
            self.last_firings.push((elapsed.count, transition));
            if elapsed.is_at_limit() {
                return Err(self.endless(elapsed.count, elapsed.now));
            }
        }
        if let Some(clock) = self
            .clocks
            .skippable::<O>(transition)
            .filter(|clock| !tied && clock.is_idle(plan, &self.tokens, &self.unmet))
        {
            let due = elapsed.tick(clock, transition, self.agenda.next_due(), observer);
            self.agenda.add(Timer { due, ..timer });
            return Ok(());
        }
        observer.fired(transition, 1);
        self.fire(firing, elapsed.now, observer)
    }

    #[inline(always)]
    fn fire(&mut self, firing: &Firing, now: f64, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.activities[firing.activity].running -= 1;
        self.plan.fire(firing, &mut self.tokens, &mut self.unmet, |place, before, after| {
            observer.changed(place, before, after, now)
        });
        for &activity in &firing.affected {
            self.review(activity, now)?;
        }
        Ok(())
    }

    /// Starts or stops delays until an activity runs as many as the marking allows.
    #[inline(always)]
    fn review(&mut self, activity: usize, now: f64) -> Result<(), Invalid> {
        let status = &mut self.activities[activity];
        if !status.is_plain {
            return self.review_in_full(activity, now);
        }
        if i64::from(self.unmet[activity] == 0) != status.running {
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
        let servers = if self.unmet[activity] == 0 { own.servers } else { 0 };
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
        let serial = status.started;
        let (transition, delay) = match status.paused.pop() {
            Some(paused) => paused,
            None => {
                let (member, delay) = self.draws[activity].next();
                (self.plan.activities[activity].members[member as usize].0 as u32, delay)
            }
        };
        self.agenda.add(Timer { due: now + delay, serial, transition, activity: activity as u32 });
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
    fn endless(&self, count: u64, now: f64) -> Invalid {
        let recent = self.last_firings.iter().filter(|&&(at, _)| at + NAMED_FIRINGS > count);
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
