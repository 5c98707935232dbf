//! The inferred annotations as hints, and which of them have to be inserted together.
//!
//! The hints of one signature or one written type belong together: they hold matching parentheses,
//! and bind names for each other. A hint that mentions an inferred quantifier also needs the
//! signatures around it.

use std::ops::Range;

use crate::syntax::ast::{Ast, ExprKind};
use crate::syntax::{is_keyword, token_spans};
use crate::{Analysis, Edit, Span};

/// Each hint lists all that it inserts, so beyond this many the answer would be quadratic.
const INSERTED_TOGETHER: usize = 200;

pub(super) struct Hints {
    /// One for each place, in source order.
    pub edits: Vec<Edit>,
    /// By edit, the number of its unit.
    unit_of: Vec<usize>,
    units: Vec<Unit>,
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

impl Hints {
    pub(super) fn new(analysis: &Analysis) -> Self {
        let mut edits = analysis.annotations();
        edits.dedup_by(|later, earlier| {
            let is_same_place = later.span == earlier.span;
            if is_same_place {
                earlier.text += &later.text;
            }
            is_same_place
        });
        let mut hints = Self { edits, unit_of: Vec::new(), units: Vec::new() };
        let mut regions = regions(&analysis.ast).into_iter().peekable();
        let mut around: Vec<(usize, u32)> = Vec::new();
        while let Some(&Edit { span, .. }) = hints.edits.get(hints.unit_of.len()) {
            while regions.next_if(|region| region.span.end < span.start).is_some() {}
            while around.pop_if(|&mut (_, end)| end < span.start).is_some() {}
            let region = regions.next_if(|region| region.span.start <= span.start);
            let end = hints.within(region.map_or(span, |region| region.span)).end;
            let edits = hints.unit_of.len()..end.max(hints.unit_of.len() + 1);
            let has_inferred_name = hints.edits[edits.clone()]
                .iter()
                .any(|edit| is_inventive(&analysis.ast, &edit.text));
            let (number, outer) = (hints.units.len(), around.last().map(|&(unit, _)| unit));
            around.extend(region.map(|region| (number, region.scope_end)));
            hints.unit_of.resize(edits.end, number);
            hints.units.push(Unit { edits, outer, has_inferred_name });
        }
        hints
    }

    /// The indices of the hints in `span` or at its ends.
    pub(super) fn within(&self, span: Span) -> Range<usize> {
        self.edits.partition_point(|edit| edit.span.start < span.start)
            ..self.edits.partition_point(|edit| edit.span.start <= span.end)
    }

    /// What accepting one hint inserts, in source order, unless that is too much.
    pub(super) fn insertion(&self, hint: usize) -> Option<Vec<&Edit>> {
        let own = &self.units[self.unit_of[hint]];
        let outer = |unit: &&Unit| Some(&self.units[unit.outer.filter(|_| own.has_inferred_name)?]);
        let indices =
            std::iter::successors(Some(own), outer).flat_map(|unit| unit.edits.clone().rev());
        let mut edits: Vec<_> =
            indices.take(INSERTED_TOGETHER + 1).map(|index| &self.edits[index]).collect();
        edits.reverse();
        (edits.len() <= INSERTED_TOGETHER).then_some(edits)
    }
}

/// The outermost regions, in source order.
fn regions(ast: &Ast) -> Vec<Region> {
    let signatures = ast.exprs.iter().filter_map(|(_, expr)| {
        let ExprKind::Function(function) = &expr.kind else { return None };
        // A body that is a lambda has hints of its own at its very start.
        let end = ast.exprs[function.body].span.start.saturating_sub(1);
        let span = Span { start: function.lists.first()?.span.start, end };
        Some(Region { span, scope_end: expr.span.end })
    });
    let types = ast.types.iter().map(|(_, ty)| Region { span: ty.span, scope_end: ty.span.end });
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
