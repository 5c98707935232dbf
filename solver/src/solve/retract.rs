//! The choices that would take away what a stuck delivery rests on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EdgeKind, FailureKind, Solver};
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, Choice, EdgeId, FactId};
use crate::system::unit::Guard;
use crate::system::variable::{BinderKind, Cause, Delivery};

impl Solver {
    /// Turns each stuck delivery that a choice could help into a flip.
    /// A preference is given up only when no repair is pending, as the repair may make that needless.
    pub(crate) fn retract(&mut self) {
        if !self.breaches.is_empty() {
            // All else may follow from what was refused.
            (self.stuck, self.flips) = Default::default();
        }
        self.excuse();
        let mut searched = FxHashMap::default();
        let mut retractions = Vec::new();
        self.conflicts = self.stuck.iter().map(|&(delivery, _)| delivery).collect();
        for (delivery, kind) in std::mem::take(&mut self.stuck) {
            let constraint = self.constraint(delivery.edge);
            tracing::debug!(atom = self.atom(delivery).0, ?kind, ?constraint, "stuck");
            let repair = match constraint {
                Constraint::Sub { repair, .. } | Constraint::Narrow { repair, .. } => repair,
                _ => None,
            };
            let is_retractable = match kind {
                FailureKind::Uncovered | FailureKind::Outlives => {
                    repair.is_none() || self.atom(delivery) == Atom::FRESH
                }
                FailureKind::Overlap => {
                    self.system.position(self.system.base(constraint.target())).is_some()
                }
                _ => false,
            };
            match (
                is_retractable.then(|| self.retractable_behind(delivery, &mut searched)).flatten(),
                repair,
            ) {
                (Some(preference), _) => retractions.push(preference),
                (None, Some(repair)) => _ = self.flips.insert(repair),
                (None, None) => self.stuck.push((delivery, kind)),
            }
        }
        if self.flips.is_empty() {
            self.flips.extend(retractions);
        }
    }

    /// For each stuck delivery, a choice that would take away something that it rests on.
    pub(crate) fn remedies(&self) -> Vec<Option<Choice>> {
        let (mut visited, mut searched) = (FxHashSet::default(), FxHashMap::default());
        let remedy = |&(delivery, kind): &(Delivery, FailureKind)| {
            match self.alternative_behind(delivery, &mut visited) {
                Ok(choice) => Some(choice),
                // What the outermost caller shares could be unfolded, if it were not for a preferred `♦`.
                Err(Some(fact)) if kind == FailureKind::Overlap => {
                    self.retractable_behind(Delivery { fact, ..delivery }, &mut searched)
                }
                Err(_) => None,
            }
        };
        self.stuck.iter().map(remedy).collect()
    }

    /// The nearest alternative, or else the farthest overlap, that `last` rests on.
    fn alternative_behind(
        &self,
        last: Delivery,
        visited: &mut FxHashSet<FactId>,
    ) -> Result<Choice, Option<FactId>> {
        let mut farthest = None;
        for id in self.grounds(last, visited) {
            let fact = self.system.facts[id];
            let alternative = (self.system.alternatives.get(&fact.var))
                .or_else(|| self.retractable.get(&id))
                .or_else(|| self.hasty.get(&id));
            match (alternative, fact.cause()) {
                (Some(&choice), _) if fact.atom != Atom::FRESH => return Ok(choice),
                (_, Cause::Overlap(_)) => farthest = Some(id),
                _ => {}
            }
        }
        Err(farthest)
    }

    /// The nearest preference without which the atom would not be here, or would not be fresh.
    fn retractable_behind(
        &self,
        last: Delivery,
        searched: &mut FxHashMap<FactId, Option<Choice>>,
    ) -> Option<Choice> {
        let mut path = Vec::new();
        let mut next = Some(last.fact);
        let mut found = None;
        while let Some(id) = next.filter(|id| id.index() >= self.system.frozen.facts) {
            if let Some(&known) = searched.get(&id) {
                found = known;
                break;
            }
            searched.insert(id, None);
            path.push(id);
            let fact = self.system.facts[id];
            if let Some(guard) = self.guard_left(id) {
                // Any preference further back is the signature's, which only an instance can give up.
                found = if let Guard::Opens(choice) = guard { Some(choice) } else { None };
                break;
            }
            found = self.retractable.get(&id).copied();
            next = match fact.cause() {
                Cause::Delivery(delivery) => {
                    found = found.or_else(|| self.retractable_replaced(delivery.edge));
                    Some(delivery.fact)
                }
                _ => self.system.own(fact.atom).set.fact(Atom::FRESH),
            };
            if found.is_some() {
                break;
            }
        }
        searched.extend(path.into_iter().map(|fact| (fact, found)));
        found.or_else(|| {
            let fresh = self.system.own(self.atom(last)).set.fact(Atom::FRESH)?;
            self.retractable_behind(Delivery { fact: fresh, ..last }, searched)
        })
    }

    /// The preference behind the binder that `edge` replaces, through any renaming.
    fn retractable_replaced(&self, edge: EdgeId) -> Option<Choice> {
        let EdgeKind::Replace(mut binder, ..) = self.edges[edge].kind else { return None };
        loop {
            if let Constraint::Substitute { subst, .. } = self.constraint(binder.edge)
                && let Some(guard) = self.system.guard(subst)
            {
                let is_self =
                    matches!(self.system.binders[self.atom(binder)].kind, BinderKind::Opaque(_));
                return if let Guard::Opens(choice) = guard
                    && is_self
                {
                    Some(choice)
                } else {
                    None
                };
            }
            match (self.retractable.get(&binder.fact), self.system.facts[binder.fact].cause()) {
                (Some(&choice), _) => return Some(choice),
                (None, Cause::Delivery(earlier))
                    if matches!(self.constraint(earlier.edge), Constraint::Substitute { .. }) =>
                {
                    binder = earlier;
                }
                _ => return None,
            }
        }
    }
}
