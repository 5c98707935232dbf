//! The error for two shapes that differ: where they do, and where each comes from.

use reach_core::Base;

use super::Shaper;
use super::data::tree::Head;
use super::tree::{Shape, ShapeId};
use crate::{Code, Diagnostic, Label, Span, deeper};

const MESSAGE: &str = "mismatched types";

/// So many levels around a difference are shown.
const CONTEXT: usize = 5;

/// So many nodes are compared. Past them, parts count as equal.
const NODES: usize = 20_000;

/// More parts than this that agree, side by side, are shown as one `…`.
const RUN: usize = 3;

/// The most labels of one error.
const LABELS: usize = 8;

/// A part of the shape that was found, and the same part of the expected one.
pub(super) type Pair = [ShapeId; 2];

const FOUND: usize = 0;
const EXPECTED: usize = 1;

/// The side on which `Top` takes any shape, if there is one.
type Upper = Option<usize>;

impl Shaper<'_> {
    /// Reports that the value at `span` cannot be used as `expected`, unless that is no news.
    pub(super) fn report_mismatch(&mut self, found: ShapeId, expected: ShapeId, span: Span) {
        self.failed = true;
        // An expression with a mismatch inside has no shape to speak of.
        let is_inside =
            |last: &Diagnostic| last.message == MESSAGE && span.contains(last.labels[0].span);
        if self.diagnostics.last().is_some_and(is_inside) {
            return;
        }
        let (whole, mut fuel) = (([found, expected], Some(EXPECTED)), NODES);
        let mut path = self.difference(whole, &mut fuel).unwrap_or(vec![whole]);
        path.reverse();
        let shown = path.len().saturating_sub(CONTEXT + 1);
        let [found_text, expected_text] = self.contrast(path[shown], CONTEXT + 1, &mut { NODES });
        let depth = if shown > 0 { "deep inside its type, " } else { "" };
        let label = format!("{depth}expected `{expected_text}`, found `{found_text}`");
        if self.joins_other_branch(expected, span, &label) {
            return;
        }
        let path: Vec<_> = path.into_iter().map(|(pair, _)| pair).collect();
        let cause = self.monomorphism(span, &path);
        if let Some((cause, origins)) = cause.as_ref().zip(self.origins.as_mut()) {
            let index = *origins.monomorphic.entry(cause.binder).or_insert(self.diagnostics.len());
            if index < self.diagnostics.len() {
                return self.add_to_error(index, span, &label);
            }
        }
        let mut error = Diagnostic::new(Code::Type, MESSAGE, span, label);
        for (side, predicate) in
            [(EXPECTED, "is expected because of this"), (FOUND, "comes from here")]
        {
            let parts = path.iter().map(|pair| pair[side]);
            if let Some(part) = parts.rev().find(|&part| self.origin(part).is_some()) {
                error = self.with_origin(error, part, predicate);
            }
        }
        self.report(cause.into_iter().fold(error, |error, cause| cause.explain(error)));
    }

    /// `error`, with a label where `shape` comes from, unless that is at or right before the error.
    pub(super) fn with_origin(
        &mut self,
        error: Diagnostic,
        shape: ShapeId,
        predicate: &str,
    ) -> Diagnostic {
        let is_elsewhere = |origin: &Span| {
            let place = error.labels[0].span;
            let is_apart = origin.end + 1 < place.start || place.end <= origin.start;
            *origin != Span::default() && is_apart
        };
        match self.origin(shape).map(|origin| origin.span).filter(is_elsewhere) {
            Some(span) => error.label(span, format!("`{}` {predicate}", self.show_to(shape, 2))),
            None => error,
        }
    }

    /// Branches that are all wrong in one way get one error. Tells whether this one has joined it.
    fn joins_other_branch(&mut self, expected: ShapeId, span: Span, label: &str) -> bool {
        let mut branchings = self.origins.iter_mut().flat_map(|it| &mut it.branchings);
        let Some((_, first)) = branchings.find(|(shape, _)| *shape == expected) else {
            return false;
        };
        let index = *first.get_or_insert(self.diagnostics.len());
        let is_alike = self.diagnostics.get(index).is_some_and(|it| it.labels[0].message == label);
        if is_alike {
            self.add_to_error(index, span, "the same in this branch");
        }
        is_alike
    }

    /// Marks a further place with the cause of an earlier error. An arm may be inferred many times.
    fn add_to_error(&mut self, index: usize, span: Span, message: &str) {
        let labels = &mut self.diagnostics[index].labels;
        if labels.len() < LABELS && labels.iter().all(|label| label.span != span) {
            labels.push(Label { span, message: message.into() });
        }
    }

    /// The parts of both shapes, if they are alike at the top.
    fn parts_alike(&mut self, (pair, upper): (Pair, Upper)) -> Option<Vec<(Pair, Upper)>> {
        let views = pair.map(|shape| self.view(shape));
        Some(match views {
            _ if pair[FOUND] == pair[EXPECTED] => Vec::new(),
            _ if upper.is_some_and(|side| views[side] == Shape::Top) => Vec::new(),
            [Shape::Unknown(_) | Shape::Error, _] | [_, Shape::Unknown(_) | Shape::Error] => {
                Vec::new()
            }
            [Shape::Ref(left), Shape::Ref(right)] => vec![([left, right], None)],
            [Shape::Function(a, b), Shape::Function(c, d)] => {
                vec![([a, c], upper.map(|side| 1 - side)), ([b, d], upper)]
            }
            [Shape::Data(head, left), Shape::Data(other, right)]
                if head == other && self.tree.lists[left].len() == self.tree.lists[right].len() =>
            {
                let parts = self.tree.lists[left].iter().zip(&self.tree.lists[right]);
                parts.map(|(&a, &b)| ([a, b], upper.filter(|_| head == Head::Tuple))).collect()
            }
            [left, right] if left == right => Vec::new(),
            _ => return None,
        })
    }

    /// The first place where the shapes differ, and those around it from the inside out.
    fn difference(&mut self, both: (Pair, Upper), fuel: &mut usize) -> Option<Vec<(Pair, Upper)>> {
        *fuel = fuel.checked_sub(1)?;
        let mut path = match self.parts_alike(both) {
            Some(parts) => {
                parts.into_iter().find_map(|part| deeper(|| self.difference(part, fuel)))?
            }
            None => Vec::new(),
        };
        path.push(both);
        Some(path)
    }

    /// Both shapes as text, with `…` for the larger parts in which they agree.
    fn contrast(
        &mut self,
        both @ (pair, _): (Pair, Upper),
        depth: usize,
        fuel: &mut usize,
    ) -> [String; 2] {
        let parts = self.parts_alike(both).filter(|_| depth > 0).unwrap_or_default();
        let differs: Vec<_> =
            parts.iter().map(|&part| self.difference(part, fuel).is_some()).collect();
        if !differs.contains(&true) {
            return pair.map(|shape| self.show(shape));
        }
        let (mut texts, mut parts) = (Vec::new(), parts.into_iter());
        for run in differs.chunk_by(|left, right| !left && !right) {
            let run_parts: Vec<_> = parts.by_ref().take(run.len()).collect();
            match run {
                [true] => texts.push(self.contrast(run_parts[0], depth - 1, fuel)),
                _ if run.len() > RUN => texts.push(["…"; 2].map(String::from)),
                _ => texts.extend(run_parts.iter().map(|(pair, _)| pair.map(|it| self.elided(it)))),
            }
        }
        [FOUND, EXPECTED].map(|side| {
            let parts: Vec<_> = texts.iter().map(|text| text[side].clone()).collect();
            self.show_around(pair[side], &parts)
        })
    }

    fn elided(&mut self, shape: ShapeId) -> String {
        let text = self.show_to(shape, 1);
        if text.contains('…') { "…".into() } else { text }
    }

    /// The outermost level of `shape`, around the text of its `parts`.
    pub(super) fn show_around(&mut self, shape: ShapeId, parts: &[String]) -> String {
        match (self.view(shape), parts) {
            (Shape::Ref(_), [referent]) => format!("Ref[{referent}]"),
            (Shape::Function(domain, _), [shown, result]) => match self.view(domain) {
                Shape::Base(Base::Unit) => format!("() => {result}"),
                Shape::Function(..) | Shape::Forall { .. } | Shape::Data(Head::Tuple, _)
                    if shown != "…" =>
                {
                    format!("({shown}) => {result}")
                }
                _ => format!("{shown} => {result}"),
            },
            (Shape::Data(Head::Declared(id), _), _) => {
                let declaration = &self.tree.declarations[id];
                let name = declaration.written_as.as_deref();
                let name = name.unwrap_or(self.ast.symbols.name(declaration.symbol));
                if parts.is_empty() { name.into() } else { format!("{name}[{}]", parts.join(", ")) }
            }
            _ => format!("({})", parts.join(", ")),
        }
    }
}
