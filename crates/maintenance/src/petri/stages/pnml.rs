//! PNML, as ISO/IEC 15909-2 has it for place/transition nets and as PIPE extends it with timing.
//! It becomes the tree of a YAML net, with the lines of the XML. What cannot be kept is refused by name.

use std::collections::HashMap;

use indexmap::IndexMap;
use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_core::files::xml::Element;
use talweg_core::yaml::{Entry, Location, Node};

/// Children and attributes that change nothing in how a net behaves.
const DRAWING: &str = "id name graphics toolspecific orientation arcpath tagged labels note stateGroup description displayName angle \
    positionX positionY nameOffsetX nameOffsetY markingOffsetX markingOffsetY";

/// Words by which another tool's `toolspecific` shows that it bears on how a node behaves.
const BEHAVIOUR: [&str; 8] = ["rate", "weight", "priority", "delay", "distribution", "guard", "capacity", "timed"];

struct Transition<'a> {
    element: &'a Element,
    /// Tokens by place.
    from: IndexMap<String, u32>,
    to: IndexMap<String, u32>,
    inhibitors: IndexMap<String, u32>,
    resets: Vec<String>,
}

impl<'a> Transition<'a> {
    fn without_arcs(element: &'a Element) -> Self {
        Self { element, from: IndexMap::new(), to: IndexMap::new(), inhibitors: IndexMap::new(), resets: Vec::new() }
    }
}

#[derive(Default)]
struct Reading<'a> {
    places: IndexMap<&'a str, &'a Element>,
    transitions: IndexMap<&'a str, Transition<'a>>,
    arcs: Vec<&'a Element>,
    /// A page's stand-ins for the nodes of another.
    references: HashMap<&'a str, &'a str>,
    /// PIPE's named rates.
    rates: HashMap<&'a str, &'a str>,
}

fn refuse(element: &Element, cause: impl Into<String>, hint: &str) -> Error {
    let name =
        element.attribute("id").map_or(format!("this `{}`", element.name), |id| format!("{} `{id}`", element.name));
    Error::input(format!("cannot read {name}")).cause(cause).hint(hint).at(&element.at)
}

fn is_drawing(name: &str) -> bool {
    DRAWING.split_whitespace().any(|drawn| drawn.eq_ignore_ascii_case(name))
}

/// A label, whichever way it is written: `<key><text>`, `<key><value>`, `<key value=…>` or `key=…`.
fn label<'a>(element: &'a Element, key: &str) -> Option<&'a str> {
    let inner = |child: &'a Element| {
        let text = child.child("text").or(child.child("value")).map(|inner| inner.text.as_str());
        text.or(child.attribute("value")).unwrap_or(&child.text)
    };
    element.child(key).map(inner).or(element.attribute(key)).map(str::trim).filter(|text| !text.is_empty())
}

fn only(element: &Element, known: &[&str]) -> Result<()> {
    let children = element.children.iter().map(|child| child.name.as_str());
    let mut names = children.chain(element.attributes.iter().map(|(name, _)| name.as_str()));
    match names.find(|name| !known.contains(name) && !is_drawing(name)) {
        Some(name) => Err(refuse(element, format!("`{name}` is not supported"), "remove it, or write the net in YAML")),
        None => Ok(()),
    }
}

/// Each count of a label with its colour: `3`, which has none, or PIPE's `Default,3,Red,0`.
fn counts<'a>(element: &'a Element, key: &str) -> Result<Vec<(Option<&'a str>, u32)>> {
    let Some(text) = label(element, key) else { return Ok(Vec::new()) };
    let parts: Vec<&str> = text.split(',').map(str::trim).collect();
    let count = |part: &[&'a str]| match *part {
        [count] if parts.len() == 1 => Some((None, count.parse().ok()?)),
        [colour, count] => Some((Some(colour), count.parse().ok()?)),
        _ => None,
    };
    parts.chunks(2).map(count).collect::<Option<_>>().ok_or_else(|| {
        refuse(
            element,
            format!("`{key}` is `{text}`, but only a whole number is supported"),
            "write a number of tokens",
        )
    })
}

