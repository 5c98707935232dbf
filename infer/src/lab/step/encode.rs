//! A dynamic typing judgement as a static program, so that the checker decides it unchanged.
//!
//! `[∅ | Σ]^φ ⊢ t : Q` becomes `val ℓ: Unit^♦ = (); …; fun _()^φ: Q = t`. A location is then a
//! variable that reaches nothing else, and the capture set is the observation. A cell, and a
//! sealed term that is typed on its own, becomes an endless call that has the right type.

use std::rc::Rc;

use reach_core::{
    Abstraction, Arm, Atom, Block, DataTerm, Function, Pattern, Placement, Program, QType,
    Qualifier, Sort, Statement, Term as Static, TermId, Type, TypeId, Types, Var,
};
use rustc_hash::FxHashSet;

use super::machine::Numbering;
use super::term::{Binder, Case, Form, Location, Node, Term, parts_of};
use crate::deeper;

pub(super) struct Encoder<'a> {
    program: Program,
    /// Σ, by location and offset.
    store_typing: &'a [Vec<QType>],
    numbering: Numbering,
    unit: &'a QType,
    next_variable: u32,
    locations: Vec<Location>,
    seen: FxHashSet<TypeId>,
}

impl<'a> Encoder<'a> {
    pub fn new(
        types: Types,
        store_typing: &'a [Vec<QType>],
        numbering: Numbering,
        unit: &'a QType,
    ) -> Self {
        let mut program = Program::default();
        program.types = types;
        let next_variable = numbering.var(Location(store_typing.len())).0;
        let (locations, seen) = Default::default();
        Self { program, store_typing, numbering, unit, next_variable, locations, seen }
    }

    /// The program that is well typed if `term` is, given that the sealed terms in it are.
    pub fn judgement(mut self, term: &Node, is_observed: impl Fn(Location) -> bool) -> Program {
        let body = self.claim(term);
        let mut locations = std::mem::take(&mut self.locations);
        locations.sort_unstable();
        locations.dedup();
        for &location in &locations {
            let unit = self.program.add(Static::Unit);
            let fresh = QType { ty: self.unit.ty, qualifier: Qualifier::fresh() };
            let init = self.program.add(Static::Ascribe(unit, fresh.into()));
            self.program.body.statements.push(Statement::Val(self.numbering.var(location), init));
        }
        let observed = locations.into_iter().filter(|&location| is_observed(location));
        let capture = observed.map(|location| self.numbering.var(location).into()).collect();
        let this = self.variable();
        self.program.body.result = Some(self.thunk(this, capture, term.ty.clone(), body));
        self.program
    }

    fn variable(&mut self) -> Var {
        self.next_variable += 1;
        Var(self.next_variable - 1)
    }

    fn thunk(&mut self, this: Var, capture: Qualifier, result: QType, body: TermId) -> TermId {
        let (parameter, domain) = (self.variable(), self.unit.clone());
        let function =
            Function { sort: Sort::Term, this, parameter, domain, capture, result, body };
        self.program.add(Static::Fun(function.into()))
    }

    fn call(&mut self, thunk: TermId) -> TermId {
        let unit = self.program.add(Static::Unit);
        self.program.add(Static::App(thunk, unit))
    }

    /// Some term of type `ty`, which asks only that the qualifier is observed.
    fn any(&mut self, ty: &QType) -> TermId {
        let this = self.variable();
        let itself = self.program.add(Static::Var(this));
        let body = self.call(itself);
        let result = QType { ty: ty.ty, qualifier: Qualifier::empty() };
        let thunk = self.thunk(this, Qualifier::empty(), result, body);
        let call = self.call(thunk);
        self.ascribe(call, ty)
    }

    fn ascribe(&mut self, term: TermId, ty: &QType) -> TermId {
        self.note(ty);
        self.program.add(Static::Ascribe(term, ty.clone().into()))
    }

