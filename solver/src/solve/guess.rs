//! The facts that the order of preference picks among several that would do, and ruling them out.

use rustc_hash::FxHashSet;

use super::Solver;
use crate::system::System;
use crate::system::ids::{Atom, Origin, Var};
use crate::system::variable::Cause;

impl System {
    /// Rules out the *guess* of `atom` in `var`, as a way to meet a demand on a substitution instance.
    /// The atom can still flow there. It is no part of the stable API.
    #[doc(hidden)]
    pub fn forbid(&mut self, var: Var, atom: Atom) {
        self.forbidden.insert((var, atom));
    }

    /// Each variable with its origin. It is no part of the stable API.
    #[doc(hidden)]
    pub fn variable_origins(&self) -> impl Iterator<Item = (Var, Origin)> {
        (0..).map(Var).zip(self.vars.iter().map(|variable| variable.origin))
    }

    /// Each atom with the origin of its qualifier. It is no part of the stable API.
    #[doc(hidden)]
    pub fn atom_origins(&self) -> impl Iterator<Item = (Atom, Origin)> {
        (0..).map(Atom).zip(self.binders.iter().map(|binder| self.vars[binder.qualifier].origin))
    }
}

impl Solver {
    pub(super) fn may_guess(&self, var: Var, atom: Atom) -> bool {
        !self.system.forbidden.contains(&(var, atom)) || self.system.contains(var, atom)
    }

    pub(crate) fn suspects(&self) -> Vec<(Var, Atom)> {
        let (mut visited, mut guesses) = (FxHashSet::default(), Vec::new());
        for &conflict in &self.conflicts {
            for fact in self.grounds(conflict, &mut visited).map(|id| self.system.facts[id]) {
                if let Cause::Delivery(delivery) | Cause::Routed(delivery) = fact.cause()
                    && fact.atom != Atom::FRESH
                    && fact.var != self.constraint(delivery.edge).target()
                {
                    guesses.push((fact.var, fact.atom));
                }
            }
        }
        guesses
    }
}
