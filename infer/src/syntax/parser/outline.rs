//! The top-level statements of a text, and the names that are written in each.

use std::ops::Range;

use super::Parser;
use crate::Diagnostic;
use crate::base::links::Links;
use crate::syntax::ast::{Ast, Symbol};

/// A parsed text that knows where its names are.
pub(crate) struct Outline {
    pub ast: Ast,
    pub errors: Vec<Diagnostic>,
    /// Each name that is bound or used, after its offset, in source order.
    names: Vec<(u32, Symbol)>,
}

impl Outline {
    pub(crate) fn new(text: &str, links: &Links) -> Self {
        let mut parser = Parser { names: Some(Vec::new()), ..Parser::new(text) };
        parser.linked(links);
        let (errors, mut names) = (parser.errors(), parser.names.take().unwrap_or_default());
        // Those of a statement with an error are read twice.
        if !errors.is_empty() {
            names.sort_unstable();
        }
        Self { ast: parser.ast, errors, names }
    }

    /// The names between two offsets, whatever they refer to. `prefix.member` counts as both its words.
    pub(crate) fn names(&self, offsets: Range<u32>) -> impl Iterator<Item = Symbol> {
        let first = self.names.partition_point(|&(at, _)| at < offsets.start);
        self.names[first..].iter().take_while(move |it| it.0 < offsets.end).map(|it| it.1)
    }
}
