//! `infer lsp`.

use clap::Args;

use super::InferenceFlags;
use super::console::{Console, Status};
use crate::app::lsp::{self, Ending};
use crate::present::render::Signs;

/// Serve an editor over the Language Server Protocol, on standard input and output
///
/// It gives diagnostics, inlay hints, hovers, definitions, references, renaming, symbols,
/// completion and quick fixes.
#[derive(Debug, Args)]
#[command(after_help = "Example, for Neovim:\n  :lua vim.lsp.start { cmd = { 'infer', 'lsp' } }")]
pub(super) struct Lsp {
    /// Changes nothing. Some editors pass it to every server
    #[arg(long)]
    stdio: bool,
    /// Write `<>` for `♦` in hints, edits and messages
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    inference: InferenceFlags,
}

impl Lsp {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        match lsp::serve(self.inference.options(), Signs::ascii_if(self.ascii)) {
            Ok(Ending::Orderly) => Status::Accepted,
            // The protocol asks for status 1 here.
            Ok(Ending::Abrupt) => Status::Rejected,
            Err(error) => console.error(&format!("cannot talk to the editor: {error}")),
        }
    }
}
