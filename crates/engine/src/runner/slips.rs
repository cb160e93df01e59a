//! Slips in a step's inputs that the runner finds for any stage kind.

use talweg_core::error::Error;
use talweg_core::stage::Port;
use talweg_core::table::{Kind, Table, doubts};

use crate::pipeline::{Role, Step, TableRef, Wire};

/// `inputs` follows `step.inputs`.
pub fn in_inputs(step: &Step, inputs: &[Table]) -> impl Iterator<Item = Error> + use<> {
    in_columns(step, inputs).into_iter().chain(pooled_groups(step, inputs)).chain(unmatched_groups(step, inputs))
}

fn in_columns(step: &Step, inputs: &[Table]) -> Vec<Error> {
    let of_port = |port: &Port| {
        let index = step.inputs.iter().position(|wire| wire.name == port.name)?;
        // A table whose columns are declared was computed, and holds no slip of a person's.
        let TableRef { step: maker, output } = &step.inputs[index].table;
        maker.recipe.kind.outputs[*output]
            .columns
            .is_empty()
            .then(|| doubts(&inputs[index].without(&step.recipe.by), port.name, port.columns))
    };
    step.recipe.kind.inputs.iter().filter_map(of_port).flatten().collect()
}

/// An input that holds the results of several groups or repeats, which this stage would take for one sample.
fn pooled_groups(step: &Step, inputs: &[Table]) -> Option<Error> {
    let of_wire = |(wire, table): (&Wire, &Table)| {
        let port = step.recipe.kind.inputs.iter().find(|port| port.name == wire.name && !port.columns.is_empty())?;
        let maker = &wire.table.step.recipe;
        let gathered = wire.table.step.replication.as_ref().filter(|own| matches!(own.role, Role::Gather));
        let numbered = gathered.map(|own| own.column.as_str());
        let is_pooled = |name: &&str| {
            !step.recipe.by.iter().any(|own| own == name)
                // A stage that is told of a `group` column keeps the groups apart by itself.
                && step.recipe.with.get("group").is_none_or(|group| group.to_json() != *name)
                && port.columns.iter().all(|column| column.name != *name)
                && table.groups(&[name]).is_ok_and(|groups| groups.len() > 1)
        };
        let name = maker.by.iter().map(String::as_str).chain(maker.labels.names()).chain(numbered).find(is_pooled)?;
        let doubt = Error::input(format!("the results for several values of `{name}` are pooled"))
            .cause("the stage above ran for each of them, and this one takes all their rows together")
            .hint(format!(
                "add `by: {name}` here and in the stages below; to pool them, pass them through an `sql` stage"
            ));
        Some(doubt.in_input(&wire.name, None))
    };
    step.inputs.iter().zip(inputs).find_map(of_wire)
}

/// One name such as `3bis` makes a file's column text, and its `1` is then not another file's number 1.
fn unmatched_groups(step: &Step, inputs: &[Table]) -> Option<Error> {
    step.recipe.by.iter().find_map(|name| {
        let input_where = |is_so: fn(Kind) -> bool| {
            let has = |table: &Table| table.find(name).is_some_and(|column| !column.is_empty() && is_so(column.kind()));
            inputs.iter().position(has).map(|index| &step.inputs[index].name)
        };
        let of_text = input_where(|kind| kind == Kind::Text)?;
        let of_numbers = input_where(Kind::is_number)?;
        let doubt = Error::input(format!("no group of `{name}` has rows of both `{of_text}` and `{of_numbers}`"))
            .cause("the column is text in the first, and numbers in the second")
            .hint(format!("give the `read` stage of `{of_numbers}` the key `types: {{{name}: text}}`"));
        Some(doubt.in_input(of_numbers, None))
    })
}
