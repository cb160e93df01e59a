//! The reference of the stage kinds, written from their declarations.

use schemars::generate::SchemaSettings;
use serde_json::Value;
use talweg_core::stage::{Family, Port, StageKind};

use crate::catalogue::CATALOGUE;

fn schema(kind: &StageKind) -> Value {
    (kind.schema)(&mut SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true).into_generator())
        .to_value()
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|")
}

fn about(schema: &Value) -> String {
    one_line(schema["description"].as_str().unwrap_or_default())
}

pub fn about_kind(kind: &StageKind) -> String {
    about(&schema(kind))
}

/// Each kind's name and first sentence.
pub fn list() -> String {
    let mut text = String::new();
    for Family { title, kinds } in CATALOGUE.families() {
        text += &format!("{title}\n");
        for kind in *kinds {
            let about = about(&schema(kind));
            text +=
                &format!("  {:<20}{}\n", kind.name, about.split_inclusive(". ").next().unwrap_or_default().trim_end());
        }
        text += "\n";
    }
    text + "`talweg stages KIND` gives a kind's inputs, parameters and columns.\n"
}

/// Every kind, as Markdown.
pub fn page() -> String {
    let mut text = "# Stage kinds\n\nThis page is the output of `talweg stages --all`.\n".to_owned();
    for Family { title, kinds } in CATALOGUE.families() {
        text += &format!("\n## {title}\n");
        text.extend(kinds.iter().map(|kind| format!("\n{}", of(kind))));
    }
    text
}

pub fn of(kind: &StageKind) -> String {
    let schema = schema(kind);
    let mut text = format!("### `{}`\n\n{}\n", kind.name, about(&schema));
    let mut rows = Vec::new();
    parameters("", &schema, &mut rows);
    if !rows.is_empty() {
        text += &format!("\n| `with` | Type | Default | Meaning |\n|---|---|---|---|\n{}", rows.concat());
    }
    text.extend(kind.inputs.iter().map(|input| port(if input.optional { "Optional input" } else { "Input" }, input)));
    if kind.open_inputs {
        text += "\nInputs of any other name may be wired.\n";
    }
    text.extend(kind.outputs.iter().map(|output| port("Output", output)));
    text
}

fn port(role: &str, port: &Port) -> String {
    let mut text = format!("\n{role} `{}`. {}\n", port.name, one_line(port.about));
    if !port.columns.is_empty() {
        text += "\n| Column | Type | Meaning |\n|---|---|---|\n";
    }
    for column in port.columns {
        let optional = if column.optional { ", optional" } else { "" };
        text += &format!("| `{}` | {}{optional} | {} |\n", column.name, column.kind, one_line(column.about));
    }
    text
}

/// The forms that a value may take, less "nothing".
fn forms(schema: &Value) -> Vec<&Value> {
    match ["anyOf", "oneOf", "allOf"].iter().find_map(|key| schema[key].as_array()) {
        Some(options) => options.iter().filter(|option| option["type"] != "null").flat_map(forms).collect(),
        None => vec![schema],
    }
}

fn parameters(prefix: &str, schema: &Value, rows: &mut Vec<String>) {
    for form in forms(schema) {
        for (name, property) in form["properties"].as_object().into_iter().flatten() {
            let required = form["required"].as_array().is_some_and(|names| names.iter().any(|found| found == name));
            let default = match &property["default"] {
                _ if required => "required".to_owned(),
                Value::Null | Value::Object(_) => String::new(),
                value => format!("`{value}`"),
            };
            rows.push(format!("| `{prefix}{name}` | {} | {default} | {} |\n", type_name(property), about(property)));
            parameters(&format!("{prefix}{name}."), property, rows);
        }
        for (key, step) in [("items", "N"), ("additionalProperties", "NAME")] {
            if form[key].is_object() {
                parameters(&format!("{prefix}{step}."), &form[key], rows);
            }
        }
    }
}

fn type_name(schema: &Value) -> String {
    let name = |form: &Value| {
        if let Some(choices) = form["enum"].as_array().cloned().or(form.get("const").map(|only| vec![only.clone()])) {
            return choices
                .iter()
                .filter_map(Value::as_str)
                .map(|choice| format!("`{choice}`"))
                .collect::<Vec<_>>()
                .join(" or ");
        }
        let range = match (form.get("minimum"), form.get("exclusiveMinimum"), form.get("maximum")) {
            (Some(low), _, Some(high)) => format!(", {low} to {high}"),
            (Some(low), ..) => format!(" ≥ {low}"),
            (_, Some(low), _) => format!(" > {low}"),
            _ => String::new(),
        };
        match form["type"].as_str().or(form["type"][0].as_str()) {
            Some("number") => format!("number{range}"),
            Some("integer") => format!("whole number{range}"),
            Some("string") => "text".to_owned(),
            Some("boolean") => "true or false".to_owned(),
            Some("array") => format!("list of {}", type_name(&form["items"])),
            Some("object") => "map".to_owned(),
            _ => "any".to_owned(),
        }
    };
    forms(schema).into_iter().map(name).collect::<indexmap::IndexSet<_>>().into_iter().collect::<Vec<_>>().join(" or ")
}
