//! The JSON Schema of a pipeline file, with which editors complete and check it.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};
use talweg_core::stage::StageKind;
use talweg_engine::pipeline::{Scheme, WrittenLaw};
use talweg_report::Spec;

use crate::catalogue::CATALOGUE;

/// A parameter can stand for any value.
fn parameter() -> Value {
    json!({"type": "string", "pattern": "\\$"})
}

/// Widens a schema to what a pipeline accepts: `$name` for a value, a number for a text, one item for a list.
fn widen(schema: &mut Value) {
    let Some(entries) = schema.as_object_mut() else { return };
    for (key, value) in entries.iter_mut() {
        match (key.as_str(), value) {
            ("properties", Value::Object(each)) => each.values_mut().for_each(widen_value),
            ("items" | "additionalProperties", value @ Value::Object(_)) => widen_value(value),
            ("anyOf" | "oneOf" | "allOf", Value::Array(forms)) => forms.iter_mut().for_each(widen),
            _ => {}
        }
    }
}

fn widen_value(schema: &mut Value) {
    widen(schema);
    let is = |kind: &str| schema["type"] == kind || schema["type"][0] == kind;
    let mut forms = vec![schema.clone(), parameter()];
    if is("string") && schema.get("enum").is_none() {
        forms.push(json!({"type": ["number", "boolean"]}));
    }
    if is("array") && schema["items"].is_object() {
        forms.push(schema["items"].clone());
    }
    let description = schema.get("description").cloned();
    *schema = json!({"anyOf": forms});
    if let Some(description) = description {
        schema["description"] = description;
    }
}

/// What holds for a stage of one kind.
fn rule(kind: &StageKind, with: Value) -> Value {
    let ports = kind.inputs.iter().map(|port| (port.name.to_owned(), json!({"description": port.about})));
    let inputs =
        json!({"properties": ports.collect::<serde_json::Map<_, _>>(), "additionalProperties": kind.open_inputs});
    json!({
        "if": {"required": ["uses"], "properties": {"uses": {"const": kind.name}}, "not": {"required": ["like"]}},
        "then": {"properties": {"with": with, "inputs": inputs}},
    })
}

pub fn schema() -> Value {
    let mut generator = SchemaSettings::draft07().into_generator();
    let widened = |mut schema: Value| {
        widen(&mut schema);
        schema
    };
    let (mut rules, mut kinds) = (Vec::new(), vec![parameter()]);
    for kind in CATALOGUE.stage_kinds() {
        let with = widened((kind.schema)(&mut generator).to_value());
        kinds.push(json!({"const": kind.name, "description": with["description"].as_str().unwrap_or_default()}));
        rules.push(rule(kind, with));
    }
    let report = generator.subschema_for::<Spec>().to_value();
    let scheme = widened(<Scheme as schemars::JsonSchema>::json_schema(&mut generator).to_value());
    let law = generator.subschema_for::<WrittenLaw>().to_value();
    let definitions: serde_json::Map<_, _> =
        generator.take_definitions(true).into_iter().map(|(name, schema)| (name, widened(schema))).collect();
    let names = |about: &str| json!({"description": about, "type": ["string", "array"], "items": {"type": "string"}});
    let stage = json!({
        "type": "object",
        "additionalProperties": false,
        "properties": {
            "uses": {"description": "The stage's kind.", "anyOf": kinds},
            "like": {"description": "Another stage, whose keys and random numbers this one inherits.", "type": "string"},
            "replicates_of": {"description": "Another stage. This one has its tables in each replicate, stacked.", "type": "string"},
            "count": {"description": "With `replicates_of`: only so many of the replicates.", "anyOf": [{"type": "integer"}, parameter()]},
            "inputs": {"description": "Each input, as STAGE or STAGE.OUTPUT.", "type": "object"},
            "with": {"description": "The kind's parameters. $name stands for one of the pipeline's."},
            "for_each": {"description": "Repeats the stage for each value, and stacks the results.", "type": "object"},
            "by": names("Runs the stage on each group of rows, and stacks the results."),
            "streams": names("The `by` or `for_each` columns whose values each get their own random numbers."),
        },
        "anyOf": [{"required": ["uses"]}, {"required": ["like"]}, {"required": ["replicates_of"]}],
        "allOf": rules,
    });
    let used = json!({
        "type": ["string", "object"],
        "additionalProperties": false,
        "required": ["path"],
        "properties": {
            "path": {"description": "The pipeline's file.", "type": "string"},
            "params": {"description": "Values for its parameters.", "type": "object"},
            "share": names("Parameters of this pipeline to pass on."),
        },
    });
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "talweg pipeline",
        "type": "object",
        "additionalProperties": false,
        "properties": {
            "name": {"description": "Names the report's folder. Default: the file's name.", "type": "string"},
            "seed": {"description": "The root of all random numbers.", "anyOf": [{"type": "integer", "minimum": 0}, parameter()]},
            "params": {"description": "Values that $name stands for, and that --set and --vary change.", "type": "object"},
            "params_from": names("Tables with the columns `parameter` and `value`, such as a fit's result."),
            "include": names("Files whose parameters, stages and report join this one's."),
            "use": {"description": "Other pipelines, whose stages are read as NAME/STAGE.", "type": "object", "additionalProperties": used},
            "replicates": {"description": "How often the study is repeated, for its intervals.", "anyOf": [{"type": "integer"}, parameter(), scheme]},
            "uncertain": {"description": "A law for each value in doubt, named as for --set.", "type": "object", "additionalProperties": {"anyOf": [law, parameter(), {"type": "null"}]}},
            "stages": {"type": "object", "additionalProperties": stage},
            "report": report,
        },
        "definitions": definitions,
    })
}