    /// Notes the locations in `ty`, so that a program declares no more than it needs.
    fn note(&mut self, ty: &QType) {
        self.note_qualifier(&ty.qualifier);
        if !self.seen.insert(ty.ty) {
            return;
        }
        let parts = parts_of(&self.program.types, ty.ty);
        deeper(|| parts.iter().for_each(|part| self.note(part)));
    }

    fn note_qualifier(&mut self, qualifier: &Qualifier) {
        let numbering = self.numbering;
        self.locations.extend(qualifier.variables().filter_map(|var| numbering.location(var)));
    }

    fn part(&mut self, term: &Term) -> TermId {
        if term.is_sealed { self.any(&term.ty) } else { deeper(|| self.claim(Rc::as_ref(term))) }
    }

    /// `(t : Q)`, for the type that the term claims.
    fn claim(&mut self, node: &Node) -> TermId {
        let term = match (&node.form, &node.parts[..]) {
            (Form::Block(binders), [init, rest @ ..])
                if node.is_sealed && binders[0].0 == Binder::Fresh && init.is_sealed =>
            {
                self.fresh_val(&node.form, init, rest)
            }
            (Form::App, [callee, argument])
                if self.program.types.data(argument.ty.ty).is_some()
                    && argument.ty.qualifier.variables().next().is_some()
                    && let Type::Abs(signature) = self.program.types[callee.ty.ty].clone() =>
            {
                self.call_with_data(callee, signature, argument)
            }
            _ => {
                let parts: Vec<_> = node.parts.iter().map(|part| self.part(part)).collect();
                self.term(&node.form, &parts)
            }
        };
        self.ascribe(term, &node.ty)
    }

    /// A `val` is a call, by t-app♦ here. Its variable stays fresh while the initialiser gains
    /// locations, as long as the rest of the block is separate from them.
    fn fresh_val(&mut self, form: &Form, init: &Term, rest: &[Term]) -> TermId {
        let mut parts: Vec<_> = rest.iter().map(|part| self.part(part)).collect();
        let mentioned = self.locations.iter().map(|&location| self.numbering.var(location));
        let shared = mentioned.filter(|&var| init.ty.qualifier.contains(var)).map(Atom::from);
        let domain = QType { ty: init.ty.ty, qualifier: shared.chain([Atom::Fresh]).collect() };
        parts.insert(0, self.any(&domain));
        let (init, block) = (self.part(init), self.term(form, &parts));
        self.after([init], block)
    }

    /// The checker gives plain data no qualifier, and a type argument can make data plain. The call
    /// keeps the qualifier that it had, by t-sub, so the shape and the qualifier are passed apart.
    fn call_with_data(&mut self, callee: &Term, signature: Abstraction, argument: &Term) -> TermId {
        let top = self.program.types.intern(Type::Top);
        let with_shape = |ty, of: &QType| QType { ty, qualifier: of.qualifier.clone() };
        let (function, value) = (self.part(callee), self.part(argument));
        let value = self.ascribe(value, &with_shape(signature.domain.ty, &argument.ty));
        let domain = with_shape(top, &signature.domain);
        let widened = self.program.types.intern(Type::Abs(Abstraction { domain, ..signature }));
        let widened = self.any(&with_shape(widened, &callee.ty));
        let qualifier = self.any(&with_shape(top, &argument.ty));
        let call = self.program.add(Static::App(widened, qualifier));
        self.after([function, value], call)
    }

    /// `result`, once `terms` are typed. They are arguments, since a `val` would observe more.
    fn after<const N: usize>(&mut self, terms: [TermId; N], result: TermId) -> TermId {
        let domain =
            QType { ty: self.program.types.intern(Type::Top), qualifier: Qualifier::fresh() };
        let signature = Abstraction { sort: Sort::Term, domain, result: self.unit.clone() };
        let ty = self.program.types.intern(Type::Abs(signature));
        let statements = terms.map(|term| {
            let ignore = self.any(&QType { ty, qualifier: Qualifier::empty() });
            Statement::Val(self.variable(), self.program.add(Static::App(ignore, term)))
        });
        self.program.add(block(statements.into(), Some(result)))
    }

