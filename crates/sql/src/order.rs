//! Gives the rows of any query one fixed order. By default polars leaves it to random hashes.

use std::sync::Arc;

use polars::prelude::DslPlan;
use polars_ops::frame::MaintainOrderJoin;

/// Groups come in order of first appearance, joins in the order of the left table and then the
/// right, and sorts are stable.
pub fn fixed(mut plan: DslPlan) -> DslPlan {
    fix(&mut plan);
    plan
}

fn fix(plan: &mut DslPlan) {
    let below = |input: &mut Arc<DslPlan>| fix(Arc::make_mut(input));
    match plan {
        DslPlan::IR { dsl, .. } => *plan = fixed(DslPlan::clone(dsl)),
        DslPlan::GroupBy { input, maintain_order, .. } => {
            *maintain_order = true;
            below(input);
        }
        DslPlan::Distinct { input, options } => {
            options.maintain_order = true;
            below(input);
        }
        DslPlan::Sort { input, sort_options, .. } => {
            sort_options.maintain_order = true;
            below(input);
        }
        DslPlan::Join { input_left, input_right, options, .. } => {
            Arc::make_mut(options).args.maintain_order = MaintainOrderJoin::LeftRight;
            below(input_left);
            below(input_right);
        }
        DslPlan::Union { inputs, args } => {
            args.maintain_order = true;
            inputs.iter_mut().for_each(fix);
        }
        DslPlan::HConcat { inputs, .. } => inputs.iter_mut().for_each(fix),
        DslPlan::ExtContext { input, contexts } => {
            below(input);
            contexts.iter_mut().for_each(fix);
        }
        DslPlan::PipeWithSchema { input, .. } => *input = input.iter().cloned().map(fixed).collect(),
        DslPlan::Filter { input, .. }
        | DslPlan::Cache { input, .. }
        | DslPlan::Select { input, .. }
        | DslPlan::Gather { input, .. }
        | DslPlan::HStack { input, .. }
        | DslPlan::MatchToSchema { input, .. }
        | DslPlan::Slice { input, .. }
        | DslPlan::MapFunction { input, .. } => below(input),
        _ => {}
    }
}
