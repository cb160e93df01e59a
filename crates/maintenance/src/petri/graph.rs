//! The markings met so far, with what runs in each and what each firing does there.
//!
//! It serves a net in which every activity has one server and no memory, so that the marking says what is running.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::ops::Range;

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
    pub moves: Span,
    pub starts: Span,
}

impl Edge {
    pub fn staying_at(to: Node) -> Self {
        Self { to, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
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
    pub moves: Vec<Move>,
    pub starts: Vec<Start>,
    tokens: Vec<i64>,
    nodes: HashMap<Box<[i64]>, Node>,
}

impl Graph {
    pub fn new(plan: &Plan) -> Self {
        let mut graph = Self { edges: vec![Edge::default()], ..Self::default() };
        let unmet = plan.unmet(&plan.initial);
        let marked = plan.initial.iter().enumerate().filter(|(_, tokens)| **tokens > 0);
        let moves = Span::appending(&mut graph.moves, marked.map(|(place, &after)| Move { place, before: 0, after }));
        let starts = Span::appending(&mut graph.starts, enabled(&unmet).map(|activity| start(plan, activity, 0)));
        graph.edges[0] = Edge { to: graph.node(plan, plan.initial.clone(), &unmet), moves, starts, ..Edge::default() };
        graph
    }

    pub fn tokens(&self, plan: &Plan, node: Node) -> &[i64] {
        &self.tokens[node.tokens as usize..][..plan.initial.len()]
    }

    /// An edge that leaves `from`, or with `alone` only its first firing. `None` if it is new and there is no room.
    pub fn explored(&mut self, plan: &Plan, from: Node, index: usize, alone: bool) -> Option<&Edge> {
        let edge = self.edges[index];
        let known =
            if alone { edge.alone.map(|alone| alone.get() as usize) } else { edge.is_explored.then_some(index) };
        if let Some(known) = known {
            return Some(&self.edges[known]);
        }
        if self.bytes() > plan.max_graph_bytes {
            return None;
        }
        let explored = self.explore(plan, from, edge, if alone { 1 } else { MAX_CHAIN });
        if alone {
            self.edges[index].alone = NonZeroU32::new(self.edges.len() as u32);
            self.edges.push(explored);
            return self.edges.last();
        }
        self.edges[index] = explored;
        Some(&self.edges[index])
    }

    #[cold]
    fn explore(&mut self, plan: &Plan, from: Node, edge: Edge, most_firings: u32) -> Edge {
        let mut tokens = self.tokens(plan, from).to_vec();
        let (mut unmet, mut starts) = (plan.unmet(&tokens), Vec::<Start>::new());
        let (first_fired, first_move) = (self.fired.len() as u32, self.moves.len() as u32);
        let (mut transition, mut before) = (edge.transition as usize, unmet.clone());
        for count in 1..=most_firings {
            let firing = &plan.firings[transition];
            self.fired.push(transition as u32);
            for change in &firing.changes {
                let (place, before) = (change.place, tokens[change.place]);
                let after = change.kept * before + change.added;
                tokens[place] = after;
                plan.guards[place].iter().for_each(|guard| unmet[guard.activity] += guard.added_unmet(before, after));
                if plan.watched.as_ref().is_none_or(|watched| watched[place] && after > before) {
                    self.moves.push(Move { place, before, after });
                }
            }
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
            to: self.node(plan, tokens, &unmet),
            fired: Span(first_fired, self.fired.len() as u32),
            moves: Span(first_move, self.moves.len() as u32),
            starts: Span::appending(&mut self.starts, starts.into_iter()),
            ..edge
        }
    }

    fn node(&mut self, plan: &Plan, tokens: Vec<i64>, unmet: &[i32]) -> Node {
        *self.nodes.entry(tokens.into()).or_insert_with_key(|tokens| {
            let (start, mut idle) = (self.running.len() as u32, None);
            for activity in enabled(unmet) {
                let running = Running { activity: activity as u32, first_edge: self.edges.len() as u32 };
                let mut is_idle = false;
                for &(transition, _) in &plan.activities[activity].members {
                    let clock = plan.firings[transition].clock.as_ref();
                    is_idle = clock.is_some_and(|clock| clock.is_idle(plan, tokens, unmet));
                    self.edges.push(Edge { transition: transition as u32, is_idle, ..Edge::default() });
                }
                self.running.extend(if is_idle { idle.replace(running) } else { Some(running) });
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
        let edges = size_of_val(&self.edges[..]) + size_of_val(&self.fired[..]) + size_of_val(&self.moves[..]);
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
