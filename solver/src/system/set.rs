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
    /// Most sets are this small. The number says how many of the members are there, and the others
    /// are [`VACANT`].
    Inline(u8, [Member; 2]),
    /// The number has each member's [`bit`]. A unit's atoms are consecutive, so few others have one of those.
    Spilled(u64, Box<Spilled>),
}

#[derive(Clone, Debug)]
pub(crate) struct Spilled {
    members: SmallVec<[Member; 6]>,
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

const VACANT: Member = Member { atom: Atom(u32::MAX), fact: FactId(0) };

fn bit(atom: Atom) -> u64 {
    1 << (atom.0 % u64::BITS)
}

impl Default for AtomSet {
    fn default() -> Self {
        Self::Inline(0, [VACANT; 2])
    }
}

impl AtomSet {
    #[inline]
    pub(crate) fn members(&self) -> &[Member] {
        match self {
            Self::Inline(len, members) => &members[..usize::from(*len).min(2)],
            Self::Spilled(_, spilled) => &spilled.members,
        }
    }

    pub(crate) fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> + '_ {
        self.members().iter().map(|member| member.atom)
    }

    #[inline(always)]
    pub(crate) fn contains(&self, atom: Atom) -> bool {
        match self {
            Self::Inline(_, [first, second]) => first.atom == atom || second.atom == atom,
            Self::Spilled(bits, spilled) => bits & bit(atom) != 0 && spilled.contains(atom),
        }
    }

    pub(crate) fn fact(&self, atom: Atom) -> Option<FactId> {
        self.members().iter().find(|member| member.atom == atom).map(|member| member.fact)
    }

    /// Adds a member that is not there yet. Every atom is below `universe`. Gives the bytes that the
    /// set has grown by.
    #[inline]
    pub(crate) fn push(
        &mut self,
        member: Member,
        universe: usize,
        ablation: Option<Ablation>,
    ) -> usize {
        match self {
            Self::Inline(len @ 0..2, members) if ablation != Some(Ablation::DenseSets) => {
                members[usize::from(*len)] = member;
                *len += 1;
                0
            }
            _ => self.spill(member, universe, ablation),
        }
    }

    #[inline(never)]
    fn spill(&mut self, member: Member, universe: usize, ablation: Option<Ablation>) -> usize {
        let before = self.bytes();
        if let Self::Inline(len, members) = *self {
            let bits = self.atoms().fold(0, |bits, atom| bits | bit(atom));
            let members = std::array::from_fn(|index| *members.get(index).unwrap_or(&VACANT));
            let members = SmallVec::from_buf_and_len(members, len.into());
            *self = Self::Spilled(bits, Box::new(Spilled { members, index: None }));
        }
        if let Self::Spilled(bits, spilled) = self {
            *bits |= bit(member.atom);
            spilled.push(member, universe, ablation);
        }
        self.bytes().saturating_sub(before)
    }

    /// What it has on the heap.
    fn bytes(&self) -> usize {
        let Self::Spilled(_, spilled) = self else { return 0 };
        let Spilled { members, index } = &**spilled;
        let index = match index.as_deref() {
            None => 0,
            Some(Index::Dense(bits)) => bits.len() / 8,
            // Each place has a byte besides, and one in eight stays free.
            Some(Index::Sparse(atoms)) => atoms.capacity() * (size_of::<Atom>() + 2),
        };
        let list = if members.spilled() { members.capacity() * size_of::<Member>() } else { 0 };
        size_of::<Spilled>() + list + index
    }
}

impl Spilled {
    fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.members.iter().map(|member| member.atom)
    }

    #[inline(never)]
    fn contains(&self, atom: Atom) -> bool {
        match self.index.as_deref() {
            None => self.atoms().any(|member| member == atom),
            Some(Index::Dense(bits)) => bits.contains(atom.index()),
            Some(Index::Sparse(atoms)) => atoms.contains(&atom),
        }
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
        let AtomSet::Spilled(_, spilled) = set else { panic!("{set:?}") };
        assert!(matches!(spilled.index.as_deref(), Some(Index::Dense(_))));
    }
}
