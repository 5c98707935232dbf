//! The terms of a running program: core terms with cells and `with ℓ`, each with its type.

use std::cell::Cell;
use std::rc::Rc;

use reach_core::{
    Atom, BinaryOp, ConstructorId, Pattern, QType, Qualifier, Sort, TermId, Type, TypeId, Types,
    UnaryOp, Var,
};

use crate::deeper;

/// An arena `ℓ`. They are numbered from 0 in order of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Location(pub usize);

/// A cell `ℓ·o`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address {
    pub location: Location,
    pub offset: usize,
}

/// One level of a term. The comments list its parts, which are in order of evaluation.
#[derive(Clone)]
pub(super) enum Form {
    Unit,
    Bool(bool),
    Int(i64),
    Var(Var),
    Cell(Address),
    /// A value that was substituted where the claimed type still has a variable.
    Ascribe,
    /// The content.
    Ref,
    /// The proxy and the content.
    RefAt,
    Deref,
    Assign,
    If,
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// The body.
    Fun(Box<Head>),
    App,
    TypeApp(QType),
    /// A term for each binder, of which there is at least one, and the result.
    Block(Vec<(Binder, Var)>),
    /// The scope that frees this arena when its one part is a value.
    With(Location),
    Construct(ConstructorId, Box<[QType]>),
    Tuple,
    Field(Box<str>),
    /// The subject, and a body for each case.
    Match(Vec<Case>),
    /// The program's last term. The top level reports its value and ends in `()`.
    Answer,
}

#[derive(Clone)]
pub(super) struct Head {
    pub sort: Sort,
    pub this: Var,
    pub parameter: Var,
    pub domain: QType,
    pub capture: Qualifier,
    pub result: QType,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binder {
    Val,
    /// A `val` whose initialiser is fresh in the program.
    Fresh,
    Scoped,
}

#[derive(Clone)]
pub(super) struct Case {
    pub pattern: Pattern,
    /// Each variable of the pattern, with the position of its field and its type.
    pub binders: Vec<(usize, Var, QType)>,
}

/// How much of a term is known to have the types that it claims.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Typed {
    Nothing,
    /// The term does, if the sealed terms in it do.
    Outside,
    Whole,
}

pub(super) type Term = Rc<Node>;

pub(super) struct Node {
    pub form: Form,
    pub parts: Vec<Term>,
    /// The type that it claims, by its rule and then t-sub.
    pub ty: QType,
    /// The term of the program that it descends from.
    pub origin: TermId,
    /// A sealed term has no free variable. Substitution skips it, and it is typed on its own.
    pub is_sealed: bool,
    pub is_value: bool,
    /// Whether `LC(t)` has a member.
    pub has_locals: bool,
    pub typed: Cell<Typed>,
}

impl Node {
    pub fn new(form: Form, parts: Vec<Term>, ty: QType, origin: TermId) -> Self {
        let is_value = match form {
            Form::Unit | Form::Bool(_) | Form::Int(_) | Form::Cell(_) | Form::Fun(_) => true,
            Form::Construct(..) | Form::Tuple => parts.iter().all(|part| part.is_value),
            _ => false,
        };
        let has_locals = matches!(form, Form::With(_)) || parts.iter().any(|it| it.has_locals);
        let typed = Cell::new(Typed::Nothing);
        Self { form, parts, ty, origin, is_sealed: false, is_value, has_locals, typed }
    }

    /// For a term without a free variable. A value is never fresh, so its type loses `♦`.
    pub fn sealed(mut self) -> Term {
        self.is_sealed = true;
        if self.is_value {
            self.ty.qualifier = stable(&self.ty.qualifier);
        }
        Rc::new(self)
    }

    /// The same closed term, claiming `ty`.
    pub fn at(self: &Term, ty: &QType) -> Term {
        if self.is_sealed && self.ty == *ty {
            return Rc::clone(self);
        }
        Node::new(self.form.clone(), self.parts.clone(), ty.clone(), self.origin).sealed()
    }

    /// The same closed term with another part at `index`, claiming `ty`.
    pub fn with_part(&self, index: usize, part: Term, ty: QType) -> Term {
        let old = &self.parts[index];
        let looks_the_same = old.is_sealed && part.is_sealed && old.ty == part.ty && self.ty == ty;
        let mut parts = self.parts.clone();
        parts[index] = part;
        let node = Node::new(self.form.clone(), parts, ty, self.origin).sealed();
        if looks_the_same && self.typed.get() != Typed::Nothing {
            node.typed.set(Typed::Outside);
        }
        node
    }

    /// The part that the reduction contexts lead into, unless this is a value or the redex.
    pub fn active_part(&self) -> Option<usize> {
        let strict = match self.form {
            Form::Fun(_) => 0,
            Form::If | Form::Block(_) | Form::Match(_) => 1,
            Form::Binary(BinaryOp::And | BinaryOp::Or) => 1,
            _ => self.parts.len(),
        };
        self.parts[..strict].iter().position(|part| !part.is_value)
    }

    /// The term that takes the next step.
    pub fn redex(&self) -> &Node {
        let mut node = self;
        while let Some(index) = node.active_part() {
            node = &node.parts[index];
        }
        node
    }

    /// `LC(t)`: the arenas whose scopes are open in the term, in ascending order.
    pub fn local_locations(&self) -> Vec<Location> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            if let Form::With(location) = node.form {
                found.push(location);
            }
            pending.extend(node.parts.iter().filter(|it| it.has_locals).map(Rc::as_ref));
        }
        found.sort_unstable();
        found
    }

    /// `WT(t)`: a scope is open only where evaluation has arrived.
    pub fn is_well_stepped(&self) -> bool {
        let mut node = self;
        loop {
            let mut open = (0..node.parts.len()).filter(|&index| node.parts[index].has_locals);
            match (open.next(), open.next()) {
                (None, _) => return true,
                (Some(index), None) if node.active_part() == Some(index) => {
                    node = &node.parts[index];
                }
                _ => return false,
            }
        }
    }
}

impl Drop for Node {
    /// A list or a chain of closures is as deep as the run is long.
    fn drop(&mut self) {
        let parts = std::mem::take(&mut self.parts);
        deeper(|| drop(parts));
    }
}

/// The qualified types directly below `ty`.
pub(super) fn parts_of(types: &Types, ty: TypeId) -> Vec<QType> {
    match &types[ty] {
        _ if let Some(data) = types.data(ty) => data.parts(),
        Type::Ref(referent) => vec![referent.clone()],
        Type::Abs(function) => vec![function.domain.clone(), function.result.clone()],
        Type::Base(_) | Type::Top | Type::Var(_) => Vec::new(),
    }
}

/// `qualifier` without `♦`.
pub(super) fn stable(qualifier: &Qualifier) -> Qualifier {
    qualifier.atoms().iter().copied().filter(|&atom| atom != Atom::Fresh).collect()
}
