//! The parameters in which a run departs from the paper.

use indexmap::IndexMap;
use serde_json::Value;
use talweg_core::error::Result;

use super::line::Departure;

/// The parameters whose value `here` is not the paper's. 2 and 2.0 are the same.
pub fn departures(paper: &IndexMap<String, Value>, here: impl Fn(&str) -> Result<Value>) -> Result<Vec<Departure>> {
    let mut departures = Vec::new();
    for (parameter, expected) in paper {
        let found = here(parameter)?;
        if !same(expected, &found) {
            departures.push(Departure { parameter: parameter.clone(), paper: shown(expected), here: shown(&found) });
        }
    }
    Ok(departures)
}

fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same(a, b)))
        }
        _ => a == b,
    }
}

/// The same text however a number was spelt.
fn shown(value: &Value) -> String {
    match value {
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => format!("[{}]", items.iter().map(shown).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}
