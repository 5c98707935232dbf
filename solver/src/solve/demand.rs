//! Making an atom a subqualifier of a variable. This is where avoidance happens.

use smallvec::{SmallVec, smallvec};

use super::FailureKind;
use super::preference::{Case, ORDER};
use super::route::Route;
use super::{EdgeKind, Solver, Unfolder};
use crate::system::Avoidance;
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, Choice, Var};
use crate::system::variable::{BinderKind, Cause, Delivery, Kind, Position, Role};

/// From this many atoms on, a variable takes an arena sooner than another of its cells.
const WIDE: usize = 16;

/// Why an atom is demanded of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    Plain,
    /// An argument meets a domain. The choice would name the argument.
    Argument(Option<Choice>),
    /// A domain meets a domain. The choice would turn the comparison into a call.
    Narrow(Choice),
    /// A call's overlap meets a domain that has `♦`.
    Overlap,
}

impl Demand {
    /// Whether giving the target `♦` would meet the demand.
    pub(super) fn yields_to_fresh(self) -> bool {
        matches!(self, Demand::Argument(_) | Demand::Narrow(_))
    }
}

impl Solver {
    /// Sees to it that the delivered atom is a subqualifier of `target`.
    pub(super) fn subqualify(&mut self, delivery: Delivery, target: Var, demand: Demand) {
        if let Some(journal) = &mut self.journal {
            journal.push((delivery, demand));
        }
        let atom = self.atom(delivery);
        if let EdgeKind::Unfold(binder) = self.edges[delivery.edge].kind
            && self.system.own(self.atom(binder)).is_fresh
        {
            // The binder has turned out to be fresh, so it needs a place of its own after all.
            if atom == Atom::FRESH {
                self.deliver(binder);
            }
            return;
        }
        if self.system.contains(target, atom) {
            return;
        }
        if atom != Atom::FRESH && self.is_pure(atom) {
            return self.spawn(
                delivery.edge,
                EdgeKind::Parked(delivery),
                self.system.binders[atom].qualifier,
            );
        }
        if demand.yields_to_fresh() {
            self.decide(target);
        }
        let is_written = matches!(self.system.vars[target].kind, Kind::Fixed(_));
        match demand {
            Demand::Argument(_) if self.is_growing(target) => {}
            _ if self.system.is_frozen(target) && !is_written => {
                self.demand_frozen(delivery, target, demand)
            }
            _ if atom == Atom::FRESH => self.demand_fresh(delivery, target, demand),

            Demand::Narrow(coercion)
                if self.is_growing(target) && !self.is_covered(atom, target) =>
            {
                if !self.widen_overlap(delivery, target, coercion) {
                    self.flip(coercion);
                }
            }
            _ => self.demand_binder(delivery, target, demand),
        }
    }

    /// A frozen variable takes nothing in, so only unfolding can help.
    fn demand_frozen(&mut self, delivery: Delivery, target: Var, demand: Demand) {
        let route = Route::to(&self.system, target);
        if self.atom(delivery) == Atom::FRESH || !self.unfold_of_necessity(delivery, &route, demand)
        {
            self.stuck.push((delivery, FailureKind::Uncovered));
        }
    }

    /// Lets a domain with `♦` share the atom, unless its function would have to capture more for that.
    fn widen_overlap(&mut self, delivery: Delivery, target: Var, coercion: Choice) -> bool {
        let atom = self.atom(delivery);
        let Some(&function) = self.system.repaired.get(&coercion) else { return false };
        let is_shared = self.is_growing(self.constraint(delivery.edge).source())
            && !self.can_unfold(atom)
            && self.reaches(self.classes.find(function), atom);
        let route = Route::to(&self.system, target);
        let name = route.inward(&self.system, atom).filter(|&name| self.can_hold(route.base, name));
        is_shared
            && (self.through_reaching_argument(delivery, &route)
                || name.is_some_and(|name| self.name(delivery, name, &route)))
    }

