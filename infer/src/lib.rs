//! Qualifier inference for reachability types with arenas.
//!
//! Start with [`analyze`].

// The layers, in the order of the pipeline. Each imports only those above it, which
// `tests/tests/layers.rs` holds it to. The blank lines keep rustfmt from sorting them.

mod base;

mod syntax;

mod shapes;

mod constraints;

mod search;

mod elaborate;

mod explain;

mod driver;

mod present;

mod lab;

mod app;

#[cfg(feature = "test-support")]
#[doc(hidden)]
pub mod test_support;

#[doc(hidden)]
pub use app::cli::main;
pub use base::diagnostic::{Code, Diagnostic, Edit, Help, Label};
pub use base::options::{
    Arenas, Avoidance, Generalisation, Instances, Options, Parameters, Scopes, Solver,
};
pub use base::source::{DecodeError, Position, Source};
pub use base::span::Span;
pub(crate) use base::stack::deeper;
pub use driver::analysis::{Analysis, analyze};
pub use elaborate::core_text::{CoreProgram, check_core};
pub use explain::report::{Binding, BindingKind};
pub use lab::expect::{Unmet, unmet_expectations};
pub use present::typing;
