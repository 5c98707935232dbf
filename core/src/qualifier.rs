//! Qualifiers: finite sets of variables and the freshness marker `♦`.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A variable. A program binds each one once, so nothing is ever shadowed.
///
/// A quantifier's variable stands for both its type variable and its qualifier variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// The variable's number, for tables kept beside the program. Numbers should be dense.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable as a type refers to it (the locally nameless representation).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name {
    /// Bound by a term.
    Free(Var),
    /// Bound inside the type, as a de Bruijn index. The result of an abstraction is under two
    /// binders: the parameter at 0 and the self-reference at 1.
    Bound(u32),
}

/// A member of a qualifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    /// `♦`.
    Fresh,
    /// A variable.
    Name(Name),
}

impl From<Var> for Atom {
    fn from(var: Var) -> Self {
        Atom::Name(Name::Free(var))
    }
}

/// A set of atoms. Cloning and hashing one take constant time, however wide it is.
#[derive(Clone)]
pub struct Qualifier(Atoms);

#[derive(Clone)]
enum Atoms {
    Inline { len: u8, atoms: [Atom; 2] },
    Shared { hash: u32, atoms: Arc<[Atom]> },
}

impl Qualifier {
    /// `{}`.
    pub fn empty() -> Self {
        Self(Atoms::Inline { len: 0, atoms: [Atom::Fresh; 2] })
    }

    /// `{♦}`.
    pub fn fresh() -> Self {
        Self::single(Atom::Fresh)
    }

    /// `{atom}`.
    pub fn single(atom: impl Into<Atom>) -> Self {
        Self(Atoms::Inline { len: 1, atoms: [atom.into(); 2] })
    }

    /// The atoms, in ascending order.
    pub fn atoms(&self) -> &[Atom] {
        match &self.0 {
            Atoms::Inline { len, atoms } => &atoms[..usize::from(*len)],
            Atoms::Shared { atoms, .. } => atoms,
        }
    }

    /// The free variables, in ascending order.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.atoms().iter().filter_map(|atom| match atom {
            Atom::Name(Name::Free(var)) => Some(*var),
            _ => None,
        })
    }

    /// Whether `atom` is a member.
    pub fn contains(&self, atom: impl Into<Atom>) -> bool {
        match self.0 {
            Atoms::Inline { .. } => self.atoms().contains(&atom.into()),
            Atoms::Shared { ref atoms, .. } => atoms.binary_search(&atom.into()).is_ok(),
        }
    }

    /// Whether `♦` is a member.
    pub fn is_fresh(&self) -> bool {
        self.atoms().first() == Some(&Atom::Fresh)
    }

    /// `self ∪ other`.
    pub fn union(&self, other: &Self) -> Self {
        if other.atoms().is_empty() || self == other {
            return self.clone();
        }
        self.atoms().iter().chain(other.atoms()).copied().collect()
    }

    /// The bytes that it has on the heap, unless it shares them with another.
    pub(crate) fn own_bytes(&self) -> usize {
        match &self.0 {
            Atoms::Shared { atoms, .. } if Arc::strong_count(atoms) == 1 => size_of_val(&**atoms),
            _ => 0,
        }
    }

    /// The number of binders that the qualifier must be under to have no loose index.
    pub(crate) fn binders_needed(&self) -> u32 {
        match self.atoms().last() {
            Some(Atom::Name(Name::Bound(index))) => index.saturating_add(1),
            _ => 0,
        }
    }
}

impl Default for Qualifier {
    fn default() -> Self {
        Self::empty()
    }
}

impl FromIterator<Atom> for Qualifier {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        let mut atoms: SmallVec<[Atom; 8]> = atoms.into_iter().collect();
        atoms.sort_unstable();
        atoms.dedup();
        match atoms[..] {
            [] => Self::empty(),
            [atom] => Self::single(atom),
            [first, second] => Self(Atoms::Inline { len: 2, atoms: [first, second] }),
            ref atoms => Self(Atoms::Shared {
                hash: FxBuildHasher.hash_one(atoms) as u32,
                atoms: atoms.into(),
            }),
        }
    }
}

impl PartialEq for Qualifier {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let (left, right) = (self.atoms(), other.atoms());
        left.len() == right.len() && (std::ptr::eq(left, right) || left == right)
    }
}

impl Eq for Qualifier {}

impl Hash for Qualifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Atoms::Inline { .. } => self.atoms().iter().for_each(|atom| match *atom {
                Atom::Fresh => state.write_u64(1),
                Atom::Name(Name::Free(Var(number))) => state.write_u64(u64::from(number) << 2 | 2),
                Atom::Name(Name::Bound(index)) => state.write_u64(u64::from(index) << 2 | 3),
            }),
            Atoms::Shared { hash, .. } => hash.hash(state),
        }
    }
}

impl fmt::Debug for Qualifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.atoms()).finish()
    }
}
