//! One history of any net, a firing at a time. `walk.rs` is a quicker way through the markings already met.

use talweg_core::quantity::Invalid;
use talweg_core::random::{Seed, Stream};

use super::agenda::{Agenda, Timer};
use super::clock::Clock;
use super::draws::Draws;
use super::graph::Graph;
use super::plan::{Activity, Firing, Plan};
use super::walk::{Alarm, earlier};

/// Times closer than this share of their size are one time. A million added delays drift by a tenth of it.
pub(super) const TIE: f64 = 1e-10;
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
    fn fired(&mut self, _transition: usize, _times: u64) {}
}

/// An activity during a history.
pub(super) struct Status {
    pub running: i64,
    /// How many delays it has ever started.
    started: u64,
    is_plain: bool,
    /// `(transition, time left)` of the delays to resume.
    paused: Vec<(u32, f64)>,
}

/// How far a history has come.
pub(super) struct Progress {
    pub now: f64,
    /// Firings so far.
    pub count: u64,
    /// The count at which to give up, unless time moves on.
    limit: u64,
    end: f64,
}

impl Progress {
    /// Moves on to the time of the earliest timer. False if that is not before the horizon.
    #[inline(always)]
    pub fn reach(&mut self, due: f64) -> bool {
        if due > self.now {
            (self.now, self.limit) = (due, MAX_FIRINGS.min(self.count + MAX_FIRINGS_AT_ONCE));
        }
        due < self.end
    }

    /// Whether one of the next firings may be among those that an error names.
    #[inline(always)]
    pub fn is_near_limit(&self, firings: u32) -> bool {
        self.count + u64::from(firings) + WITNESSES > self.limit
    }

    /// A time before this is short of the horizon, and no tie with `due`.
    #[inline(always)]
    pub fn clear_until(&self, due: f64) -> f64 {
        earlier(self.end, due * (1.0 - 2.0 * TIE))
    }

    /// Lets an idle clock tick, now and on its own until something else is due. Gives the time of the tick after.
    #[inline(always)]
    pub fn tick(&mut self, clock: &Clock, transition: usize, next_due: f64, observer: &mut impl Observer) -> f64 {
        let (until, before) = (self.clear_until(next_due), self.count);
        let room = (MAX_FIRINGS - WITNESSES).saturating_sub(before);
        let is_whole = |time: f64| f64::from(time as i32) == time;
        if is_whole(clock.period) && is_whole(self.now) {
            // Whole numbers add up exactly, so a product gives the time that the loop would.
            let ticks = (((until - self.now) / clock.period) as i32).min(room as i32);
            let ticks = (ticks - i32::from(self.now + f64::from(ticks) * clock.period >= until)).max(0);
            (self.now, self.count) = (self.now + f64::from(ticks) * clock.period, before + ticks as u64);
        }
        while self.now + clock.period < until && self.count - before < room {
            (self.now, self.count) = (self.now + clock.period, self.count + 1);
        }
        observer.fired(transition, 1 + self.count - before);
        clock.undo.inspect(|&undo| observer.fired(undo, 1 + self.count - before));
        self.now + clock.period
    }
}

pub struct History<'a> {
    pub(super) plan: &'a Plan,
    pub(super) tokens: Vec<i64>,
    /// For each activity, the conditions that the marking does not meet.
    pub(super) unmet: Vec<i32>,
    pub(super) activities: Vec<Status>,
    pub(super) draws: Vec<Draws<'a>>,
    pub(super) agenda: Agenda,
    pub(super) alarms: Vec<Alarm>,
    graph: Option<Box<Graph>>,
    ties: Stream,
    /// The count and the transition of each firing near a limit.
    witnesses: Vec<(u64, usize)>,
}

impl Drop for History<'_> {
    fn drop(&mut self) {
        if let Ok(mut graphs) = self.plan.graphs.lock() {
            graphs.extend(self.graph.take().map(|graph| *graph));
        }
    }
}

