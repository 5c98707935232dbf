//! The constraint language.

use crate::system::ids::{Atom, Choice, Origin, Scope, Subst, Var};
use crate::system::unit::Guard;

/// A relation between qualifier variables. [`System`](crate::System) has a method for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's formula names its fields")]
pub enum Constraint {
    /// `from ⊆ into`.
    Subset { from: Var, into: Var },
    /// `from <: into`. If it cannot hold, `repair` is flipped.
    Sub { from: Var, into: Var, repair: Option<Choice> },
    /// `from <: into` between two domains. If `into` is precise, `from` gives up its preference for `♦`.
    Narrow { from: Var, into: Var, repair: Option<Choice> },
    /// `left ≡ right`, for two referents that are merged into one class.
    Equal { left: Var, right: Var },
    /// The binders of `from` that `capture` can name are in it. This waits until `from` has `when`.
    Observe { from: Var, capture: Var, extent: Extent, when: Option<Atom> },
    /// `into` is `from` with each binder that is not in `scope` replaced by its qualifier.
    Leave { from: Var, into: Var, scope: Scope },
    /// `into = base[subst]`.
    Substitute { base: Var, subst: Subst, into: Var, depth: Depth },
    /// A function admits its argument.
    Admit(Call),
    /// `atom ∉ from`.
    Exclude { atom: Atom, from: Var },
}

/// Either `argument <: domain` with no `♦` in the argument, or `domain` has `♦` and covers the
/// overlap `argument* ∩ function*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// The argument's qualifier.
    pub argument: Var,
    /// The function's qualifier.
    pub function: Var,
    /// The qualifier of the function's domain.
    pub domain: Var,
    /// The capture set that has to observe the overlap, if the call is inside a function.
    pub observer: Option<Var>,
    /// Making this choice binds the argument to a name first, so that it is no longer fresh.
    pub naming: Option<Choice>,
}

/// How much of a qualifier is observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Its atoms.
    Atoms,
    /// Its transitive closure.
    Closure,
}

/// Where in a function's result a substituted qualifier stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Outermost: the substitution's last two replacements may be fresh.
    Outer,
    /// Inside the type, where neither a fresh argument nor the callee can be put.
    Deep,
}

/// What a substitution puts in a binder's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replacement {
    /// Another binder.
    Rename(Atom),
    /// An argument's qualifier for a parameter, and the choice that would name the argument.
    Argument(Var, Option<Choice>),
    /// A function's qualifier for its self-reference.
    Callee(Var),
}

/// The last replacement of a substitution, and the rest of it.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub(crate) rest: Subst,
    pub(crate) binder: Atom,
    pub(crate) replacement: Replacement,
    /// The oldest binder that the whole substitution replaces.
    pub(crate) oldest: Atom,
    /// How many replacements it has.
    pub(crate) length: u32,
    /// The first constraint for which it is [sealed](crate::System::seal).
    pub(crate) sealed_from: u32,
    pub(crate) guard: Option<Guard>,
}

#[derive(Clone, Copy, Debug)]
pub struct Stated {
    pub(crate) constraint: Constraint,
    pub(crate) origin: Origin,
}

impl Constraint {
    /// The variable whose atoms drive the constraint.
    pub(crate) fn source(&self) -> Var {
        match *self {
            Self::Subset { from, .. }
            | Self::Sub { from, .. }
            | Self::Narrow { from, .. }
            | Self::Observe { from, .. }
            | Self::Leave { from, .. }
            | Self::Exclude { from, .. } => from,
            Self::Substitute { base, .. } => base,
            Self::Admit(call) => call.argument,
            Self::Equal { .. } => Var::EMPTY,
        }
    }

    /// The variable that those atoms go to.
    pub(crate) fn target(&self) -> Var {
        match *self {
            Self::Subset { into, .. }
            | Self::Sub { into, .. }
            | Self::Narrow { into, .. }
            | Self::Leave { into, .. }
            | Self::Substitute { into, .. } => into,
            Self::Observe { capture, .. } => capture,
            Self::Admit(call) => call.domain,
            Self::Exclude { from, .. } => from,
            Self::Equal { right, .. } => right,
        }
    }

    /// Replaces each variable that may be a referent.
    pub(crate) fn map_referents(&mut self, mut map: impl FnMut(&mut Var)) {
        match self {
            Self::Subset { from, into }
            | Self::Sub { from, into, .. }
            | Self::Narrow { from, into, .. }
            | Self::Leave { from, into, .. } => [from, into].into_iter().for_each(map),
            Self::Observe { from, .. } | Self::Exclude { from, .. } => map(from),
            Self::Substitute { base, .. } => map(base),
            Self::Admit(call) => [&mut call.argument, &mut call.function].into_iter().for_each(map),
            Self::Equal { .. } => {}
        }
    }
}
