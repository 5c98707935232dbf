//! Why a constraint or a variable exists.

use crate::Span;

/// What the solver's [`Origin`](reach_solver::Origin) stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Provenance {
    pub reason: Reason,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// Nothing that a user would care to hear of.
    Bookkeeping,
    Allocation,
    /// `at`.
    Placement,
    /// A value is bound to a name.
    Binding,
    /// A function names a variable.
    Capture,
    /// A function has to observe what a cell holds, a call gives, or a domain mentions.
    Observation,
    Read,
    Store,
    Argument,
    /// A call's result, or its callee's signature, is instantiated.
    Call,
    /// A function's body gives its result.
    Return,
    /// A block gives its value.
    Exit,
    Branch,
    /// A value goes into data, or comes out of it.
    Field,
    /// A value is used at another type.
    Subsumption,
    /// A qualifier that the user wrote.
    Annotation,
    /// The open qualifier of a cell's contents.
    Contents,
    /// The same, in the signature of a function.
    SignatureContents,
    /// The open qualifier of a parameter.
    Parameter,
    /// Any other open qualifier.
    Position,
}