    fn demand_fresh(&mut self, delivery: Delivery, target: Var, demand: Demand) {
        let route = Route::to(&self.system, target);
        if let Demand::Argument(Some(naming)) = demand
            && self
                .quantifier_for(&route, Atom::FRESH)
                .is_some_and(|way| !self.is_sealed(way, delivery))
        {
            self.flip(naming);
        } else if self.may_be_fresh(route.base) {
            self.write(Atom::FRESH, &route, Cause::Delivery(delivery));
        } else if !self.is_growing(target) {
            self.stuck.push((delivery, FailureKind::Uncovered));
        }
    }

    fn demand_binder(&mut self, delivery: Delivery, target: Var, demand: Demand) {
        let atom = self.atom(delivery);
        let route = Route::to(&self.system, target);
        let position = self.system.position(route.base);
        let role = position.map(|position| position.role);
        let name = route.inward(&self.system, atom).filter(|&name| self.can_hold(route.base, name));
        let is_partial = matches!(role, Some(Role::Partial(_)));
        if route.base == target && name.is_some() && !is_partial {
            if !self.gives_way(delivery, target) {
                self.add(atom, target, Cause::Delivery(delivery));
            }
            return;
        }
        self.scans += route.cost(&self.system);
        if self.is_covered_by_self(atom, target) {
            return;
        }
        if !(route.base == target && position.is_some()) && self.is_covered(atom, target) {
            // A frozen binder stays covered by what is written.
            if atom.index() >= self.system.frozen.binders
                || position.is_some()
                || route.base != target
            {
                self.unfold(delivery, target, demand);
            }
            return;
        }
        let is_own = position.zip(name).is_some_and(|(position, name)| name > position.anchor.0);
        let is_own_quantifier = is_own
            && self.system.binders[atom].is_quantifier
            && name > position.and_then(|position| position.quantifier);
        let case =
            Case { delivery, route: &route, demand, position, name, is_own, is_own_quantifier };
        if !ORDER.into_iter().any(|means| self.try_means(means, case)) {
            let kind = if demand == Demand::Overlap {
                FailureKind::Overlap
            } else {
                FailureKind::Uncovered
            };
            self.stuck.push((delivery, kind));
        }
    }

    /// Whether the atom is an overlap that a quantifier of a written domain can take. A parameter
    /// need not give up `♦` for that.
    pub(super) fn awaits_instance(&mut self, atom: Atom, route: &Route, demand: Demand) -> bool {
        demand == Demand::Overlap
            && self.system.position(route.base).is_none()
            && self.quantifier_for(route, atom).is_some_and(|way| {
                self.is_open_to(way, atom) && self.system.contains(route.base, way.binder)
            })
    }

    /// A function captures what its domains name, and should not capture what only its callers
    /// mention. So a domain does without an outside name, as it would if that were declared later.
    pub(super) fn spare_the_callee(
        &mut self,
        delivery: Delivery,
        route: &Route,
        demand: Demand,
    ) -> bool {
        let role = self.system.position(route.base).map(|position| position.role);
        matches!(role, Some(Role::Domain(_)))
            && (self.through_reaching_argument(delivery, route)
                || matches!(demand, Demand::Argument(_)) && self.prefer_fresh(route))
    }

    /// Two universal types are being compared, and the atom should go into an instance of the
    /// target's quantifier. Only a coercion has one.
    pub(super) fn needs_instance(&mut self, delivery: Delivery, route: &Route) -> bool {
        let Constraint::Sub { repair: Some(coercion), .. } = self.constraint(delivery.edge) else {
            return false;
        };
        let Some(quantifier) =
            self.system.position(route.base).and_then(|position| position.quantifier)
        else {
            return false;
        };
        let renamed = route.outward(&self.system, quantifier);
        let needs =
            renamed.is_some_and(|renamed| renamed != quantifier && renamed != self.atom(delivery));
        if needs {
            self.flip(coercion);
        }
        needs
    }

    pub(super) fn name(&mut self, delivery: Delivery, name: Atom, route: &Route) -> bool {
        if !self.may_guess(route.base, name) {
            return false;
        }
        // One callback's self-reference in a generic signature would cost every caller precision.
        if let BinderKind::Opaque(Some(coercion)) = self.system.binders[self.atom(delivery)].kind
            && self.quantifier_for(route, Atom::FRESH).is_some()
        {
            self.flip(coercion);
        }
        if !self.gives_way(delivery, route.base) {
            self.write(name, route, Cause::Delivery(delivery));
        }
        true
    }

