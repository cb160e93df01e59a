//! The fast path: a history that follows the graph of known markings.
//!
//! It makes the draws and firings that `history.rs` would. It leaves ties to that file, and hands over to it on
//! leaving the graph or nearing a limit.

use std::hint::select_unpredictable;

use talweg_core::quantity::Invalid;

use super::agenda::Timer;
use super::clock::Clocks;
use super::draws::Draws;
use super::elapsed::{Elapsed, earlier, later};
use super::graph::{Edge, Graph, MAX_CHAIN, Node};
use super::history::History;
use super::observer::Observer;

/// The delay of an activity. It means nothing in a marking that does not enable the activity.
#[derive(Clone, Copy, Default)]
pub(super) struct RunningDelay {
    due: f64,
    /// The count of firings when it started.
    started: u64,
    member: u32,
}

/// Runs a history from the initial marking. `delays` has room for each activity. Gives `None` at the horizon, and
/// otherwise leaves the marking and the agenda ready for the history to go on.
pub(super) fn walk<O: Observer>(
    history: &mut History<'_>,
    graph: &mut Graph,
    delays: &mut [RunningDelay],
    mut elapsed: Elapsed,
    observer: &mut O,
) -> Result<Option<Elapsed>, Invalid> {
    let History { plan, clocks, .. } = *history;
    let mut edge = graph.edges[0];
    // Each turn takes one firing that `follow_edges` cannot: a tie, or an edge that is new.
    while let Some(node) = follow_edges(clocks, graph, &edge, delays, &mut history.draws, &mut elapsed, observer) {
        history.agenda.fill(timers(graph, node, delays));
        if elapsed.is_near_limit(MAX_CHAIN) {
            history.set_marking(graph.tokens(plan, node));
            return Ok(Some(elapsed));
        }
        let Some((timer, tied)) = history.next_timer(&mut elapsed) else { break };
        let activity = timer.activity as usize;
        let transition = timer.transition as usize;
        let running = graph.running[node.running()].iter().find(|running| running.activity == timer.activity);
        let index = (running.expect("its activity is running").first_edge + delays[activity].member) as usize;
        let is_idle = graph.edges[index].is_idle;
        if let Some(clock) = clocks.skippable::<O>(transition).filter(|_| is_idle && !tied) {
            elapsed.count += 1;
            let due = elapsed.tick(clock, transition, history.agenda.next_due(), observer);
            delays[activity] = RunningDelay { due, started: elapsed.count, member: 0 };
            edge = Edge::staying_at(node);
        } else if let Some(explored) = graph.explored(plan, clocks, node, index, tied || is_idle) {
            edge = *explored;
        } else {
            history.set_marking(graph.tokens(plan, node));
            history.play(timer, tied, &mut elapsed, observer)?;
            return Ok(Some(elapsed));
        }
    }
    Ok(None)
}

/// Of timers due at once, the agenda gives first the one that started last, and ties are broken in its order.
fn timers(graph: &Graph, node: Node, delays: &[RunningDelay]) -> impl Iterator<Item = Timer> {
    graph.running[node.running()].iter().map(|running| {
        let RunningDelay { due, started, member } = delays[running.activity as usize];
        let transition = graph.edges[(running.first_edge + member) as usize].transition;
        Timer { due, serial: started, transition, activity: running.activity }
    })
}

/// Follows an edge, and then known edges for as long as one timer is clearly first. `None` at the horizon.
#[inline(never)]
fn follow_edges<'a, O: Observer>(
    clocks: &Clocks,
    graph: &'a Graph,
    mut edge: &'a Edge,
    delays: &mut [RunningDelay],
    draws: &mut [Draws<'_>],
    elapsed: &mut Elapsed,
    observer: &mut O,
) -> Option<Node> {
    loop {
        let now = elapsed.now;
        let count = elapsed.count;
        let fired = edge.fired.range();
        for start in &graph.starts[edge.starts.range()] {
            let (member, delay) =
                start.fixed_delay.map_or_else(|| draws[start.activity as usize].next(), |delay| (0, delay));
            delays[start.activity as usize] =
                RunningDelay { due: now + delay, started: count + u64::from(start.after), member };
        }
        for change in &graph.changes[edge.changes.range()] {
            observer.changed(change.place, change.before, change.after, now);
        }
        elapsed.count += fired.len() as u64;
        for &transition in graph.fired[fired].iter() {
            observer.fired(transition as usize, 1);
        }

        let node = &edge.to;
        let mut index = 0;
        let mut first = f64::INFINITY;
        let mut second = f64::INFINITY;
        for running in &graph.running[node.racing.range()] {
            let RunningDelay { due, member, .. } = delays[running.activity as usize];
            index = select_unpredictable(due < first, running.first_edge + member, index);
            second = earlier(second, later(due, first));
            first = earlier(first, due);
        }
        let mut idle_due = f64::INFINITY;
        if node.has_idle {
            let running = graph.running[node.racing.range().end];
            let idle = &mut delays[running.activity as usize];
            if later(idle.due, now) < elapsed.clear_until(first) {
                let transition = graph.edges[running.first_edge as usize].transition as usize;
                let Some(clock) = clocks.skippable::<O>(transition) else { return Some(*node) };
                elapsed.now = later(idle.due, now);
                elapsed.count += 1;
                idle.due = elapsed.tick(clock, transition, first, observer);
                idle.started = elapsed.count;
            }
            idle_due = idle.due;
        }
        if !elapsed.reach(earlier(first, idle_due)) {
            return None;
        }
        edge = &graph.edges[index as usize];
        let is_tied = elapsed.is_now(earlier(second, idle_due));
        if is_tied || !edge.is_explored || elapsed.is_near_limit(MAX_CHAIN) {
            return Some(*node);
        }
    }
}
