//! The clauses that derive, from complete variables, which `<:` and which calls hold.

use rustc_hash::FxHashMap;

use super::horn::Predicate::{self, *};
use super::horn::{Clause, Program};
use crate::constraint::Constraint;
use crate::ids::{Atom, ConstraintId, Var};
use crate::reference::problem::Problem;
use crate::reference::sets::{Set, Sets};
use crate::variable::BinderKind;

pub(super) struct Verdicts<'a> {
    problem: &'a Problem,
    sets: &'a Sets,
    /// The overlap of each call whose domain has `♦`.
    overlaps: FxHashMap<ConstraintId, Set>,
    /// For each binder, the self-references that capture it.
    captors: FxHashMap<Atom, Vec<Atom>>,
}

impl Program for Verdicts<'_> {
    fn clauses(&self, predicate: Predicate, first: Option<u32>) -> Vec<Clause> {
        let Some(number) = first else { return Vec::new() };
        let atom = Atom(number);
        match predicate {
            In(var) | Widened(var) if self.sets[var].contains(&atom) => {
                vec![predicate.of(atom).when([])]
            }
            // q-self
            Widened(_) => {
                let captors = self.captors.get(&atom).into_iter().flatten();
                captors.map(|&this| predicate.of(atom).when([predicate.of(this)])).collect()
            }
            // q-sub, and q-var
            Covered(var) => {
                let own = self.problem.qualifier(atom);
                let mut clauses = vec![predicate.of(atom).when([Widened(var).of(atom)])];
                if atom != Atom::FRESH && !self.sets.is_fresh(own) {
                    let parts = self.sets[own].iter().map(|&part| predicate.of(part));
                    clauses.push(predicate.of(atom).when(parts));
                }
                clauses
            }
            Satisfied => self.ways_to_satisfy(ConstraintId(number)),
            _ => Vec::new(),
        }
    }
}

impl<'a> Verdicts<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        sets: &'a Sets,
        overlaps: FxHashMap<ConstraintId, Set>,
    ) -> Self {
        let mut captors = FxHashMap::<Atom, Vec<Atom>>::default();
        for this in problem.binders().filter(|&it| problem.kind(it) == BinderKind::SelfReference) {
            let capture = problem.qualifier(this);
            for &atom in sets[capture].iter().filter(|_| !sets.is_fresh(capture)) {
                captors.entry(atom).or_default().push(this);
            }
        }
        Self { problem, sets, overlaps, captors }
    }

    /// Whether it is for this program to say if `constraint` holds.
    pub(super) fn judges(constraint: Constraint) -> bool {
        matches!(
            constraint,
            Constraint::Sub { .. } | Constraint::Narrow { .. } | Constraint::Admit(_)
        )
    }

    fn ways_to_satisfy(&self, id: ConstraintId) -> Vec<Clause> {
        let cover =
            |atoms: &Set, var: Var| Vec::from_iter(atoms.iter().map(|&it| Covered(var).of(it)));
        let mut bodies = Vec::new();
        match self.problem.constraint(id) {
            Constraint::Sub { from, into, .. } | Constraint::Narrow { from, into, .. } => {
                bodies.push(cover(&self.sets[from], into));
            }
            Constraint::Admit(call) => {
                if !self.sets.is_fresh(call.argument) {
                    bodies.push(cover(&self.sets[call.argument], call.domain));
                }
                if let Some(overlap) = self.overlaps.get(&id) {
                    let mut body = cover(overlap, call.domain);
                    if let Some(observer) = call.observer {
                        let named =
                            overlap.iter().filter(|&&it| self.problem.observes(observer, it));
                        body.extend(named.map(|&atom| In(observer).of(atom)));
                    }
                    bodies.push(body);
                }
            }
            _ => {}
        }
        bodies.into_iter().map(|body| Satisfied.of(id).when(body)).collect()
    }
}
