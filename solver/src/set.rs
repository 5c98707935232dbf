//! Growing sets of atoms.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::ablation::Ablation;
use crate::ids::{Atom, FactId};

/// Up to this size, a scan beats any index.
const SCANNED: usize = 12;

/// A bitset is used while it takes no more than this many bits a member.
const BITS_PER_MEMBER: usize = 128;

/// Atoms in order of arrival, so that a reader needs only a cursor to see what is new.
#[derive(Clone, Debug, Default)]
pub(crate) struct AtomSet {
    members: SmallVec<[Member; 2]>,
    index: Option<Box<Index>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub atom: Atom,
    pub fact: FactId,
}

#[derive(Clone, Debug)]
enum Index {
    Dense(FixedBitSet),
    /// A bitset for each of many sets, over all of a large program's binders, would be quadratic.
    Sparse(FxHashSet<Atom>),
}

impl AtomSet {
    pub(crate) fn members(&self) -> &[Member] {
        &self.members
    }

    pub(crate) fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> + '_ {
        self.members.iter().map(|member| member.atom)
    }

    pub(crate) fn contains(&self, atom: Atom) -> bool {
        match self.index.as_deref() {
            None => self.members.iter().any(|member| member.atom == atom),
            Some(Index::Dense(bits)) => bits.contains(atom.index()),
            Some(Index::Sparse(atoms)) => atoms.contains(&atom),
        }
    }

    pub(crate) fn fact(&self, atom: Atom) -> Option<FactId> {
        self.members.iter().find(|member| member.atom == atom).map(|member| member.fact)
    }

    /// Adds a member that is not there yet. Every atom is below `universe`.
    pub(crate) fn push(&mut self, member: Member, universe: usize, ablation: Option<Ablation>) {
        self.members.push(member);
        let len = self.members.len();
        let dense = universe <= len * BITS_PER_MEMBER;
        match self.index.as_deref_mut() {
            None if ablation == Some(Ablation::DenseSets) => {
                let mut bits = FixedBitSet::with_capacity(universe);
                bits.insert(member.atom.index());
                self.index = Some(Box::new(Index::Dense(bits)));
            }
            None if len <= SCANNED || ablation == Some(Ablation::ScannedSets) => {}
            Some(Index::Dense(bits)) => bits.grow_and_insert(member.atom.index()),
            Some(Index::Sparse(atoms)) if !dense => _ = atoms.insert(member.atom),
            _ if dense => {
                self.index = Some(Box::new(Index::Dense(self.atoms().map(Atom::index).collect())))
            }
            _ => self.index = Some(Box::new(Index::Sparse(self.atoms().collect()))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn membership_survives_each_change_of_representation() {
        let mut set = AtomSet::default();
        for count in 0..200 {
            set.push(Member { atom: Atom(count * 37), fact: FactId(count) }, 10_000, None);
            assert!((0..=count).all(|earlier| set.contains(Atom(earlier * 37))));
            assert!(!set.contains(Atom(count * 37 + 1)));
        }
        assert!(matches!(set.index.as_deref(), Some(Index::Dense(_))));
    }
}
