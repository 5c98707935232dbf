//! Small operations on a program's text.

use reach_infer::{Edit, Source, Span};

/// The text at `span`.
pub(crate) fn at(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

pub(crate) fn encloses(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

pub(crate) fn insertion(offset: u32, text: impl Into<String>) -> Edit {
    Edit::new(Span { start: offset, end: offset }, text)
}

/// `text` with `edits`, which are in order, made.
pub(crate) fn edited(text: &str, edits: &[Edit]) -> String {
    Source::new("", text).edited(edits).text().to_owned()
}

/// The names and numbers in `text`.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Each qualifier in `text` that has a `^` before it: where it is, and its atoms.
pub(crate) fn qualifiers(text: &str) -> impl Iterator<Item = (Span, Vec<&str>)> {
    text.match_indices('^').map(|(start, _)| {
        let rest = &text[start + 1..];
        let ends_atom = |c: char| !c.is_alphanumeric() && !"_@♦".contains(c);
        let length = match rest.starts_with('{') {
            true => rest.find('}').map(|closer| closer + 1),
            false => rest.find(ends_atom),
        };
        let written = &rest[..length.unwrap_or(rest.len())];
        let atoms = written.split(ends_atom).filter(|atom| !atom.is_empty()).collect();
        (Span { start: start as u32, end: (start + 1 + written.len()) as u32 }, atoms)
    })
}

/// For each of `atoms`, the edit that writes the qualifier at `span` without it.
pub(crate) fn without_each<'a>(span: Span, atoms: &[&'a str]) -> Vec<(&'a str, Edit)> {
    let without = |&dropped: &&'a str| {
        let others: Vec<_> = atoms.iter().copied().filter(|&atom| atom != dropped).collect();
        (dropped, Edit::new(span, format!("^{{{}}}", others.join(", "))))
    };
    atoms.iter().map(without).collect()
}
