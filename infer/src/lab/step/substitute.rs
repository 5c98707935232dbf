//! `t[v/x]` and `t[T^p/X^x]`, which also replace `x` in the types that `t` claims.

use std::rc::Rc;

use reach_core::{Name, QType, Qualifier, Sort, Type, TypeId, Types, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::Numbering;
use super::term::{Form, Node, Term, parts_of, stable};
use crate::deeper;

pub(super) struct Substitution<'a> {
    types: &'a mut Types,
    numbering: Numbering,
    var: Var,
    /// The qualifier for `x`, and the shape for `X`.
    argument: QType,
    value: Option<Term>,
    /// The shapes that are known to have no free variable.
    closed: FxHashSet<TypeId>,
    /// The value at each type that it is used at, so that each is typed once.
    uses: FxHashMap<QType, Term>,
}

impl<'a> Substitution<'a> {
    /// `♦` in `ty` stands for arenas that do not exist, so it is left out.
    pub fn new(
        types: &'a mut Types,
        numbering: Numbering,
        var: Var,
        ty: &QType,
        value: Option<&Term>,
    ) -> Self {
        let argument = QType { ty: ty.ty, qualifier: stable(&ty.qualifier) };
        let value = value.map(|value| value.at(&argument));
        let (closed, uses) = Default::default();
        Self { types, numbering, var, argument, value, closed, uses }
    }

    pub fn term(&mut self, term: &Term) -> Term {
        if term.is_sealed {
            return Rc::clone(term);
        }
        let mut ty = term.ty.clone();
        self.ty(&mut ty);
        let mut form = term.form.clone();
        match &mut form {
            Form::Var(var) if let Some(value) = self.value.clone().filter(|_| *var == self.var) => {
                if self.is_closed(&ty) {
                    return Rc::clone(self.uses.entry(ty).or_insert_with_key(|ty| value.at(ty)));
                }
                return Rc::new(Node::new(Form::Ascribe, vec![value], ty, term.origin));
            }
            Form::Ascribe if self.is_closed(&ty) => return term.parts[0].at(&ty),
            Form::Fun(head) => {
                self.ty(&mut head.domain);
                self.qualifier(&mut head.capture);
                self.ty(&mut head.result);
            }
            Form::TypeApp(argument) => self.ty(argument),
            Form::Construct(_, arguments) => arguments.iter_mut().for_each(|it| self.ty(it)),
            Form::Match(cases) => {
                cases.iter_mut().flat_map(|it| &mut it.binders).for_each(|it| self.ty(&mut it.2));
            }
            _ => {}
        }
        let parts = deeper(|| term.parts.iter().map(|part| self.term(part)).collect());
        Rc::new(Node::new(form, parts, ty, term.origin))
    }

    fn is_closed(&mut self, ty: &QType) -> bool {
        if ty.qualifier.variables().any(|var| self.numbering.location(var).is_none()) {
            return false;
        }
        let is_closed = self.closed.contains(&ty.ty)
            || !matches!(self.types[ty.ty], Type::Var(Name::Free(_)))
                && deeper(|| parts_of(self.types, ty.ty).iter().all(|part| self.is_closed(part)));
        if is_closed {
            self.closed.insert(ty.ty);
        }
        is_closed
    }

    fn ty(&mut self, ty: &mut QType) {
        self.qualifier(&mut ty.qualifier);
        if !self.types.mentions(ty.ty, self.var) {
            return;
        }
        // To close a type over a variable and open it again is to substitute.
        let shape = QType { ty: ty.ty, qualifier: Qualifier::empty() };
        let domain = self.argument.clone();
        let closed =
            self.types.abstraction(Sort::Type, self.numbering.spare, self.var, domain, shape);
        let Type::Abs(closed) = self.types[closed].clone() else {
            unreachable!("it was just made an abstraction")
        };
        ty.ty = self.types.open(&closed.result, &Qualifier::empty(), &self.argument).ty;
    }

    fn qualifier(&self, qualifier: &mut Qualifier) {
        if qualifier.contains(self.var) {
            let others = qualifier.atoms().iter().filter(|&&atom| atom != self.var.into());
            *qualifier = others.chain(self.argument.qualifier.atoms()).copied().collect();
        }
    }
}
