//! The facts that a delivery rests on.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EdgeKind, Solver};
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, EdgeId, FactId, Origin, Var};
use crate::system::variable::{Cause, Delivery};

impl Solver {
    pub(crate) fn origin(&self, edge: EdgeId) -> Origin {
        self.system.constraints[self.edges[edge].constraint].origin
    }

    pub(crate) fn variables_behind(&self, last: Delivery) -> Vec<Var> {
        self.grounds(last, &mut FxHashSet::default()).map(|id| self.system.facts[id].var).collect()
    }

    /// The facts that `last` rests on and that are not `visited` yet, the nearest first. No choice
    /// changes a frozen fact or a guarded signature, so those are left out.
    pub(crate) fn grounds(
        &self,
        last: Delivery,
        visited: &mut FxHashSet<FactId>,
    ) -> impl Iterator<Item = FactId> {
        let mut pending = VecDeque::from_iter(self.premises(last));
        std::iter::from_fn(move || {
            let id = std::iter::from_fn(|| pending.pop_front())
                .find(|&id| id.index() >= self.system.frozen.facts && visited.insert(id))?;
            let fact = self.system.facts[id];
            match fact.cause() {
                Cause::Given => {}
                Cause::Delivery(delivery) if self.guard_crossed(id).is_some() => {
                    pending.extend(self.guard_left(id).is_none().then_some(delivery.fact));
                }
                Cause::Delivery(delivery) | Cause::Routed(delivery) => {
                    pending.extend(self.premises(delivery))
                }
                Cause::Overlap(edge) => {
                    if let Constraint::Admit(call) = self.constraint(edge) {
                        let sides = [call.argument, call.function].into_iter();
                        pending.extend(sides.flat_map(|side| self.path(side, fact.atom, id)));
                    }
                }
            }
            Some(id)
        })
    }

    /// The delivered fact, and those of the binders in whose place it is delivered.
    pub(crate) fn premises(&self, delivery: Delivery) -> impl Iterator<Item = FactId> {
        let carrier = |delivery: &Delivery| match self.edges[delivery.edge].kind {
            EdgeKind::Unfold(carrier) | EdgeKind::Replace(carrier, ..) => Some(carrier),
            _ => None,
        };
        std::iter::successors(Some(delivery), carrier).map(|delivery| delivery.fact)
    }

    /// The facts on a shortest path from `sought` back to `var`, through binders' qualifiers.
    /// It has only facts from `before`, as later ones may be consequences of what it explains.
    pub(crate) fn path(&self, var: Var, sought: Atom, before: FactId) -> Vec<FactId> {
        let mut arrival: FxHashMap<Atom, (FactId, Option<Atom>)> = FxHashMap::default();
        let mut frontier = VecDeque::from([(var, None)]);
        while let Some((var, from)) = frontier.pop_front()
            && !arrival.contains_key(&sought)
        {
            for member in self.system.vars[var]
                .set
                .members()
                .iter()
                .filter(|member| member.atom >= sought && member.fact < before)
            {
                arrival.entry(member.atom).or_insert_with(|| {
                    frontier
                        .push_back((self.system.binders[member.atom].qualifier, Some(member.atom)));
                    (member.fact, from)
                });
            }
        }
        let path = std::iter::successors(arrival.get(&sought), |(_, from)| arrival.get(&(*from)?));
        path.map(|&(fact, _)| fact).collect()
    }
}
