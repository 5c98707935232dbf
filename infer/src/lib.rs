//! Qualifier inference for reachability types with arenas.

mod analysis;
mod blame;
mod checked;
mod cli;
mod core_text;
mod diagnostic;
mod elaborate;
mod elaborated;
mod erase;
mod expect;
mod experiment;
mod front;
mod generate;
mod graph;
mod index;
mod inference;
mod lsp;
mod monitor;
mod options;
mod placement;
mod query;
mod random;
mod recheck;
mod reference;
mod render;
mod report;
mod salvage;
mod shapes;
mod source;
mod span;
mod spelling;
mod stable;
mod syntax;
#[cfg(feature = "test-support")]
#[doc(hidden)]
pub mod test_support;

pub use analysis::{Analysis, analyze};
#[doc(hidden)]
pub use cli::main;
pub use core_text::{CoreProgram, check_core};
pub use diagnostic::{Code, Diagnostic, Edit, Help, Label};
pub use expect::{Unmet, unmet_expectations};
pub use options::{Arenas, Avoidance, Generalisation, Options, Parameters, Solver};
pub use report::{Binding, BindingKind};
pub use source::{DecodeError, Position, Source};
pub use span::Span;

/// Runs `f`, on a new stack segment if little of this one is left. Every recursion over a tree
/// that the user controls goes through here.
#[inline]
pub(crate) fn deeper<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, f)
}