impl<'a> History<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let status =
            |activity: &Activity| Status { running: 0, started: 0, is_plain: activity.is_plain(), paused: Vec::new() };
        let graph = || plan.graphs.lock().ok().and_then(|mut graphs| graphs.pop()).unwrap_or_else(|| Graph::new(plan));
        Self {
            plan,
            tokens: plan.initial.clone(),
            unmet: vec![0; plan.activities.len()],
            activities: plan.activities.iter().map(status).collect(),
            draws: plan.activities.iter().map(|activity| Draws::new(plan, activity)).collect(),
            agenda: Agenda::default(),
            alarms: vec![Alarm::default(); plan.activities.len()],
            graph: (plan.max_graph_bytes > 0).then(|| Box::new(graph())),
            ties: Seed::new(0).stream(),
            witnesses: Vec::new(),
        }
    }

    /// Runs from the initial marking. Nothing fires at or after the horizon.
    pub fn run(&mut self, horizon: f64, seed: Seed, observer: &mut impl Observer) -> Result<(), Invalid> {
        let mut progress = Progress { now: 0.0, count: 0, limit: MAX_FIRINGS_AT_ONCE, end: horizon * (1.0 - TIE) };
        self.ties = seed.stream();
        self.witnesses.clear();
        self.draws.iter_mut().for_each(|draws| draws.restart(seed));
        // The graph takes it that a fixed delay above zero never ends in a tie with its own start.
        if let Some(mut graph) = self.graph.take_if(|_| self.plan.shortest_delay > 2.0 * TIE * horizon) {
            let left = self.walk(&mut graph, progress, observer);
            self.graph = Some(graph);
            let Some(left) = left? else { return Ok(()) };
            progress = left;
        } else {
            self.start(observer)?;
        }
        while let Some((timer, tied)) = self.next_timer(&mut progress) {
            self.play(timer, tied, &mut progress, observer)?;
        }
        Ok(())
    }

    fn start(&mut self, observer: &mut impl Observer) -> Result<(), Invalid> {
        self.tokens.copy_from_slice(&self.plan.initial);
        self.agenda.clear();
        for (place, &tokens) in self.tokens.iter().enumerate().filter(|(_, tokens)| **tokens > 0) {
            observer.changed(place, 0, tokens, 0.0);
        }
        for ((status, unmet), activity) in self.activities.iter_mut().zip(&mut self.unmet).zip(&self.plan.activities) {
            (*unmet, status.running) = (activity.unmet, 0);
            status.paused.clear();
        }
        (0..self.activities.len()).try_for_each(|activity| self.review(activity, 0.0))
    }

    /// Takes the timer that fires next, and tells whether another was due with it. `None` at the horizon.
    #[inline(always)]
    pub(super) fn next_timer(&mut self, progress: &mut Progress) -> Option<(Timer, bool)> {
        progress.reach(self.agenda.next_due()).then(|| {
            let tied = self.agenda.second_due() <= progress.now * (1.0 + TIE);
            (if tied { self.break_tie(progress.now) } else { self.agenda.pop() }, tied)
        })
    }

    /// Takes one timer of the highest priority among those due now, picked by weight.
    #[inline(never)]
    fn break_tie(&mut self, now: f64) -> Timer {
        let (mut slot, mut priority, mut total) = (0, i64::MIN, 0.0);
        for (index, timer) in self.agenda.iter().take_while(|(_, timer)| timer.due <= now * (1.0 + TIE)) {
            let firing = &self.plan.firings[timer.transition as usize];
            if i64::from(firing.priority) > priority {
                (slot, priority, total) = (index, firing.priority.into(), firing.weight);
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
    pub(super) fn play<O: Observer>(
        &mut self,
        timer: Timer,
        tied: bool,
        progress: &mut Progress,
        observer: &mut O,
    ) -> Result<(), Invalid> {
        let (plan, transition) = (self.plan, timer.transition as usize);
        let (firing, is_witness) = (&plan.firings[transition], progress.is_near_limit(1));
        progress.count += 1;
        if is_witness {
            self.witnesses.push((progress.count, transition));
            if progress.count >= progress.limit {
                return Err(self.endless(progress.count, progress.now));
            }
        }
        if let Some(clock) =
            firing.clock_for::<O>().filter(|clock| !tied && clock.is_idle(plan, &self.tokens, &self.unmet))
        {
            let due = progress.tick(clock, transition, self.agenda.next_due(), observer);
            self.agenda.add(Timer { due, ..timer });
            return Ok(());
        }
        observer.fired(transition, 1);
        self.fire(firing, progress.now, observer)
    }

    #[inline(always)]
    fn fire(&mut self, firing: &Firing, now: f64, observer: &mut impl Observer) -> Result<(), Invalid> {
        let (tokens, unmet) = (&mut self.tokens[..], &mut self.unmet[..]);
        self.activities[firing.activity].running -= 1;
        for change in &firing.changes {
            let before = tokens[change.place];
            let after = change.kept * before + change.added;
            tokens[change.place] = after;
            observer.changed(change.place, before, after, now);
            for guard in &self.plan.guards[change.place] {
                unmet[guard.activity] += guard.added_unmet(before, after);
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
        let recent = self.witnesses.iter().filter(|&&(at, _)| at + WITNESSES > count);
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
