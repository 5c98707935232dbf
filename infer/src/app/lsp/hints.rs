//! The inferred annotations as hints, and which of them have to be inserted together.
//!
//! The hints of one signature or one written type belong together: they hold matching parentheses,
//! and bind names for each other. A hint that mentions an inferred quantifier also needs the
//! signatures around it. Added arenas were tried only all together, and any hint may name them, so
//! they go in with each.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::syntax::ast::{Ast, ExprKind};
use crate::syntax::{is_keyword, token_spans};
use crate::{Analysis, Edit, Span};

/// Each hint lists all that it inserts, so beyond this many the answer would be quadratic.
pub(super) const INSERTED_TOGETHER: usize = 200;

pub(super) struct Hints {
    /// One for each place, in source order.
    pub edits: Vec<Edit>,
    /// The top-level statements that they are for.
    pub statements: Vec<Span>,
    /// By edit, the number of its unit.
    unit_of: Vec<usize>,
    units: Vec<Unit>,
    /// The edits that add arenas, and those that they need, in order.
    arenas: Vec<usize>,
}

struct Unit {
    edits: Range<usize>,
    /// The signature of the nearest function around it that has hints.
    outer: Option<usize>,
    has_inferred_name: bool,
}

/// A signature or a written type, and where the names that it binds go out of scope.
#[derive(Clone, Copy)]
struct Region {
    span: Span,
    scope_end: u32,
}

/// The annotations of a text or of some stretches of it, and what [`Hints`] needs to know of its syntax.
#[derive(Default)]
pub(super) struct Annotated {
    edits: Vec<Edit>,
    /// Where those are that have a name which the source does not.
    inventive: BTreeSet<u32>,
    regions: Vec<Region>,
    /// The top-level statements.
    statements: Vec<Span>,
    /// Where arenas are added.
    additions: Vec<u32>,
}

impl Annotated {
    /// Adds `edits`, which are those of `analysis`. `place` tells where a span of that is, if it is wanted.
    pub(super) fn add(
        &mut self,
        analysis: &Analysis,
        edits: &[Edit],
        place: impl Fn(Span) -> Option<Span>,
    ) {
        let Analysis { ast, additions, .. } = analysis;
        for edit in edits {
            let Some(span) = place(edit.span) else { continue };
            self.inventive.extend(is_inventive(ast, &edit.text).then_some(span.start));
            self.edits.push(Edit { span, text: edit.text.clone() });
        }
        self.regions.extend(regions(analysis).into_iter().filter_map(
            |Region { span, scope_end }| {
                Some(Region {
                    span: place(span)?,
                    scope_end: place(Span { end: scope_end, ..span })?.end,
                })
            },
        ));
        let statements = ast.own_body().iter().map(|statement| additions.original(statement.span));
        self.statements.extend(statements.filter_map(&place));
        self.additions.extend(additions.offsets());
    }
}

impl Hints {
    pub(super) fn new(annotated: Annotated) -> Self {
        let Annotated { mut edits, inventive, mut regions, statements, additions } = annotated;
        edits.sort_by_key(|edit| edit.span.start);
        regions.sort_by_key(|region| region.span.start);
        join(&mut edits);
        let (unit_of, units, arenas) = Default::default();
        let mut hints = Self { edits, statements, unit_of, units, arenas };
        let mut regions = regions.into_iter().peekable();
        let mut around: Vec<(usize, u32)> = Vec::new();
        while let Some(&Edit { span, .. }) = hints.edits.get(hints.unit_of.len()) {
            while regions.next_if(|region| region.span.end < span.start).is_some() {}
            while around.pop_if(|&mut (_, end)| end < span.start).is_some() {}
            let region = regions.next_if(|region| region.span.start <= span.start);
            let end = hints.within(region.map_or(span, |region| region.span)).end;
            let edits = hints.unit_of.len()..end.max(hints.unit_of.len() + 1);
            let has_inferred_name =
                hints.edits[edits.clone()].iter().any(|edit| inventive.contains(&edit.span.start));
            let (number, outer) = (hints.units.len(), around.last().map(|&(unit, _)| unit));
            around.extend(region.map(|region| (number, region.scope_end)));
            hints.unit_of.resize(edits.end, number);
            hints.units.push(Unit { edits, outer, has_inferred_name });
        }
        let added = additions.into_iter().map(|at| Span { start: at, end: at });
        let needed = added.flat_map(|at| hints.within(at)).flat_map(|hint| hints.needs(hint));
        hints.arenas = needed.collect::<BTreeSet<_>>().into_iter().collect();
        hints
    }

