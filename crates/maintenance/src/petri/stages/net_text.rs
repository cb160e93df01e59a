//! A net as the text of a YAML file, which `net_file.rs` reads back.

use serde_json::{Map, Value, json};

use crate::petri::{Delay, Memory, Net, Transition};

/// One line for each place and each transition. Each value is JSON, which is YAML too.
pub fn of(net: &Net) -> String {
    let line = |name: &str, value: Value| format!("  {}: {value}\n", Value::from(name));
    let places: String = net.places.iter().map(|(name, place)| line(name, place.tokens.into())).collect();
    let limited = net.places.iter().filter_map(|(name, place)| Some(line(name, place.capacity?.into())));
    let capacities: String = limited.collect();
    let capacities = if capacities.is_empty() { capacities } else { format!("capacities:\n{capacities}") };
    let transitions: String = net.transitions.iter().map(|(name, transition)| line(name, keys(transition))).collect();
    format!("places:\n{places}{capacities}transitions:\n{transitions}")
}

/// Those that differ from their default.
fn keys(transition: &Transition) -> Value {
    let all = |own: &Transition| {
        [
            ("from", json!(own.from)),
            ("to", json!(own.to)),
            ("inhibitors", json!(own.inhibitors)),
            ("resets", json!(own.resets)),
            ("delay", own.law.as_ref().map_or_else(|| delay(&own.delay), |law| json!({"law": law}))),
            ("choice", json!(own.choice)),
            ("priority", json!(own.priority)),
            ("weight", json!(own.weight)),
            ("memory", json!(if own.memory == Memory::Resume { "resume" } else { "forget" })),
            ("servers", own.servers.map_or(json!("infinite"), |servers| json!(servers))),
        ]
    };
    let changed = all(transition).into_iter().zip(all(&Transition::default())).filter(|(own, usual)| own != usual);
    changed.map(|((key, value), _)| (key.to_owned(), value)).collect::<Map<_, _>>().into()
}

fn delay(delay: &Delay) -> Value {
    match delay {
        Delay::Fixed(time) => json!({"fixed": time}),
        Delay::Exponential { rate } => json!({"exponential": {"rate": rate}}),
        Delay::Weibull { shape, scale } => json!({"weibull": {"shape": shape, "scale": scale}}),
        Delay::Lognormal { mu, sigma } => json!({"lognormal": {"mu": mu, "sigma": sigma}}),
        Delay::Empirical(steps) => json!({"empirical": steps}),
        Delay::Never => json!({"empirical": {"times": [0], "probabilities": [0]}}),
    }
}
