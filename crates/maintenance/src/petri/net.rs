//! A net, whatever file it came from. Everything is kept by name, so the order of declaration is lost.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Invalid, NonNegative, Positive};

use super::delay::Delay;

/// Tokens by place.
pub type Arcs = BTreeMap<String, u32>;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Net {
    pub places: BTreeMap<String, Place>,
    pub transitions: BTreeMap<String, Transition>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Place {
    pub tokens: u32,
    /// A transition that would leave more tokens here is disabled.
    pub capacity: Option<u32>,
}

/// What becomes of a running delay when its transition is disabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Memory {
    #[default]
    Forget,
    /// The rest of it runs when the transition is next enabled.
    Resume,
}

#[derive(Clone, Debug, Serialize)]
pub struct Transition {
    pub from: Arcs,
    pub to: Arcs,
    /// This many tokens, or more, disable the transition.
    pub inhibitors: Arcs,
    /// Emptied after `from` is taken and before `to` is given.
    pub resets: Vec<String>,
    pub delay: Delay,
    /// The name of a law that replaces `delay`.
    pub law: Option<String>,
    pub priority: i32,
    pub weight: Positive,
    /// Of the transitions that share this name, one is picked on enabling, and it alone runs its delay.
    pub choice: Option<String>,
    pub memory: Memory,
    /// How many delays can run at once. `None` sets no limit.
    pub servers: Option<u32>,
}

impl Default for Transition {
    fn default() -> Self {
        Self {
            from: Arcs::new(),
            to: Arcs::new(),
            inhibitors: Arcs::new(),
            resets: Vec::new(),
            delay: Delay::Fixed(NonNegative::of(0.0)),
            law: None,
            priority: 0,
            weight: Positive::of(1.0),
            choice: None,
            memory: Memory::Forget,
            servers: Some(1),
        }
    }
}

/// What is wrong with a net, and where.
#[derive(Clone, Debug)]
pub enum Flaw {
    UnknownPlace { transition: String, key: &'static str, place: String },
    UnknownLaw { transition: String, law: String },
    Transition { transition: String, key: &'static str, invalid: Invalid },
    Place { place: String, invalid: Invalid },
}

impl Net {
    pub fn check(&self) -> Result<(), Flaw> {
        for (name, place) in &self.places {
            if let Some(capacity) = place.capacity.filter(|&capacity| capacity < place.tokens) {
                let cause = format!("it starts with {} tokens, but its capacity is {capacity}", place.tokens);
                let invalid = Invalid::new(cause, "raise the capacity, or start with fewer tokens");
                return Err(Flaw::Place { place: name.clone(), invalid });
            }
        }
        let mut choices = BTreeMap::new();
        for (name, transition) in &self.transitions {
            self.check_places(name, transition)?;
            let refuse = |key, cause: String, hint| {
                Err(Flaw::Transition { transition: name.clone(), key, invalid: Invalid::new(cause, hint) })
            };
            if transition.servers == Some(0) {
                return refuse("servers", "it has no server".into(), "give 1 or more, or `infinite`");
            }
            if transition.servers.is_none() && transition.from.values().all(|&tokens| tokens == 0) {
                let cause = "it has infinite servers and takes no token, so it would fire without end".into();
                return refuse("servers", cause, "add a place to `from`, or give a number of servers");
            }
            let Some(choice) = &transition.choice else { continue };
            let (first_name, first) = *choices.entry(choice).or_insert((name, transition));
            if first.enabling() != transition.enabling() {
                let cause = format!("it shares the choice `{choice}` with `{first_name}`, but is enabled differently");
                return refuse("choice", cause, "give both the same `from`, `inhibitors`, `memory` and `servers`");
            }
        }
        Ok(())
    }

    fn check_places(&self, name: &str, transition: &Transition) -> Result<(), Flaw> {
        let arcs = [("from", &transition.from), ("to", &transition.to), ("inhibitors", &transition.inhibitors)];
        let named = arcs.into_iter().flat_map(|(key, arcs)| arcs.keys().map(move |place| (key, place)));
        let mut named = named.chain(transition.resets.iter().map(|place| ("resets", place)));
        match named.find(|(_, place)| !self.places.contains_key(*place)) {
            Some((key, place)) => Err(Flaw::UnknownPlace { transition: name.to_owned(), key, place: place.clone() }),
            None => Ok(()),
        }
    }
}

impl Transition {
    fn enabling(&self) -> (&Arcs, &Arcs, Memory, Option<u32>) {
        (&self.from, &self.inhibitors, self.memory, self.servers)
    }
}
