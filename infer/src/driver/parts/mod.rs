//! A long program as several short ones, which are analysed side by side, or again only when they change.
//!
//! Parts share [closed](split) statements and nothing else. By the laws of inference each unit is then
//! inferred as it is in the whole, and the checker verifies each part as a program. Where the results
//! of the parts do not add up to that of the whole, there is none, and the caller analyses the whole.

mod excerpt;
mod split;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub(crate) use self::excerpt::{Excerpt, Identity};
use crate::base::links::Links;
use crate::driver::analysis::with_suggestions;
use crate::driver::link;
use crate::driver::stable::{Omission, Written};
use crate::syntax::outline::{Outline, Sections};
use crate::{
    Analysis, Arenas, Code, Diagnostic, Edit, Options, Scopes, Solver, Span, shapes, syntax,
};

/// How a text is split.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grain {
    /// A text with fewer bytes stays whole.
    least: usize,
    /// The length of a part in bytes, on average.
    part: usize,
    /// A part's own statements are at least this many times as long as those that it borrows.
    own_per_borrowed: usize,
}

impl Grain {
    /// For one analysis, in which all that is borrowed is work done twice.
    pub(crate) const COARSE: Self = Self { least: 36 << 10, part: 8 << 10, own_per_borrowed: 4 };
    /// For an editor, which waits for the part that has changed.
    pub(crate) const FINE: Self = Self { part: 4 << 10, own_per_borrowed: 2, ..Self::COARSE };
}

pub(crate) struct Parts {
    pub excerpts: Vec<Excerpt>,
    /// The files of the whole.
    pub links: Links,
    /// The linked text.
    text: String,
    syntax_errors: Vec<Diagnostic>,
    options: Options,
}

impl Parts {
    /// `text` and its imports in parts, if that makes more than one. `known` is what was read of an
    /// earlier version of it.
    pub(crate) fn new(
        text: &str,
        options: &Options,
        grain: Grain,
        known: &mut Sections,
    ) -> Option<Self> {
        // Otherwise callers can change a definition, or there is one system to compare.
        let is_modular = options.has_every_technique()
            && options.scopes == Scopes::Written
            && (options.arenas, options.solver) == (Arenas::Written, Solver::Fast);
        let (links, errors) = is_modular.then(|| link::load(text, options))?;
        let text = links.text(text);
        if !errors.is_empty() || text.len() < grain.least {
            return None;
        }
        let outline = Outline::new(&text, &links, known);
        let members = Some(split::split(&text, &outline, grain)).filter(|it| it.len() > 1)?;
        let excerpts = members.iter().map(|it| Excerpt::new(&text, &links, &outline, it));
        let (excerpts, options) = (excerpts.collect(), options.clone());
        Some(Self { excerpts, links, text, syntax_errors: outline.errors, options })
    }

    /// All its spans are in the excerpt.
    pub(crate) fn analyze(&self, excerpt: &Excerpt) -> Analysis {
        let options = Options { links: excerpt.links.clone(), ..self.options.clone() };
        with_suggestions(&excerpt.text, &options)
    }

    /// `span` of `excerpt` in the program's own file, if it is there and the part answers for it.
    pub(crate) fn own(&self, excerpt: &Excerpt, span: Span) -> Option<Span> {
        let (span, is_own) = excerpt.original(span);
        let start = self.links.own_start();
        let end = span.end.checked_sub(start)?;
        Some(Span { start: span.start.checked_sub(start)?, end }).filter(|_| is_own)
    }

    /// Whether `excerpt` answers for any of `span` in the program's own file.
    pub(crate) fn touches(&self, excerpt: &Excerpt, span: Span) -> bool {
        let (start, end) = (span.start + self.links.own_start(), span.end + self.links.own_start());
        excerpt.stretches().any(|(it, is_own)| is_own && it.start <= end && start <= it.end)
    }

    /// The program's own file, with blanks in place of all that `excerpt` lacks.
    pub(crate) fn alone(&self, excerpt: &Excerpt) -> String {
        let (start, mut text) = (self.links.own_start(), String::new());
        for (span, _) in excerpt.stretches().filter(|(span, _)| span.start >= start) {
            let gap = (span.start - start) as usize - text.len();
            text.extend(std::iter::once(';').chain(std::iter::repeat(' ')).take(gap));
            text.push_str(&self.text[span.range()]);
        }
        text
    }

    /// The errors of the whole, from those of each part.
    pub(crate) fn diagnostics<'a>(
        &self,
        found: impl IntoIterator<Item = &'a [Diagnostic]>,
    ) -> Option<Vec<Diagnostic>> {
        let mut all = Vec::<Diagnostic>::new();
        for (excerpt, errors) in self.excerpts.iter().zip(found) {
            for mut error in errors.iter().cloned() {
                // A new parameter has to be passed by every caller, and a limit ends all inference.
                let has_edits = error.help.iter().any(|help| !help.edits.is_empty());
                if error.code == Code::Unnameable && has_edits || error.code == Code::Limit {
                    return None;
                }
                error.move_spans(|span| excerpt.original(span).0);
                all.push(error);
            }
        }
        // What may have been meant by an unbound name can be in any part.
        if all.iter().any(|error| error.code == Code::Unbound) {
            let (_, errors) = shapes::infer(&syntax::parse_linked(&self.text, &self.links).0);
            all.retain(|error| error.code != Code::Unbound);
            let mut unbound = errors.into_iter().filter(|error| error.code == Code::Unbound);
            // A part that is rejected has not been through the checker.
            all.push(unbound.next()?);
            all.extend(unbound);
        }
        let place = |error: &Diagnostic| error.labels.first().map(|label| label.span.start);
        all.sort_by_key(place);
        let mut unique = Vec::<Diagnostic>::new();
        for error in all {
            let mut here = unique.iter().rev().take_while(|known| place(known) == place(&error));
            if !here.any(|known| *known == error) {
                unique.push(error);
            }
        }
        let mut rest = unique.iter();
        let is_read_alike = self.syntax_errors.iter().all(|error| rest.any(|it| it == error));
        let outward = |error| link::outward(error, &self.links);
        is_read_alike.then(|| unique.into_iter().map(outward).collect())
    }

    /// The insertions for the whole, from those for each part. A statement must get as much written
    /// into it in each part that has it, or its users were not confirmed with what is printed.
    pub(crate) fn written<'a>(
        &self,
        found: impl IntoIterator<Item = &'a Written>,
    ) -> Option<Written> {
        let (mut whole, mut unstable) = (Written::default(), Vec::new());
        for (excerpt, written) in self.excerpts.iter().zip(found) {
            let edit =
                |it: &Edit| Some(Edit { span: self.own(excerpt, it.span)?, text: it.text.clone() });
            whole.edits.extend(written.edits.iter().filter_map(edit));
            let mut here = BTreeSet::new();
            for &(why, at) in &written.omissions {
                let span = Span { start: at, end: at };
                whole.omissions.extend(self.own(excerpt, span).map(|span| (why, span.start)));
                here.extend((why == Omission::Unstable).then(|| excerpt.original(span).0.start));
            }
            unstable.push(here);
        }
        whole.edits.sort_by_key(|edit| edit.span.start);
        let all: BTreeSet<_> = unstable.iter().flatten().copied().collect();
        let agrees = |(excerpt, here): (&Excerpt, &BTreeSet<u32>)| {
            let mut within = excerpt.stretches().flat_map(|(it, _)| all.range(it.start..it.end));
            within.all(|at| here.contains(at))
        };
        (all.is_empty() || self.excerpts.iter().zip(&unstable).all(agrees)).then_some(whole)
    }
}
