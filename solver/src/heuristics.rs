//! What `reach-infer` steers and measures the solver by, beyond the constraint language. It needs the
//! feature `unstable-heuristics`, and any release may change it.
//!
//! It must not know what the client does with an answer.

use std::collections::BTreeSet;

use crate::{Ablation, Atom, Failure, Origin, Position, Solution, Subst, System, Var};

impl System {
    /// Lets `quantifier` take the overlaps that would otherwise [strain](Solution::strained) another
    /// binder of its signature.
    pub fn make_slack(&mut self, quantifier: Atom) {
        self.binders[quantifier].is_slack = true;
    }

    /// Keeps overlaps from putting `parameter` into a [diverted](Self::divert) domain.
    pub fn screen(&mut self, parameter: Atom) {
        self.binders[parameter].is_screened = true;
    }

    /// Lets `domain` allow the slack of its signature in place of a [screened](Self::screen) parameter.
    pub fn divert(&mut self, domain: Var) {
        self.diverted.insert(domain);
    }

    /// [Seals](Self::seal) `subst` in place, for the constraints that are yet to be stated.
    pub fn seal_from_now(&mut self, subst: Subst) {
        if subst != Subst::IDENTITY {
            let entry = &mut self.entries[subst];
            entry.sealed_from = entry.sealed_from.min(self.constraints.len() as u32);
        }
    }

    /// Rules out the *guess* of `atom` in `var`, as a way to meet a demand on a substitution instance.
    /// The atom can still flow there.
    pub fn forbid(&mut self, var: Var, atom: Atom) {
        self.forbidden.insert((var, atom));
    }

    /// Each variable of the unit with its origin.
    pub fn variable_origins(&self) -> impl Iterator<Item = (Var, Origin)> {
        let vars = (self.frozen.vars as u32..self.vars.len() as u32).map(Var);
        vars.map(|var| (var, self.vars[var].origin))
    }

    /// Each atom of the unit with the origin of its qualifier.
    pub fn atom_origins(&self) -> impl Iterator<Item = (Atom, Origin)> {
        let atoms = (self.frozen.binders as u32..self.binders.len() as u32).map(Atom);
        atoms.map(|atom| (atom, self.own(atom).origin))
    }

    /// Does without a technique. Call it before anything is stated.
    pub fn set_ablation(&mut self, ablation: Option<Ablation>) {
        self.ablation = ablation;
    }
}

impl Position {
    /// The position is one of several that must be told apart, so an earlier parameter stands in it
    /// only for an overlap.
    pub fn component(self) -> Self {
        Self { is_component: true, ..self }
    }

    /// The position has what its components have, so its own quantifier takes only what is left
    /// once those are known.
    pub fn container(self) -> Self {
        Self { is_container: true, ..self }
    }
}

impl Solution {
    /// For each side of each overlap behind `failure`, the binders by which it comes to what is
    /// shared.
    pub fn overlap_routes(&self, failure: &Failure) -> Vec<Vec<Atom>> {
        self.solver.routes_behind(failure.delivery)
    }

    /// The variables with the atoms that `failure` rests on, the nearest first.
    pub fn variables_behind(&self, failure: &Failure) -> Vec<Var> {
        self.solver.variables_behind(failure.delivery)
    }

    /// The [guesses](crate::System::forbid) that the failures and flips rest on, the nearest first.
    pub fn suspects(&self) -> Vec<(Var, Atom)> {
        self.solver.suspects()
    }

    /// The binders whose replacement grew, for the sake of an overlap, by an atom that it only may
    /// reach.
    pub fn strained(&self) -> &BTreeSet<Atom> {
        &self.solver.strained
    }

    /// Whether the overlap of some call has `binder`.
    pub fn is_shared(&self, binder: Atom) -> bool {
        self.solver.system.binders[binder].is_shared
    }

    /// Whether `binder` was made by [`System::bind_quantifier`](crate::System::bind_quantifier).
    pub fn is_quantifier(&self, binder: Atom) -> bool {
        self.solver.system.binders[binder].is_quantifier
    }
}
