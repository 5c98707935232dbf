//! `infer completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use super::console::{Console, Status};

/// Print a completion script for a shell
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  infer completions bash > ~/.local/share/bash-completion/completions/infer"
)]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "infer", &mut script);
        console.print(script);
        Status::Accepted
    }
}
