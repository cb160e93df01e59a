use clap::CommandFactory;

use super::output::print;
use crate::error::Result;

/// Print the script with which a shell completes talweg's commands
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg completions bash > ~/.local/share/bash-completion/completions/talweg
  talweg completions fish > ~/.config/fish/completions/talweg.fish")]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Cli::command(), "talweg", &mut script);
        print(script)
    }
}
