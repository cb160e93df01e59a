//! A net laid out for speed: numbers for names, and lists of what each firing affects.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use super::clock::Clock;
use super::delay::{Delay, Laws};
use super::graph::{self, Graph};
use super::history::Observer;
use super::net::{Flaw, Memory, Net, Transition};

/// Places and transitions are numbered in the order of their names.
#[derive(Debug)]
pub struct Plan {
    pub(super) initial: Vec<i64>,
    /// For each place, the conditions on it.
    pub(super) guards: Vec<Vec<Guard>>,
    pub(super) activities: Vec<Activity>,
    pub(super) firings: Vec<Firing>,
    /// If given, only gains of tokens in these places must be told.
    pub(super) watched: Option<Vec<bool>>,
    /// Of the fixed delays above zero.
    pub(super) shortest_delay: f64,
    /// Zero for a net that a graph cannot serve.
    pub(super) max_graph_bytes: usize,
    /// Those that no thread is using. They change the speed of a history, and nothing else.
    pub(super) graphs: Mutex<Vec<Graph>>,
}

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
    pub priority: i32,
    pub weight: f64,
    pub changes: Vec<Change>,
    /// The activities to look at again afterwards, its own among them.
    pub affected: Vec<usize>,
    pub clock: Option<Clock>,
}

impl Firing {
    /// Its clock, if the observer can do without the idle ticks.
    #[inline(always)]
    pub fn clock_for<O: Observer>(&self) -> Option<&Clock> {
        self.clock.as_ref().filter(|clock| O::TIMES_ONLY || clock.undo.is_none())
    }
}

/// tokens = kept x tokens + added.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub place: usize,
    /// 0 for a reset, otherwise 1.
    pub kept: i64,
    pub added: i64,
}

impl Plan {
    pub fn new(net: &Net, laws: &Laws) -> Result<Self, Flaw> {
        net.check()?;
        let numbers: BTreeMap<&String, usize> = net.places.keys().zip(0..).collect();
        let capacities: Vec<Option<u32>> = net.places.values().map(|place| place.capacity).collect();
        let initial: Vec<i64> = net.places.values().map(|place| place.tokens.into()).collect();
        let guards = vec![Vec::new(); initial.len()];
        let (activities, firings, watched, shortest_delay, max_graph_bytes, graphs) = Default::default();
        let mut plan = Self { initial, guards, activities, firings, watched, shortest_delay, max_graph_bytes, graphs };
        let mut choices = BTreeMap::new();
        for (name, transition) in &net.transitions {
            let (delay, law_weight) = match &transition.law {
                Some(law) => (laws.get(law).map(|law| (law.delay.clone(), law.weight)))
                    .ok_or_else(|| Flaw::UnknownLaw { transition: name.clone(), law: law.clone() })?,
                None => (transition.delay.clone(), 1.0),
            };
            let activity = match &transition.choice {
                Some(choice) => *choices.entry(choice).or_insert_with(|| plan.add_activity(transition, &numbers)),
                None => plan.add_activity(transition, &numbers),
            };
            let changes = changes(transition, &numbers);
            plan.guard_capacities(activity, &changes, &capacities);
            let weight = transition.weight.get();
            let own = &mut plan.activities[activity];
            own.members.push((plan.firings.len(), weight * law_weight));
            match delay {
                Delay::Fixed(delay) if transition.choice.is_none() => own.fixed_delay = Some(delay.get()),
                _ => own.stream = own.stream.or(Some(number_of(name))),
            }
            let (name, priority, affected) = (name.clone(), transition.priority, Vec::new());
            plan.firings.push(Firing { name, activity, delay, priority, weight, changes, affected, clock: None });
        }
        plan.share_out_choices();
        plan.list_affected();
        for transition in 0..plan.firings.len() {
            plan.firings[transition].clock = Clock::of(&plan, &plan.firings[transition]);
        }
        let fixed_delays = plan.activities.iter().filter_map(|activity| activity.fixed_delay);
        plan.shortest_delay = fixed_delays.filter(|&delay| delay > 0.0).fold(f64::INFINITY, f64::min);
        if plan.activities.iter().all(Activity::is_plain) {
            plan.max_graph_bytes = graph::MAX_BYTES;
        }
        Ok(plan)
    }

