//! The command line and the language server.
//!
//! It must not know of constraints or the solver: it asks the layers above, and does all input and output.

pub(crate) mod cli;
pub(crate) mod lsp;
