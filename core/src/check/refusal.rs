//! Why the checker refuses a program.

use std::fmt;

use crate::{Atom, Base, ConstructorId, QType, Qualifier, Sort, TermId, TypeId, Var};

/// A premise that fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{rule} does not apply to term {}: {fault:?}", term.index())]
#[non_exhaustive]
pub struct Refusal {
    /// The term that the premise is about.
    pub term: TermId,
    /// The rule that has the premise.
    pub rule: Rule,
    /// How it fails.
    pub fault: Fault,
}

/// A typing rule. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// `t-var`.
    Var,
    /// `t-sub`, at an ascription.
    Sub,
    /// `t-ref`.
    Ref,
    /// `t-refat`.
    RefAt,
    /// `t-deref`.
    Deref,
    /// `t-assign`.
    Assign,
    /// `t-if`.
    If,
    /// `t-op`, for every operator on base values.
    Operator,
    /// `t-abs` or `t-tabs`.
    Abs(Sort),
    /// `t-app` or `t-tapp`: the precise rule, and the premises that both rules have.
    App(Sort),
    /// `t-app♦` or `t-tapp♦`.
    GrowingApp(Sort),
    /// `t-val`, the derived rule.
    Val,
    /// `t-scoped`.
    Scoped,
    /// `t-con`, for a constructor.
    Construct,
    /// `t-tuple`.
    Tuple,
    /// `t-field`.
    Field,
    /// `t-match`.
    Match,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Rule::Var => "t-var",
            Rule::Sub => "t-sub",
            Rule::Ref => "t-ref",
            Rule::RefAt => "t-refat",
            Rule::Deref => "t-deref",
            Rule::Assign => "t-assign",
            Rule::If => "t-if",
            Rule::Operator => "t-op",
            Rule::Abs(Sort::Term) => "t-abs",
            Rule::Abs(Sort::Type) => "t-tabs",
            Rule::App(Sort::Term) => "t-app",
            Rule::App(Sort::Type) => "t-tapp",
            Rule::GrowingApp(Sort::Term) => "t-app♦",
            Rule::GrowingApp(Sort::Type) => "t-tapp♦",
            Rule::Val => "t-val",
            Rule::Scoped => "t-scoped",
            Rule::Construct => "t-con",
            Rule::Tuple => "t-tuple",
            Rule::Field => "t-field",
            Rule::Match => "t-match",
        })
    }
}

/// The way in which a premise fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The variable is not in scope.
    OutOfScope(Var),
    /// The variable has a second binder.
    BoundTwice(Var),
    /// A quantifier's variable is used as a term.
    NotATerm(Var),
    /// A term's variable is used as a type.
    NotAType(Var),
    /// A written type or qualifier is ill formed.
    IllFormed(Flaw),
    /// The variable is not in φ.
    Unobserved(Var, Demand),
    /// The term's type has the wrong constructor.
    WrongShape {
        /// The term's type.
        found: TypeId,
        /// What the rule takes.
        expected: Shape,
    },
    /// `found <: expected` fails.
    NotSubtype {
        /// The term's type.
        found: TypeId,
        /// The type that it must have.
        expected: TypeId,
    },
    /// The term's qualifier is not a subqualifier of `expected`.
    NotSubqualifier {
        /// An atom of the term's qualifier that `expected` does not cover.
        excess: Atom,
        /// The qualifier that the term must have.
        expected: Qualifier,
    },
    /// Neither branch's shape is a subtype of the other's.
    BranchesDiffer(TypeId, TypeId),
    /// A cell's first content is fresh.
    FreshContent,
    /// A capture set has `♦`.
    FreshCapture,
    /// The variable is in the domain's qualifier and not in the capture set.
    DomainNotCaptured(Var),
    /// The callee, of this type, has its self-reference inside its result type.
    SelfInResult(TypeId),
    /// The argument is fresh, and the callee, of this type, has its parameter inside its result
    /// type.
    FreshArgumentInResult(TypeId),
    /// The argument shares more with the callee than the domain allows.
    Overlap {
        /// A variable that both reach.
        shared: Var,
        /// The domain's qualifier.
        allowed: Qualifier,
    },
    /// The type of a block's value mentions a local that it must not.
    Escapes {
        /// The local, which is fresh or scoped.
        local: Var,
        /// The type of the value, inside the block.
        ty: QType,
    },
    /// Subtyping used up [`SUBTYPING_FUEL`](crate::SUBTYPING_FUEL), so the premise is undecided.
    OutOfFuel,
    /// Checking the program takes more memory or work than the caller has allowed.
    TooCostly,
    /// A value that goes into data, or that is taken apart, is fresh.
    FreshData,
    /// A constructor or a pattern has the wrong number of fields.
    FieldCount {
        /// How many it has.
        found: usize,
        /// How many it must have.
        expected: usize,
    },
    /// The type is not a tuple or a record with the field that is read.
    NoSuchField(TypeId),
    /// No value of the type is made by this constructor, or with `None`, is a tuple.
    WrongConstructor(TypeId, Option<ConstructorId>),
    /// A `match` has no arm for this constructor, or with `None`, no arm at all.
    MissingArm(Option<ConstructorId>),
}

/// What makes a type ill formed in every context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// `♦` stands directly under `Ref`.
    FreshReferent,
    /// A de Bruijn index has no binder.
    LooseIndex,
    /// A self-reference or a function's parameter, bound inside the type, is used as a type.
    ValueAsType,
    /// `♦` stands on a field, a component or a qualifier argument.
    FreshInData,
    /// A tuple has fewer than two components.
    ShortTuple,
    /// The arguments of a declaration are not one for each parameter, and of its sort.
    WrongArguments,
}

/// Why a variable has to be observable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// It is used as a term.
    Use,
    /// It is in the qualifier that a term must fit.
    Fit,
    /// It is in the qualifier of a referent that is read.
    Referent,
    /// It is in a capture set.
    Capture,
    /// It is in a type argument's qualifier.
    TypeArgument,
    /// It is in the qualifier of a call's result.
    Result,
    /// Both a callee and its argument reach it.
    Overlap,
    /// The fresh initialiser of a `val` reaches it.
    Closure,
    /// It is in the qualifier of a named field that is taken out.
    Field,
}

/// The outermost constructor of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// That base type.
    Base(Base),
    /// `Ref`.
    Ref,
    /// A function type or a universal type.
    Abs(Sort),
    /// A tuple or declared data.
    Data,
}
