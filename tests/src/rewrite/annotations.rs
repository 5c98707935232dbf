//! The inferred annotations of a program, told apart so that each can be written alone.

use std::collections::BTreeSet;

use reach_infer::test_support::outline::Outline;
use reach_infer::{Edit, Span};

use crate::text::{encloses, insertion, words};

/// What inference writes at one place: a type, a capture set or a quantifier.
#[derive(Debug)]
pub(super) struct Annotation {
    pub edits: Vec<Edit>,
    /// The names that it binds, if it is a quantifier.
    pub binds: Vec<String>,
    /// The written type or type parameter that it completes.
    site: Option<Span>,
    /// What goes around the list of quantifiers that it is one of.
    list: Option<(&'static str, &'static str)>,
}

impl Annotation {
    pub fn start(&self) -> u32 {
        self.edits[0].span.start
    }

    fn text(&self) -> String {
        self.edits.iter().map(|edit| edit.text.as_str()).collect()
    }
}

/// The annotations that `edits` write, in source order.
pub(super) fn split(outline: &Outline, edits: Vec<Edit>) -> Vec<Annotation> {
    let mut annotations: Vec<Annotation> = Vec::new();
    for edit in edits {
        let lists = [("[", "] => "), ("[", "]"), (", ", "")];
        let list = lists.into_iter().find_map(|(open, close)| {
            Some(((open, close), edit.text.strip_prefix(open)?.strip_suffix(close)?))
        });
        if let Some((list, quantifiers)) = list {
            annotations.extend(items(quantifiers).into_iter().map(|text| Annotation {
                edits: vec![insertion(edit.span.start, text)],
                binds: Vec::new(),
                site: None,
                list: Some(list),
            }));
            continue;
        }
        let sites = outline.types.iter().chain(&outline.type_parameters).copied();
        let site = sites.filter(|&site| encloses(site, edit.span)).max_by_key(|s| s.end - s.start);
        // The parameter of `x => …` gets a `(`, a type and a `)`.
        let is_open = |last: &Annotation| last.edits[0].text == "(" && last.edits.len() < 3;
        match annotations.last_mut() {
            Some(last) if last.site == site && (site.is_some() || is_open(last)) => {
                last.edits.push(edit);
            }
            _ => {
                annotations.push(Annotation { edits: vec![edit], binds: vec![], site, list: None })
            }
        }
    }
    for annotation in &mut annotations {
        let text = annotation.text();
        let completed = annotation.site.filter(|site| outline.type_parameters.contains(site));
        let names_qualifier = completed.is_some_and(|site| {
            let bound = outline.types.iter().find(|&&ty| encloses(site, ty));
            bound.is_none_or(|bound| annotation.start() < bound.start)
        });
        if annotation.list.is_some() || names_qualifier {
            let head = text.split("<:").next().unwrap_or_default();
            let count = if names_qualifier { 1 } else { 2 };
            annotation.binds = words(head).take(count).map(String::from).collect();
        }
    }
    annotations
}

/// The parts of `list` between its outermost commas.
fn items(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let items = list.split(|c| {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0
    });
    items.map(str::trim).collect()
}

/// The edits that write the `chosen` annotations with the quantifiers that they name, and the
/// names that those bind.
pub(super) fn write(
    outline: &Outline,
    annotations: &[Annotation],
    chosen: impl IntoIterator<Item = usize>,
) -> (Vec<Edit>, Vec<String>) {
    let mut pending: Vec<_> = chosen.into_iter().collect();
    let mut needed = BTreeSet::new();
    while let Some(index) = pending.pop() {
        if !needed.insert(index) {
            continue;
        }
        let annotation = &annotations[index];
        let is_in_scope = |quantifier: &Annotation| {
            let around = outline
                .functions
                .iter()
                .filter(|function| (function.start..function.end).contains(&quantifier.start()));
            around.map(|function| function.end).min().is_some_and(|end| annotation.start() < end)
        };
        for word in words(&annotation.text()) {
            pending.extend(annotations[..index].iter().rposition(|quantifier| {
                quantifier.binds.iter().any(|name| name == word) && is_in_scope(quantifier)
            }));
        }
    }
    let needed: Vec<_> = needed.into_iter().map(|index| &annotations[index]).collect();
    let mut edits = Vec::new();
    for run in
        needed.chunk_by(|a, b| a.list.is_some() && a.list == b.list && a.start() == b.start())
    {
        match run[0].list {
            Some((open, close)) => {
                let quantifiers: Vec<_> = run.iter().map(|it| it.text()).collect();
                let text = format!("{open}{}{close}", quantifiers.join(", "));
                edits.push(insertion(run[0].start(), text));
            }
            None => edits.extend_from_slice(&run[0].edits),
        }
    }
    (edits, needed.iter().flat_map(|annotation| annotation.binds.clone()).collect())
}
