//! The facts that the order of preference picks among several that would do, and ruling them out.

use rustc_hash::FxHashSet;

use super::Solver;
use crate::system::ids::{Atom, Var};
use crate::system::variable::Cause;

impl Solver {
    #[inline]
    pub(super) fn may_guess(&self, var: Var, atom: Atom) -> bool {
        let forbidden = &self.system.forbidden;
        forbidden.is_empty() || !forbidden.contains(&(var, atom)) || self.system.contains(var, atom)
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
