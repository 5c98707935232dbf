//! The `infer` command, run as its users run it.

mod commands;
mod diagnostics;
mod expectations;
mod input;
mod limits;
mod rewriting;
mod sandbox;
