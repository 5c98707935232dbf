//! Comparing the roots of two solutions.

use std::collections::BTreeMap;

use reach_core::Sort;
use reach_solver::Atom;

use crate::search::Inferred;
use crate::shapes::tree::{BinderId, BinderKind, NodeKind};

/// So many roots are followed at once. Listing all of them for each binding could take quadratic space.
const BATCH: usize = u128::BITS as usize;

type Places = smallvec::SmallVec<[u32; 4]>;

/// The `val`s, `def`s and parameters of a solution, and who reaches whom.
pub(super) struct Roots<'a> {
    inferred: &'a Inferred,
    /// In source order.
    bindings: Vec<(BinderId, Atom)>,
    /// Each binder with one whose qualifier has it, in ascending order.
    holders: Vec<(Atom, Atom)>,
    /// By atom, its place among the bindings, unless it is a parameter.
    places: Vec<Option<u32>>,
}

impl<'a> Roots<'a> {
    pub(super) fn new(inferred: &'a Inferred) -> Self {
        let Inferred { tree, generated, solution, .. } = inferred;
        let is_named =
            |kind| matches!(kind, BinderKind::Val | BinderKind::Def | BinderKind::Pattern);
        let named = tree.binders.iter().filter(|(_, binder)| is_named(binder.kind));
        let mut bindings: Vec<_> = named.map(|(id, _)| (id, generated.binders[id].0)).collect();
        let functions = tree.nodes.iter().filter_map(|(_, node)| match &node.kind {
            NodeKind::Function(function) => Some(&function.layers),
            _ => None,
        });
        let parameters = functions.flatten().filter(|layer| layer.sort == Sort::Term);
        bindings.extend(parameters.map(|it| (it.binder, generated.binders[it.binder].0)));
        bindings.sort_unstable_by_key(|&(binder, _)| (tree.binders[binder].span.start, binder));
        let mut places = vec![None; generated.atom_count()];
        for (&(binder, atom), place) in bindings.iter().zip(0..) {
            places[atom.index()] = is_named(tree.binders[binder].kind).then_some(place);
        }
        let held = |holder| {
            let atoms = solution.atoms(solution.qualifier(holder));
            atoms
                .filter(|&it| it != Atom::FRESH && !solution.is_pure(it))
                .map(move |it| (it, holder))
        };
        let mut holders: Vec<_> = solution.binders().flat_map(held).collect();
        holders.sort_unstable();
        Self { inferred, bindings, holders, places }
    }

    /// The bindings that reach other roots than their counterparts in `other`, in source order.
    pub(super) fn differing(&self, other: &Roots) -> Vec<(BinderId, Atom)> {
        if self.nearest().is_some_and(|own| Some(own) == other.nearest()) {
            return Vec::new();
        }
        let mut places = Vec::new();
        for first in (0..self.bindings.len()).step_by(BATCH) {
            let (own, others) = (self.reach(first), other.reach(first));
            let all = own.keys().chain(others.keys());
            places.extend(all.filter(|place| own.get(place) != others.get(place)).copied());
        }
        places.sort_unstable();
        places.dedup();
        places.into_iter().filter_map(|place| self.bindings.get(place as usize).copied()).collect()
    }

    /// For each binding, whether it is fresh, and the places of the first fresh ones on its ways down,
    /// if those are few. They determine all roots, and unlike those are not quadratic in a chain.
    fn nearest(&self) -> Option<Vec<(bool, Places)>> {
        let Inferred { generated, solution, .. } = self.inferred;
        let mut fresh = vec![None; generated.atom_count()];
        for (&(_, atom), place) in self.bindings.iter().zip(0..) {
            fresh[atom.index()] = solution.is_fresh(atom).then_some(place);
        }
        let mut below = vec![Places::new(); fresh.len()];
        for binder in solution.binders() {
            let mut found = Places::new();
            for atom in solution.atoms(solution.qualifier(binder)) {
                match fresh[atom.index()] {
                    Some(place) => found.push(place),
                    None => found.extend_from_slice(&below[atom.index()]),
                }
            }
            found.sort_unstable();
            found.dedup();
            below[binder.index()] = Some(found).filter(|found| found.len() <= BATCH)?;
        }
        let of =
            |&(_, atom): &(_, Atom)| (fresh[atom.index()].is_some(), below[atom.index()].clone());
        Some(self.bindings.iter().map(of).collect())
    }

    /// By place, the roots that a binding has among those from the place `first` on.
    fn reach(&self, first: usize) -> BTreeMap<u32, u128> {
        let batch = self.bindings.iter().skip(first).take(BATCH).enumerate();
        let fresh = batch.filter(|(_, (_, atom))| self.inferred.solution.is_fresh(*atom));
        let mut pending: BTreeMap<_, _> = fresh.map(|(bit, &(_, atom))| (atom, 1 << bit)).collect();
        let mut reached = BTreeMap::new();
        // A holder is younger than what it holds, so each atom is complete when its turn comes.
        while let Some((atom, roots)) = pending.pop_first() {
            reached.extend(self.places[atom.index()].map(|place| (place, roots)));
            let start = self.holders.partition_point(|&(held, _)| held < atom);
            for &(_, holder) in self.holders[start..].iter().take_while(|it| it.0 == atom) {
                *pending.entry(holder).or_default() |= roots;
            }
        }
        reached
    }
}
