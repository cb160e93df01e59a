//! `like`: a stage that starts from another.

use std::sync::Arc;

use indexmap::IndexMap;
use talweg_core::error::{Error, Result, quoted};
use talweg_core::yaml::Entry;

use super::recipe::WrittenStage;

const MAX_CHAIN: usize = 16;

type Stages = IndexMap<Arc<str>, WrittenStage>;

/// Gives each stage all that it inherits.
pub fn write_out_likes(stages: &mut Stages) -> Result<()> {
    (0..stages.len()).try_for_each(|index| inherit(stages, index, &mut Vec::new()))
}

/// `waiting` holds the stages that are like this one, and are not yet written out.
fn inherit(stages: &mut Stages, index: usize, waiting: &mut Vec<usize>) -> Result<()> {
    let own = stages[index].node.clone();
    let Some(like) = own.get("like") else { return Ok(()) };
    let name = like.as_text()?;
    let model = stages.get_index_of(name).ok_or_else(|| Error::unknown("stage", name, stages.keys()).at(&like.at))?;
    waiting.push(index);
    if waiting.contains(&model) || waiting.len() > MAX_CHAIN {
        return Err(Error::input("`like` goes round in a circle, or too far")
            .cause(format!("it leads through {}", quoted(waiting.iter().map(|&at| stages.keys()[at].clone()))))
            .hint("write one of these stages in full")
            .at(&like.at));
    }
    inherit(stages, model, waiting)?;
    let mut merged = stages[model].node.clone();
    for entry in own.without("like").entries()? {
        let value = match merged.get(&entry.key) {
            Some(inherited) if matches!(&*entry.key, "with" | "inputs") => {
                inherited.overlaid(entry.value.entries()?, &entry.at)?
            }
            _ => entry.value.clone(),
        };
        merged = merged.overlaid(&[Entry { value, ..entry.clone() }], &own.at)?;
    }
    stages[index].node = merged;
    let inherited = stages[model].lineage.clone();
    stages[index].lineage.extend(inherited);
    Ok(())
}
