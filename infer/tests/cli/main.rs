//! The `infer` command, run as its users run it.

mod commands;
mod diagnostics;
mod expectations;
mod generate;
mod graph;
mod input;
mod limits;
mod limits_of_inference;
mod lsp;
mod manual;
mod rewriting;
mod sandbox;
mod why;
