//! The pipeline as one call, and what it found.

use std::time::Duration;

use crate::elaborated::Elaborated;
use crate::syntax::ast::Ast;
use crate::{Diagnostic, Edit, Span};

/// How to infer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {}

/// The outcome of inference on one program.
#[derive(Debug, Default)]
pub struct Analysis {
    pub(crate) ast: Ast,
    /// The checked core program, if the program is accepted.
    pub(crate) core: Option<Elaborated>,
    /// The time that each phase took, in order.
    pub(crate) timings: Vec<(&'static str, Duration)>,
    diagnostics: Vec<Diagnostic>,
}

/// A `val` or a `def`, with what was inferred for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// The name that it binds.
    pub name: String,
    /// `val` or `def`.
    pub kind: BindingKind,
    /// Where the name is bound.
    pub span: Span,
    /// Its qualified type.
    pub ty: String,
    /// The atoms of its outer qualifier.
    pub qualifier: Vec<String>,
    /// Its roots: the names bound with `♦` in its transitive closure, itself included.
    pub reaches: Vec<String>,
}

/// The keyword of a [`Binding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BindingKind {
    /// `val`.
    Val,
    /// `def`.
    Def,
}

/// Parses `text`, infers its annotations, and has the checker verify the result.
pub fn analyze(_text: &str, _options: &Options) -> Analysis {
    Analysis::default()
}

impl Analysis {
    /// Why the program is rejected, in source order. Empty if it is accepted.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Every `val` and `def` that could be typed, in source order.
    pub fn bindings(&self) -> Vec<Binding> {
        Vec::new()
    }

    /// The type of the program's last value, if that could be typed.
    pub fn result_type(&self) -> Option<String> {
        None
    }

    /// The insertions that fill in the program's annotations, in source order.
    pub fn annotations(&self) -> Vec<Edit> {
        Vec::new()
    }

    /// Whether the type of the binding whose name is at `name` is `written`, up to bound names.
    pub(crate) fn has_type(&self, _name: Span, _written: &str) -> bool {
        false
    }

    /// Each constraint as text, with the place that it comes from.
    pub(crate) fn constraints(&self) -> Vec<(Span, String)> {
        Vec::new()
    }

    /// What the solver counted.
    pub(crate) fn counts(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}