    /// For an observer that heeds only gains of tokens, in the places marked true. Other changes may go untold.
    pub fn watching_gains(self, places: Vec<bool>) -> Self {
        Self { watched: Some(places), graphs: Mutex::default(), ..self }
    }

    /// For each activity, how many of its conditions a marking does not meet.
    pub(super) fn unmet(&self, tokens: &[i64]) -> Vec<i32> {
        let mut unmet: Vec<i32> = self.activities.iter().map(|activity| activity.unmet).collect();
        for ((guards, &initial), &tokens) in self.guards.iter().zip(&self.initial).zip(tokens) {
            if tokens != initial {
                guards.iter().for_each(|guard| unmet[guard.activity] += guard.added_unmet(initial, tokens));
            }
        }
        unmet
    }

    fn add_activity(&mut self, transition: &Transition, numbers: &BTreeMap<&String, usize>) -> usize {
        let numbered = |(place, &tokens): (&String, &u32)| (numbers[place], i64::from(tokens));
        let inputs: Vec<_> = transition.from.iter().map(numbered).filter(|&(_, tokens)| tokens > 0).collect();
        let activity = self.activities.len();
        self.activities.push(Activity {
            members: Vec::new(),
            inputs: inputs.clone(),
            servers: transition.servers.map_or(i64::MAX, i64::from),
            resumes: transition.memory == Memory::Resume,
            unmet: 0,
            stream: None,
            fixed_delay: None,
        });
        for (place, threshold) in inputs {
            self.guard(place, Guard { activity, threshold, effect: -1 });
        }
        for (place, threshold) in transition.inhibitors.iter().map(numbered) {
            self.guard(place, Guard { activity, threshold, effect: 1 });
        }
        activity
    }

    fn guard(&mut self, place: usize, guard: Guard) {
        let reached = self.initial[place] >= guard.threshold;
        self.activities[guard.activity].unmet += i32::from(reached == (guard.effect > 0));
        self.guards[place].push(guard);
    }

    /// A capacity is an inhibitor on each transition that adds to the place.
    fn guard_capacities(&mut self, activity: usize, changes: &[Change], capacities: &[Option<u32>]) {
        for change in changes.iter().filter(|change| change.added > 0) {
            let Some(capacity) = capacities[change.place] else { continue };
            let room = i64::from(capacity) - change.added;
            if change.kept == 1 || room < 0 {
                self.guard(change.place, Guard { activity, threshold: room + 1, effect: 1 });
            }
        }
    }

    /// Turns weights into cumulative chances. An activity with no weight at all is never enabled.
    fn share_out_choices(&mut self) {
        for activity in &mut self.activities {
            activity.members.retain(|&(_, weight)| weight > 0.0);
            activity.unmet += i32::from(activity.members.is_empty());
            let total: f64 = activity.members.iter().map(|&(_, weight)| weight).sum();
            let mut sum = 0.0;
            for (_, weight) in &mut activity.members {
                sum += *weight;
                *weight = sum / total;
            }
        }
    }

    fn list_affected(&mut self) {
        for firing in &mut self.firings {
            let guards = firing.changes.iter().flat_map(|change| &self.guards[change.place]);
            let affected: BTreeSet<usize> = guards.map(|guard| guard.activity).chain([firing.activity]).collect();
            firing.affected = affected.into_iter().collect();
        }
    }
}

/// The net effect on each place. A token that is taken and given back is no change.
fn changes(transition: &Transition, numbers: &BTreeMap<&String, usize>) -> Vec<Change> {
    let places: BTreeSet<&String> =
        transition.from.keys().chain(transition.to.keys()).chain(&transition.resets).collect();
    let change = |place: &String| {
        let [taken, given] = [&transition.from, &transition.to].map(|arcs| arcs.get(place).map_or(0, |&n| n.into()));
        let kept = i64::from(!transition.resets.contains(place));
        Change { place: numbers[place], kept, added: given - kept * taken }
    };
    places.into_iter().map(change).filter(|change| (change.kept, change.added) != (1, 0)).collect()
}

/// The FNV-1a hash.
fn number_of(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}