    /// The indices of the hints in `span` or at its ends.
    pub(super) fn within(&self, span: Span) -> Range<usize> {
        self.edits.partition_point(|edit| edit.span.start < span.start)
            ..self.edits.partition_point(|edit| edit.span.start <= span.end)
    }

    /// The text of a hint, on one line.
    pub(super) fn label(&self, hint: usize) -> String {
        let lines = self.edits[hint].text.split('\n').enumerate();
        let lines = lines.map(|(index, line)| if index == 0 { line } else { line.trim_start() });
        lines.map(|line| line.trim_end_matches('\r')).collect::<Vec<_>>().join("; ")
    }

    /// What accepting one hint inserts, in source order, unless that is too much.
    pub(super) fn insertion(&self, hint: usize) -> Option<Vec<&Edit>> {
        let needed = self.needs(hint).take(INSERTED_TOGETHER + 1);
        let edits = (self.arenas.len() <= INSERTED_TOGETHER).then(|| self.with_arenas(needed));
        edits.filter(|edits| edits.len() <= INSERTED_TOGETHER)
    }

    /// The edits of `hints` and of the added arenas, in source order.
    pub(super) fn with_arenas(&self, hints: impl Iterator<Item = usize>) -> Vec<&Edit> {
        let all: BTreeSet<_> = hints.chain(self.arenas.iter().copied()).collect();
        all.into_iter().map(|index| &self.edits[index]).collect()
    }

    /// The hints that `hint` cannot go in without, itself included.
    fn needs(&self, hint: usize) -> impl Iterator<Item = usize> {
        let own = &self.units[self.unit_of[hint]];
        let outer =
            move |unit: &&Unit| Some(&self.units[unit.outer.filter(|_| own.has_inferred_name)?]);
        std::iter::successors(Some(own), outer).flat_map(|unit| unit.edits.clone())
    }
}

/// Makes one edit of those at one place.
pub(super) fn join(edits: &mut Vec<Edit>) {
    edits.dedup_by(|later, earlier| {
        let is_same_place = later.span == earlier.span;
        if is_same_place {
            earlier.text += &later.text;
        }
        is_same_place
    });
}

/// The outermost regions, in source order.
fn regions(Analysis { ast, additions, .. }: &Analysis) -> Vec<Region> {
    let signatures = ast.exprs.iter().filter_map(|(_, expr)| {
        let ExprKind::Function(function) = &expr.kind else { return None };
        let start = additions.original(function.lists.first()?.span).start;
        // A body that is a lambda has hints of its own at its very start.
        let end = additions.original(ast.exprs[function.body].span).start.saturating_sub(1);
        Some(Region { span: Span { start, end }, scope_end: additions.original(expr.span).end })
    });
    let types = ast.types.iter().map(|(_, ty)| additions.original(ty.span));
    let types = types.map(|span| Region { span, scope_end: span.end });
    let mut regions: Vec<_> = signatures.chain(types).collect();
    regions.sort_by_key(|region| (region.span.start, std::cmp::Reverse(region.span.end)));
    regions.dedup_by(|inner, outer| outer.span.contains(inner.span));
    regions
}

/// Whether `text` has a name that the source does not.
fn is_inventive(ast: &Ast, text: &str) -> bool {
    token_spans(text).into_iter().map(|span| &text[span.range()]).any(|word| {
        word.starts_with(unicode_ident::is_xid_start)
            && !matches!(word, "Int" | "Bool" | "Unit" | "Top" | "Ref" | "forall")
            && !is_keyword(word)
            && ast.symbols.find(word).is_none()
    })
}