/// In a net of one colour.
fn tokens(element: &Element, key: &str, default: u32) -> Result<u32> {
    Ok(counts(element, key)?.into_iter().map(|(_, count)| count).max().unwrap_or(default))
}

/// The timing that ProM and PM4Py write.
fn stochastic(transition: &Element) -> Option<&Element> {
    let is_own =
        |child: &&Element| child.name == "toolspecific" && child.attribute("tool") == Some("StochasticPetriNet");
    transition.children.iter().find(is_own)
}

fn property<'a>(block: &'a Element, key: &str) -> Option<&'a str> {
    let found = block.children.iter().find(|child| child.attribute("key") == Some(key));
    found.map(|property| property.text.trim()).filter(|text| !text.is_empty())
}

/// The first word of `BEHAVIOUR` among the tags, attributes and keys of a block.
fn behaviour_in(block: &Element) -> Option<&'static str> {
    let attributes = block.attributes.iter().map(|(name, _)| name.as_str());
    let names = attributes.chain([block.name.as_str()]).chain(block.attribute("key"));
    let known = |name: String| BEHAVIOUR.into_iter().find(|word| name.starts_with(word) || name.ends_with(word));
    names.map(str::to_lowercase).find_map(known).or_else(|| block.children.iter().find_map(behaviour_in))
}

fn flag(element: &Element, key: &str) -> Result<Option<bool>> {
    let parse = |text: &str| {
        text.to_lowercase().parse().map_err(|_| refuse(element, format!("`{key}` is `{text}`"), "write true or false"))
    };
    label(element, key).map(parse).transpose()
}

fn entry(key: &str, value: Node) -> Entry {
    Entry { key: key.into(), at: value.at.clone(), value }
}

/// The net as a YAML file would have it. `delays` holds those that the stage gives, by transition.
pub fn net(root: &Element, delays: Option<&Node>, warn: impl Fn(Error)) -> Result<Node> {
    let nets: Vec<&Element> = root.children.iter().filter(|child| child.name == "net").collect();
    let [net] = nets[..] else {
        return Err(refuse(root, format!("it holds {} `net` elements", nets.len()), "give a PNML file with one net"));
    };
    let mut reading = Reading::default();
    reading.gather(net)?;
    reading.check_one_colour()?;
    if let Some(warning) = reading.ignored_behaviour() {
        warn(warning);
    }
    std::mem::take(&mut reading.arcs).into_iter().try_for_each(|arc| reading.connect(arc))?;
    let given = delays.map_or(Ok(&[][..]), Node::entries)?;
    if let Some(odd) = given.iter().find(|given| !reading.transitions.contains_key(&*given.key)) {
        return Err(Error::unknown("transition", &odd.key, reading.transitions.keys()).at(&odd.at));
    }
    let has_timing = |Transition { element, .. }: &Transition<'_>| {
        stochastic(element).is_some() || ["rate", "timed"].iter().any(|key| label(element, key).is_some())
    };
    if delays.is_none() && !reading.transitions.values().any(has_timing) {
        let hint = "give them in the stage, as in `delays: {T1: {exponential: {rate: 2}}}`; transitions left out are immediate";
        return Err(refuse(net, "no transition has a `rate`, so the delays are missing", hint));
    }

    let mut places = Vec::new();
    let mut capacities = Vec::new();
    let mut transitions = Vec::new();
    for (id, place) in &reading.places {
        let count = |count: u32| entry(id, Node::from_json(&count.into(), &place.at));
        places.push(count(tokens(place, "initialMarking", 0)?));
        // To PIPE, a capacity of zero is no limit.
        capacities.extend(Some(tokens(place, "capacity", 0)?).filter(|&capacity| capacity > 0).map(count));
    }
    for (id, transition) in &reading.transitions {
        let delay = delays.and_then(|delays| delays.get(id)).map(|delay| entry("delay", delay.clone()));
        let own = Node::from_json(&reading.transition(transition, delay.is_some())?, &transition.element.at);
        transitions.push(entry(id, own.overlaid(delay.as_slice(), &own.at)?));
    }
    let map = |entries, at: &Location| Node::map(entries, at);
    let parts = [("places", places), ("capacities", capacities), ("transitions", transitions)];
    Ok(map(parts.map(|(key, entries)| entry(key, map(entries, &net.at))).into(), &net.at))
}

