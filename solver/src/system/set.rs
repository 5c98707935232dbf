//! Growing sets of atoms.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::system::ablation::Ablation;
use crate::system::ids::{Atom, FactId};

/// Up to this size, a scan beats any index.
const SCANNED: usize = 12;

/// A bitset is used while it takes no more than this many bits a member.
const BITS_PER_MEMBER: usize = 128;

/// Atoms in order of arrival, so that a reader needs only a cursor to see what is new.
#[derive(Clone, Debug)]
pub(crate) enum AtomSet {
    /// Most sets are this small. The number says how many of the members are there.
    Inline(u8, [Member; 2]),
    Spilled(Box<Spilled>),
}

#[derive(Clone, Debug)]
pub(crate) struct Spilled {
    members: SmallVec<[Member; 4]>,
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

impl Default for AtomSet {
    fn default() -> Self {
        Self::Inline(0, [Member { atom: Atom::FRESH, fact: FactId(0) }; 2])
    }
}

impl AtomSet {
    pub(crate) fn members(&self) -> &[Member] {
        match self {
            Self::Inline(len, members) => &members[..usize::from(*len)],
            Self::Spilled(spilled) => &spilled.members,
        }
    }

    fn index(&self) -> Option<&Index> {
        if let Self::Spilled(spilled) = self { spilled.index.as_deref() } else { None }
    }

    pub(crate) fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> + '_ {
        self.members().iter().map(|member| member.atom)
    }

    pub(crate) fn contains(&self, atom: Atom) -> bool {
        match self.index() {
            None => self.members().iter().any(|member| member.atom == atom),
            Some(Index::Dense(bits)) => bits.contains(atom.index()),
            Some(Index::Sparse(atoms)) => atoms.contains(&atom),
        }
    }

    pub(crate) fn fact(&self, atom: Atom) -> Option<FactId> {
        self.members().iter().find(|member| member.atom == atom).map(|member| member.fact)
    }

    /// Adds a member that is not there yet. Every atom is below `universe`.
    pub(crate) fn push(&mut self, member: Member, universe: usize, ablation: Option<Ablation>) {
        match self {
            Self::Inline(len @ 0..2, members) if ablation != Some(Ablation::DenseSets) => {
                members[usize::from(*len)] = member;
                *len += 1;
            }
            Self::Inline(..) => {
                let mut spilled = Box::new(Spilled { members: self.members().into(), index: None });
                spilled.push(member, universe, ablation);
                *self = Self::Spilled(spilled);
            }
            Self::Spilled(spilled) => spilled.push(member, universe, ablation),
        }
    }
}

impl Spilled {
    fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.members.iter().map(|member| member.atom)
    }

    fn push(&mut self, member: Member, universe: usize, ablation: Option<Ablation>) {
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
        assert!(matches!(set.index(), Some(Index::Dense(_))));
    }
}
