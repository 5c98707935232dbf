//! Whether an assignment satisfies each constraint, read straight from its definition.

use std::collections::BTreeSet;

use super::Objection;
use super::problem::Problem;
use super::sets::{Set, Sets};
use crate::system::constraint::{Call, Constraint, Depth, Extent, Replacement};
use crate::system::ids::{Atom, ConstraintId, Subst, Var};
use crate::system::variable::BinderKind;

pub(super) fn violated(
    problem: &Problem,
    sets: &Sets,
) -> Result<BTreeSet<ConstraintId>, Objection> {
    let mut violated = BTreeSet::new();
    for (id, constraint) in problem.constraints() {
        if !(Model { problem, sets }).satisfies(constraint) {
            violated.insert(id);
        }
        sets.check_budget()?;
    }
    Ok(violated)
}

struct Model<'a> {
    problem: &'a Problem,
    sets: &'a Sets,
}

impl Model<'_> {
    fn satisfies(&self, constraint: Constraint) -> bool {
        let Self { problem, sets } = *self;
        match constraint {
            Constraint::Subset { from, into } => sets[from].is_subset(&sets[into]),
            Constraint::Sub { from, into, .. } | Constraint::Narrow { from, into, .. } => {
                self.is_subqualifier(&sets[from], into)
            }
            Constraint::Equal { left, right } => sets[left] == sets[right],
            Constraint::Observe { from, when: Some(guard), .. } if !sets[from].contains(&guard) => {
                true
            }
            Constraint::Observe { from, capture, extent: Extent::Atoms, .. } => {
                self.is_observed(&sets[from], capture)
            }
            Constraint::Observe { from, capture, extent: Extent::Closure, .. } => {
                self.is_observed(&sets.closure(problem, from), capture)
            }
            Constraint::Leave { from, into, scope } => {
                let is_inside = |atom| problem.is_inside(atom, scope);
                let met = sets.saturate(problem, sets.read(from), |atom| !is_inside(atom));
                let (kept, left): (Set, Set) = met.into_iter().partition(|&atom| is_inside(atom));
                kept == sets[into] && left.iter().all(|&it| problem.kind(it) != BinderKind::Scoped)
            }
            Constraint::Substitute { base, subst, into, depth } => {
                self.substituted(base, subst, depth).as_ref() == Some(&sets[into])
            }
            Constraint::Admit(call) => self.admits(call),
            Constraint::Exclude { atom, from } => !sets[from].contains(&atom),
        }
    }

    /// `atoms <: var`: widen `var` by q-self, and unfold by q-var whatever is not in it.
    fn is_subqualifier(&self, atoms: &Set, var: Var) -> bool {
        let Self { problem, sets } = *self;
        let is_fresh = |atom| atom == Atom::FRESH || sets.is_fresh(problem.qualifier(atom));
        let is_self = |atom| problem.kind(atom) == BinderKind::SelfReference && !is_fresh(atom);
        let widened = sets.saturate(problem, sets.read(var), is_self);
        let met = sets.saturate(problem, atoms.iter().copied(), |atom| !widened.contains(&atom));
        met.difference(&widened).all(|&atom| !is_fresh(atom))
    }

    fn is_observed(&self, atoms: &Set, capture: Var) -> bool {
        let mut named = atoms.iter().filter(|&&atom| self.problem.observes(capture, atom));
        named.all(|atom| self.sets[capture].contains(atom))
    }

    /// `base[subst]`, unless that puts a fresh argument or a callee inside a type.
    fn substituted(&self, base: Var, subst: Subst, depth: Depth) -> Option<Set> {
        let mut result = Set::new();
        for atom in self.sets.read(base) {
            match self.problem.replacement(subst, atom, depth) {
                None => result.extend([atom]),
                Some((Replacement::Rename(renamed), _)) => result.extend([renamed]),
                Some((Replacement::Callee(_), Depth::Deep)) => return None,
                Some((Replacement::Argument(by, _), Depth::Deep)) if self.sets.is_fresh(by) => {
                    return None;
                }
                Some((Replacement::Argument(by, _) | Replacement::Callee(by), _)) => {
                    result.extend(self.sets.read(by));
                }
            }
        }
        Some(result)
    }

    fn admits(&self, call: Call) -> bool {
        let Self { problem, sets } = *self;
        let is_precise = !sets.is_fresh(call.argument)
            && self.is_subqualifier(&sets[call.argument], call.domain);
        is_precise
            || sets.is_fresh(call.domain) && {
                let overlap = sets.overlap(problem, call.argument, call.function);
                self.is_subqualifier(&overlap, call.domain)
                    && call.observer.is_none_or(|observer| self.is_observed(&overlap, observer))
            }
    }
}
