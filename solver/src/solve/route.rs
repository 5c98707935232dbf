//! Passing a demand backward through substitutions, to a quantifier or a parameter.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::FailureKind;
use super::demand::Demand;
use super::{Solver, Stage};
use crate::system::System;
use crate::system::constraint::Replacement;
use crate::system::ids::{Atom, Subst, Var};
use crate::system::unit::Guard;
use crate::system::variable::{Cause, Delivery, Kind, Role};

/// `target`, taken apart as `base[σₙ]…[σ₀]`.
pub(super) struct Route {
    pub target: Var,
    pub base: Var,
    /// What stands between the base and all the substitutions.
    pub guard: Option<Guard>,
    /// The last one applied comes first.
    levels: SmallVec<[Subst; 4]>,
}

/// One way to get an atom into a route's target: `binder` in the base, and the atom in `value`.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub binder: Atom,
    value: Var,
    role: Option<Role>,
    level: usize,
    sealed_from: u32,
}

impl Route {
    #[inline]
    pub(super) fn to(system: &System, target: Var) -> Self {
        let mut route = Self { target, base: target, guard: None, levels: SmallVec::new() };
        while let Kind::Substituted { base, subst } = system.vars[route.base].kind {
            route.levels.push(subst);
            (route.base, route.guard) = (base, system.guard(subst));
        }
        route
    }

    /// About how many replacements a demand on the target looks through.
    pub(super) fn cost(&self, system: &System) -> u64 {
        let lengths = self.levels.iter().map(|&subst| u64::from(system.entries[subst].length));
        let length: u64 = lengths.sum();
        if self.levels.len() > 1 { length * (4 + length / 16) } else { length * 4 }
    }

    /// What the base calls an atom of the target, if it can refer to it at all.
    pub(super) fn inward(&self, system: &System, atom: Atom) -> Option<Atom> {
        inward(system, &self.levels, atom)
    }

    /// What the target calls a binder of the base, if that is one binder.
    pub(super) fn outward(&self, system: &System, binder: Atom) -> Option<Atom> {
        self.levels.iter().rev().try_fold(binder, |binder, &subst| {
            match system
                .replacements(subst)
                .find(|entry| entry.binder == binder)
                .map(|entry| entry.replacement)
            {
                None => Some(binder),
                Some(Replacement::Rename(renamed)) => Some(renamed),
                Some(_) => None,
            }
        })
    }
}

#[inline(always)]
fn inward(system: &System, levels: &[Subst], atom: Atom) -> Option<Atom> {
    levels.iter().try_fold(atom, |atom, &subst| {
        let mut name = Some(atom);
        for entry in system.replacements(subst) {
            if matches!(entry.replacement, Replacement::Rename(renamed) if renamed == atom) {
                return Some(entry.binder);
            } else if entry.binder == atom {
                name = None;
            }
        }
        name
    })
}

impl Solver {
    /// The ways that `atom` could take, the earliest binder first. `♦` asks for all that there are.
    #[inline]
    fn ways(&self, route: &Route, atom: Atom) -> SmallVec<[Way; 8]> {
        let mut ways = SmallVec::new();
        let _ = self.each_way(
            route,
            atom,
            |_, _| true,
            |way| {
                ways.push(way);
                ControlFlow::Continue(())
            },
        );
        ways.reverse();
        ways
    }

