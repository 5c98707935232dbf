//! What each constraint does with one atom.

use super::FailureKind;
use super::demand::Demand;
use super::{EdgeKind, Solver, Stage, Unfolder};
use crate::system::constraint::{Constraint, Depth, Extent, Replacement};
use crate::system::ids::{Atom, Choice, EdgeId, Subst, Var};
use crate::system::variable::{BinderKind, Cause, Delivery, Kind};

/// The allowance is looked at once in so many steps.
pub(super) const AUDITED: u64 = 256;

impl Solver {
    #[inline(never)]
    pub(super) fn deliver(&mut self, delivery: Delivery) {
        self.carry(self.atom(delivery), delivery, self.constraint(delivery.edge));
    }

    /// [`Self::deliver`], given the delivery's atom and constraint.
    #[inline(always)]
    pub(super) fn carry(&mut self, atom: Atom, delivery: Delivery, constraint: Constraint) {
        self.counts.steps += 1;
        if self.is_exhausted || self.counts.steps.is_multiple_of(AUDITED) && self.audit() {
            return;
        }
        let cause = Cause::Delivery(delivery);
        match constraint {
            Constraint::Subset { into, .. } => _ = self.add(atom, into, cause),
            Constraint::Observe { capture, extent, .. } => {
                self.observe(atom, capture, cause);
                if extent == Extent::Closure && atom != Atom::FRESH {
                    self.unfold_for(Unfolder::Observer(capture), delivery);
                }
            }
            Constraint::Leave { into, scope, .. } => {
                if self.scopes.has(scope, atom) {
                    self.add(atom, into, cause);
                } else if self.system.binders[atom].kind == BinderKind::Scoped {
                    self.stuck.push((delivery, FailureKind::Outlives));
                } else {
                    self.unfold_for(Unfolder::Target(into), delivery);
                }
            }
            Constraint::Substitute { subst, into, depth, .. } => {
                self.substitute(atom, delivery, subst, into, depth)
            }
            Constraint::Exclude { atom: excluded, .. } if atom == excluded => {
                self.stuck.push((delivery, FailureKind::Excluded));
            }
            Constraint::Exclude { .. } | Constraint::Equal { .. } => {}
            Constraint::Sub { into, .. } => self.subqualify(delivery, into, Demand::Plain),
            Constraint::Narrow { into, repair: None, .. } => {
                self.subqualify(delivery, into, Demand::Plain)
            }
            Constraint::Narrow { into, repair: Some(repair), .. } => {
                self.subqualify(delivery, into, Demand::Narrow(repair));
            }
            Constraint::Admit(call) => {
                let demand = if self.is_overlap(delivery) {
                    Demand::Overlap
                } else {
                    Demand::Argument(call.naming)
                };
                self.subqualify(delivery, call.domain, demand);
            }
        }
    }

    /// Whether the delivered atom is in a call's overlap, or comes from unfolding one that is.
    fn is_overlap(&self, mut delivery: Delivery) -> bool {
        while let EdgeKind::Unfold(binder) = self.edges[delivery.edge].kind {
            delivery = binder;
        }
        matches!(self.edges[delivery.edge].kind, EdgeKind::Overlap)
    }

    #[inline(always)]
    fn observe(&mut self, atom: Atom, capture: Var, cause: Cause) {
        if atom != Atom::FRESH
            && !self.system.contains(capture, atom)
            && self.can_hold(capture, atom)
        {
            self.add_new(atom, capture, cause);
        }
    }

    fn substitute(
        &mut self,
        atom: Atom,
        delivery: Delivery,
        subst: Subst,
        into: Var,
        depth: Depth,
    ) {
        let cause = Cause::Delivery(delivery);
        if let EdgeKind::Replace(binder, depth) = self.edges[delivery.edge].kind {
            let naming =
                (atom == Atom::FRESH).then(|| self.naming(subst, self.atom(binder))).flatten();
            match (atom, depth, naming) {
                (Atom::FRESH, Depth::Deep, Some(naming)) => self.flip(naming),
                (Atom::FRESH, Depth::Deep, None) => {
                    self.stuck.push((delivery, FailureKind::FreshInType))
                }
                _ => _ = self.add(atom, into, cause),
            }
            return;
        }
        if atom < self.system.entries[subst].oldest {
            self.add(atom, into, cause);
            return;
        }
        self.scans += u64::from(self.system.entries[subst].length / 2);
        let found =
            self.system.replacements(subst).enumerate().find(|(_, entry)| entry.binder == atom);
        let Some((age, entry)) = found else {
            self.add(atom, into, cause);
            return;
        };
        let depth = if age < 2 { depth } else { Depth::Deep };
        match entry.replacement {
            Replacement::Rename(renamed) => _ = self.add(renamed, into, cause),
            Replacement::Callee(_) if depth == Depth::Deep => {
                self.stuck.push((delivery, FailureKind::SelfInType))
            }
            Replacement::Callee(var) | Replacement::Argument(var, _) => {
                self.spawn(delivery.edge, EdgeKind::Replace(delivery, depth), var)
            }
        }
    }