    fn term(&mut self, form: &Form, parts: &[TermId]) -> TermId {
        let term = match *form {
            Form::Unit => Static::Unit,
            Form::Bool(value) => Static::Bool(value),
            Form::Int(value) => Static::Int(value),
            Form::Var(var) => Static::Var(var),
            // t-loc.
            Form::Cell(address) => {
                let referent = self.store_typing[address.location.0][address.offset].clone();
                let ty = self.program.types.intern(Type::Ref(referent));
                let qualifier = Qualifier::single(self.numbering.var(address.location));
                return self.any(&QType { ty, qualifier });
            }
            // t-withc. The scope does not observe its own location, so that is not in `q`.
            Form::With(_) | Form::Ascribe => return parts[0],
            Form::Ref => Static::NewRef(parts[0], Placement::Fresh),
            Form::RefAt => Static::NewRef(parts[1], Placement::At(parts[0])),
            Form::Deref => Static::Deref(parts[0]),
            Form::Assign => Static::Assign(parts[0], parts[1]),
            Form::If => Static::If(parts[0], parts[1], parts[2]),
            Form::Unary(op) => Static::Unary(op, parts[0]),
            Form::Binary(op) => Static::Binary(op, parts[0], parts[1]),
            Form::Fun(ref head) => {
                self.note(&head.domain);
                self.note_qualifier(&head.capture);
                self.note(&head.result);
                Static::Fun(Box::new(Function {
                    sort: head.sort,
                    this: head.this,
                    parameter: head.parameter,
                    domain: head.domain.clone(),
                    capture: head.capture.clone(),
                    result: head.result.clone(),
                    body: parts[0],
                }))
            }
            Form::App => Static::App(parts[0], parts[1]),
            Form::TypeApp(ref argument) => {
                self.note(argument);
                Static::TypeApp(parts[0], argument.clone().into())
            }
            Form::Block(ref binders) => {
                let statements =
                    binders.iter().zip(parts).map(|(&(binder, var), &init)| match binder {
                        Binder::Val | Binder::Fresh => Statement::Val(var, init),
                        Binder::Scoped => Statement::Scoped(var, init),
                    });
                block(statements.collect(), parts.last().copied())
            }
            Form::Answer => block(vec![Statement::Val(self.variable(), parts[0])], None),
            Form::Construct(id, ref arguments) => {
                arguments.iter().for_each(|argument| self.note(argument));
                let term = DataTerm::Construct(id, arguments.clone(), parts.into());
                return self.program.add_data(term);
            }
            Form::Tuple => return self.program.add_data(DataTerm::Tuple(parts.into())),
            Form::Field(ref name) => {
                return self.program.add_data(DataTerm::Field(parts[0], name.clone()));
            }
            Form::Match(ref cases) => {
                let arms = cases.iter().zip(&parts[1..]).map(|(case, &body)| self.arm(case, body));
                let term = DataTerm::Match(parts[0], arms.collect());
                return self.program.add_data(term);
            }
        };
        self.program.add(term)
    }

    /// A field that a type argument has made plain comes out with less than its binder claims, so
    /// each binder is a `val` of the claimed type.
    fn arm(&mut self, case: &Case, body: TermId) -> Arm {
        let mut fields = vec![None; case.pattern.binders().len()];
        let mut statements = Vec::new();
        for (index, var, ty) in &case.binders {
            let field = *fields[*index].insert(self.variable());
            let field = self.program.add(Static::Var(field));
            statements.push(Statement::Val(*var, self.ascribe(field, ty)));
        }
        let pattern = match case.pattern {
            Pattern::Constructor(id, _) => Pattern::Constructor(id, fields.into()),
            Pattern::Tuple(_) => Pattern::Tuple(fields.into()),
            _ => Pattern::Any,
        };
        Arm::new(pattern, self.program.add(block(statements, Some(body))))
    }
}

fn block(statements: Vec<Statement>, result: Option<TermId>) -> Static {
    Static::Block(Box::new(Block { statements, result }))
}
