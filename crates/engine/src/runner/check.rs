//! Checks the wiring of a whole graph before anything runs, and finds what the store already has.

use std::collections::HashMap;
use std::sync::Arc;

use talweg_core::error::{Error, Result};
use talweg_core::stage::{InputHeadings, Port, Varied};
use talweg_core::table::{Heading, Kind, Row, position};

use super::place::place;
use crate::pipeline::{Replication, Role, Step, TableRef, Wire};
use crate::store::{Hash, StageRecord, Store};

#[derive(Default)]
pub struct Plan(HashMap<Hash, Planned>);

struct Planned {
    stored: Option<StageRecord>,
    /// `None` if only running tells.
    headings: Option<Vec<Vec<Heading>>>,
}

impl Plan {
    /// `forced` holds the identities of the steps that must run whatever the store has.
    pub fn of(store: &Store, targets: &[Arc<Step>], forced: &[Hash]) -> Result<Self> {
        let mut plan = Self::default();
        for step in Step::in_order(targets, |step| step.identity) {
            let stored = plan.key(step).filter(|_| !forced.contains(&step.identity)).and_then(|key| store.result(key));
            let headings = match &stored {
                Some(record) => Some(record.outputs.iter().map(|output| output.columns.clone()).collect()),
                None => plan.infer(step).map_err(|error| place(error, step))?,
            };
            plan.0.insert(step.identity, Planned { stored, headings });
        }
        Ok(plan)
    }

    pub fn stored(&self, step: &Step) -> Option<&StageRecord> {
        self.0.get(&step.identity)?.stored.as_ref()
    }

    /// `None` until the table has been computed.
    pub fn hash(&self, table: &TableRef) -> Option<Hash> {
        Some(self.stored(&table.step)?.outputs[table.output].hash)
    }

    pub fn key(&self, step: &Step) -> Option<Hash> {
        Some(step.key(step.inputs.iter().map(|wire| self.hash(&wire.table)).collect::<Option<Vec<_>>>()?))
    }

    pub fn headings(&self, table: &TableRef) -> Option<&[Heading]> {
        Some(&self.0.get(&table.step.identity)?.headings.as_ref()?[table.output])
    }

    /// Those of the base run's step, behind the columns that replicates add.
    fn of_replicates(&self, step: &Step, replication: &Replication) -> Option<Vec<Vec<Heading>>> {
        let number = Heading::new(&replication.column, Kind::Integer);
        let own =
            |wire: &Wire| Some(self.headings(&wire.table)?.iter().filter(|own| **own != number).cloned().collect());
        let inputs: Vec<Vec<Heading>> = step.inputs.iter().map(own).collect::<Option<_>>()?;
        let named =
            |port: &Port| step.inputs.iter().position(|wire| wire.name == port.name).map(|index| inputs[index].clone());
        let ports = step.recipe.kind.outputs.iter();
        let (leading, outputs): (_, Vec<Vec<Heading>>) = match replication.role {
            Role::Repeat { .. } => (vec![number], outputs(step, inputs).ok()??),
            Role::Pool { .. } | Role::Gather => {
                (vec![number], ports.map(|port| named(port).unwrap_or_default()).collect())
            }
            Role::Compare { .. } => (Varied::table(&[]).headings(), ports.map(|_| inputs[0].clone()).collect()),
        };
        Some(outputs.into_iter().map(|own| [leading.clone(), own].concat()).collect())
    }

    fn infer(&self, step: &Step) -> Result<Option<Vec<Vec<Heading>>>> {
        if let Some(replication) = &step.replication {
            return Ok(self.of_replicates(step, replication));
        }
        let known: Option<Vec<_>> =
            step.inputs.iter().map(|wire| self.headings(&wire.table).map(<[_]>::to_vec)).collect();
        known.map_or(Ok(None), |inputs| outputs(step, inputs))
    }
}

/// Checks a step against the columns of its inputs, and gives the columns of its outputs.
pub fn outputs(step: &Step, inputs: Vec<Vec<Heading>>) -> Result<Option<Vec<Vec<Heading>>>> {
    let recipe = &step.recipe;
    let mut inputs = InputHeadings(step.inputs.iter().map(|wire| wire.name.clone()).zip(inputs).collect());
    let mut leading = Vec::new();
    for name in &recipe.by {
        let mut kind = None;
        for headings in inputs.0.values_mut() {
            let found = position(headings.iter().map(|heading| heading.name.as_str()), name);
            kind = kind.or(found.map(|index| headings.remove(index).kind));
        }
        let kind = kind.ok_or_else(|| {
            let known: indexmap::IndexSet<&str> =
                inputs.0.values().flatten().map(|heading| heading.name.as_str()).collect();
            let error = Error::unknown("column", name, &known).within("`by`");
match talweg_core::error::nearest(name, &Vec::from_iter(known)) {
Some(_) => error,
None => error.hint(format!("`by` splits the inputs on a column: add `{name}` to one of them, name the column that tells their groups apart, or remove it from `by`")),
}
        })?;
        leading.push(Heading::new(name, kind));
    }
    leading.extend(recipe.labels.headings());

    for port in recipe.kind.inputs.iter().filter(|port| inputs.0.contains_key(port.name)) {
        for column in port.columns.iter().filter(|column| !column.optional) {
            inputs.require(port.name, column.name)?;
        }
    }
    let each: Vec<_> = recipe.repeats.iter().map(|stage| stage.headings(&inputs)).collect::<Result<_>>()?;
    let Some(mut each) = each.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
    let mut outputs = each.swap_remove(0);
    for (own, other) in each.iter().flat_map(|other| other.iter().enumerate()) {
        for (heading, other) in outputs[own].iter_mut().zip(other) {
            heading.kind = heading.kind.common(other.kind).unwrap_or(Kind::Text);
        }
    }
    let labelled = |own: Vec<Heading>| {
        let added = leading.iter().filter(|label| own.iter().all(|heading| heading.name != label.name));
        added.chain(&own).cloned().collect()
    };
    Ok(Some(outputs.into_iter().map(labelled).collect()))
}
