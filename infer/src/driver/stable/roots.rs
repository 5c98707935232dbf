//! Comparing the roots of two solutions.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use reach_core::Sort;
use reach_solver::Atom;
use rustc_hash::FxHashMap;

use crate::search::Inferred;
use crate::shapes::tree::{BinderId, BinderKind, NodeKind};

/// So many roots are followed at once. Listing all of them for each binding could take quadratic space.
const BATCH: usize = u128::BITS as usize;

/// The `val`s, `def`s and parameters of a solution, and who reaches whom.
pub(super) struct Roots<'a> {
    inferred: &'a Inferred,
    /// In source order.
    bindings: Vec<(BinderId, Atom)>,
    nearest: OnceCell<Option<Vec<u32>>>,
    holders: OnceCell<Holders>,
}

struct Holders {
    /// Each binder with one whose qualifier has it, in ascending order.
    pairs: Vec<(Atom, Atom)>,
    /// By atom, its place among the bindings, unless it is a parameter.
    places: FxHashMap<Atom, u32>,
}

fn is_named(kind: BinderKind) -> bool {
    matches!(kind, BinderKind::Val | BinderKind::Def | BinderKind::Pattern)
}

impl<'a> Roots<'a> {
    /// Those of the bindings before the offset `end`.
    pub(super) fn new(inferred: &'a Inferred, end: usize) -> Self {
        let Inferred { tree, generated, .. } = inferred;
        let named = tree.binders.iter().filter(|(_, it)| is_named(it.kind)).map(|(id, _)| id);
        let functions = tree.nodes.iter().filter_map(|(_, node)| match &node.kind {
            NodeKind::Function(function) => Some(&function.layers),
            _ => None,
        });
        let parameters = functions.flatten().filter(|layer| layer.sort == Sort::Term);
        let all = named.chain(parameters.map(|layer| layer.binder));
        let all = all.map(|binder| (tree.binders[binder].span.start, binder));
        let mut all: Vec<_> = all.filter(|&(start, _)| start as usize <= end).collect();
        all.sort_unstable();
        let bindings = all.into_iter().map(|(_, it)| (it, generated.binders[it].0)).collect();
        Self { inferred, bindings, nearest: OnceCell::new(), holders: OnceCell::new() }
    }

    /// The bindings that reach other roots than their counterparts in `other`, in source order.
    pub(super) fn differing(&self, other: &Roots) -> Vec<(BinderId, Atom)> {
        let [own, others] = [self, other].map(|it| it.nearest.get_or_init(|| it.nearest()));
        if own.is_some() && own == others {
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

    /// The binders that some binding is or reaches, in ascending order.
    fn reached(&self) -> Vec<Atom> {
        let Inferred { generated, solution, .. } = self.inferred;
        let mut is_seen = FixedBitSet::with_capacity(generated.atom_count());
        is_seen.insert(Atom::FRESH.index());
        let own = self.bindings.iter().map(|&(_, atom)| atom);
        let mut found: Vec<_> = own.filter(|atom| !is_seen.put(atom.index())).collect();
        let mut next = 0;
        while let Some(&binder) = found.get(next) {
            let atoms = solution.atoms(solution.qualifier(binder));
            found.extend(atoms.filter(|atom| !is_seen.put(atom.index())));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// For each binding, whether it is fresh, and the number and the places of the first fresh ones on
    /// its ways down, if those are few. They determine all roots, and unlike those are not quadratic
    /// in a chain.
    fn nearest(&self) -> Option<Vec<u32>> {
        let Inferred { generated, solution, .. } = self.inferred;
        let mut fresh = vec![None; generated.atom_count()];
        for (&(_, atom), place) in self.bindings.iter().zip(0..) {
            fresh[atom.index()] = solution.is_fresh(atom).then_some(place);
        }
        // By atom, its part of `places`.
        let (mut below, mut places) = (vec![0..0; fresh.len()], Vec::<u32>::new());
        let mut found = Vec::new();
        for binder in self.reached() {
            for atom in solution.atoms(solution.qualifier(binder)) {
                match fresh[atom.index()] {
                    Some(place) => found.push(place),
                    None => found.extend_from_slice(&places[below[atom.index()].clone()]),
                }
            }
            found.sort_unstable();
            found.dedup();
            if found.len() > BATCH {
                return None;
            }
            below[binder.index()] = places.len()..places.len() + found.len();
            places.append(&mut found);
        }
        for &(_, atom) in &self.bindings {
            let below = &places[below[atom.index()].clone()];
            found.extend([u32::from(fresh[atom.index()].is_some()), below.len() as u32]);
            found.extend_from_slice(below);
        }
        Some(found)
    }

    fn holders(&self) -> Holders {
        let Inferred { tree, solution, .. } = self.inferred;
        let held = |holder| {
            let atoms = solution.atoms(solution.qualifier(holder));
            atoms
                .filter(|&it| it != Atom::FRESH && !solution.is_pure(it))
                .map(move |it| (it, holder))
        };
        let mut pairs: Vec<_> = self.reached().into_iter().flat_map(held).collect();
        pairs.sort_unstable();
        let places = self.bindings.iter().zip(0..);
        let places = places.filter(|&(&(binder, _), _)| is_named(tree.binders[binder].kind));
        Holders { pairs, places: places.map(|(&(_, atom), place)| (atom, place)).collect() }
    }

    /// By place, the roots that a binding has among those from the place `first` on.
    fn reach(&self, first: usize) -> BTreeMap<u32, u128> {
        let batch = self.bindings.iter().skip(first).take(BATCH).enumerate();
        let fresh = batch.filter(|(_, (_, atom))| self.inferred.solution.is_fresh(*atom));
        let mut pending: BTreeMap<_, _> = fresh.map(|(bit, &(_, atom))| (atom, 1 << bit)).collect();
        let Holders { pairs, places } = self.holders.get_or_init(|| self.holders());
        let mut reached = BTreeMap::new();
        // A holder is younger than what it holds, so each atom is complete when its turn comes.
        while let Some((atom, roots)) = pending.pop_first() {
            reached.extend(places.get(&atom).map(|&place| (place, roots)));
            let start = pairs.partition_point(|&(held, _)| held < atom);
            for &(_, holder) in pairs[start..].iter().take_while(|it| it.0 == atom) {
                *pending.entry(holder).or_default() |= roots;
            }
        }
        reached
    }
}
