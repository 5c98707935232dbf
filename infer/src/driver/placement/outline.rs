//! What placement can change in a program: its allocations, its functions and its temporaries.

use super::levels::{Anchor, Levels, Point};
use crate::Span;
use crate::base::index::{Id, Table, id};
use crate::syntax::ast::Symbol;

id!(SpotId);
id!(FunctionId);
id!(TemporaryId);
id!(DeclarationId);

/// It has only the program's own file.
#[derive(Debug, Default)]
pub(super) struct Outline {
    pub levels: Levels,
    /// In source order.
    pub spots: Table<SpotId, Spot>,
    pub functions: Table<FunctionId, Function>,
    pub temporaries: Table<TemporaryId, Temporary>,
    /// The same in source order, the outer one first.
    pub operands: Vec<TemporaryId>,
    pub declarations: Table<DeclarationId, Declaration>,
}

/// An expression that can be given an arena.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub span: Span,
    pub point: Point,
    pub kind: SpotKind,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum SpotKind {
    /// A `new Ref(…)` with neither `at` nor `scoped`.
    Allocation,
    /// The name of a function, with any type arguments.
    Use(FunctionId, Passing),
}

/// How a use passes arenas.
#[derive(Clone, Copy, Debug)]
pub(super) enum Passing {
    /// It is a call, whose list has the form of the function's.
    Arguments(List),
    /// It is anything else, and goes into a lambda that takes a list of this form.
    Lambda(Form),
}

/// Where a list of parameters or arguments starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct List {
    /// Inside its parentheses.
    pub start: u32,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Empty,
    Items,
    /// The `x` of `x => …`, which ends at this offset.
    Bare(u32),
}

/// A `def`, a group of them, or a `val` of a function.
#[derive(Debug)]
pub(super) struct Function {
    pub extent: Span,
    /// The first list of terms of each member.
    pub lists: Vec<List>,
    pub uses: Vec<SpotId>,
    /// Something that it takes or gives can reach a cell.
    pub is_tracked: bool,
}

/// An operand that has to be computed, and could have a `val`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Temporary {
    pub span: Span,
    /// The nearest operand that it is part of.
    pub parent: Option<TemporaryId>,
    /// Where its `val` would go, and how far that would be in scope. It has no such place if it
    /// cannot be evaluated early.
    pub place: Option<(Anchor, Span)>,
    /// The last operand that has to be evaluated before it, and so needs a `val` too.
    pub after: Option<TemporaryId>,
}

/// Data with a function in a field, of which a parameter or the result has no written qualifier.
#[derive(Debug)]
pub(super) struct Declaration {
    pub span: Span,
    /// Where one more parameter goes, and what goes around it.
    pub at: u32,
    pub around: [&'static str; 2],
    pub positions: Vec<Position>,
    /// The fields that those are in.
    pub fields: Vec<Symbol>,
}

/// A type that has no qualifier.
#[derive(Clone, Copy, Debug)]
pub(super) enum Position {
    Closed(Span),
    /// It needs parentheses to take one.
    Arrow(Span),
}

impl Outline {
    /// The declaration in which `span` is a type without a qualifier.
    pub(super) fn declaration(&self, span: Span) -> Option<DeclarationId> {
        let after = self.declarations.as_slice().partition_point(|it| it.span.start <= span.start);
        let id = DeclarationId::new(after.checked_sub(1)?);
        let is_at = |&(Position::Closed(it) | Position::Arrow(it)): &Position| it.contains(span);
        self.declarations[id].positions.iter().any(is_at).then_some(id)
    }

    /// The allocations that start in `span`.
    pub(super) fn allocations(&self, span: Span) -> impl Iterator<Item = SpotId> {
        let index = |offset| self.spots.as_slice().partition_point(|it| it.span.start < offset);
        let spots = (index(span.start)..index(span.end)).map(SpotId::new);
        spots.filter(|&spot| matches!(self.spots[spot].kind, SpotKind::Allocation))
    }

    pub(super) fn allocation(&self, span: Span) -> Option<SpotId> {
        self.allocations(span).next().filter(|&spot| self.spots[spot].span == span)
    }

    /// The largest operand around `span` whose `val` would be in scope at the type of `target`.
    pub(super) fn temporary(&self, span: Span, target: Span) -> Option<TemporaryId> {
        let temporaries = &self.temporaries;
        let after = self.operands.partition_point(|&it| temporaries[it].span.start <= span.start);
        let last = self.operands[..after].last().copied();
        let is_in_scope = |(anchor, scope): (Anchor, Span)| {
            anchor.span().start <= target.start && scope.contains(target) && scope != target
        };
        std::iter::successors(last, |&it| temporaries[it].parent)
            .filter(|&it| temporaries[it].span.contains(span))
            .take_while(|&it| !temporaries[it].span.contains(target))
            .filter(|&it| temporaries[it].place.is_some_and(is_in_scope))
            .last()
    }
}