impl<'a> Reading<'a> {
    fn gather(&mut self, page: &'a Element) -> Result<()> {
        for element in &page.children {
            let attribute = |name: &str| {
                element.attribute(name).ok_or_else(|| refuse(element, format!("it has no `{name}`"), "add it"))
            };
            let is_node = matches!(element.name.as_str(), "place" | "transition");
            if is_node && attribute("id").map(|id| self.places.contains_key(id) || self.transitions.contains_key(id))? {
                return Err(refuse(element, "another node has the same `id`", "give each its own"));
            }
            match element.name.as_str() {
                "page" => self.gather(element)?,
                "place" => {
                    only(element, &["initialMarking", "capacity"])?;
                    self.places.insert(attribute("id")?, element);
                }
                "transition" => {
                    only(element, &["rate", "timed", "priority", "infiniteServer"])?;
                    self.transitions.insert(attribute("id")?, Transition::without_arcs(element));
                }
                "arc" => self.arcs.push(element),
                "referencePlace" | "referenceTransition" => {
                    self.references.extend([(attribute("id")?, attribute("ref")?)])
                }
                "definition" => {
                    let value = attribute("expression")?;
                    self.rates.extend(["id", "name"].iter().filter_map(|key| Some((element.attribute(key)?, value))));
                }
                "token" | "tokenclass" | "finalmarkings" => {}
                name if is_drawing(name) => {}
                name => {
                    return Err(refuse(element, format!("`{name}` is not supported"), "export a place/transition net"));
                }
            }
        }
        Ok(())
    }

    fn check_one_colour(&self) -> Result<()> {
        let markings = self.places.values().map(|&place| (place, "initialMarking"));
        let inscriptions = self.arcs.iter().flat_map(|&arc| [(arc, "inscription"), (arc, "weight")]);
        let mut first = None;
        for (element, key) in markings.chain(inscriptions) {
            for colour in counts(element, key)?.into_iter().filter_map(|(colour, count)| colour.filter(|_| count > 0)) {
                let first = *first.get_or_insert(colour);
                if colour != first {
                    let cause = format!("the net uses `{first}` and `{colour}`, but coloured tokens are not supported");
                    return Err(refuse(
                        element,
                        cause,
                        "use one colour, with a place of its own for each kind of token",
                    ));
                }
            }
        }
        Ok(())
    }

    /// A warning for the first `toolspecific` that is not read, but seems to bear on the result.
    fn ignored_behaviour(&self) -> Option<Error> {
        let transitions = self.transitions.values().map(|transition| transition.element);
        self.places.values().copied().chain(transitions).chain(self.arcs.iter().copied()).find_map(|element| {
            let is_read = |block: &Element| stochastic(element).is_some_and(|read| std::ptr::eq(read, block));
            let mut blocks = element.children.iter().filter(|child| child.name == "toolspecific" && !is_read(child));
            let (block, word) = blocks.find_map(|block| Some((block, behaviour_in(block)?)))?;
            let warning = Error::input("a `toolspecific` of the net is ignored")
                .cause(format!("that of `{}` speaks of `{word}`", block.attribute("tool").unwrap_or("an unnamed tool")))
                .hint("write the net in YAML; or give what the block says in `delays`, and remove it");
            Some(warning.at(&block.at))
        })
    }

