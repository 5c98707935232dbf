//! What each atom is called at one point of the source.

use std::cell::OnceCell;

use reach_solver::Atom;

use crate::Span;
use crate::base::index::Id;
use crate::search::Inferred;
use crate::shapes::tree::Tree;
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
    /// Whatever that atom is called. [`Names::spelling`] never gives this.
    Like(Atom),
}

pub(super) struct Names<'a> {
    source: &'a Symbols,
    tree: &'a Tree,
    /// Where each name is bound, in order.
    declarations: OnceCell<Vec<(Symbol, u32)>>,
    /// The text in which the next names will be in scope.
    region: Span,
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
    pub(super) fn new(source: &'a Symbols, inferred: &'a Inferred) -> Self {
        let atoms = inferred.generated.atom_count();
        Self {
            source,
            tree: &inferred.tree,
            declarations: OnceCell::new(),
            region: Span::default(),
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

    /// Brings `atom` into scope as another binder for the very text that binds `twin`.
    pub(super) fn enter_as(&mut self, atom: Atom, namespace: Namespace, twin: Atom) {
        self.enter(atom, namespace, None);
        self.spellings[namespace as usize][atom.index()] = Spelling::Like(twin);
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
        match self.spellings[namespace as usize][atom.index()] {
            Spelling::Like(twin) => self.spelling(twin, namespace),
            own => own,
        }
    }

    /// The name of `atom`, and how many later binders hide it.
    pub(super) fn find(&self, atom: Atom, namespace: Namespace) -> Option<(Name, u32)> {
        let Spelling::Named(name, hides) = self.spelling(atom, namespace) else { return None };
        Some((name, self.counts[namespace as usize][name.0 as usize] - hides - 1))
    }

    /// Starts on another type or signature, whose binders may be called what the last one's were.
    pub(super) fn begin(&mut self, region: Span) {
        self.region = region;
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

    /// The first of `stems` that is free, and failing that the same with a number.
    pub(super) fn invent(&mut self, stems: &[&str]) -> Name {
        // A type with many binders would otherwise try all the numbers for each.
        let crowded = self.taken.len() / stems.len();
        for number in (0..8).chain(crowded.max(8)..) {
            for stem in stems {
                let text = if number == 0 { (*stem).to_owned() } else { format!("{stem}{number}") };
                let name = match self.source.find(&text) {
                    Some(symbol) if self.would_clash(symbol) => continue,
                    Some(symbol) => symbol.into(),
                    None if crate::syntax::is_keyword(&text) => continue,
                    None => self.invented(&text),
                };
                if let Some(name) = self.take(name) {
                    return name;
                }
            }
        }
        unreachable!("there are more numbers than names")
    }

    pub(super) fn spelt(&mut self, text: &str) -> Name {
        self.source.find(text).map_or_else(|| self.invented(text), Name::from)
    }

    fn invented(&mut self, text: &str) -> Name {
        let index = self.source.len() + self.invented.intern(text).index();
        self.counts.iter_mut().for_each(|counts| counts.resize(counts.len().max(index + 1), 0));
        Name(index as u32)
    }

    /// Whether the source binds `symbol` in the region at hand, or as an alias.
    fn would_clash(&self, symbol: Symbol) -> bool {
        if self.tree.aliases.contains_key(&symbol) || self.region == Span::default() {
            return self.tree.aliases.contains_key(&symbol);
        }
        let declarations = self.declarations.get_or_init(|| {
            let binders = self.tree.binders.iter().map(|(_, binder)| binder);
            let names = binders.flat_map(|binder| {
                binder
                    .symbol
                    .into_iter()
                    .chain(binder.type_symbol)
                    .map(|symbol| (symbol, binder.span.start))
            });
            let mut declarations: Vec<_> = names.collect();
            declarations.sort_unstable();
            declarations
        });
        let next = declarations
            .get(declarations.partition_point(|&declared| declared < (symbol, self.region.start)));
        next.is_some_and(|&(declared, start)| declared == symbol && start < self.region.end)
    }
}
