//! The commands, and the flags that all of them take.

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use talweg_core::error::Result;

use super::{
    check, completions, diff, explain, gc, graph, import, init, messages, net, optimise, pack, reproduce, run, schema,
    serve, show, sql, stages, sweep, verify,
};
use crate::threads;

/// Decide how to maintain check dams and debris basins in mountain torrents.
///
/// A study is one YAML file of stages. Each result is stored under the hash of its content, so a
/// rerun computes only what changed. PIPELINE is such a file, or the name of a shipped study.
#[derive(Parser)]
#[command(
    name = "talweg",
    version,
    after_help = "\
Examples:
  talweg reproduce
  talweg run claret --set inspection_years=2
  talweg show claret costs

Exit status: 0 done, 1 a stage failed, 2 bad usage or input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use. The results do not depend on it [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Make any warning an error, with exit status 2
    #[arg(long, global = true)]
    strict: bool,
    /// The form of logs, progress, warnings and errors on standard error
    #[arg(long, global = true, value_enum, value_name = "FORM", default_value = "text")]
    messages: messages::Form,
}

#[derive(Subcommand)]
enum Command {
    Reproduce(reproduce::Args),
    Run(run::Args),
    Show(show::Args),
    Sql(sql::Args),
    Sweep(Box<sweep::Args>),
    Optimise(Box<optimise::Args>),
    #[command(hide = true)]
    SweepTask(sweep::TaskArgs),
    Serve(serve::Args),
    Explain(explain::Args),
    Pack(pack::Args),
    Check(check::Args),
    Graph(graph::Args),
    Net(net::Args),
    Diff(diff::Args),
    Init(init::Args),
    Import(import::Args),
    Stages(stages::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Verify(verify::Args),
    Gc(gc::Args),
}

impl Command {
    fn call(self) -> Result<()> {
        match self {
            Self::Reproduce(args) => args.call(),
            Self::Run(args) => args.call(),
            Self::Show(args) => args.call(),
            Self::Sql(args) => args.call(),
            Self::Sweep(args) => args.call(),
            Self::Optimise(args) => args.call(),
            Self::SweepTask(args) => args.call(),
            Self::Serve(args) => args.call(),
            Self::Explain(args) => args.call(),
            Self::Pack(args) => args.call(),
            Self::Check(args) => args.call(),
            Self::Graph(args) => args.call(),
            Self::Net(args) => args.call(),
            Self::Diff(args) => args.call(),
            Self::Init(args) => args.call(),
            Self::Import(args) => args.call(),
            Self::Stages(args) => args.call(),
            Self::Schema(args) => args.call(),
            Self::Completions(args) => args.call(Cli::command()),
            Self::Verify(args) => args.call(),
            Self::Gc(args) => args.call(),
        }
    }
}

/// Every command takes `--store` and `--out`, so that a script can pass the same flags to all.
fn parse() -> Cli {
    let with_flag = |command: clap::Command, flag: &'static str| {
        let has_it = command.get_arguments().any(|argument| argument.get_long() == Some(flag));
        if has_it { command } else { command.arg(clap::Arg::new(flag).long(flag).hide(true)) }
    };
    let matches =
        Cli::command().mut_subcommands(|command| ["store", "out"].into_iter().fold(command, with_flag)).get_matches();
    Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

pub fn main() -> ExitCode {
    let cli = parse();
    talweg_core::panic::keep_places();
    #[cfg(unix)]
    super::signals::watch();
    messages::set_up(cli.messages, cli.strict);
    match threads::on_pool(cli.jobs.map(usize::from), || cli.command.call()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            messages::error(&error);
            ExitCode::from(error.exit_status())
        }
    }
}

#[test]
fn every_argument_has_help() {
    for command in Cli::command().get_subcommands().filter(|command| !command.is_hide_set()) {
        for argument in command.get_arguments().filter(|argument| !argument.is_hide_set()) {
            assert!(argument.get_help().is_some(), "`{}` of `{}`", argument.get_id(), command.get_name());
        }
    }
}