    fn connect(&mut self, arc: &'a Element) -> Result<()> {
        only(arc, &["source", "target", "inscription", "weight", "type", "arctype"])?;
        let end = |key: &str| {
            let chain = std::iter::successors(arc.attribute(key), |id| self.references.get(id).copied());
            let id = chain.take(100).last().unwrap_or_default();
            let is_known = self.places.contains_key(id) || self.transitions.contains_key(id);
            if is_known {
                Ok(id)
            } else {
                Err(refuse(arc, format!("its {key} `{id}` is no place or transition"), "correct it"))
            }
        };
        let source = end("source")?;
        let target = end("target")?;
        let is_input = self.places.contains_key(source);
        let (place, transition) = if is_input { (source, target) } else { (target, source) };
        let Some(transition) = self.transitions.get_mut(transition).filter(|_| self.places.contains_key(place)) else {
            return Err(refuse(arc, "it joins two nodes of one kind", "join a place and a transition"));
        };
        let count = tokens(arc, "inscription", tokens(arc, "weight", 1)?)?;
        let kind = label(arc, "type").or(label(arc, "arctype")).unwrap_or("normal");
        match (kind.to_lowercase().as_str(), is_input) {
            ("normal", _) => {
                let arcs = if is_input { &mut transition.from } else { &mut transition.to };
                let total = arcs.entry(place.to_owned()).or_default();
                *total = total.saturating_add(count);
            }
            ("inhibitor" | "inhibition", true) => {
                let least = transition.inhibitors.entry(place.to_owned()).or_insert(count);
                *least = count.min(*least);
            }
            ("reset", true) => transition.resets.push(place.to_owned()),
            _ => {
                return Err(refuse(
                    arc,
                    format!("an arc of type `{kind}` is not supported here"),
                    "use normal arcs, or inhibitor and reset arcs from a place",
                ));
            }
        }
        Ok(())
    }

    /// To PIPE, `rate` is the rate of a timed transition and the weight of an immediate one.
    fn transition(&self, transition: &Transition<'_>, has_own_delay: bool) -> Result<Value> {
        let Transition { element, from, to, inhibitors, resets } = transition;
        let mut written = json!({"from": from, "to": to, "inhibitors": inhibitors, "resets": resets});
        if let Some(block) = stochastic(element) {
            add_stochastic(&mut written, element, block, has_own_delay)?;
            return Ok(written);
        }
        let number = |key: &str| {
            let parse = |text: &str| {
                let number = self
                    .rates
                    .get(text)
                    .unwrap_or(&text)
                    .trim()
                    .parse::<f64>()
                    .ok()
                    .filter(|number| number.is_finite());
                number.ok_or_else(|| {
                    refuse(element, format!("`{key}` is `{text}`, but only a constant is supported"), "write a number")
                })
            };
            label(element, key).map(parse).transpose()
        };
        let rate = number("rate")?;
        if flag(element, "timed")?.unwrap_or(rate.is_some()) {
            let rate = rate.ok_or_else(|| refuse(element, "it is timed, but its `rate` is missing", "add it"))?;
            written["delay"] = json!({"exponential": {"rate": rate}});
            if flag(element, "infiniteServer")? == Some(true) {
                written["servers"] = "infinite".into();
            }
        } else {
            written["weight"] = rate.unwrap_or(1.0).into();
            written["priority"] = number("priority")?.map_or(0.into(), |priority| json!(priority));
        }
        Ok(written)
    }
}

/// Adds the weight, the priority and the delay of a `StochasticPetriNet` block.
fn add_stochastic(written: &mut Value, transition: &Element, block: &Element, has_own_delay: bool) -> Result<()> {
    let number = |key: &str, default: Option<f64>| {
        let found = property(block, key).map_or(default, |text| text.parse().ok().filter(|own: &f64| own.is_finite()));
        found.ok_or_else(|| refuse(transition, format!("its `{key}` is not one number"), "write a number"))
    };
    written["weight"] = number("weight", Some(1.0))?.into();
    let law = property(block, "distributionType").unwrap_or("UNDEFINED").to_uppercase();
    // Immediate transitions come before a timed one that is due at the same moment.
    written["priority"] = if law == "IMMEDIATE" { json!(number("priority", Some(0.0))?) } else { json!(-1) };
    match law.as_str() {
        _ if has_own_delay => {}
        "IMMEDIATE" => {}
        "EXPONENTIAL" => written["delay"] = json!({"exponential": {"rate": number("distributionParameters", None)?}}),
        "DETERMINISTIC" => written["delay"] = json!({"fixed": number("distributionParameters", None)?}),
        _ => {
            let hint =
                "give this transition's delay in the stage, as in `delays: {T1: {weibull: {shape: 2, scale: 9}}}`";
            return Err(refuse(transition, format!("its distribution `{law}` is not supported"), hint));
        }
    }
    Ok(())
}
