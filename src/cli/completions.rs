use talweg_core::error::Result;

use super::output::print;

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
    pub fn call(self, mut program: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "talweg", &mut script);
        print(script)
    }
}
