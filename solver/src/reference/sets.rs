//! An assignment of plain sets to variables, which counts how much of it is read.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Index;

use super::Objection;
use super::problem::Problem;
use crate::system::ids::{Atom, Var};

/// How many atoms the naive solver and the validator may read between them.
const READS: usize = 60_000_000;

pub(super) type Set = BTreeSet<Atom>;

pub(super) struct Sets {
    sets: Vec<Set>,
    reads: Cell<usize>,
}

impl Index<Var> for Sets {
    type Output = Set;

    fn index(&self, var: Var) -> &Set {
        &self.sets[var.index()]
    }
}

impl Sets {
    pub(super) fn new(sets: impl Iterator<Item = Set>) -> Self {
        Self { sets: sets.collect(), reads: Cell::new(0) }
    }

    /// Tells whether that is new.
    pub(super) fn insert(&mut self, atom: Atom, var: Var) -> bool {
        self.sets[var.index()].insert(atom)
    }

    pub(super) fn read(&self, var: Var) -> impl Iterator<Item = Atom> + '_ {
        self.reads.set(self.reads.get() + 1 + self[var].len());
        self[var].iter().copied()
    }

    pub(super) fn check_budget(&self) -> Result<(), Objection> {
        if self.reads.get() > READS { Err(Objection::TooLarge) } else { Ok(()) }
    }

    pub(super) fn is_fresh(&self, var: Var) -> bool {
        self[var].contains(&Atom::FRESH)
    }

    /// The least set with `start`, and with the qualifier of each member that `opens`.
    pub(super) fn saturate(
        &self,
        problem: &Problem,
        start: impl Iterator<Item = Atom>,
        opens: impl Fn(Atom) -> bool,
    ) -> Set {
        let mut found = Set::new();
        let mut pending: Vec<Atom> = start.collect();
        while let Some(atom) = pending.pop() {
            if found.insert(atom) && atom != Atom::FRESH && opens(atom) {
                pending.extend(self.read(problem.qualifier(atom)));
            }
        }
        found
    }

    /// `var*`.
    pub(super) fn closure(&self, problem: &Problem, var: Var) -> Set {
        self.saturate(problem, self.read(var), |_| true)
    }

    /// The binders in `left* ∩ right*`.
    pub(super) fn overlap(&self, problem: &Problem, left: Var, right: Var) -> Set {
        let mut shared = &self.closure(problem, left) & &self.closure(problem, right);
        shared.remove(&Atom::FRESH);
        shared
    }
}
