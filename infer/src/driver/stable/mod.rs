//! Making sure that the annotated program is accepted with the same roots, and that annotating it changes nothing.
//!
//! Annotations pin down a solution, but not the type arguments, the coercions or the insides of
//! aliases, and the search for those is not complete. So where any of them is in play, the
//! annotated text is inferred again, and less is written into each unit that does not hold up. So it is
//! whenever an option takes a technique away, since reading an annotation may need that one.

mod faults;
mod levels;
mod roots;
mod written;

use self::faults::faults;
use self::levels::Levels;
use self::roots::Roots;
pub(crate) use self::written::{Omission, Written};
use crate::driver::analysis::unchecked;
use crate::explain::report::{self, Annotations, Detail};
use crate::search::Inferred;
use crate::shapes::tree::{NodeKind, Shape, Statement, Tree};
use crate::syntax::ast::{Ast, ExprKind};
use crate::{Analysis, Edit, Options, Solver, Source, Span};

/// Each pass can only add to the text, and a third is almost never needed.
const PASSES: usize = 6;

/// The insertions for the accepted program `text`, of which `first` is the fullest version.
pub(crate) fn annotations(
    text: &str,
    options: &Options,
    ast: &Ast,
    inferred: &Inferred,
    first: Annotations,
) -> Written {
    let is_routine = options.has_every_technique()
        && inferred.rounds == 1
        && inferred.counts.overlaps == 0
        && !first.is_partial
        && !has_higher_rank(ast, &inferred.tree);
    if first.edits.is_empty() {
        return Written::whole(first);
    }
    if let Some(end) = is_routine.then(|| end_of_curried(inferred)).flatten() {
        let count = first.edits.partition_point(|edit| edit.span.start < end);
        let head = Annotations { edits: first.edits[..count].into(), ..Annotations::default() };
        let is_same = |it: Written| it.edits == first.edits[..count] && it.omissions.is_empty();
        if count == 0 || is_same(confirmed(&text[..end as usize], options, ast, inferred, head)) {
            return Written::whole(first);
        }
    }
    confirmed(text, options, ast, inferred, first)
}

/// With a result type, the closure that a definition returns is no longer a part of its signature. By
/// the first law, the text up to the last such definition tells what comes of that. This is where
/// that text ends, if all its units do.
fn end_of_curried(inferred: &Inferred) -> Option<u32> {
    let Inferred { tree, generated, units, .. } = inferred;
    let curried = generated.generals.iter().map(|&node| &tree.nodes[node]).filter(|node| {
        matches!(&node.kind, NodeKind::Function(function) if tree.continuation(function).is_some())
    });
    let Some(last) = curried.map(|node| node.span.end).max() else { return Some(0) };
    let mut reach = 0;
    tree.body.statements.iter().enumerate().find_map(|(index, statement)| {
        reach = reach.max(*units[inferred.unit_at(index)].unit.statements.last()?);
        let Statement::Val(val) = statement else { return None };
        let end = tree.nodes[val.init].span.end;
        (reach == index && tree.is_definition(val) && end >= last.max(tree.own_start()))
            .then_some(end)
    })
}

/// As much of `first` as holds up in `text`, with which the program of `inferred` begins.
fn confirmed(
    text: &str,
    options: &Options,
    ast: &Ast,
    inferred: &Inferred,
    first: Annotations,
) -> Written {
    let mut source = Source::new("", text);
    let mut total = Vec::new();
    let wanted = Roots::new(inferred, text.len());
    let mut latest: Option<Analysis> = None;
    let mut rest = first;
    for _ in 0..PASSES {
        let (ast, inferred) = latest
            .as_ref()
            .and_then(|latest| Some((&latest.ast, latest.inferred.as_ref()?)))
            .unwrap_or((ast, inferred));
        // What is printed must not depend on whether a reference solver can take the longer text, and
        // must not take a longer search than the text that it came from.
        let efforts = Some(inferred.efforts());
        let held = options.held + latest.as_ref().map_or(0, |_| inferred.footprint());
        let options = &Options { solver: Solver::Fast, efforts, held, ..options.clone() };
        let mut levels = Levels::new(ast, inferred, rest.edits.clone());
        let accepted = loop {
            let mut edits = levels.edits();
            edits.retain(|edit| edit.span.start as usize <= source.text().len());
            if edits.is_empty() {
                break None;
            }
            let annotated = source.edited(&edits);
            let analysis = unchecked(annotated.text(), options);
            let faults = faults(&analysis, &wanted);
            if faults.is_empty() {
                break Some((edits, annotated, analysis));
            }
            let error = analysis.diagnostics().first().map(|error| error.message.as_str());
            tracing::info!(error, "writing fewer annotations");
            if !levels.lower(&edits, &faults) {
                break None;
            }
        };
        let Some((edits, annotated, analysis)) = accepted else { break };
        let again = analysis.inferred.as_ref().expect("an accepted program has been inferred");
        rest = report::annotations(&analysis.ast, again, Detail::Full);
        (total, source, latest) = (compose(total, edits), annotated, Some(analysis));
    }
    Written::without(total, &rest)
}

/// Whether the program writes a universal type or a type abstraction.
fn has_higher_rank(ast: &Ast, tree: &Tree) -> bool {
    let is_universal = |shape| matches!(tree.shapes[shape], Shape::Forall { .. });
    let is_abstraction =
        |kind: &ExprKind| matches!(kind, ExprKind::Function(it) if it.is_type_abstraction());
    tree.written.iter().any(|(_, written)| is_universal(written.shape))
        || ast.exprs.iter().any(|(_, expr)| is_abstraction(&expr.kind))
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