    /// Visits those of them whose binder and role are `wanted`, the latest binder first.
    #[inline(always)]
    fn each_way(
        &self,
        route: &Route,
        atom: Atom,
        wanted: impl Fn(Atom, Option<Role>) -> bool,
        mut visit: impl FnMut(Way) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (system, levels) = (&self.system, &route.levels[..]);
        for (level, &subst) in levels.iter().enumerate() {
            if atom != Atom::FRESH && inward(system, &levels[..level], atom) != Some(atom) {
                break;
            }
            let sealed_from = system.entries[subst].sealed_from;
            for entry in system.replacements(subst) {
                if let Replacement::Argument(value, _) = entry.replacement
                    && let Some(binder) = inward(system, &levels[level + 1..], entry.binder)
                    && let role = system.position(value).map(|position| position.role)
                    && wanted(binder, role)
                    && self.can_hold(route.base, binder)
                    && self.may_guess(route.base, binder)
                {
                    visit(Way { binder, value, role, level, sealed_from })?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether `atom` is in the replacement, or may be put there.
    pub(super) fn is_open_to(&self, way: Way, atom: Atom) -> bool {
        self.system.contains(way.value, atom)
            || matches!(way.role, Some(Role::Argument | Role::Instance))
                && !self.system.is_frozen(way.value)
                && self.can_hold(way.value, atom)
                && self.may_guess(way.value, atom)
    }

    /// Whether the replacement was made by a call that is over by the time of `delivery`.
    pub(super) fn is_sealed(&self, way: Way, delivery: Delivery) -> bool {
        way.sealed_from as usize <= self.edges[delivery.edge].constraint.index()
    }

    fn take(&mut self, way: Way, delivery: Delivery, route: &Route) -> bool {
        if self.gives_way(delivery, way.value) {
            return true;
        }
        self.write(way.binder, route, Cause::Routed(delivery));
        self.add(self.atom(delivery), way.value, Cause::Delivery(delivery));
        true
    }

    /// The quantifier that generalises the route's base, with its instance.
    pub(super) fn quantifier_for(&mut self, route: &Route, atom: Atom) -> Option<Way> {
        if route.levels.is_empty() {
            return None;
        }
        if self.system.position(route.base).is_some() {
            let is_instance = |_, role| role == Some(Role::Instance);
            self.each_way(route, Atom::FRESH, is_instance, |_| ControlFlow::Break(()))
                .break_value()?;
            let (quantifier, mut earliest) = (self.quantifier_of(route.base)?, None);
            let is_own = |binder, role| binder == quantifier && is_instance(binder, role);
            let _ = self.each_way(route, Atom::FRESH, is_own, |way| {
                earliest = Some(way);
                ControlFlow::Continue(())
            });
            return earliest;
        }
        let ways = self.ways(route, Atom::FRESH);
        let instances = ways.iter().copied().filter(|way| way.role == Some(Role::Instance));
        let open_to_atom = |way: &Way| atom == Atom::FRESH || self.is_open_to(*way, atom);
        instances.max_by_key(|way| {
            (
                open_to_atom(way),
                self.system.binders[way.binder].smallest_input,
                std::cmp::Reverse(way.binder),
            )
        })
    }

    pub(super) fn through_quantifier(
        &mut self,
        delivery: Delivery,
        route: &Route,
        demand: Demand,
    ) -> bool {
        let atom = self.atom(delivery);
        let Some(way) = self.quantifier_for(route, atom) else { return false };
        if self.is_sealed(way, delivery) && demand.yields_to_fresh() && self.prefer_fresh(route) {
            if let Demand::Narrow(coercion) = demand {
                self.flip(coercion);
            }
            return true;
        }
        if self.is_open_to(way, atom)
            && inward(&self.system, &route.levels[..way.level], atom) == Some(atom)
        {
            return self.take(way, delivery, route);
        }
        if self.system.own(atom).is_fresh || self.is_growing(self.system.binders[atom].qualifier) {
            return false;
        }
        // A parameter that is still undecided turns precise, but may have `♦` after all if it must.
        if !self.can_unfold(atom) {
            self.pin_loosely(
                self.system.binders[atom].qualifier,
                route.base,
                self.edges[delivery.edge].constraint,
            );
        }
        self.unfold(delivery, route.target, demand);
        true
    }

    /// Takes a way whose replacement reaches the atom already, so that growing it costs nothing.
    pub(super) fn through_reaching_argument(&mut self, delivery: Delivery, route: &Route) -> bool {
        let is_component = self.system.position(route.base).is_some_and(|it| it.is_component);
        self.reaching_way(self.atom(delivery), route)
            .filter(|way| !is_component || way.role == Some(Role::Instance))
            .is_some_and(|way| self.take(way, delivery, route))
    }

    /// Where a written qualifier has several quantifiers, and other positions pin each of them down,
    /// those positions go first. So do the components of a container.
    pub(super) fn postpone(&mut self, delivery: Delivery, route: &Route, demand: Demand) -> bool {
        if self.stage == Stage::Sweeping || demand == Demand::Overlap || route.levels.is_empty() {
            return false;
        }
        let waits = match self.system.position(route.base) {
            Some(position) => position.is_container,
            None => self.is_ambiguous(route),
        };
        if waits {
            self.stuck.push((delivery, FailureKind::Uncovered));
        }
        waits
    }

    fn is_ambiguous(&self, route: &Route) -> bool {
        let size = self.system.vars[route.base].set.members().len() as u32;
        let ways = self.ways(route, Atom::FRESH);
        let mut instances = ways.iter().filter(|way| way.role == Some(Role::Instance));
        instances.clone().count() > 1
            && instances.all(|way| self.system.binders[way.binder].smallest_input < size)
    }

    /// The same for an overlap. Growing a replacement makes the call's result name the atom, which
    /// is needless if a later argument puts the atom into another. So that may wait for the sweep.
    pub(super) fn share_through_argument(
        &mut self,
        delivery: Delivery,
        route: &Route,
        is_own: bool,
    ) -> bool {
        let atom = self.atom(delivery);
        let Some(way) = self.reaching_way(atom, route) else { return false };
        if is_own && !self.system.contains(way.value, atom) {
            return false;
        }
        if self.system.binders[way.binder].is_screened
            && self.system.diverted.contains(&route.base)
            && let Some(slack) = self.slack_for(way, delivery, route)
        {
            return self.take(slack, delivery, route);
        }
        if self.system.contains(way.value, atom) {
            return self.take(way, delivery, route);
        }
        if let Some(binders) = self.precise_with(way, delivery, route) {
            for binder in binders {
                self.write(binder, route, Cause::Routed(delivery));
            }
            self.stuck.push((delivery, FailureKind::Overlap));
            return true;
        }
        if self.stage == Stage::Sweeping {
            let way = self.relieve(way, delivery, route);
            return self.take(way, delivery, route);
        }
        match self.system.patience.filter(|_| !self.system.binders[atom].is_quantifier) {
            Some(patience) => {
                let way = self.relieve(way, delivery, route);
                self.take(way, delivery, route);
                let fact = self.system.vars[way.value].set.fact(atom);
                self.hasty.extend(fact.map(|fact| (fact, patience)));
            }
            None => self.stuck.push((delivery, FailureKind::Overlap)),
        }
        true
    }

    /// The way to grow in place of `way`. If its replacement only may reach the atom, growing it
    /// would hand one caller's aliases to all the others.
    fn relieve(&mut self, way: Way, delivery: Delivery, route: &Route) -> Way {
        let atom = self.atom(delivery);
        if !self.surely_reached(way.value, &[atom]).is_empty() {
            return way;
        }
        self.slack_for(way, delivery, route).unwrap_or_else(|| {
            // An instance could have slack.
            self.breach(route, None);
            self.strained.insert(way.binder);
            way
        })
    }

    /// The slack that is to take the atom in place of `way`, if the signature has any.
    fn slack_for(&self, way: Way, delivery: Delivery, route: &Route) -> Option<Way> {
        let atom = self.atom(delivery);
        // The callee captures the slack, so the binder of `way` will overlap with that.
        let domain = self.system.binders[way.binder].qualifier;
        let is_slack = |slack: &Way| {
            self.system.binders[slack.binder].is_slack
                && self.can_hold(domain, slack.binder)
                && !self.is_sealed(*slack, delivery)
                && self.is_open_to(*slack, atom)
        };
        self.ways(route, atom).into_iter().find(is_slack)
    }

    /// The binders, that of `way` among them, with which the domain admits the call by the precise
    /// rule while no replacement grows.
    fn precise_with(&mut self, way: Way, delivery: Delivery, route: &Route) -> Option<Vec<Atom>> {
        let argument = self.constraint(delivery.edge).source();
        let atoms: SmallVec<[Atom; 8]> = self.system.vars[argument].set.atoms().collect();
        let mut binders = vec![way.binder];
        for atom in atoms {
            if atom == Atom::FRESH {
                return None;
            }
            if !self.is_covered(atom, way.value) && !self.is_covered(atom, route.target) {
                let mut ways = self.ways(route, atom).into_iter();
                binders.push(ways.find(|other| self.is_covered(atom, other.value))?.binder);
            }
        }
        Some(binders)
    }

    /// The last resort for an overlap, if it is [allowed](System::allow_unrelated_growth), and for any
    /// demand once a guess is [forbidden](System::forbid).
    pub(super) fn widen_any(&mut self, delivery: Delivery, route: &Route, demand: Demand) -> bool {
        let is_allowed = !self.system.forbidden.is_empty()
            || self.system.grows_unrelated && demand == Demand::Overlap;
        if !is_allowed || self.stage == Stage::Stating {
            return false;
        }
        let atom = self.atom(delivery);
        let mut ways = self.ways(route, atom);
        ways.sort_by_key(|way| !self.system.contains(route.base, way.binder));
        let way = ways.into_iter().find(|&way| self.is_open_to(way, atom));
        way.is_some_and(|way| self.take(way, delivery, route))
    }

    fn reaching_way(&mut self, atom: Atom, route: &Route) -> Option<Way> {
        let mut ways = self.ways(route, atom);
        ways.sort_by_key(|way| {
            (!self.system.contains(way.value, atom), !self.system.contains(route.base, way.binder))
        });
        ways.into_iter().find(|&way| self.is_open_to(way, atom) && self.reaches(way.value, atom))
    }

    /// Takes a way whose binder the base has already.
    pub(super) fn through_present_argument(&mut self, delivery: Delivery, route: &Route) -> bool {
        let atom = self.atom(delivery);
        let mut ways = self.ways(route, atom).into_iter();
        let way = ways.rfind(|&way| {
            self.system.contains(route.base, way.binder) && self.is_open_to(way, atom)
        });
        way.is_some_and(|way| self.take(way, delivery, route))
    }
}
