//! The markings met so far, with what runs in each and what each firing does there.
//!
//! It serves a net in which every activity has one server and no memory, so that the marking says what is running.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::ops::Range;

use super::clock::Clocks;
use super::plan::Plan;

/// About how large one thread's graph may grow. A history that leaves a full graph goes on without it.
pub(super) const MAX_BYTES: usize = 4 << 20;
/// The most firings on one edge.
pub(super) const MAX_CHAIN: u32 = 16;

/// A part of one of the graph's lists.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span(u32, u32);

impl Span {
    fn appending<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) -> Self {
        let start = list.len();
        list.extend(items);
        Self(start as u32, list.len() as u32)
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// A marking.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    /// Where its tokens start.
    tokens: u32,
    /// What it enables, but for an idle clock.
    pub racing: Span,
    /// Whether it enables a clock whose ticks find nothing to do. That one follows `racing` in the list.
    pub has_idle: bool,
}

impl Node {
    pub fn running(self) -> Range<usize> {
        self.racing.0 as usize..self.racing.1 as usize + usize::from(self.has_idle)
    }
}

/// An activity that a marking enables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Running {
    pub activity: u32,
    /// The edges of its other members follow.
    pub first_edge: u32,
}

/// A transition fired from one marking, and then the immediate ones that are sure to follow if nothing else is due.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub transition: u32,
    /// It is the tick of a clock that finds nothing to do.
    pub is_idle: bool,
    /// The edge that stops after the first firing, once it has been needed.
    alone: Option<NonZeroU32>,
    /// The rest holds only once this is true.
    pub is_explored: bool,
    pub to: Node,
    pub fired: Span,
    pub changes: Span,
    pub starts: Span,
}