    /// Demands the atom's qualifier in its place, if `var`, which would take the atom, is wide. That
    /// loses nothing if `var` covers it already. Inside a type it is also done for a cell of an arena,
    /// as a list that grows by a cell a line would otherwise name all the earlier cells in each line.
    pub(super) fn gives_way(&mut self, delivery: Delivery, var: Var) -> bool {
        let atom = self.atom(delivery);
        if self.system.vars[var].set.members().len() < WIDE
            || !self.system.binders[atom].may_give_way
            || !self.can_unfold(atom)
            || self.system.contains(var, atom)
            || self.system.is_frozen(var)
        {
            return false;
        }
        let gives_way = match self.system.position(var).map(|position| position.role) {
            Some(Role::Referent | Role::Instance | Role::Domain(_))
                if self.system.own(atom).set.members().len() == 1 =>
            {
                true
            }
            Some(Role::Referent | Role::Instance | Role::Value) => self.is_covered(atom, var),
            _ => false,
        };
        if gives_way {
            self.unfold_for(Unfolder::Constraint(self.edges[delivery.edge].constraint), delivery);
        }
        gives_way
    }

    pub(super) fn unfold(&mut self, binder: Delivery, target: Var, demand: Demand) {
        let unfolder = match self.constraint(binder.edge) {
            Constraint::Sub { repair: None, .. } if demand == Demand::Plain => {
                Unfolder::Target(target)
            }
            _ => Unfolder::Constraint(self.edges[binder.edge].constraint),
        };
        self.unfold_for(unfolder, binder);
    }

    /// Unfolds a binder that has no `♦`. A parameter that could still have had one will not.
    pub(super) fn unfold_of_necessity(
        &mut self,
        binder: Delivery,
        route: &Route,
        demand: Demand,
    ) -> bool {
        let atom = self.atom(binder);
        if self.system.own(atom).is_fresh {
            return false;
        }
        if self.system.binders[atom].kind == BinderKind::Parameter {
            let domain = self.system.binders[atom].qualifier;
            self.pin(domain, route.base, self.edges[binder.edge].constraint, demand);
        }
        self.unfold(binder, route.target, demand);
        true
    }

    /// Covers the atom by a self-reference, whose function then captures it.
    pub(super) fn absorb(&mut self, delivery: Delivery, route: &Route) -> bool {
        let atom = self.atom(delivery);
        let cause = Cause::Delivery(delivery);
        let position = self.system.position(route.base);
        let is_partial = position.is_some_and(|position| matches!(position.role, Role::Partial(_)));
        let candidates: SmallVec<[Atom; 4]> = match position {
            Some(Position { this: Some(this), .. })
                if self.system.avoidance != Avoidance::UnfoldOnly || is_partial =>
            {
                smallvec![this]
            }
            None if self.system.vars[route.base].has_self => {
                self.system.vars[route.base].set.atoms().collect()
            }
            _ => SmallVec::new(),
        };
        for this in candidates {
            let Some(function) = route.outward(&self.system, this) else { continue };
            let capture = self.system.binders[function].qualifier;
            match self.system.binders[function].kind {
                BinderKind::SelfReference if self.can_hold(capture, atom) => {
                    _ = self.add(atom, capture, cause)
                }
                // Go on as if the coercion were there, to find the flips that follow from it too.
                BinderKind::Opaque(Some(coercion)) if atom < function => self.flip(coercion),
                _ => continue,
            }
            if let Some(fact) = self.write(this, route, cause)
                && let Some(Role::Partial(Some(choice))) = position.map(|position| position.role)
            {
                self.retractable.insert(fact, choice);
            }
            return true;
        }
        false
    }

    /// Gives a domain `♦`, so that it admits the atom without naming it.
    pub(super) fn make_growing(
        &mut self,
        delivery: Delivery,
        route: &Route,
        demand: Demand,
    ) -> bool {
        if !demand.yields_to_fresh()
            || !self.may_be_fresh(route.base)
            || self.system.avoidance != Avoidance::Full
        {
            return false;
        }
        self.write(Atom::FRESH, route, Cause::Delivery(delivery));
        if let Demand::Narrow(coercion) = demand {
            self.flip(coercion);
        }
        true
    }
}
