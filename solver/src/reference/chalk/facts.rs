//! The clauses that derive the atoms of each variable.

use rustc_hash::FxHashMap;

use super::horn::Predicate::{self, *};
use super::horn::Property::{self, *};
use super::horn::{A, B, Clause, Literal, Program, own};
use crate::constraint::{Call, Constraint, Depth, Extent, Replacement};
use crate::ids::{Atom, ConstraintId, Subst, Var};
use crate::reference::plan::{Channel, Demand, Plan, Side, Way};
use crate::variable::BinderKind;

const FRESH: Atom = Atom::FRESH;

pub(super) struct Facts<'a> {
    plan: &'a Plan,
    stated: FxHashMap<Predicate, Vec<Clause>>,
}

impl Program for Facts<'_> {
    fn clauses(&self, predicate: Predicate, first: Option<u32>) -> Vec<Clause> {
        match (predicate, first.map(Atom)) {
            (Own, Some(binder)) => {
                vec![own(binder, A).when([In(self.plan.problem.qualifier(binder)).of(A)])]
            }
            (Relevant, _) => {
                vec![Relevant.of(A).when([Is(NotLocal).of(A)]), Relevant.of(A).when([own(A, B)])]
            }
            (Closure(var), _) => vec![
                Closure(var).of(A).when([In(var).of(A)]),
                Closure(var).of(A).when([Closure(var).of(B), own(B, A)]),
            ],
            (Is(property), Some(atom)) if self.has(atom, property) => {
                vec![predicate.of(atom).when([])]
            }
            _ => self.stated.get(&predicate).cloned().unwrap_or_default(),
        }
    }
}

