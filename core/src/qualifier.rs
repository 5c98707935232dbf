//! Qualifiers: finite sets of variables and the freshness marker `♦`.

use smallvec::SmallVec;

/// A variable. A program binds each one once, so nothing is ever shadowed.
///
/// A quantifier's variable stands for both its type variable and its qualifier variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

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

/// A set of atoms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qualifier(SmallVec<[Atom; 2]>);

impl Qualifier {
    /// `{}`.
    pub fn empty() -> Self {
        Self::default()
    }

    /// The atoms, in ascending order.
    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    /// Whether `atom` is a member.
    pub fn contains(&self, atom: impl Into<Atom>) -> bool {
        self.0.binary_search(&atom.into()).is_ok()
    }
}

impl FromIterator<Atom> for Qualifier {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        let mut atoms: SmallVec<_> = atoms.into_iter().collect();
        atoms.sort_unstable();
        atoms.dedup();
        Self(atoms)
    }
}
