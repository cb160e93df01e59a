use std::collections::HashMap;

use talweg_core::error::Result;
use talweg_engine::pipeline::Step;

use super::options::StudyArgs;
use super::output::print;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Language {
    Mermaid,
    Dot,
}

/// Print the graph of stages
#[derive(clap::Args)]
#[command(after_help = "Example:\n  talweg graph claret costs --format dot | dot -Tsvg > graph.svg")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// Draw only what these stages need
    #[arg(value_name = "STAGE")]
    stages: Vec<String>,
    /// The language to write the graph in
    #[arg(long, value_enum, default_value = "mermaid")]
    format: Language,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let study = self.study.open()?;
        let mut pipeline = study.loaded.pipeline(&study.overrides)?;
        let mut targets = pipeline.stages()?;
        if !self.stages.is_empty() {
            targets = self.stages.iter().map(|name| Ok(pipeline.table(name)?.step)).collect::<Result<_>>()?;
        }
        let steps = Step::in_order(&targets, |step| &step.name);
        let numbers: HashMap<&str, usize> =
            steps.iter().enumerate().map(|(number, step)| (step.name.as_str(), number)).collect();
        let dot = self.format == Language::Dot;
        let mut text =
            if dot { "digraph pipeline {\n  rankdir=LR;\n  node [shape=box];\n" } else { "flowchart LR\n" }.to_owned();
        for (number, step) in steps.iter().enumerate() {
            let kind = step.recipe.kind.name;
            text += &if dot {
                format!("  n{number} [label=\"{}\\n{kind}\"];\n", step.name.replace('\\', "\\\\").replace('"', "\\\""))
            } else {
                format!("  n{number}[\"{}<br/>{kind}\"]\n", mermaid_text(&step.name))
            };
            let inputs: indexmap::IndexSet<usize> =
                step.inputs.iter().map(|wire| numbers[wire.table.step.name.as_str()]).collect();
            for input in inputs {
                text +=
                    &if dot { format!("  n{input} -> n{number};\n") } else { format!("  n{input} --> n{number}\n") };
            }
        }
        print(text + if dot { "}\n" } else { "" })
    }
}

fn mermaid_text(name: &str) -> String {
    let escaped =
        |c: char| if c.is_alphanumeric() || "_-/ ".contains(c) { c.to_string() } else { format!("#{};", u32::from(c)) };
    name.chars().map(escaped).collect()
}
