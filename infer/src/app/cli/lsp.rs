//! `infer lsp`.

use clap::Args;

use super::InferenceFlags;
use super::console::{Console, Status};
use crate::app::lsp::{self, Ending};

/// Serve an editor over the Language Server Protocol, on standard input and output
///
/// It gives diagnostics, inlay hints, hovers, definitions and quick fixes.
#[derive(Debug, Args)]
#[command(after_help = "Example, for Neovim:\n  :lua vim.lsp.start { cmd = { 'infer', 'lsp' } }")]
pub(super) struct Lsp {
    /// Changes nothing. Some editors pass it to every server
    #[arg(long)]
    stdio: bool,
    #[command(flatten)]
    inference: InferenceFlags,
}

impl Lsp {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        match lsp::serve(self.inference.options()) {
            Ok(Ending::Orderly) => Status::Accepted,
            // The protocol asks for status 1 here.
            Ok(Ending::Abrupt) => Status::Rejected,
            Err(error) => console.error(&format!("cannot talk to the editor: {error}")),
        }
    }
}