impl<'a> Facts<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let mut facts = Self { plan, stated: FxHashMap::default() };
        for &(atom, var) in &plan.problem.given {
            facts.rule(In(var).of(atom), []);
        }
        for &domain in &plan.fresh_domains {
            facts.rule(In(domain).of(FRESH), []);
        }
        for (id, constraint) in plan.problem.constraints() {
            facts.state(id, constraint);
        }
        facts
    }

    fn has(&self, atom: Atom, property: Property) -> bool {
        let problem = &self.plan.problem;
        let is_scoped = problem.kind(atom) == BinderKind::Scoped;
        match property {
            Binder => atom != FRESH,
            NotLocal => problem.always_matters(atom),
            Inside(scope) => problem.is_inside(atom, scope),
            Replaceable(scope) => !problem.is_inside(atom, scope) && !is_scoped,
            Dead(scope) => !problem.is_inside(atom, scope) && is_scoped,
            Observable(capture) => problem.observes(capture, atom),
            Untouched(subst) => problem.replacements(subst).all(|(binder, _)| binder != atom),
            NamedAsItIs(channel) => self.plan.usual_name(Demand { channel, atom }) == Some(atom),
        }
    }

    fn rule(&mut self, head: Literal, body: impl IntoIterator<Item = Literal>) {
        self.stated.entry(head.predicate).or_default().push(head.when(body));
    }

    fn state(&mut self, id: ConstraintId, constraint: Constraint) {
        match constraint {
            Constraint::Subset { from, into } => self.rule(In(into).of(A), [In(from).of(A)]),
            Constraint::Equal { left, right } => {
                self.rule(In(left).of(A), [In(right).of(A)]);
                self.rule(In(right).of(A), [In(left).of(A)]);
            }
            Constraint::Observe { from, capture, extent, when } => {
                let guard = when.map(|atom| In(from).of(atom));
                let seen = if extent == Extent::Closure { Closure(from) } else { In(from) };
                let body = [seen.of(A), Is(Observable(capture)).of(A)];
                self.rule(In(capture).of(A), guard.into_iter().chain(body));
            }
            Constraint::Leave { from, into, scope } => {
                let met = Leaving(id);
                self.rule(met.of(A), [In(from).of(A)]);
                self.rule(met.of(A), [met.of(B), Is(Replaceable(scope)).of(B), own(B, A)]);
                self.rule(In(into).of(A), [met.of(A), Is(Inside(scope)).of(A)]);
                self.rule(Violated.of(id), [met.of(A), Is(Dead(scope)).of(A)]);
            }
            Constraint::Substitute { base, subst, into, depth } => {
                self.substitute(id, base, subst, into, depth);
            }
            Constraint::Sub { from, .. } | Constraint::Narrow { from, .. } => {
                self.demand(Channel { constraint: id, side: Side::Source }, In(from));
            }
            Constraint::Admit(call) => self.admit(id, call),
            Constraint::Exclude { atom, from } => self.rule(Violated.of(id), [In(from).of(atom)]),
        }
    }

    fn substitute(&mut self, id: ConstraintId, base: Var, subst: Subst, into: Var, depth: Depth) {
        let problem = &self.plan.problem;
        self.rule(In(into).of(A), [In(base).of(A), Is(Untouched(subst)).of(A)]);
        for (binder, _) in problem.replacements(subst) {
            let Some(replacement) = problem.replacement(subst, binder, depth) else { continue };
            let occurs = In(base).of(binder);
            match replacement {
                (Replacement::Rename(renamed), _) => self.rule(In(into).of(renamed), [occurs]),
                (Replacement::Argument(by, _) | Replacement::Callee(by), Depth::Outer) => {
                    self.rule(In(into).of(A), [occurs, In(by).of(A)]);
                }
                (Replacement::Argument(by, _), Depth::Deep) => {
                    self.rule(In(into).of(A), [occurs.clone(), In(by).of(A), Is(Binder).of(A)]);
                    self.rule(Violated.of(id), [occurs, In(by).of(FRESH)]);
                }
                (Replacement::Callee(_), Depth::Deep) => self.rule(Violated.of(id), [occurs]),
            }
        }
    }

    fn admit(&mut self, id: ConstraintId, call: Call) {
        let [source, overlap] =
            [Side::Source, Side::Overlap].map(|side| Channel { constraint: id, side });
        let (argument, function) = (Closure(call.argument), Closure(call.function));
        self.rule(Shared(id).of(A), [argument.of(A), Is(Binder).of(A), function.of(A)]);
        self.demand(source, In(call.argument));
        self.demand(overlap, Shared(id));
        if let Some(observer) = call.observer.filter(|_| self.plan.is_in_force(overlap)) {
            self.rule(In(observer).of(A), [Shared(id).of(A), Is(Observable(observer)).of(A)]);
        }
    }

    /// Each of `atoms` is named, or goes the way that the plan has for it.
    fn demand(&mut self, channel: Channel, atoms: Predicate) {
        let (plan, problem) = (self.plan, &self.plan.problem);
        let (demanded, target) = (Demanded(channel), plan.target(channel));
        self.rule(demanded.of(A), [atoms.of(A)]);
        for (atom, way) in plan.detours(channel) {
            if way == Way::Unfold {
                self.rule(demanded.of(A), [demanded.of(atom), own(atom, A)]);
            }
            if let Some((placed, var)) = plan.outcome(channel, atom, way) {
                self.rule(In(var).of(placed), [demanded.of(atom)]);
            }
        }

        let base = problem.base(target);
        if !plan.is_in_force(channel) || problem.role(base).is_none() {
            return;
        }
        let matters = |atom| match channel.side {
            Side::Source => Relevant.of(atom),
            Side::Overlap => own(atom, FRESH),
        };
        self.rule(In(base).of(A), [demanded.of(A), Is(NamedAsItIs(channel)).of(A), matters(A)]);
        for (_, by) in problem.layers(target).flat_map(|(_, subst)| problem.replacements(subst)) {
            if let Replacement::Rename(atom) = by
                && let Some(name) = plan.usual_name(Demand { channel, atom })
            {
                self.rule(In(base).of(name), [demanded.of(atom), matters(atom.into())]);
            }
        }
    }
}
