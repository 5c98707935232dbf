//! Binders, qualifier variables, and the facts that relate them.

use crate::system::ids::{Atom, Choice, EdgeId, FactId, Origin, PositionId, Scope, Subst, Var};
use crate::system::set::AtomSet;

/// What a binder binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BinderKind {
    /// A value with a name.
    Local,
    /// A value that must not be reachable once its scope is [left](crate::System::leave).
    Scoped,
    /// A function's parameter, or a quantifier. Its qualifier is the domain.
    Parameter,
    /// A function's name for itself. Its qualifier is the capture set, which it covers.
    SelfReference,
    /// The self-reference while two function types are compared. It is bound at `♦` and covers
    /// nothing; with the choice made, it would be a [`SelfReference`](Self::SelfReference).
    Opaque(Option<Choice>),
}

/// What an open variable is the qualifier of. This decides how it takes in an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A value or a result.
    Value,
    /// A result that is described by the function's self-reference and the parameters of its type,
    /// in preference to any other name. Making the choice turns it into a [`Value`](Self::Value).
    Partial(Option<Choice>),
    /// The contents of a cell, which are never fresh.
    Referent,
    /// A capture set.
    Capture,
    /// A domain or a bound. With a choice, it gets `♦` unless its parameter has to be unfolded;
    /// making the choice withdraws that preference. Without one it gets `♦` only when it must.
    Domain(Option<Choice>),
    /// An argument, which may grow so that its parameter covers more.
    Argument,
    /// What a quantifier is instantiated with. It grows likewise, and is never fresh.
    Instance,
}

/// Where an open variable stands.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub(crate) scope: Scope,
    pub(crate) anchor: Scope,
    pub(crate) role: Role,
    pub(crate) this: Option<Atom>,
    pub(crate) quantifier: Option<Atom>,
    pub(crate) is_component: bool,
    pub(crate) is_container: bool,
}

impl Position {
    /// A position that can name all of `scope`.
    pub fn new(scope: Scope, role: Role) -> Self {
        Self {
            scope,
            anchor: scope,
            role,
            this: None,
            quantifier: None,
            is_component: false,
            is_container: false,
        }
    }

    /// The position is inside a type that begins at `anchor`. The self-references that the type
    /// binds cannot be named, except for the one given to [`result_of`](Self::result_of).
    pub fn inside_type_at(self, anchor: Scope) -> Self {
        Self { anchor, ..self }
    }

    /// The position is the outer qualifier of the result of the function `this`.
    pub fn result_of(self, this: Atom) -> Self {
        Self { this: Some(this), ..self }
    }

    /// What callers need in this position is put into their instance of `quantifier`.
    pub fn generalised_by(self, quantifier: Atom) -> Self {
        Self { quantifier: Some(quantifier), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub(crate) parent: Scope,
    pub(crate) kind: BinderKind,
    pub(crate) qualifier: Var,
    /// The rank of its section. It sees what sections of a lower rank export.
    pub(crate) section: u32,
    pub(crate) is_exported: bool,
    pub(crate) singleton: Option<Var>,
    /// The size of the smallest written input that mentions it. See [`crate::System::written_input`].
    pub(crate) smallest_input: u32,
    pub(crate) is_quantifier: bool,
    /// See [`crate::System::make_slack`].
    pub(crate) is_slack: bool,
    /// See [`crate::System::screen`].
    pub(crate) is_screened: bool,
    /// See [`crate::System::let_give_way`].
    pub(crate) may_give_way: bool,
    /// The overlap of some call has it.
    pub(crate) is_shared: bool,
    /// Some variable other than its singleton holds it.
    pub(crate) used: bool,
    /// Some binder's qualifier holds it. If none does, no closure reaches it indirectly.
    pub(crate) reached: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    /// Grows on demand.
    Open(PositionId),
    /// Written, or a constant: a demand on it is a check.
    Fixed(Scope),
    /// Exactly what flows into it.
    Derived,
    /// Exactly `base[subst]`. A demand on it is routed to the base or to a replacement.
    Substituted { base: Var, subst: Subst },
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub(crate) kind: Kind,
    pub(crate) origin: Origin,
    pub(crate) set: AtomSet,
    /// The head of the list of edges that read it.
    pub(crate) readers: Option<EdgeId>,
    pub(crate) is_fresh: bool,
    pub(crate) has_self: bool,
    /// It is some binder's qualifier.
    pub(crate) is_owned: bool,
    /// A cached answer about reachability rests on it.
    pub(crate) is_cached: bool,
}

/// `atom ∈ var`, and how that first came about.
#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub(crate) atom: Atom,
    pub(crate) var: Var,
    /// With `premise`, the [`Cause`]. There are more facts than anything else, so it is packed.
    edge: Option<EdgeId>,
    premise: u32,
}

/// In [`Fact::premise`]: there is none.
const OVERLAP: u32 = u32::MAX;

/// In [`Fact::premise`], a bit that no fact's number has.
const ROUTED: u32 = 1 << 31;

impl Fact {
    pub(crate) fn new(atom: Atom, var: Var, cause: Cause) -> Self {
        let (edge, premise) = match cause {
            Cause::Given => (None, 0),
            Cause::Delivery(Delivery { edge, fact }) => (Some(edge), fact.0),
            Cause::Routed(Delivery { edge, fact }) => (Some(edge), fact.0 | ROUTED),
            Cause::Overlap(edge) => (Some(edge), OVERLAP),
        };
        Self { atom, var, edge, premise }
    }

    pub(crate) fn cause(self) -> Cause {
        let Some(edge) = self.edge else { return Cause::Given };
        let delivery = Delivery { edge, fact: FactId(self.premise & !ROUTED) };
        match self.premise {
            OVERLAP => Cause::Overlap(edge),
            ROUTED.. => Cause::Routed(delivery),
            _ => Cause::Delivery(delivery),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    /// A member of a fixed variable, or a domain's preferred `♦`.
    Given,
    /// The delivered atom itself, or what stands in for it.
    Delivery(Delivery),
    /// A parameter or a quantifier whose replacement took the delivered atom.
    Routed(Delivery),
    /// In the closures of both sides of this edge's call.
    Overlap(EdgeId),
}

/// A fact as it crosses an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delivery {
    pub edge: EdgeId,
    pub fact: FactId,
}
