//! Indices, spans, sources, diagnostics, options, budgets and timings.
//!
//! It must not know the language: no token, term or type.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod flags;
pub(crate) mod index;
pub(crate) mod links;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod source;
pub(crate) mod span;
pub(crate) mod spelling;
pub(crate) mod stack;
pub(crate) mod timings;
pub(crate) mod turns;
