//! Making sure that the annotated program is accepted with the same roots, and that annotating it changes nothing.
//!
//! Annotations pin down a solution, but not the type arguments, the coercions or the insides of
//! aliases, and the search for those is not complete. So where any of them is in play, the
//! annotated text is inferred again, and if it does not hold up, less is written.

use crate::inference::Inferred;
use crate::report::{self, Annotations, Detail};
use crate::shapes::tree::{BinderKind, Shape};
use crate::syntax::ast::Ast;
use crate::{Edit, Options, Solver, Source, Span, analyze};

/// Each pass can only add to the text, and a third is almost never needed.
const PASSES: usize = 6;

/// The insertions for the accepted program `text`, of which `first` is the fullest version.
pub(crate) fn annotations(
    text: &str,
    options: &Options,
    ast: &Ast,
    inferred: &Inferred,
    first: Annotations,
) -> Vec<Edit> {
    let has_higher_rank =
        || {
            inferred.tree.written.iter().any(|(_, written)| {
                matches!(inferred.tree.shapes[written.shape], Shape::Forall { .. })
            })
        };
    if first.edits.is_empty()
        || inferred.rounds == 1
            && inferred.counts.overlaps == 0
            && !first.is_partial
            && !has_higher_rank()
    {
        return first.edits;
    }
    // What is printed must not depend on whether a reference solver can take the longer text.
    let options = &Options { solver: Solver::Fast, ..options.clone() };
    let mut source = Source::new("", text);
    let mut total = Vec::new();
    let wanted = roots(inferred);
    let mut latest: Option<crate::Analysis> = None;
    for _ in 0..PASSES {
        let (ast, inferred) = latest
            .as_ref()
            .and_then(|latest| Some((&latest.ast, latest.inferred.as_ref()?)))
            .unwrap_or((ast, inferred));
        let mut refused = Vec::new();
        let mut candidates = [Detail::Full, Detail::OutsideAliases, Detail::Shapes]
            .into_iter()
            .map(|detail| report::annotations(ast, inferred, detail).edits);
        let accepted =
            candidates.by_ref().take_while(|edits| !edits.is_empty()).find_map(|edits| {
                if edits == refused {
                    return None;
                }
                let annotated = source.edited(&edits);
                let analysis = analyze(annotated.text(), options);
                if analysis.diagnostics().is_empty()
                    && analysis.inferred.as_ref().is_some_and(|again| roots(again) == wanted)
                {
                    return Some((edits, annotated, analysis));
                }
                tracing::info!("writing fewer annotations");
                refused = edits;
                None
            });
        let Some((edits, annotated, analysis)) = accepted else { break };
        (total, source, latest) = (compose(total, edits), annotated, Some(analysis));
    }
    total
}

/// For each `val` and `def`, a fingerprint of the fresh `val`s that it reaches. Listing them could
/// take quadratic space; a collision only lets a wider annotation through.
fn roots(inferred: &Inferred) -> Vec<[u64; 4]> {
    let Inferred { tree, generated, solution, .. } = inferred;
    let vals = tree
        .binders
        .iter()
        .filter(|(_, binder)| matches!(binder.kind, BinderKind::Val | BinderKind::Def));
    let mut vals: Vec<_> =
        vals.map(|(id, binder)| (binder.span.start, generated.binders[id].0)).collect();
    vals.sort_unstable();
    let mut prints = vec![[0; 4]; generated.atom_count()];
    for (place, &(_, atom)) in
        vals.iter().enumerate().filter(|(_, (_, atom))| solution.is_fresh(*atom))
    {
        prints[atom.index()][place / 64 % 4] = 1 << (place % 64);
    }
    for binder in solution.binders() {
        for atom in solution.atoms(solution.qualifier(binder)) {
            let reached = prints[atom.index()];
            prints[binder.index()].iter_mut().zip(reached).for_each(|(word, more)| *word |= more);
        }
    }
    vals.into_iter().map(|(_, atom)| prints[atom.index()]).collect()
}

/// The insertions into a text that amount to `first`, and then `second` in the result.
fn compose(first: Vec<Edit>, second: Vec<Edit>) -> Vec<Edit> {
    let mut composed = Vec::new();
    let mut second = second.into_iter().peekable();
    let mut shift = 0;
    let moved = |edit: Edit, shift| Edit {
        span: Span { start: edit.span.start - shift, end: edit.span.end - shift },
        ..edit
    };
    for mut edit in first {
        let (start, length) = (edit.span.start + shift, edit.text.len() as u32);
        composed.extend(
            std::iter::from_fn(|| second.next_if(|next| next.span.start < start))
                .map(|next| moved(next, shift)),
        );
        let inside: Vec<_> =
            std::iter::from_fn(|| second.next_if(|next| next.span.start <= start + length))
                .collect();
        for inner in inside.into_iter().rev() {
            edit.text.insert_str((inner.span.start - start) as usize, &inner.text);
        }
        composed.push(edit);
        shift += length;
    }
    composed.extend(second.map(|next| moved(next, shift)));
    composed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn composed_insertions_give_the_text_of_two_passes() {
        let insert = |at, text: &str| Edit { span: Span { start: at, end: at }, text: text.into() };
        let source = Source::new("", "abcd");
        let first = vec![insert(1, "[x]"), insert(3, "y")];
        let second =
            vec![insert(0, "<"), insert(3, "1"), insert(4, "2"), insert(5, "3"), insert(8, ">")];
        assert_eq!(source.edited(&first).edited(&second).text(), "<a[x1]2b3cyd>");
        assert_eq!(source.edited(&compose(first, second)).text(), "<a[x1]2b3cyd>");
    }
}
