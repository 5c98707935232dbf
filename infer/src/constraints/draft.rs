//! Core terms whose annotations are still variables.

use reach_core::{Base, BinaryOp, UnaryOp};
use reach_solver::{Atom, Var};
use smallvec::SmallVec;

use super::data::DataDraft;
use super::types::{Abs, QTy, TyId};
use crate::Span;
use crate::base::index::id;

id!(DraftId);

#[derive(Debug)]
pub(crate) struct Draft {
    pub kind: DraftKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum DraftKind {
    Unit,
    Bool(bool),
    Int(i64),
    Var(Atom),
    /// A variable of base type that is bound at `{}`, and used at `{}`.
    Untracked(Atom, Base),
    /// t-sub. It becomes an ascription only where the two types differ and that matters.
    Widen {
        term: DraftId,
        from: QTy,
        to: QTy,
    },
    /// A base value with the qualifier `actual`, that is used at `{}`.
    Untrack {
        term: DraftId,
        base: Base,
        actual: Var,
    },
    NewRef {
        init: DraftId,
        proxy: Option<DraftId>,
    },
    Deref(DraftId),
    Assign(DraftId, DraftId),
    If {
        condition: DraftId,
        then: DraftId,
        otherwise: DraftId,
        ty: TyId,
    },
    Unary(UnaryOp, DraftId),
    Binary(BinaryOp, DraftId, DraftId),

    Function(Box<Curried>),
    Literal(Box<Literal>),
    App {
        callee: DraftId,
        argument: DraftId,
        dependency: Dependency,
    },
    /// `optional` is the quantifier, if it is one that may be dropped.
    TypeApp {
        callee: DraftId,
        argument: QTy,
        optional: Option<Atom>,
    },
    Block(Box<Block>, TyId),
    Data(Box<DataDraft>),
}

/// Whether a call's type can depend on the qualifier of its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dependency {
    Possible,
    None,
}

/// A function that binds the very binders of its type, with a capture set for each layer.
#[derive(Debug)]
pub(crate) struct Curried {
    pub ty: TyId,
    pub captures: SmallVec<[Var; 4]>,
    pub body: DraftId,
}

/// One layer of a function that is made to fit a given type.
#[derive(Debug)]
pub(crate) struct Literal {
    /// Its own type, if its result has its self-reference.
    pub abs: Abs,
    /// Otherwise its result has the qualifier of its body, so that it observes no more than it must.
    pub body_qualifier: Var,
    pub capture: Var,
    pub body: DraftId,
    pub expected: TyId,
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub result: Option<DraftId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Statement {
    Val(Atom, DraftId),
    /// With the cell's first contents.
    Scoped(Atom, DraftId),
    Expr(DraftId),
}
