//! Every place where a name is written, with the place that binds it.

use super::View;
use crate::Span;
use crate::shapes::tree::BinderId;
use crate::syntax::{normalize, token_spans};

/// Both spans are of the name alone, without any `prefix.`, `@1` or bound.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub span: Span,
    pub definition: Span,
}

impl View<'_> {
    /// Those of values, qualifier variables and types. A definition is an occurrence too.
    pub(crate) fn occurrences(&self) -> Vec<Occurrence> {
        let tree = &self.inferred.tree;
        let bound = tree.binders.iter().map(|(id, binder)| (binder.span, id));
        let values = bound.chain(tree.uses.iter().copied()).filter_map(|(span, id)| {
            let binder = &tree.binders[id];
            let name = Some(self.ast.symbols.name(binder.symbol?));
            Some((self.name_in(span, name)?, self.name_in(binder.span, name)?))
        });
        let variables = tree.binders.iter().filter(|(_, binder)| binder.type_symbol.is_some());
        let definitions =
            variables.map(|(_, binder)| binder.span).chain(tree.type_uses.iter().map(|it| it.1));
        let types = definitions.map(|span| (span, span)).chain(tree.type_uses.iter().copied());
        let types = types.filter_map(|(span, definition)| {
            self.name_in(span, None).zip(self.name_in(definition, None))
        });
        let written =
            values.chain(types).filter(|&(_, definition)| !self.additions.is_inside(definition));
        let original = |(span, definition)| Occurrence {
            span: self.additions.original(span),
            definition: self.additions.original(definition),
        };
        written.map(original).collect()
    }

    /// What the names refer to, in a form that does not depend on how they are spelt.
    pub(crate) fn resolution(&self) -> (Vec<BinderId>, Vec<usize>) {
        let tree = &self.inferred.tree;
        let mut definitions: Vec<_> =
            tree.type_uses.iter().map(|&(_, definition)| definition).collect();
        definitions.sort_unstable();
        let rank =
            |&(_, definition): &(Span, Span)| definitions.partition_point(|&it| it < definition);
        (
            tree.uses.iter().map(|&(_, binder)| binder).collect(),
            tree.type_uses.iter().map(rank).collect(),
        )
    }

    /// The first word in `span` that is no prefix, and that is `name` if there is one.
    fn name_in(&self, span: Span, name: Option<&str>) -> Option<Span> {
        let text = self.placed.text().get(span.range())?;
        let is_meant = |pair: &&[Span]| {
            let [word, next] = [pair[0], pair[1]].map(|token| &text[token.range()]);
            word != "." && next != "." && name.is_none_or(|name| normalize(word) == name)
        };
        let word = token_spans(text).windows(2).find(is_meant)?[0];
        Some(Span { start: span.start + word.start, end: span.start + word.end })
    }
}
