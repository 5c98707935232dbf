//! What the printer calls each binder.
//!
//! The printer walks a program twice, and meets the same binders in the same order. The first walk
//! finds out which of them are referred to, and which references a source name would miss. The
//! second can then name each binder on meeting it.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::index::{Id, Table, id};
use crate::elaborate::named::Spelling;
use crate::syntax::ast::{Symbol, Symbols};

/// Terms and qualifiers share their names. Types have their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Namespace {
    Term,
    Type,
}

id!(
    /// One name at one place in the output. Binders are numbered in the order of the text.
    BinderId
);

/// What a binder binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Val,
    SelfReference,
    Parameter,
    QualifierVariable,
    TypeVariable,
}

impl Role {
    fn namespace(self) -> Namespace {
        if self == Role::TypeVariable { Namespace::Type } else { Namespace::Term }
    }

    /// What to build a name from when nothing else is suggested.
    fn stem(self) -> &'static str {
        match self {
            Role::Val => "v",
            Role::SelfReference => "self",
            Role::Parameter => "x",
            Role::QualifierVariable => "q",
            Role::TypeVariable => "T",
        }
    }
}

/// Where a binder stands. In a type its name is a mere hint, which gives way to any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Site {
    Term,
    Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Walk {
    Survey,
    Print,
}

struct Binder<'a> {
    spelling: Spelling,
    role: Role,
    site: Site,
    is_used: bool,
    /// Its source name would be hidden at a reference to it, or would capture another reference.
    is_renamed: bool,
    name: Chosen<'a>,
}

#[derive(Clone, Copy)]
enum Chosen<'a> {
    Nothing,
    Source(Symbol),
    /// A stem, and a position among that stem's names.
    Invented(&'a str, usize),
}

/// The names made from one stem. Those in scope are the first ones, so they stay short.
#[derive(Default)]
struct Supply {
    names: Vec<String>,
    in_scope: usize,
    tried: usize,
}

pub(super) struct Names<'a> {
    symbols: &'a Symbols,
    pub walk: Walk,
    binders: Table<BinderId, Binder<'a>>,
    met: usize,
    /// The binders in scope that want each symbol, by [`Namespace`], outermost first.
    scopes: Vec<[Vec<BinderId>; 2]>,
    supplies: FxHashMap<&'a str, Supply>,
    invented: FxHashSet<String>,
}

impl<'a> Names<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        Self {
            symbols,
            walk: Walk::Survey,
            binders: Table::default(),
            met: 0,
            scopes: vec![Default::default(); symbols.len()],
            supplies: FxHashMap::default(),
            invented: FxHashSet::default(),
        }
    }

    pub fn end_survey(&mut self) {
        self.walk = Walk::Print;
    }

    /// The next binder of the text. It is not in scope yet.
    pub fn declare(&mut self, spelling: Spelling, role: Role, site: Site) -> BinderId {
        if self.walk == Walk::Survey {
            let name = Chosen::Nothing;
            let binder = Binder { spelling, role, site, is_used: false, is_renamed: false, name };
            return self.binders.push(binder);
        }
        let id = BinderId::new(self.met);
        self.met += 1;
        let Binder { is_used, is_renamed, .. } = self.binders[id];
        let is_shown = is_used
            || match spelling {
                Spelling::Source(_) => site == Site::Term || role == Role::TypeVariable,
                Spelling::Invented(_) => role == Role::Val,
                Spelling::Anonymous => false,
            };
        self.binders[id].name = match spelling {
            _ if !is_shown => Chosen::Nothing,
            Spelling::Source(symbol) if !is_renamed => Chosen::Source(symbol),
            Spelling::Source(symbol) => self.invent(self.symbols.name(symbol), role),
            Spelling::Invented(invention) => self.invent(invention.stem(self.symbols), role),
            Spelling::Anonymous => self.invent("", role),
        };
        id
    }

    pub fn enter(&mut self, id: BinderId) {
        if let Some(scope) = self.scope_of(id) {
            scope.push(id);
        }
    }

    /// Binders leave in the reverse of the order in which they were declared.
    pub fn leave(&mut self, id: BinderId) {
        if let Some(scope) = self.scope_of(id) {
            scope.pop_if(|last| *last == id);
        }
        if let Chosen::Invented(stem, position) = self.binders[id].name {
            self.supplies.entry(stem).or_default().in_scope = position;
        }
    }

    /// Notes a reference to a binder in scope.
    pub fn refer(&mut self, id: BinderId) {
        let binder = &mut self.binders[id];
        binder.is_used = true;
        if let (Walk::Survey, Spelling::Source(symbol), false) =
            (self.walk, binder.spelling, binder.is_renamed)
        {
            let namespace = binder.role.namespace();
            self.binders[id].is_renamed = self.uncover(Some(id), symbol, namespace) != Some(id);
        }
    }

    /// The name of a variable whose binder is not part of what is printed.
    pub fn outside(&mut self, spelling: Spelling, namespace: Namespace) -> Cow<'a, str> {
        match spelling {
            Spelling::Source(symbol) => {
                self.uncover(None, symbol, namespace);
                self.symbols.name(symbol).into()
            }
            Spelling::Invented(invention) => format!("_{}", invention.stem(self.symbols)).into(),
            Spelling::Anonymous => "_".into(),
        }
    }

    /// The binder's name, or `None` if it can go without one.
    pub fn name(&self, id: BinderId) -> Option<&str> {
        match self.binders[id].name {
            Chosen::Nothing => None,
            Chosen::Source(symbol) => Some(self.symbols.name(symbol)),
            Chosen::Invented(stem, position) => Some(&self.supplies[stem].names[position]),
        }
    }

    /// Renames the binders in types that hide `wanted`, and returns what `symbol` then means.
    fn uncover(
        &mut self,
        wanted: Option<BinderId>,
        symbol: Symbol,
        namespace: Namespace,
    ) -> Option<BinderId> {
        let scope = &mut self.scopes[symbol.index()][namespace as usize];
        while let Some(hider) =
            scope.pop_if(|last| Some(*last) != wanted && self.binders[*last].site == Site::Type)
        {
            self.binders[hider].is_renamed = true;
        }
        scope.last().copied()
    }

    fn scope_of(&mut self, id: BinderId) -> Option<&mut Vec<BinderId>> {
        let Binder { spelling: Spelling::Source(symbol), role, .. } = self.binders[id] else {
            return None;
        };
        let scope = &mut self.scopes[symbol.index()][role.namespace() as usize];
        (self.walk == Walk::Survey).then_some(scope)
    }

    /// A name that the source does not have, and that no binder in scope has.
    fn invent(&mut self, suggestion: &'a str, role: Role) -> Chosen<'a> {
        let stem = match suggestion.trim_start_matches('_') {
            "" => role.stem(),
            stem => stem,
        };
        let supply = self.supplies.entry(stem).or_default();
        while supply.names.len() == supply.in_scope {
            supply.tried += 1;
            let name = match supply.tried {
                1 => format!("_{stem}"),
                number => format!("_{stem}{number}"),
            };
            if self.symbols.find(&name).is_none() && self.invented.insert(name.clone()) {
                supply.names.push(name);
            }
        }
        supply.in_scope += 1;
        Chosen::Invented(stem, supply.in_scope - 1)
    }
}
