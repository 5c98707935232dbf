//! Instances that are remembered by their *mode*: what they have that the general signature lacks.
//!
//! A copy for each use would cost a use of a wrapper all that is under it. So a definition is
//! solved once for each mode, by itself, and then guarded like the original. What a use gets does
//! not depend on which other uses there are.

use reach_solver::{Atom, Var};

use super::choice::Decisions;
use super::types::TyId;
use crate::base::index::id;
use crate::shapes::tree::BinderId;

id!(ModeId);

/// An atom that a variable of a signature has, both counted from the start of the signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Feature {
    pub variable: usize,
    /// `None` for `♦`.
    pub binder: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mode {
    pub definition: BinderId,
    /// In ascending order.
    pub features: Vec<Feature>,
}

/// A definition's own unit, solved in some mode or in none.
#[derive(Debug)]
pub(crate) struct Version {
    pub mode: Mode,
    pub value: (Atom, TyId),
    pub start: Start,
    pub decisions: Decisions,
}

/// The numbers of a signature's first variable and first binder.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Start {
    pub variable: usize,
    pub binder: usize,
}

impl Start {
    /// `atom ∈ var`, unless the atom is from outside.
    pub(crate) fn feature(self, atom: Atom, var: Var) -> Option<Feature> {
        let binder = match atom {
            Atom::FRESH => None,
            _ => Some(atom.index().checked_sub(self.binder)?),
        };
        Some(Feature { variable: var.index().checked_sub(self.variable)?, binder })
    }

    /// The numbers of the feature's atom and variable.
    pub(super) fn locate(self, Feature { variable, binder }: Feature) -> (usize, usize) {
        (
            binder.map_or(Atom::FRESH.index(), |binder| self.binder + binder),
            self.variable + variable,
        )
    }
}
