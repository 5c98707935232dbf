//! Deciding a signature from its definition's body alone.

use super::Solver;
use crate::system::ids::{Atom, Choice, Var};
use crate::system::unit::Signature;
use crate::system::variable::{Cause, Role};

impl Solver {
    /// Gives each input its quantifier, and `♦` to each domain that prefers it.
    pub(super) fn close(&mut self, signature: &Signature) {
        for &(atom, var) in &signature.mode {
            if atom >= self.system.binders.len() || !signature.variables.contains(&var) {
                continue;
            }
            let (atom, var) = (Atom(atom as u32), self.classes.find(Var(var as u32)));
            let fits =
                if atom == Atom::FRESH { self.may_be_fresh(var) } else { self.can_hold(var, atom) };
            if fits {
                self.add(atom, var, Cause::Given);
                self.settle();
            }
        }
        let vars = signature.variables.clone().map(|var| self.classes.find(Var(var as u32)));
        let mut vars: Vec<_> = vars.filter(|&var| self.system.position(var).is_some()).collect();
        // What the other positions hold can still pin a parameter.
        vars.sort_by_key(|&var| matches!(self.role(var), Some(Role::Domain(_))));
        for &var in &vars {
            let quantifier = self.quantifier_of(var);
            if let Some((quantifier, choice)) = quantifier.zip(signature.generality)
                && !self.is_undecided(var)
                && !self.is_growing(var)
            {
                self.generalise(quantifier, var, choice);
            }
        }
        // A quantifier may yet have to give way to its bound, so the bounds come last.
        for &var in vars.iter().rev() {
            self.decide(var);
            self.settle();
            let callback = signature.callbacks.iter().find(|&&(domain, _)| domain == var);
            if let Some(((_, inside), choice)) = callback.zip(signature.generality)
                && self.is_growing(var)
            {
                // A function captures what its type names, and so overlaps with the definition in that.
                for quantifier in self.quantifiers_in(inside.clone()) {
                    self.generalise(quantifier, var, choice);
                }
            }
        }
    }

    fn role(&self, var: Var) -> Option<Role> {
        self.system.position(var).map(|position| position.role)
    }

    fn quantifiers_in(&self, vars: std::ops::Range<usize>) -> Vec<Atom> {
        let sets = vars.map(|var| &self.system.vars[self.classes.find(Var(var as u32))].set);
        let atoms = sets.flat_map(|set| set.atoms());
        atoms.filter(|&atom| self.system.binders[atom].is_quantifier).collect()
    }

    fn generalise(&mut self, quantifier: Atom, var: Var, choice: Choice) {
        if self.can_hold(var, quantifier)
            && let Some(fact) = self.add(quantifier, var, Cause::Given)
        {
            self.general.insert(fact, choice);
            self.settle();
        }
    }
}
