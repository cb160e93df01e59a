//! A history that follows the graph of known markings. It makes the draws and firings that `history.rs` would,
//! and hands over to it on leaving the graph or nearing a limit.

use std::hint::select_unpredictable;

use talweg_core::quantity::Invalid;

use super::agenda::Timer;
use super::draws::Draws;
use super::graph::{Edge, Graph, MAX_CHAIN, Node};
use super::history::{History, Observer, Progress, TIE};
use super::plan::Plan;

/// The delay of an activity. It means nothing in a marking that does not enable the activity.
#[derive(Clone, Copy, Default)]
pub(super) struct Alarm {
    due: f64,
    /// The count of firings when it started.
    started: u64,
    member: u32,
}

impl History<'_> {
    /// `None` if it reached the horizon. Otherwise the marking and the agenda are ready for the history to go on.
    pub(super) fn walk<O: Observer>(
        &mut self,
        graph: &mut Graph,
        mut progress: Progress,
        observer: &mut O,
    ) -> Result<Option<Progress>, Invalid> {
        let (plan, mut edge) = (self.plan, graph.edges[0]);
        // Each turn takes one firing that `glide` cannot: a tie, or an edge that is new.
        while let Some(node) = glide(plan, graph, &edge, &mut self.alarms, &mut self.draws, &mut progress, observer) {
            self.fill_agenda(graph, node);
            if progress.is_near_limit(MAX_CHAIN) {
                self.leave(graph, node);
                return Ok(Some(progress));
            }
            let Some((timer, tied)) = self.next_timer(&mut progress) else { break };
            let (activity, transition) = (timer.activity as usize, timer.transition as usize);
            let running = graph.running[node.running()].iter().find(|running| running.activity == timer.activity);
            let index = (running.expect("its activity is running").first_edge + self.alarms[activity].member) as usize;
            let is_idle = graph.edges[index].is_idle;
            if let Some(clock) = plan.firings[transition].clock_for::<O>().filter(|_| is_idle && !tied) {
                progress.count += 1;
                let due = progress.tick(clock, transition, self.agenda.next_due(), observer);
                self.alarms[activity] = Alarm { due, started: progress.count, member: 0 };
                edge = Edge::staying_at(node);
            } else if let Some(explored) = graph.explored(plan, node, index, tied || is_idle) {
                edge = *explored;
            } else {
                self.leave(graph, node);
                return self.play(timer, tied, &mut progress, observer).map(|()| Some(progress));
            }
        }
        Ok(None)
    }

    /// Of timers due at once, the agenda gives first the one that started last, and ties are broken in its order.
    fn fill_agenda(&mut self, graph: &Graph, node: Node) {
        self.agenda.fill(graph.running[node.running()].iter().map(|running| {
            let Alarm { due, started, member } = self.alarms[running.activity as usize];
            let transition = graph.edges[(running.first_edge + member) as usize].transition;
            Timer { due, serial: started, transition, activity: running.activity }
        }));
    }

    #[cold]
    fn leave(&mut self, graph: &Graph, node: Node) {
        self.tokens.copy_from_slice(graph.tokens(self.plan, node));
        self.unmet = self.plan.unmet(&self.tokens);
        for (status, &unmet) in self.activities.iter_mut().zip(&self.unmet) {
            status.running = (unmet == 0).into();
        }
    }
}

/// Follows an edge, and then known edges for as long as one timer is clearly first. `None` at the horizon.
#[inline(never)]
fn glide<'a, O: Observer>(
    plan: &Plan,
    graph: &'a Graph,
    mut edge: &'a Edge,
    alarms: &mut [Alarm],
    draws: &mut [Draws<'_>],
    progress: &mut Progress,
    observer: &mut O,
) -> Option<Node> {
    loop {
        let (now, count, fired) = (progress.now, progress.count, edge.fired.range());
        for start in &graph.starts[edge.starts.range()] {
            let (member, delay) =
                start.fixed_delay.map_or_else(|| draws[start.activity as usize].next(), |delay| (0, delay));
            alarms[start.activity as usize] =
                Alarm { due: now + delay, started: count + u64::from(start.after), member };
        }
        for change in &graph.moves[edge.moves.range()] {
            observer.changed(change.place, change.before, change.after, now);
        }
        progress.count += fired.len() as u64;
        graph.fired[fired].iter().for_each(|&transition| observer.fired(transition as usize, 1));

        let (node, mut index, mut first, mut second) = (&edge.to, 0, f64::INFINITY, f64::INFINITY);
        for running in &graph.running[node.racing.range()] {
            let Alarm { due, member, .. } = alarms[running.activity as usize];
            index = select_unpredictable(due < first, running.first_edge + member, index);
            second = earlier(second, later(due, first));
            first = earlier(first, due);
        }
        let mut idle_due = f64::INFINITY;
        if node.has_idle {
            let running = graph.running[node.racing.range().end];
            let alarm = &mut alarms[running.activity as usize];
            if later(alarm.due, now) < progress.clear_until(first) {
                let transition = graph.edges[running.first_edge as usize].transition as usize;
                let Some(clock) = plan.firings[transition].clock_for::<O>() else { return Some(*node) };
                (progress.now, progress.count) = (later(alarm.due, now), progress.count + 1);
                alarm.due = progress.tick(clock, transition, first, observer);
                alarm.started = progress.count;
            }
            idle_due = alarm.due;
        }
        if !progress.reach(earlier(first, idle_due)) {
            return None;
        }
        edge = &graph.edges[index as usize];
        let is_clear = earlier(second, idle_due) > progress.now * (1.0 + TIE);
        if !is_clear || !edge.is_explored || progress.is_near_limit(MAX_CHAIN) {
            return Some(*node);
        }
    }
}

/// Cheaper than `f64::min`, which also handles NaN.
#[inline(always)]
pub(super) fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
