//! The parameters that the page can change. None of its values may name a file or a program.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_engine::pipeline::Step;

use crate::study::Graph;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Takes {
    /// Or `true`, `false` or `null`.
    Number,
    /// Such as the name of a dam or a law.
    Word,
    Nothing,
}

#[derive(Serialize)]
pub struct Control {
    /// As `--set` takes it.
    pub name: String,
    pub value: String,
    pub takes: Takes,
}

/// With no point or slash it is no path, and with no leading dash no option.
fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphanumeric) && text.chars().all(|c| c.is_alphanumeric() || " _-".contains(c))
}

/// One for each element of a list or a map.
pub fn controls(graph: &Graph<'_>) -> Vec<Control> {
    // A text is known by its value, since a pipeline that is used may give its parameter another name.
    let steps = Step::in_order(&graph.stages, |step| &step.name);
    let recipes = steps.iter().map(|step| &step.recipe);
    let reaching_out: Vec<String> = recipes
        .filter(|recipe| recipe.kind.name == "command" || !recipe.files.is_empty())
        .flat_map(|recipe| recipe.params.values().cloned().chain([recipe.with.to_json()]))
        .map(|value| value.to_string())
        .collect();
    let is_free = |text: &str| is_word(text) && !reaching_out.iter().any(|keys| keys.contains(text));

    let mut all = Vec::new();
    for (name, value) in graph.pipeline.params.iter() {
        add(name.to_owned(), &value.to_json(), &is_free, &mut all);
    }
    all
}

fn add(name: String, value: &Value, is_free: &dyn Fn(&str) -> bool, all: &mut Vec<Control>) {
    match value {
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                add(format!("{name}.{index}"), item, is_free, all);
            }
        }
        // `--set` cannot name a key that has a point in it.
        Value::Object(entries) if entries.keys().all(|key| is_word(key)) => {
            for (key, item) in entries {
                add(format!("{name}.{key}"), item, is_free, all);
            }
        }
        Value::Object(_) => all.push(Control { name, value: value.to_string(), takes: Takes::Nothing }),
        Value::String(text) => all.push(Control {
            name,
            value: text.clone(),
            takes: if is_free(text) { Takes::Word } else { Takes::Nothing },
        }),
        _ => all.push(Control { name, value: value.to_string(), takes: Takes::Number }),
    }
}

/// `NAME=VALUE` for each value that the page has changed.
pub fn assignments(controls: &[Control], typed: &IndexMap<String, String>) -> Result<Vec<String>> {
    let mut assignments = Vec::new();
    for (name, text) in typed {
        let free = || controls.iter().filter(|control| control.takes != Takes::Nothing);
        let control = free().find(|control| control.name == *name);
        let control = control.ok_or_else(|| Error::unknown("control", name, free().map(|control| &control.name)))?;
        let text = text.trim();
        let refusal = |cause: &str, hint: &str| Err(Error::input(format!("invalid `{name}`")).cause(cause).hint(hint));
        let is_number = ["true", "false", "null"].contains(&text) || text.parse().is_ok_and(f64::is_finite);
        let value = match control.takes {
            Takes::Word if is_word(text) => Value::from(text).to_string(),
            Takes::Word => return refusal("it is not a plain name", "use only letters, digits, spaces, `_` and `-`"),
            _ if is_number => text.to_owned(),
            _ => return refusal("it is not a number", "write one such as 1500 or 0.25, with a point and no unit"),
        };
        if text != control.value {
            assignments.push(format!("{name}={value}"));
        }
    }
    Ok(assignments)
}
