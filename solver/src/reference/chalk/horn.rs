//! The language of the Horn clauses.

use smallvec::SmallVec;

use crate::reference::plan::Channel;
use crate::system::ids::{Atom, ConstraintId, Scope, Subst, Var};

/// A set of atoms, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Predicate {
    /// The atoms of a variable.
    In(Var),
    /// A relation: the first atom's qualifier has the second.
    Own,
    /// All but the local binders whose qualifier is empty.
    Relevant,
    /// The binders whose qualifier has no `♦`.
    Precise,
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
    /// A variable, with what its self-references capture.
    Widened(Var),
    /// What is met outside the channel's widened target, while unfolding what is outside it.
    Uncovered(Channel),
    /// The number of a call, if the rule for a precise argument does not admit it.
    Imprecise(ConstraintId),
    /// The numbers of the constraints that do not hold.
    Violated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Property {
    /// Any atom but `♦`.
    Binder,
    SelfReference,
    Inside(Scope),
    /// Outside the scope, and not scoped.
    Replaceable(Scope),
    /// Outside the scope, and scoped.
    Dead(Scope),
    Observable(Var),
    Untouched(Subst),
    /// The base of the channel's target takes it under the same name.
    NamedAsItIs(Channel),
    /// The plan unfolds it, if it is demanded there.
    Unfolded(Channel),
}

/// When chalk derives a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Evaluation {
    /// In a query of its own, which lists all its answers.
    Listed,
    /// In each query that needs it, for one atom at a time.
    Inline,
    /// Like that, but once only, because it depends on no other predicate.
    Fixed,
}

impl Predicate {
    pub(super) fn evaluation(self) -> Evaluation {
        match self {
            Self::Is(_) => Evaluation::Fixed,
            Self::Own | Self::Relevant | Self::Precise => Evaluation::Inline,
            _ => Evaluation::Listed,
        }
    }

    pub(super) fn of(self, term: impl Into<Term>) -> Literal {
        Literal::new(self, &[term.into()])
    }

    /// The negation. The term must be known by then, and the predicate complete.
    pub(super) fn lacks(self, term: impl Into<Term>) -> Literal {
        let mut literal = self.of(term);
        literal.relation.sign = Sign::Negative;
        literal
    }
}

/// What chalk sees as one predicate. It never forgets an answer or a failure, so a predicate that
/// has grown needs a new name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Relation {
    pub predicate: Predicate,
    pub sign: Sign,
    pub edition: Edition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sign {
    Positive,
    Negative,
}

/// The number of the query that derives a relation. The default is before any query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Edition(pub u32);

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
    pub relation: Relation,
    pub terms: SmallVec<[Term; 2]>,
}

pub(super) fn own(binder: impl Into<Term>, atom: impl Into<Term>) -> Literal {
    Literal::new(Predicate::Own, &[binder.into(), atom.into()])
}

/// `head :- body`. The body is proved from left to right.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub head: Literal,
    pub body: Vec<Literal>,
}

impl Literal {
    fn new(predicate: Predicate, terms: &[Term]) -> Self {
        let relation = Relation { predicate, sign: Sign::Positive, edition: Edition::default() };
        Self { relation, terms: SmallVec::from_slice(terms) }
    }

    pub(super) fn when(self, body: impl IntoIterator<Item = Literal>) -> Clause {
        Clause { head: self, body: body.into_iter().collect() }
    }
}

impl Clause {
    /// Whether it is `p(A) :- p(B), …`, the one kind of recursion that is left to chalk's search.
    pub(super) fn is_left_recursive(&self) -> bool {
        self.body.first().is_some_and(|first| {
            first.relation == self.head.relation && matches!(first.terms[0], Term::Variable(_))
        })
    }
}
