//! What each atom is called at one point of the source.

use reach_solver::Atom;

use crate::index::Id;
use crate::syntax::ast::{Symbol, Symbols};

/// A symbol of the source, or past those, a name that was made up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Name(u32);

impl From<Symbol> for Name {
    fn from(symbol: Symbol) -> Self {
        Self(symbol.index() as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Namespace {
    Terms,
    Types,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Spelling {
    #[default]
    OutOfScope,
    /// A binder of the type that is being printed, which gets a name once something refers to it.
    Pending,
    /// With the number of binders of that name that it hides.
    Named(Name, u32),
}

pub(super) struct Names<'a> {
    source: &'a Symbols,
    invented: Symbols,
    /// By namespace: for each atom its spelling, and for each name how many binders have it.
    spellings: [Vec<Spelling>; 2],
    counts: [Vec<u32>; 2],
    trail: Vec<(Atom, Namespace, Spelling)>,
    /// The names given out since [`Self::begin`], which are not given out again.
    taken: Vec<Name>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl<'a> Names<'a> {
    pub(super) fn new(source: &'a Symbols, atoms: usize) -> Self {
        Self {
            source,
            invented: Symbols::default(),
            spellings: [(); 2].map(|()| vec![Spelling::OutOfScope; atoms]),
            counts: [(); 2].map(|()| vec![0; source.len()]),
            trail: Vec::new(),
            taken: Vec::new(),
        }
    }

    pub(super) fn text(&self, name: Name) -> &str {
        match (name.0 as usize).checked_sub(self.source.len()) {
            None => self.source.name(Symbol::new(name.0 as usize)),
            Some(index) => self.invented.name(Symbol::new(index)),
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    /// Brings `atom` into scope, as [pending](Spelling::Pending) if it has no name yet.
    pub(super) fn enter(&mut self, atom: Atom, namespace: Namespace, name: Option<Name>) {
        let outer = std::mem::replace(
            &mut self.spellings[namespace as usize][atom.index()],
            Spelling::Pending,
        );
        self.trail.push((atom, namespace, outer));
        if let Some(name) = name {
            self.christen(atom, namespace, name);
        }
    }

    /// Names a pending atom.
    pub(super) fn christen(&mut self, atom: Atom, namespace: Namespace, name: Name) {
        let count = &mut self.counts[namespace as usize][name.0 as usize];
        self.spellings[namespace as usize][atom.index()] = Spelling::Named(name, *count);
        *count += 1;
    }

    pub(super) fn leave(&mut self, mark: Mark) {
        for (atom, namespace, outer) in self.trail.drain(mark.0..).rev() {
            if let Spelling::Named(name, _) =
                std::mem::replace(&mut self.spellings[namespace as usize][atom.index()], outer)
            {
                self.counts[namespace as usize][name.0 as usize] -= 1;
            }
        }
    }

    pub(super) fn spelling(&self, atom: Atom, namespace: Namespace) -> Spelling {
        self.spellings[namespace as usize][atom.index()]
    }

    /// The name of `atom`, and how many later binders hide it.
    pub(super) fn find(&self, atom: Atom, namespace: Namespace) -> Option<(Name, u32)> {
        let Spelling::Named(name, hides) = self.spelling(atom, namespace) else { return None };
        Some((name, self.counts[namespace as usize][name.0 as usize] - hides - 1))
    }

    /// Starts on another type or signature, whose binders may be called what the last one's were.
    pub(super) fn begin(&mut self) {
        self.taken.clear();
    }

    /// `name`, if nothing in scope or in the type at hand has it.
    pub(super) fn take(&mut self, name: Name) -> Option<Name> {
        let is_free = self.counts.iter().all(|counts| counts[name.0 as usize] == 0)
            && !self.taken.contains(&name);
        is_free.then(|| {
            self.taken.push(name);
            name
        })
    }

    /// The first of `stems` that is free and nowhere in the source, and failing that the same with a number.
    pub(super) fn invent(&mut self, stems: &[&str]) -> Name {
        // A type with many binders would otherwise try all the numbers for each.
        let crowded = self.taken.len() / stems.len();
        for number in (0..8).chain(crowded.max(8)..) {
            for stem in stems {
                let text = if number == 0 { (*stem).to_owned() } else { format!("{stem}{number}") };
                if self.source.find(&text).is_none() && !crate::syntax::is_keyword(&text) {
                    let name =
                        Name((self.source.len() + self.invented.intern(&text).index()) as u32);
                    self.counts
                        .iter_mut()
                        .for_each(|counts| counts.resize(counts.len().max(name.0 as usize + 1), 0));
                    if let Some(name) = self.take(name) {
                        return name;
                    }
                }
            }
        }
        unreachable!("there are more numbers than names")
    }
}
