//! A system under a plan, as a program of Horn clauses.

use rustc_hash::FxHashMap;

use super::fuel::Fuel;
use super::horn::Predicate::{self, *};
use super::horn::Property::{self, *};
use super::horn::{A, B, Clause, Literal, own};
use crate::reference::plan::{Demanded, Detour, Plan};
use crate::system::constraint::{Depth, Replacement};
use crate::system::ids::{Atom, Subst};
use crate::system::variable::BinderKind;

pub(super) struct Program<'a> {
    pub plan: &'a Plan,
    pub fuel: &'a Fuel,
    /// The clauses that the constraints give, by their heads.
    stated: FxHashMap<Predicate, Vec<Clause>>,
}

impl<'a> Program<'a> {
    pub(super) fn new(plan: &'a Plan, fuel: &'a Fuel) -> Self {
        let mut program = Self { plan, fuel, stated: FxHashMap::default() };
        for &(atom, var) in plan.problem.given.iter().chain(&plan.chosen) {
            program.rule(In(var).of(atom), []);
        }
        for (id, constraint) in plan.problem.constraints() {
            program.state_flow(id, constraint);
            program.state_violation(id, constraint);
        }
        program
    }

    pub(super) fn rule(&mut self, head: Literal, body: impl IntoIterator<Item = Literal>) {
        self.fuel.burn(10);
        self.stated.entry(head.relation.predicate).or_default().push(head.when(body));
    }

    /// Each binder that `subst` replaces, with what replaces it and how deep that stands.
    pub(super) fn replacements(
        &self,
        subst: Subst,
        depth: Depth,
    ) -> Vec<(Atom, (Replacement, Depth))> {
        let problem = &self.plan.problem;
        let binders = Vec::from_iter(problem.replacements(subst).map(|(binder, _)| binder));
        self.fuel.burn(binders.len().pow(2) / 16);
        let replace = |binder| Some((binder, problem.replacement(subst, binder, depth)?));
        binders.into_iter().filter_map(replace).collect()
    }

    /// Hands over the clauses of a listed predicate.
    pub(super) fn take(&mut self, predicate: Predicate) -> Vec<Clause> {
        let [head, member] = [A, B].map(|term| predicate.of(term));
        match predicate {
            Closure(var) => {
                vec![head.clone().when([In(var).of(A)]), head.when([member, own(B, A)])]
            }
            // q-self
            Widened(var) => vec![
                head.clone().when([In(var).of(A)]),
                head.when([member, Is(SelfReference).of(B), Precise.of(B), own(B, A)]),
            ],
            _ => self.stated.remove(&predicate).unwrap_or_default(),
        }
    }

    /// The clause of any other predicate for a known first argument.
    pub(super) fn about(&self, predicate: Predicate, first: u32) -> Option<Clause> {
        let atom = Atom(first);
        let qualifier = In(self.plan.problem.qualifier(atom));
        match predicate {
            Own => Some(own(atom, A).when([qualifier.of(A)])),
            Relevant if self.plan.problem.always_matters(atom) => Some(Relevant.of(atom).when([])),
            Relevant => Some(Relevant.of(atom).when([qualifier.of(A)])),
            Precise => Some(Precise.of(atom).when([qualifier.lacks(Atom::FRESH)])),
            Is(property) => self.has(atom, property).then(|| predicate.of(atom).when([])),
            _ => unreachable!("{predicate:?} is listed"),
        }
    }

    fn has(&self, atom: Atom, property: Property) -> bool {
        let (plan, problem) = (self.plan, &self.plan.problem);
        let is_scoped = problem.kind(atom) == BinderKind::Scoped;
        match property {
            Binder => atom != Atom::FRESH,
            SelfReference => atom != Atom::FRESH && problem.kind(atom) == BinderKind::SelfReference,
            Inside(scope) => problem.is_inside(atom, scope),
            Replaceable(scope) => !problem.is_inside(atom, scope) && !is_scoped,
            Dead(scope) => !problem.is_inside(atom, scope) && is_scoped,
            Observable(capture) => problem.observes(capture, atom),
            Untouched(subst) => problem.replacements(subst).all(|(binder, _)| binder != atom),
            NamedAsItIs(channel) => plan.usual_name(Demanded { channel, atom }) == Some(atom),
            Unfolded(channel) => plan.has_detour(channel, atom, Detour::Unfold),
        }
    }
}
