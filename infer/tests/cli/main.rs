//! The `infer` command, run as its users run it.

mod commands;
mod diagnostics;
mod expectations;
mod input;
mod limits;
mod manual;
mod rewriting;
mod sandbox;
