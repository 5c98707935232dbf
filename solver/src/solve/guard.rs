//! Keeping the uses of a definition from changing its signature.
//!
//! A use is solved as if the signature were open to it. If that would write nothing into the
//! signature and nothing fails, the use has the result that an instance of its own would give it.

use rustc_hash::FxHashSet;

use super::route::Route;
use super::{EdgeKind, Solver};
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, Choice, FactId, Var};
use crate::system::unit::Guard;
use crate::system::variable::{Cause, Delivery, Kind};

/// What a use would have changed in the signature behind its guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Breach {
    /// The choice that [opens](Guard::Opens) the guard.
    pub choice: Choice,
    /// The atom that a variable of the signature lacks, if it is no more than that.
    pub lack: Option<(Atom, Var)>,
}

impl Solver {
    /// Puts `atom` into the base of `route`, unless that is guarded.
    pub(super) fn write(&mut self, atom: Atom, route: &Route, cause: Cause) -> Option<FactId> {
        if route.guard.is_none() {
            return self.add(atom, route.base, cause);
        }
        if !self.system.contains(route.base, atom) {
            self.breach(route, Some((atom, route.base)));
        }
        None
    }

    pub(super) fn breach(&mut self, route: &Route, lack: Option<(Atom, Var)>) {
        match route.guard {
            Some(Guard::Opens(choice)) => _ = self.breaches.insert(Breach { choice, lack }),
            Some(Guard::Lenient) => self.has_excused = true,
            None => {}
        }
    }

    /// The guard through which `var` sees its base.
    pub(super) fn guard_of(&self, mut var: Var) -> Option<Guard> {
        let mut guard = None;
        while let Kind::Substituted { base, subst } = self.system.vars[var].kind {
            (guard, var) = (self.system.guard(subst), base);
        }
        guard
    }

    /// The guard through which the atom of `fact`, or the binder that it replaces, left a signature.
    pub(super) fn guard_crossed(&self, fact: FactId) -> Option<Guard> {
        let Cause::Delivery(delivery) = self.system.facts[fact].cause() else { return None };
        match self.constraint(delivery.edge) {
            Constraint::Substitute { subst, .. } => self.system.guard(subst),
            _ => None,
        }
    }

    /// The same, where the atom itself comes from the signature.
    pub(super) fn guard_left(&self, fact: FactId) -> Option<Guard> {
        let Cause::Delivery(delivery) = self.system.facts[fact].cause() else { return None };
        let is_own = matches!(self.edges[delivery.edge].kind, EdgeKind::Primary);
        self.guard_crossed(fact).filter(|_| is_own)
    }

    /// The guards of the signatures that `last` may be stuck because of: by what comes through them,
    /// by making a binder fresh, or by keeping `♦` from a domain. The general facts that it rests on
    /// count as guards too.
    pub(crate) fn guards_behind(
        &self,
        last: Delivery,
        visited: &mut FxHashSet<FactId>,
    ) -> Vec<Guard> {
        let constraint = self.constraint(last.edge);
        let mut guards = Vec::from_iter(self.guard_of(constraint.target()));
        if let Constraint::Substitute { subst, .. } = constraint {
            guards.extend(self.system.guard(subst));
        }
        let pins = self.pins(self.system.base(constraint.target()));
        guards.extend(pins.filter_map(|pin| {
            self.guard_of(self.system.constraints[pin.constraint].constraint.target())
        }));
        let mut pending = vec![last];
        while let Some(next) = pending.pop() {
            for id in self.grounds(next, visited) {
                guards.extend(self.guard_crossed(id));
                guards.extend(self.general.get(&id).copied().map(Guard::Opens));
                let fresh = self.system.own(self.system.facts[id].atom).set.fact(Atom::FRESH);
                pending.extend(fresh.map(|fact| Delivery { fact, ..last }));
            }
        }
        guards
    }

    /// Drops what is stuck for want of the signature that a failed definition should have had.
    pub(super) fn excuse(&mut self) {
        let entries = &self.system.entries[self.system.frozen.entries..];
        if self.stuck.is_empty() || entries.iter().all(|it| it.guard != Some(Guard::Lenient)) {
            return;
        }
        let mut stuck = std::mem::take(&mut self.stuck);
        let before = stuck.len();
        stuck.retain(|&(delivery, _)| {
            let base = self.system.base(self.constraint(delivery.edge).target());
            let guards = self.guards_behind(delivery, &mut FxHashSet::default());
            let is_written = matches!(self.system.vars[base].kind, Kind::Fixed(_));
            is_written && self.guard_of(self.constraint(delivery.edge).target()).is_some()
                || !guards.contains(&Guard::Lenient)
        });
        self.has_excused |= stuck.len() < before;
        self.stuck = stuck;
    }
}