    /// The choice that would name the argument which `subst` has for `binder`.
    fn naming(&self, subst: Subst, binder: Atom) -> Option<Choice> {
        match self.system.replacements(subst).find(|entry| entry.binder == binder)?.replacement {
            Replacement::Argument(_, naming) => naming,
            _ => None,
        }
    }

    /// Delivers the qualifier of the delivered binder, now and as it grows, to the same constraint.
    pub(super) fn unfold_for(&mut self, unfolder: Unfolder, binder: Delivery) {
        let atom = self.atom(binder);
        if self.unfolded.insert((atom, unfolder)) {
            self.spawn(binder.edge, EdgeKind::Unfold(binder), self.system.binders[atom].qualifier);
        }
    }

    /// If the call on `edge` takes the growing rule, demands its overlap of the domain.
    pub(super) fn check_overlap(&mut self, edge: EdgeId) {
        let Constraint::Admit(call) = self.constraint(edge) else { return };
        if !self.is_growing(call.domain) || self.is_exhausted {
            return;
        }
        let visits = self.counts.closure_visits;
        let shared = self.overlap(call.argument, call.function);
        if visits / AUDITED != self.counts.closure_visits / AUDITED && self.audit() {
            return;
        }
        self.scans += shared.len() as u64;
        if shared.is_empty() {
            return self.note_disjoint(edge, call);
        }
        if self.is_precise(call.argument, call.domain) {
            return;
        }
        // Placing an atom may yet make the call precise, and then the rest need neither a place nor
        // an observer. So what the argument only may reach is placed last, and observed after that.
        let known = self.overlaps.get(&edge).copied().unwrap_or(Var::EMPTY);
        if self.stage == Stage::Stating || !self.are_placed(&shared, known) {
            let sure = self.surely_reached(call.argument, &shared);
            let next = if self.are_placed(&sure, known) { &shared } else { &sure };
            for &atom in next {
                let observer = call.observer.filter(|_| sure.binary_search(&atom).is_ok());
                self.share(atom, edge, observer);
            }
            return;
        }
        for atom in shared {
            self.share(atom, edge, call.observer);
        }
    }

    fn are_placed(&self, atoms: &[Atom], overlap: Var) -> bool {
        atoms.iter().all(|&atom| self.can_unfold(atom) || self.system.contains(overlap, atom))
    }

    fn share(&mut self, atom: Atom, edge: EdgeId, observer: Option<Var>) {
        self.system.binders[atom].is_shared = true;
        if let Some(observer) = observer {
            self.observe(atom, observer, Cause::Overlap(edge));
        }
        // An overlap is closed, so covering its fresh binders covers the rest.
        if !self.can_unfold(atom) {
            let overlap = self.overlap_of(edge);
            self.add(atom, overlap, Cause::Overlap(edge));
        }
    }

    /// Whether the precise rule admits `argument` as things stand.
    pub(crate) fn is_precise(&mut self, argument: Var, domain: Var) -> bool {
        let count = self.system.vars[argument].set.members().len();
        !self.system.vars[argument].is_fresh
            && (0..count).all(|index| {
                self.is_covered(self.system.vars[argument].set.members()[index].atom, domain)
            })
    }

    fn overlap_of(&mut self, edge: EdgeId) -> Var {
        if let Some(&overlap) = self.overlaps.get(&edge) {
            return overlap;
        }
        let origin = self.system.constraints[self.edges[edge].constraint].origin;
        let overlap = self.system.variable(Kind::Derived, origin);
        self.overlaps.insert(edge, overlap);
        self.counts.overlaps += 1;
        self.spawn(edge, EdgeKind::Overlap, overlap);
        overlap
    }
}
