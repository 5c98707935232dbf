//! The generator's own types and context. They share no code with the checker or with inference.

use std::collections::BTreeSet;

use reach_core::Sort;

/// A variable, or `♦`.
pub(super) type Atom = usize;
pub(super) type Atoms = BTreeSet<Atom>;
pub(super) const FRESH: Atom = 0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Int,
    Unit,
    Top,
    Var(Atom),
    Ref(Box<Type>),
    Abs(Box<Abs>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Type {
    pub shape: Shape,
    pub atoms: Atoms,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Abs {
    pub this: Atom,
    pub parameter: Atom,
    pub domain: Type,
    pub result: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Value,
    Scoped,
    SelfReference,
    /// `[X^x]`.
    Type,
    /// `[^x]`.
    Qualifier,
}

impl Kind {
    pub fn sort(self) -> Sort {
        if matches!(self, Kind::Type | Kind::Qualifier) { Sort::Type } else { Sort::Term }
    }
}

impl Shape {
    pub fn at(self, atoms: impl IntoIterator<Item = Atom>) -> Type {
        Type { shape: self, atoms: atoms.into_iter().collect() }
    }

    pub fn free(&self) -> Atoms {
        match self {
            Shape::Int | Shape::Unit | Shape::Top => Atoms::new(),
            Shape::Var(var) => [*var].into(),
            Shape::Ref(referent) => referent.free(),
            Shape::Abs(abs) => {
                &abs.domain.free() | &(&abs.result.free() - &[abs.this, abs.parameter].into())
            }
        }
    }
}

impl Type {
    pub fn free(&self) -> Atoms {
        &self.shape.free() | &self.variables()
    }

    pub fn variables(&self) -> Atoms {
        &self.atoms - &[FRESH].into()
    }

    pub fn is_fresh(&self) -> bool {
        self.atoms.contains(&FRESH)
    }

    /// `self[by/var]`.
    pub fn substitute(&self, var: Atom, by: &Type) -> Type {
        let shape = match &self.shape {
            Shape::Var(found) if *found == var => by.shape.clone(),
            Shape::Ref(referent) => Shape::Ref(referent.substitute(var, by).into()),
            Shape::Abs(abs) => {
                let mut abs = abs.clone();
                abs.domain = abs.domain.substitute(var, by);
                if var != abs.this && var != abs.parameter {
                    abs.result = abs.result.substitute(var, by);
                }
                Shape::Abs(abs)
            }
            other => other.clone(),
        };
        let mut atoms = self.atoms.clone();
        if atoms.remove(&var) {
            atoms.extend(&by.atoms);
        }
        Type { shape, atoms }
    }
}

impl Abs {
    /// The result, under other names for its binders.
    pub fn result_under(&self, this: Atom, parameter: Atom) -> Type {
        let result = self.result.substitute(self.this, &Shape::Top.at([this]));
        result.substitute(self.parameter, &Shape::Var(parameter).at([parameter]))
    }
}

/// Every variable so far, by its number.
#[derive(Debug)]
pub(super) struct Context(Vec<(Kind, Type)>);

impl Context {
    pub fn new() -> Self {
        Self(vec![(Kind::Qualifier, Shape::Top.at([FRESH]))])
    }

    pub fn declare(&mut self, kind: Kind, ty: Type) -> Atom {
        self.0.push((kind, ty));
        self.0.len() - 1
    }

    /// A self-reference at `♦`, as in s-fun, and a parameter.
    pub fn binders(&mut self, kind: Kind, domain: &Type) -> (Atom, Atom) {
        let this = self.declare(Kind::SelfReference, Shape::Top.at([FRESH]));
        (this, self.declare(kind, domain.clone()))
    }

    pub fn kind(&self, var: Atom) -> Kind {
        self.0[var].0
    }

    pub fn ty(&self, var: Atom) -> &Type {
        &self.0[var].1
    }

    /// `atoms*`, without `♦`.
    pub fn closure(&self, atoms: &Atoms) -> Atoms {
        let (mut closure, mut pending) = (Atoms::new(), Vec::from_iter(atoms));
        while let Some(&atom) = pending.pop() {
            if atom != FRESH && closure.insert(atom) {
                pending.extend(&self.ty(atom).atoms);
            }
        }
        closure
    }

    /// q-sub and q-var.
    pub fn is_below(&self, p: &Atoms, q: &Atoms) -> bool {
        p.difference(q)
            .all(|&var| !self.ty(var).is_fresh() && self.is_below(&self.ty(var).atoms, q))
    }

    pub fn is_subshape(&mut self, s: &Shape, t: &Shape) -> bool {
        match (s, t) {
            _ if s == t => true,
            (Shape::Ref(s), Shape::Ref(t)) => self.is_subtype(s, t) && self.is_subtype(t, s),
            (Shape::Abs(s), Shape::Abs(t)) => {
                let kind = self.kind(t.parameter);
                kind == self.kind(s.parameter) && self.is_subtype(&t.domain, &s.domain) && {
                    let (f, x) = self.binders(kind, &t.domain);
                    self.is_subtype(&s.result_under(f, x), &t.result_under(f, x))
                }
            }
            _ => false,
        }
    }

    fn is_subtype(&mut self, s: &Type, t: &Type) -> bool {
        self.is_below(&s.atoms, &t.atoms) && self.is_subshape(&s.shape, &t.shape)
    }

    /// `(x: Q)`, `[X^x <: Q]` or `[^x <: Q]`.
    pub fn parameter(&self, var: Atom, domain: &Type) -> String {
        let domain = self.show(domain);
        match self.kind(var) {
            Kind::Type => format!("[T{var}^x{var} <: {domain}]"),
            Kind::Qualifier => format!("[^x{var} <: {domain}]"),
            _ => format!("(x{var}: {domain})"),
        }
    }

    pub fn show(&self, ty: &Type) -> String {
        let shape = match &ty.shape {
            Shape::Var(var) => format!("T{var}"),
            Shape::Ref(referent) => format!("Ref[{}]", self.show(referent)),
            Shape::Abs(abs) => {
                let forall =
                    if self.kind(abs.parameter).sort() == Sort::Type { "forall " } else { "" };
                let parameter = self.parameter(abs.parameter, &abs.domain);
                let this = abs.result.free().contains(&abs.this).then(|| format!("x{}", abs.this));
                let this = this.unwrap_or_default();
                format!("({forall}{this}{parameter} => {})", self.show(&abs.result))
            }
            base => format!("{base:?}"),
        };
        shape + &qualifier(&ty.atoms)
    }
}

pub(super) fn qualifier(atoms: &Atoms) -> String {
    let name = |&atom: &Atom| if atom == FRESH { "♦".into() } else { format!("x{atom}") };
    format!("^{{{}}}", atoms.iter().map(name).collect::<Vec<_>>().join(", "))
}
