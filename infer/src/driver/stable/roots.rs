//! Comparing the roots of two solutions.

use reach_solver::Solution;

use crate::constraints::Generated;
use crate::shapes::tree::{BinderId, BinderKind, Tree};

/// A set of fresh `val`s. Listing them could take quadratic space; a collision only makes a wider
/// solution look no worse.
type Fingerprint = [u64; 4];

/// Each `val` and `def` in source order, with the fresh `val`s that it reaches.
pub(super) struct Roots(Vec<(BinderId, Fingerprint)>);

impl Roots {
    pub(super) fn new(tree: &Tree, generated: &Generated, solution: &Solution) -> Self {
        let is_named =
            |kind| matches!(kind, BinderKind::Val | BinderKind::Def | BinderKind::Pattern);
        let vals = tree.binders.iter().filter(|(_, binder)| is_named(binder.kind));
        let mut vals: Vec<_> = vals.map(|(id, _)| (id, generated.binders[id].0)).collect();
        vals.sort_unstable_by_key(|&(binder, atom)| (tree.binders[binder].span.start, atom));
        let mut prints = vec![[0; 4]; generated.atom_count()];
        for (place, &(_, atom)) in vals.iter().enumerate() {
            if solution.is_fresh(atom) {
                prints[atom.index()][place / 64 % 4] = 1 << (place % 64);
            }
        }
        for binder in solution.binders() {
            for atom in solution.atoms(solution.qualifier(binder)) {
                let reached = prints[atom.index()];
                prints[binder.index()]
                    .iter_mut()
                    .zip(reached)
                    .for_each(|(word, more)| *word |= more);
            }
        }
        Self(vals.into_iter().map(|(binder, atom)| (binder, prints[atom.index()])).collect())
    }

    /// The binders that reach something else than their counterparts in `other`.
    pub(super) fn differing(&self, other: &Self) -> impl Iterator<Item = BinderId> {
        let pairs = self.0.iter().zip(&other.0);
        pairs.filter(|(own, other)| own.1 != other.1).map(|(own, _)| own.0)
    }
}
