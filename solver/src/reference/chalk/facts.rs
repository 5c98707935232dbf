//! The clauses that derive the atoms of each variable.

use super::horn::Predicate::{self, *};
use super::horn::Property::*;
use super::horn::{A, B, own};
use super::program::Program;
use crate::reference::plan::{Channel, Demanded, Detour, Side};
use crate::system::constraint::{Call, Constraint, Depth, Extent, Replacement};
use crate::system::ids::{Atom, ConstraintId, Subst, Var};

const FRESH: Atom = Atom::FRESH;

impl Program<'_> {
    pub(super) fn state_flow(&mut self, id: ConstraintId, constraint: Constraint) {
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
            }
            Constraint::Substitute { base, subst, into, depth } => {
                self.substitute(base, subst, into, depth);
            }
            Constraint::Sub { from, .. } | Constraint::Narrow { from, .. } => {
                self.demand(Channel { constraint: id, side: Side::Source }, In(from));
            }
            Constraint::Admit(call) => self.admit(id, call),
            Constraint::Exclude { .. } => {}
        }
    }

    fn substitute(&mut self, base: Var, subst: Subst, into: Var, depth: Depth) {
        self.rule(In(into).of(A), [In(base).of(A), Is(Untouched(subst)).of(A)]);
        for (binder, replacement) in self.replacements(subst, depth) {
            let occurs = In(base).of(binder);
            match replacement {
                (Replacement::Rename(renamed), _) => self.rule(In(into).of(renamed), [occurs]),
                (Replacement::Argument(by, _) | Replacement::Callee(by), Depth::Outer) => {
                    self.rule(In(into).of(A), [occurs, In(by).of(A)]);
                }
                (Replacement::Argument(by, _), Depth::Deep) => {
                    self.rule(In(into).of(A), [occurs, In(by).of(A), Is(Binder).of(A)]);
                }
                (Replacement::Callee(_), Depth::Deep) => {}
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
        let (mut demanded, target) = (atoms, plan.target(channel));
        if plan.detours(channel).any(|(_, way)| way == Detour::Unfold) {
            demanded = Demanded(channel);
            self.rule(demanded.of(A), [atoms.of(A)]);
            self.rule(demanded.of(A), [demanded.of(B), Is(Unfolded(channel)).of(B), own(B, A)]);
        }
        for (atom, way) in plan.detours(channel) {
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
            self.fuel.burn(1);
            if let Replacement::Rename(atom) = by
                && let Some(name) = plan.usual_name(Demanded { channel, atom })
            {
                self.rule(In(base).of(name), [demanded.of(atom), matters(atom.into())]);
            }
        }
    }
}
