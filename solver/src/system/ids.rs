//! The indices by which a system refers to its parts.

use std::num::NonZeroU32;

/// Declares an index, and lets it index a vector of `$item`.
macro_rules! index {
    ($(#[$doc:meta])* $vis:vis $name:ident for $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis struct $name(pub(crate) u32);

        impl $name {
            /// Its number, counted from 0 in order of creation.
            $vis fn index(self) -> usize {
                self.0 as usize
            }

            pub(crate) fn push(items: &mut Vec<$item>, item: $item) -> Self {
                items.push(item);
                Self(items.len() as u32 - 1)
            }
        }

        indexes!($name, $item);
    };
}

macro_rules! indexes {
    ($name:ident, $item:ty) => {
        impl std::ops::Index<$name> for Vec<$item> {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self[id.index()]
            }
        }

        impl std::ops::IndexMut<$name> for Vec<$item> {
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self[id.index()]
            }
        }
    };
}
pub(crate) use indexes;

index!(
    /// `♦` or a binder. A binder's qualifier holds only older, and so smaller, atoms.
    pub Atom for crate::system::variable::Binder
);
index!(
    /// A qualifier variable.
    pub Var for crate::system::variable::Variable
);
index!(
    /// A simultaneous substitution of qualifiers for binders.
    pub Subst for crate::system::constraint::Entry
);
index!(pub(crate) ConstraintId for crate::system::constraint::Stated);
index!(pub(crate) PositionId for crate::system::variable::Position);
index!(pub(crate) FactId for crate::system::variable::Fact);

/// An edge's number plus one, so that the links between edges take no more room than that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeId(NonZeroU32);

impl EdgeId {
    pub(crate) fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Atom {
    /// The freshness marker `♦`.
    pub const FRESH: Atom = Atom(0);
}

impl Var {
    /// The constant `{}`.
    pub const EMPTY: Var = Var(0);
}

impl Subst {
    /// The substitution that replaces nothing.
    pub const IDENTITY: Subst = Subst(0);
}

/// The binders that can be named at some place: one binder, and all that were in scope for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope(pub(crate) Atom);

impl Scope {
    /// The scope with no binder.
    pub const ROOT: Scope = Scope(Atom::FRESH);

    /// The youngest binder in scope.
    pub fn innermost(self) -> Option<Atom> {
        (self != Scope::ROOT).then_some(self.0)
    }
}

impl From<Atom> for Scope {
    /// The scope just inside a binder.
    fn from(binder: Atom) -> Self {
        Scope(binder)
    }
}

/// The client's key to where a constraint or a variable comes from. The solver only hands it back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin(pub u32);

/// The client's key to a decision that it can take differently. See the [crate] documentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Choice(NonZeroU32);

impl Choice {
    /// The choice with this number, which must be below `u32::MAX`.
    pub fn new(number: u32) -> Self {
        Self(NonZeroU32::MIN.saturating_add(number))
    }

    /// The number that it was made with.
    pub fn number(self) -> u32 {
        self.0.get() - 1
    }
}
