//! A checked program as the first term of a run.

use std::rc::Rc;

use reach_core::{
    Base, Block, Checked, DataTerm, Placement, Program, QType, Qualifier, Statement,
    Term as Static, TermId, Type, Types, Var, check_and_record,
};
use rustc_hash::FxHashMap;

use super::term::{Binder, Case, Form, Head, Node, Term};
use crate::deeper;

pub(super) struct Loaded {
    pub term: Term,
    pub types: Types,
    pub unit: QType,
    /// A number above that of every variable of the program.
    pub variables: u32,
}

/// Gives each term the type that the checker finds for it. The checker has accepted `program`.
pub(super) fn load(program: &Program) -> Loaded {
    let mut program = program.clone();
    let result = program.body.result.unwrap_or_else(|| program.add(Static::Unit));
    program.body.result = Some(result);
    let unit = program.types.intern(Type::Base(Base::Unit));
    let unit = QType { ty: unit, qualifier: Qualifier::empty() };
    let mut record = FxHashMap::default();
    let checked = check_and_record(&mut program, Some(&mut record)).expect("it was accepted");
    let mut loader = Loader { program: &program, checked, record, unit, variables: 0 };
    let answer = Node::new(Form::Answer, vec![loader.term(result)], loader.unit.clone(), result);
    let term = loader.block(&program.body, Rc::new(answer), loader.unit.clone(), result).sealed();
    let Loader { unit, variables, .. } = loader;
    Loaded { term, types: program.types, unit, variables }
}

struct Loader<'a> {
    program: &'a Program,
    checked: Checked,
    record: FxHashMap<TermId, QType>,
    unit: QType,
    variables: u32,
}

impl Loader<'_> {
    fn term(&mut self, id: TermId) -> Term {
        Rc::new(self.node(id, self.record[&id].clone()))
    }

    /// What is bound or stored has exactly the type that is written on it, even if it is plain.
    fn stored(&mut self, id: TermId) -> Term {
        match &self.program[id] {
            Static::Ascribe(_, ty) => Rc::new(self.node(id, (**ty).clone())),
            _ => self.term(id),
        }
    }

    fn terms(&mut self, ids: &[TermId]) -> Vec<Term> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    fn bind(&mut self, var: Var) -> Var {
        self.variables = self.variables.max(var.0 + 1);
        var
    }

    /// An ascription only changes the type that its term claims, so it takes no step.
    fn node(&mut self, id: TermId, ty: QType) -> Node {
        let program = self.program;
        deeper(|| {
            let (form, parts) = match program[id] {
                _ if let Some(data) = program.data(id) => {
                    (self.data(data), self.terms(&data.parts()))
                }
                Static::Unit => (Form::Unit, Vec::new()),
                Static::Bool(value) => (Form::Bool(value), Vec::new()),
                Static::Int(value) => (Form::Int(value), Vec::new()),
                Static::Var(var) => (Form::Var(var), Vec::new()),
                Static::Ascribe(inner, _) => return self.node(inner, ty),
                Static::NewRef(content, Placement::Fresh) => {
                    (Form::Ref, vec![self.stored(content)])
                }
                Static::NewRef(content, Placement::At(proxy)) => {
                    (Form::RefAt, vec![self.term(proxy), self.stored(content)])
                }
                Static::Deref(cell) => (Form::Deref, self.terms(&[cell])),
                Static::Assign(cell, content) => (Form::Assign, self.terms(&[cell, content])),
                Static::If(test, yes, no) => (Form::If, self.terms(&[test, yes, no])),
                Static::Unary(op, operand) => (Form::Unary(op), self.terms(&[operand])),
                Static::Binary(op, left, right) => (Form::Binary(op), self.terms(&[left, right])),
                Static::Fun(ref function) => {
                    let head = Head {
                        sort: function.sort,
                        this: self.bind(function.this),
                        parameter: self.bind(function.parameter),
                        domain: function.domain.clone(),
                        capture: function.capture.clone(),
                        result: function.result.clone(),
                    };
                    (Form::Fun(head.into()), self.terms(&[function.body]))
                }
                Static::App(callee, argument) => (Form::App, self.terms(&[callee, argument])),
                Static::TypeApp(callee, ref argument) => {
                    (Form::TypeApp((**argument).clone()), self.terms(&[callee]))
                }
                Static::Block(ref block) => {
                    let result = match block.result {
                        Some(result) => self.term(result),
                        None => Rc::new(Node::new(Form::Unit, Vec::new(), self.unit.clone(), id)),
                    };
                    return self.block(block, result, ty, id);
                }
            };
            Node::new(form, parts, ty, id)
        })
    }

    fn block(&mut self, block: &Block, result: Term, ty: QType, id: TermId) -> Node {
        if block.statements.is_empty() {
            return Node::new(result.form.clone(), result.parts.clone(), ty, result.origin);
        }
        let statement = |statement: &Statement| match *statement {
            Statement::Val(var, init) => {
                let init = self.stored(init);
                let binder = if init.ty.qualifier.is_fresh() { Binder::Fresh } else { Binder::Val };
                ((binder, self.bind(var)), init)
            }
            Statement::Scoped(var, init) => ((Binder::Scoped, self.bind(var)), self.stored(init)),
        };
        let (binders, mut parts): (Vec<_>, Vec<_>) = block.statements.iter().map(statement).unzip();
        parts.push(result);
        Node::new(Form::Block(binders), parts, ty, id)
    }

    fn data(&mut self, term: &DataTerm) -> Form {
        match term {
            DataTerm::Construct(id, arguments, _) => Form::Construct(*id, arguments.clone()),
            DataTerm::Tuple(_) => Form::Tuple,
            DataTerm::Field(_, name) => Form::Field(name.clone()),
            DataTerm::Match(_, arms) => {
                Form::Match(arms.iter().map(|arm| self.case(&arm.pattern)).collect())
            }
            _ => unreachable!("data has four terms"),
        }
    }

    fn case(&mut self, pattern: &reach_core::Pattern) -> Case {
        let binders = pattern.binders().iter().enumerate().filter_map(|(index, var)| {
            let var = self.bind((*var)?);
            Some((index, var, self.checked.binding(var)?.clone()))
        });
        Case { binders: binders.collect(), pattern: pattern.clone() }
    }
}
