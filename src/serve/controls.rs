//! The parameters that the page can change: numbers and switches. Text could name a file or a program.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::yaml::Scope;

#[derive(Serialize)]
pub struct Control {
    /// As `--set` takes it.
    pub name: String,
    pub value: String,
    pub is_fixed: bool,
}

/// One for each element of a list or a map.
pub fn controls(params: &Scope) -> Vec<Control> {
    fn add(name: String, value: &Value, all: &mut Vec<Control>) {
        match value {
            Value::Array(items) if !items.iter().all(Value::is_string) => {
                items.iter().enumerate().for_each(|(index, item)| add(format!("{name}.{index}"), item, all));
            }
            Value::Object(entries) => entries.iter().for_each(|(key, item)| add(format!("{name}.{key}"), item, all)),
            _ => all.push(Control { name, value: value.to_string(), is_fixed: value.is_string() || value.is_array() }),
        }
    }
    let mut all = Vec::new();
    params.iter().for_each(|(name, value)| add(name.to_owned(), &value.to_json(), &mut all));
    all
}

/// `NAME=VALUE` for each value that the page has changed.
pub fn assignments(controls: &[Control], typed: &IndexMap<String, String>) -> Result<Vec<String>> {
    let mut assignments = Vec::new();
    for (name, text) in typed {
        let free = || controls.iter().filter(|control| !control.is_fixed);
        let control = free().find(|control| control.name == *name);
        let control = control.ok_or_else(|| Error::unknown("control", name, free().map(|control| &control.name)))?;
        let text = text.trim();
        let value = match text.parse::<f64>() {
            _ if ["true", "false", "null"].contains(&text) => text.to_owned(),
            Ok(number) if number.is_finite() => text.to_owned(),
            _ => {
                let error = Error::input(format!("invalid `{name}`")).cause("it is not a number");
                return Err(error.hint("write one such as 1500 or 0.25, with a point and no unit"));
            }
        };
        if text != control.value {
            assignments.push(format!("{name}={value}"));
        }
    }
    Ok(assignments)
}
