//! Making a program smaller while it goes on showing a fault.

use std::cmp::Reverse;
use std::ops::Range;

use reach_infer::Span;
use reach_infer::test_support::pieces;

/// A program no longer than `text` of which `holds` is still true, and that no one step shrinks.
pub fn shrink(text: &str, holds: impl Fn(&str) -> bool) -> String {
    let mut text = text.to_owned();
    // A pass goes on from where it succeeded, since the steps before that have just failed.
    let mut next = 0;
    loop {
        let steps = steps(&text);
        let mut turn = (0..steps.len()).map(|offset| (next + offset) % steps.len());
        let smaller = turn.find_map(|index| {
            let (span, replacement) = &steps[index];
            let candidate = replaced(&text, *span, replacement);
            holds(&candidate).then_some((index, candidate))
        });
        let Some(smaller) = smaller else { break };
        (next, text) = smaller;
    }
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let tidy: String = lines.flat_map(|line| [line, "\n"]).collect();
    if holds(&tidy) { tidy } else { text }
}

/// The replacements that shorten `text`, those of the widest spans first.
fn steps(text: &str) -> Vec<(Span, String)> {
    let pieces = pieces(text);
    let mut steps = Vec::new();
    for &span in pieces.statements.iter().chain(&pieces.qualifiers) {
        steps.push((span, String::new()));
    }
    for &span in &pieces.types {
        if text[..span.start as usize].ends_with(": ") {
            steps.push((Span { start: span.start - 2, ..span }, String::new()));
        }
    }
    let leaves = ["1", "()", "true", "(new Ref(1))"];
    for (wholes, parts, leaves) in [
        (&pieces.statements, &pieces.expressions, &[][..]),
        (&pieces.expressions, &pieces.expressions, &leaves[..]),
        (&pieces.types, &pieces.types, &["Int"][..]),
    ] {
        for &whole in wholes {
            let inner =
                parts.iter().filter(|part| whole.start <= part.start && part.end <= whole.end);
            let inner = inner.map(|&part| &text[range(part)]);
            steps.extend(leaves.iter().copied().chain(inner).map(|part| (whole, part.to_owned())));
        }
    }
    for &span in &pieces.expressions {
        let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
        if before.ends_with('(') && after.starts_with(')') {
            steps.push((
                Span { start: span.start - 1, end: span.end + 1 },
                text[range(span)].into(),
            ));
        }
    }
    for &span in &pieces.tokens {
        if &text[range(span)] == "scoped" {
            steps.push((span, String::new()));
        }
    }
    steps.retain(|(span, replacement)| replacement.len() < range(*span).len());
    steps
        .sort_by_key(|(span, replacement)| (Reverse(range(*span).len()), *span, replacement.len()));
    steps.dedup();
    steps
}

pub(crate) fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

pub(crate) fn replaced(text: &str, span: Span, replacement: &str) -> String {
    [&text[..span.start as usize], replacement, &text[span.end as usize..]].concat()
}
