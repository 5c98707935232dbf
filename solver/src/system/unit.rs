//! What a system keeps of its *units*, each of which is stated over the frozen solution of those before.

use std::ops::Range;

use crate::system::System;
use crate::system::ids::{Choice, Subst, Var};
use crate::system::recycle::Recycle;

/// How long each table of a system was.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    pub binders: usize,
    pub vars: usize,
    pub positions: usize,
    pub entries: usize,
    pub constraints: usize,
    pub facts: usize,
    pub set_bytes: usize,
}

/// What stands between a signature and one of its uses. No demand through it changes the signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// Where the signature does not serve, this choice is flipped. It gives the use an instance.
    Opens(Choice),
    /// The definition has failed, so only what is written in the signature can fail the use.
    Lenient,
}

/// The signature of a definition, whose body has been stated.
#[derive(Clone, Debug)]
pub struct Signature {
    /// The numbers of its variables.
    pub variables: Range<usize>,
    /// The domain of each parameter that is a function, and the variables of that function's type.
    pub callbacks: Vec<(Var, Range<usize>)>,
    /// Until this choice is made, each position gets the quantifier that generalises it.
    pub generality: Option<Choice>,
    /// The numbers of atoms, each with that of a variable which is to have it if it can.
    pub mode: Vec<(usize, usize)>,
}

impl System {
    pub(crate) fn is_frozen(&self, var: Var) -> bool {
        var.index() < self.frozen.vars
    }

    /// The guard that `subst` has in the present unit.
    pub(crate) fn guard(&self, subst: Subst) -> Option<Guard> {
        self.entries[subst].guard.filter(|_| subst.index() >= self.frozen.entries)
    }

    pub(crate) fn freeze(&mut self) {
        self.frozen = self.lengths();
        self.borrowed.clear();
    }

    pub(crate) fn lengths(&self) -> Mark {
        Mark {
            binders: self.binders.len(),
            vars: self.vars.len(),
            positions: self.positions.len(),
            entries: self.entries.len(),
            constraints: self.constraints.len(),
            facts: self.facts.len(),
            set_bytes: self.set_bytes,
        }
    }

    /// Forgets all that is not frozen.
    pub(crate) fn roll_back(&mut self) {
        for binder in self.borrowed.drain(..) {
            self.binders[binder].singleton = None;
        }
        let Mark { binders, vars, positions, entries, constraints, facts, set_bytes } = self.frozen;
        self.set_bytes = set_bytes;
        self.binders.truncate(binders);
        self.vars.truncate(vars);
        self.positions.truncate(positions);
        self.entries.truncate(entries);
        self.constraints.truncate(constraints);
        self.facts.truncate(facts);
        self.signatures.clear();
        self.alternatives.recycle();
        self.repaired.recycle();
        (self.diverted, self.forbidden) = Default::default();
        (self.patience, self.grows_unrelated) = (None, false);
    }
}