impl Edge {
    pub fn staying_at(to: Node) -> Self {
        Self { to, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TokenChange {
    pub place: usize,
    pub before: i64,
    pub after: i64,
}

/// A delay that an edge starts and leaves running.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    pub activity: u32,
    /// How many of the edge's firings had been made.
    pub after: u32,
    pub fixed_delay: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    /// The first leads to the initial marking.
    pub edges: Vec<Edge>,
    pub running: Vec<Running>,
    /// Transitions.
    pub fired: Vec<u32>,
    pub changes: Vec<TokenChange>,
    pub starts: Vec<Start>,
    tokens: Vec<i64>,
    nodes: HashMap<Box<[i64]>, Node>,
    max_bytes: usize,
    /// If given, only gains of tokens in these places are kept in `changes`.
    watched: Option<Vec<bool>>,
}

impl Graph {
    pub fn new(plan: &Plan, clocks: &Clocks, max_bytes: usize, watched: Option<Vec<bool>>) -> Self {
        let mut graph = Self { edges: vec![Edge::default()], max_bytes, watched, ..Self::default() };
        let unmet = plan.unmet(&plan.initial);
        let marked = plan.initial.iter().enumerate().filter(|(_, tokens)| **tokens > 0);
        let changes =
            Span::appending(&mut graph.changes, marked.map(|(place, &after)| TokenChange { place, before: 0, after }));
        let starts = Span::appending(&mut graph.starts, enabled(&unmet).map(|activity| start(plan, activity, 0)));
        graph.edges[0] =
            Edge { to: graph.node(plan, clocks, plan.initial.clone(), &unmet), changes, starts, ..Edge::default() };
        graph
    }

    pub fn tokens(&self, plan: &Plan, node: Node) -> &[i64] {
        &self.tokens[node.tokens as usize..][..plan.initial.len()]
    }

    /// An edge that leaves `from`, or with `alone` only its first firing. `None` if it is new and there is no room.
    pub fn explored(&mut self, plan: &Plan, clocks: &Clocks, from: Node, index: usize, alone: bool) -> Option<&Edge> {
        let edge = self.edges[index];
        let known =
            if alone { edge.alone.map(|alone| alone.get() as usize) } else { edge.is_explored.then_some(index) };
        if let Some(known) = known {
            return Some(&self.edges[known]);
        }
        if self.bytes() > self.max_bytes {
            return None;
        }
        let explored = self.explore(plan, clocks, from, edge, if alone { 1 } else { MAX_CHAIN });
        if alone {
            self.edges[index].alone = NonZeroU32::new(self.edges.len() as u32);
            self.edges.push(explored);
            return self.edges.last();
        }
        self.edges[index] = explored;
        Some(&self.edges[index])
    }

    #[cold]
    fn explore(&mut self, plan: &Plan, clocks: &Clocks, from: Node, edge: Edge, most_firings: u32) -> Edge {
        let mut tokens = self.tokens(plan, from).to_vec();
        let mut unmet = plan.unmet(&tokens);
        let mut starts = Vec::<Start>::new();
        let first_fired = self.fired.len() as u32;
        let first_change = self.changes.len() as u32;
        let mut transition = edge.transition as usize;
        let mut before = unmet.clone();
        for count in 1..=most_firings {
            let firing = &plan.firings[transition];
            self.fired.push(transition as u32);
            plan.fire(firing, &mut tokens, &mut unmet, |place, before, after| {
                if self.watched.as_ref().is_none_or(|watched| watched[place] && after > before) {
                    self.changes.push(TokenChange { place, before, after });
                }
            });
            starts.retain(|start| unmet[start.activity as usize] == 0 && start.activity as usize != firing.activity);
            let started = enabled(&unmet).filter(|&activity| before[activity] != 0 || activity == firing.activity);
            starts.extend(started.map(|activity| start(plan, activity, count)));
            // A delay that is drawn may end at once.
            let is_sure = starts.iter().all(|start| start.fixed_delay.is_some());
            let Some(next) = sure_immediate(plan, &unmet).filter(|_| is_sure) else { break };
            transition = next;
            before.copy_from_slice(&unmet);
        }
        Edge {
            is_explored: true,
            to: self.node(plan, clocks, tokens, &unmet),
            fired: Span(first_fired, self.fired.len() as u32),
            changes: Span(first_change, self.changes.len() as u32),
            starts: Span::appending(&mut self.starts, starts.into_iter()),
            ..edge
        }
    }

    fn node(&mut self, plan: &Plan, clocks: &Clocks, tokens: Vec<i64>, unmet: &[i32]) -> Node {
        *self.nodes.entry(tokens.into()).or_insert_with_key(|tokens| {
            let start = self.running.len() as u32;
            let mut idle = None;
            for activity in enabled(unmet) {
                let running = Running { activity: activity as u32, first_edge: self.edges.len() as u32 };
                let mut is_idle = false;
                for &(transition, _) in &plan.activities[activity].members {
                    is_idle = clocks.get(transition).is_some_and(|clock| clock.is_idle(plan, tokens, unmet));
                    self.edges.push(Edge { transition: transition as u32, is_idle, ..Edge::default() });
                }
                // One idle clock is set apart. Any other races like the rest.
                let racing = if is_idle { idle.replace(running) } else { Some(running) };
                self.running.extend(racing);
            }
            let racing = Span(start, self.running.len() as u32);
            self.running.extend(idle);
            Node {
                tokens: Span::appending(&mut self.tokens, tokens.iter().copied()).0,
                racing,
                has_idle: idle.is_some(),
            }
        })
    }

    pub fn bytes(&self) -> usize {
        let edges = size_of_val(&self.edges[..]) + size_of_val(&self.fired[..]) + size_of_val(&self.changes[..]);
        let nodes = 2 * size_of_val(&self.tokens[..]) + self.nodes.len() * size_of::<(Box<[i64]>, Node)>();
        edges + size_of_val(&self.starts[..]) + nodes + size_of_val(&self.running[..])
    }
}

fn enabled(unmet: &[i32]) -> impl Iterator<Item = usize> {
    (0..unmet.len()).filter(|&activity| unmet[activity] == 0)
}

fn start(plan: &Plan, activity: usize, after: u32) -> Start {
    Start { activity: activity as u32, after, fixed_delay: plan.activities[activity].fixed_delay }
}

/// The immediate transition that fires next, if priorities alone pick it.
fn sure_immediate(plan: &Plan, unmet: &[i32]) -> Option<usize> {
    let immediates =
        enabled(unmet).map(|activity| &plan.activities[activity]).filter(|own| own.fixed_delay == Some(0.0));
    let mut ranked: Vec<_> =
        immediates.map(|own| (plan.firings[own.members[0].0].priority, own.members[0].0)).collect();
    ranked.sort_unstable();
    // Any two of one priority take a random draw, even if a third outranks them.
    ranked.last().filter(|_| ranked.windows(2).all(|pair| pair[0].0 < pair[1].0)).map(|&(_, transition)| transition)
}
