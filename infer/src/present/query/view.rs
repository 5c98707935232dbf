//! An analysis as the user's text sees it, whatever arenas were added.

use std::borrow::Cow;

use super::names::{binder_at, definition_at};
use crate::driver::placement::Additions;
use crate::search::Inferred;
use crate::shapes::tree::BinderId;
use crate::syntax::ast::Ast;
use crate::{Analysis, Source, Span};

/// Its methods take and give places in the user's text.
pub(crate) struct View<'a> {
    /// The text that `ast` and `inferred` point into. [`Self::line`] numbers its lines.
    pub placed: Cow<'a, Source>,
    own: &'a Source,
    pub ast: &'a Ast,
    pub inferred: &'a Inferred,
    pub(super) additions: &'a Additions,
}

impl<'a> View<'a> {
    /// There is none if nothing was inferred.
    pub(crate) fn new(source: &'a Source, analysis: &'a Analysis) -> Option<Self> {
        let Analysis { ast, inferred, additions, .. } = analysis;
        let placed = match &additions.edits()[..] {
            [] => Cow::Borrowed(source),
            edits => Cow::Owned(source.edited(edits)),
        };
        let placed = match &additions.links {
            links if links.is_empty() => placed,
            links => Cow::Owned(Source::new(source.name(), links.text(placed.text()))),
        };
        Some(Self { placed, own: source, ast, inferred: inferred.as_ref()?, additions })
    }

    /// The line on which `span` of the placed text starts: its file if that is imported, and its number.
    pub(crate) fn line(&self, span: Span) -> (Option<&'a str>, u32) {
        let span = self.additions.original(span);
        match self.additions.links.locate(span) {
            Some((file, span)) => (Some(file.source.name()), file.source.position(span.start).line),
            None => (None, self.own.position(span.start).line),
        }
    }

    /// The file that a place from another method is in, where `own` is the user's, and the span there.
    pub(crate) fn place(&self, own: &'a Source, span: Span) -> (&'a Source, Span) {
        self.additions.links.place(own, span)
    }

    /// The name at `offset` or just before it, and its binder.
    pub(crate) fn binder_at(&self, offset: u32) -> Option<(Span, BinderId)> {
        let (span, binder) = binder_at(&self.inferred.tree, self.additions.edited(offset))?;
        (!self.additions.is_inside(span)).then(|| (self.additions.original(span), binder))
    }

    pub(crate) fn definition_at(&self, offset: u32) -> Option<Span> {
        let definition = definition_at(&self.inferred.tree, self.additions.edited(offset))?;
        Some(self.additions.original(definition))
    }

    /// Where `binder` is bound. For an added arena, that is where it would be inserted.
    pub(crate) fn binding(&self, binder: BinderId) -> Span {
        self.additions.original(self.inferred.tree.binders[binder].span)
    }
}
