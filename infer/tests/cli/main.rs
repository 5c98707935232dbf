//! The `infer` command, run as its users run it.

mod commands;
mod data;
mod diagnostics;
mod expectations;
mod experiment;
mod files;
mod formats;
mod generate;
mod graph;
mod imports;
mod input;
mod limits;
mod limits_of_inference;
mod limits_of_memory;
mod lsp;
mod manual;
mod placement;
mod rewriting;
mod sandbox;
mod shape_errors;
mod step;
mod why;
