//! The language of the Horn clauses.

use smallvec::SmallVec;

use crate::ids::{Atom, ConstraintId, Scope, Subst, Var};
use crate::reference::Channel;

/// A set of atoms, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Predicate {
    /// The atoms of a variable.
    In(Var),
    /// A relation: the first atom's qualifier has the second.
    Own,
    /// All but the local binders whose qualifier is empty.
    Relevant,
    /// The transitive closure of a variable.
    Closure(Var),
    /// The overlap of a call.
    Shared(ConstraintId),
    /// What is met while a scope is left.
    Leaving(ConstraintId),
    /// What has to be a subqualifier of the channel's target.
    Demanded(Channel),
    /// A table of facts that depend on no variable's contents. Its argument must be known.
    Is(Property),
    /// The constraints that some atom breaks just by being there.
    Violated,
    /// A variable, with what its self-references capture.
    Widened(Var),
    /// The subqualifiers of a variable.
    Covered(Var),
    /// The `<:` and the calls that hold.
    Satisfied,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Property {
    /// Any atom but `♦`.
    Binder,
    /// Any atom but a local binder.
    NotLocal,
    Inside(Scope),
    /// Outside the scope, and not scoped.
    Replaceable(Scope),
    /// Outside the scope, and scoped.
    Dead(Scope),
    Observable(Var),
    Untouched(Subst),
    /// The base of the channel's target takes it under the same name.
    NamedAsItIs(Channel),
}

impl Predicate {
    pub(super) fn arity(self) -> usize {
        if self == Predicate::Own { 2 } else { 1 }
    }

    pub(super) fn of(self, term: impl Into<Term>) -> Literal {
        Literal { predicate: self, terms: SmallVec::from_slice(&[term.into()]) }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    /// The number of an atom or of a constraint.
    Constant(u32),
    Variable(usize),
}

pub(super) const A: Term = Term::Variable(0);
pub(super) const B: Term = Term::Variable(1);

impl From<Atom> for Term {
    fn from(atom: Atom) -> Self {
        Term::Constant(atom.0)
    }
}

impl From<ConstraintId> for Term {
    fn from(id: ConstraintId) -> Self {
        Term::Constant(id.0)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Literal {
    pub predicate: Predicate,
    pub terms: SmallVec<[Term; 2]>,
}

pub(super) fn own(binder: impl Into<Term>, atom: impl Into<Term>) -> Literal {
    Literal { predicate: Predicate::Own, terms: SmallVec::from_buf([binder.into(), atom.into()]) }
}

/// `head :- body`. The body is proved from left to right.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub head: Literal,
    pub body: Vec<Literal>,
}

impl Literal {
    pub(super) fn when(self, body: impl IntoIterator<Item = Literal>) -> Clause {
        Clause { head: self, body: body.into_iter().collect() }
    }
}

pub(super) trait Program {
    /// The clauses for `predicate`, or at least those that fit its `first` argument if that is known.
    fn clauses(&self, predicate: Predicate, first: Option<u32>) -> Vec<Clause>;
}
