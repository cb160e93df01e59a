//! A net laid out for simulation: numbers for names, and lists of what each firing affects.

use std::collections::{BTreeMap, BTreeSet};

use super::delay::{Delay, Laws};
use super::firing::{Activity, Change, Firing, Guard};
use super::net::{Flaw, Memory, Net, Transition};

/// Places and transitions are numbered in the order of their names.
#[derive(Debug)]
pub(super) struct Plan {
    pub initial: Vec<i64>,
    /// For each place, the conditions on it.
    pub guards: Vec<Vec<Guard>>,
    pub activities: Vec<Activity>,
    pub firings: Vec<Firing>,
}

impl Plan {
    pub fn new(net: &Net, laws: &Laws) -> Result<Self, Flaw> {
        net.check()?;
        let numbers: BTreeMap<&String, usize> = net.places.keys().zip(0..).collect();
        let capacities: Vec<Option<u32>> = net.places.values().map(|place| place.capacity).collect();
        let initial: Vec<i64> = net.places.values().map(|place| place.tokens.into()).collect();
        let guards = vec![Vec::new(); initial.len()];
        let mut plan = Self { initial, guards, activities: Vec::new(), firings: Vec::new() };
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
            plan.firings.push(Firing {
                name: name.clone(),
                activity,
                tie_span: delay.tie_span(),
                delay,
                priority: transition.priority,
                weight,
                changes,
                affected: Vec::new(),
            });
        }
        plan.share_out_choices();
        plan.list_affected();
        Ok(plan)
    }

    /// Moves the tokens of one firing, and keeps each activity's count of unmet conditions.
    /// `changed` is told each place, with its tokens before and after.
    #[inline(always)]
    pub fn fire(
        &self,
        firing: &Firing,
        tokens: &mut [i64],
        unmet: &mut [i32],
        mut changed: impl FnMut(usize, i64, i64),
    ) {
        for change in &firing.changes {
            let before = tokens[change.place];
            let after = change.kept * before + change.added;
            tokens[change.place] = after;
            changed(change.place, before, after);
            for guard in &self.guards[change.place] {
                unmet[guard.activity] += guard.added_unmet(before, after);
            }
        }
    }

    /// For each activity, how many of its conditions a marking does not meet.
    pub fn unmet(&self, tokens: &[i64]) -> Vec<i32> {
        let mut unmet: Vec<i32> = self.activities.iter().map(|activity| activity.unmet).collect();
        for ((guards, &initial), &tokens) in self.guards.iter().zip(&self.initial).zip(tokens) {
            if tokens != initial {
                for guard in guards.iter() {
                    unmet[guard.activity] += guard.added_unmet(initial, tokens);
                }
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
