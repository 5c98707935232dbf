//! `infer graph`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::InferenceFlags;
use super::console::{Console, Status};
use super::verdict::inspect;
use crate::present::graph::Graph;

/// Draw who reaches whom, with arenas as boxes
///
/// A solid arrow leads from a name to each atom of its qualifier, and a dashed one from a cell to
/// what it may hold. Names that reach nothing are left out.
#[derive(Debug, Args)]
#[command(
    after_help = "Examples:\n  infer graph --format svg prog.ra > prog.svg\n  infer graph prog.ra | dot -Tpdf > prog.pdf"
)]
pub(super) struct Draw {
    /// The program, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Picture,
    #[command(flatten)]
    inference: InferenceFlags,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Picture {
    /// Input for Graphviz
    #[default]
    Dot,
    /// A finished picture, which needs no other program
    Svg,
}

impl Draw {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        inspect(console, &self.path, &self.inference.options(), |source, view| {
            let graph = Graph::new(view);
            match self.format {
                Picture::Dot => Ok(graph.dot()),
                Picture::Svg => graph.svg().ok_or_else(|| {
                    format!(
                        "the graph of {} is too large to lay out; use `--format dot`",
                        source.name()
                    )
                }),
            }
        })
    }
}
