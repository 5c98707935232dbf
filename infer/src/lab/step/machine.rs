//! `t | σ → t' | σ'`. A reduct claims the type of its redex, and nothing here checks that claim.

use std::rc::Rc;

use reach_core::{
    BinaryOp, Pattern, QType, Qualifier, TermId, Trap, Types, UnaryOp, Var, component_index,
};

use super::store::Store;
use super::substitute::Substitution;
use super::term::{Address, Binder, Form, Location, Node, Term};

/// A mistake that the machine is told to make, to show that the checks can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "test-support"), allow(dead_code))]
pub enum Defect {
    /// `with` frees the arena that it creates.
    FreesEarly,
    /// A scope closes before its body is a value, so the store still agrees with κ.
    ClosesEarly,
    /// Two scopes that end together close in one step.
    ClosesTwo,
    /// `close` leaves the arena in the store.
    ForgetsToFree,
    /// A projection gives the first field, whichever is asked for.
    TakesFirstField,
}

/// Locations stand in qualifiers as variables that come after the program's own.
#[derive(Clone, Copy)]
pub(super) struct Numbering {
    /// The one variable between the two kinds, which nothing mentions.
    pub spare: Var,
}

impl Numbering {
    pub fn var(self, location: Location) -> Var {
        Var(self.spare.0 + 1 + location.0 as u32)
    }

    pub fn location(self, var: Var) -> Option<Location> {
        var.index().checked_sub(self.spare.index() + 1).map(Location)
    }
}

pub(super) struct Machine {
    pub term: Term,
    pub store: Store,
    pub numbering: Numbering,
    /// The value of the program's last term, once it has one.
    pub answer: Option<Term>,
    pub defect: Option<Defect>,
}

pub(super) struct Reduction {
    pub rule: &'static str,
    pub redex: Term,
    pub reduct: Term,
}

type Contraction = Result<(&'static str, Term), Trap>;

impl Machine {
    /// Takes a step, in a term that is not a value.
    pub fn step(&mut self, types: &mut Types) -> Result<Reduction, (Trap, TermId)> {
        let (mut context, mut redex) = (Vec::new(), Rc::clone(&self.term));
        while let Some(index) = redex.active_part() {
            let part = Rc::clone(&redex.parts[index]);
            let is_cut_short = match self.defect {
                Some(Defect::ClosesEarly) => true,
                Some(Defect::ClosesTwo) => is_ending(&part),
                _ => false,
            };
            if is_cut_short && matches!(redex.form, Form::With(_)) {
                break;
            }
            context.push((std::mem::replace(&mut redex, part), index));
        }
        let (rule, reduct) = self.contract(types, &redex).map_err(|trap| (trap, redex.origin))?;
        // `q[ℓ/♦]`, as far out as the redex's freshness went.
        let mut created = match (&redex.form, &reduct.form) {
            (Form::Ref, Form::Cell(address)) => Some(address.location),
            _ => None,
        };
        let mut term = Rc::clone(&reduct);
        for (outer, index) in context.into_iter().rev() {
            created = created.filter(|_| outer.ty.qualifier.is_fresh());
            let ty = created.map_or_else(|| outer.ty.clone(), |new| self.grown(&outer.ty, new));
            term = outer.with_part(index, term, ty);
        }
        self.term = term;
        Ok(Reduction { rule, redex, reduct })
    }

    fn grown(&self, ty: &QType, location: Location) -> QType {
        let new = Qualifier::single(self.numbering.var(location));
        QType { ty: ty.ty, qualifier: ty.qualifier.union(&new) }
    }

    fn contract(&mut self, types: &mut Types, redex: &Term) -> Contraction {
        let Node { parts, ty, origin, .. } = &**redex;
        let leaf = |form| Node::new(form, Vec::new(), ty.clone(), *origin).sealed();
        let content = |term: &Term| term.at(&term.ty);
        Ok(match (&redex.form, &parts.first().ok_or(Trap::Stuck)?.form) {
            (Form::App, Form::Fun(_)) => {
                ("β", self.call(types, &parts[0], &parts[1].ty, Some(&parts[1]))?.at(ty))
            }
            (Form::TypeApp(argument), Form::Fun(_)) => {
                ("β-type", self.call(types, &parts[0], argument, None)?.at(ty))
            }
            (Form::Ref, _) => {
                let address = self.store.create(content(&parts[0]));
                ("ref", leaf(Form::Cell(address)).at(&self.grown(ty, address.location)))
            }
            (Form::RefAt, Form::Cell(proxy)) => {
                let address = self.store.allocate(proxy.location, content(&parts[1]));
                ("refat", leaf(Form::Cell(address.ok_or(Trap::Freed)?)))
            }
            (Form::Deref, &Form::Cell(address)) => {
                ("deref", self.store.read(address).ok_or(Trap::Freed)?.at(ty))
            }
            (Form::Assign, &Form::Cell(address)) => {
                self.store.write(address, &parts[1]).ok_or(Trap::Freed)?;
                ("assign", leaf(Form::Unit))
            }
            (Form::Block(binders), _) => self.bind(types, redex, binders),
            (&Form::With(outer), &Form::With(inner)) if self.defect == Some(Defect::ClosesTwo) => {
                [inner, outer].into_iter().for_each(|location| self.store.free(location));
                ("close", parts[0].parts[0].at(ty))
            }
            (&Form::With(location), _) => {
                if self.defect != Some(Defect::ForgetsToFree) {
                    self.store.free(location);
                }
                ("close", parts[0].at(ty))
            }
            (Form::If, &Form::Bool(test)) => ("if", parts[if test { 1 } else { 2 }].at(ty)),
            (Form::Unary(UnaryOp::Not), &Form::Bool(value)) => ("op", leaf(Form::Bool(!value))),
            (Form::Unary(UnaryOp::Negate), Form::Int(value)) => {
                ("op", leaf(Form::Int(value.checked_neg().ok_or(Trap::Overflow)?)))
            }
            (&Form::Binary(op @ (BinaryOp::And | BinaryOp::Or)), &Form::Bool(left)) => {
                ("op", short_circuit(op, left, redex))
            }
            (&Form::Binary(op), &Form::Int(left)) if let Form::Int(right) = parts[1].form => {
                ("op", leaf(arithmetic(op, left, right)?))
            }
            (Form::Field(name), owner) => {
                let index = match owner {
                    _ if self.defect == Some(Defect::TakesFirstField) => Some(0),
                    Form::Construct(id, _) => types
                        .constructor(*id)
                        .and_then(|it| it.fields.iter().position(|field| field.name == **name)),
                    _ => component_index(name),
                };
                ("field", index.and_then(|it| parts[0].parts.get(it)).ok_or(Trap::Stuck)?.at(ty))
            }
            (Form::Match(cases), subject) => {
                let taken = cases.iter().zip(&parts[1..]).find(|(case, _)| match case.pattern {
                    Pattern::Constructor(wanted, _) => {
                        matches!(subject, Form::Construct(id, _) if *id == wanted)
                    }
                    _ => true,
                });
                let (case, body) = taken.ok_or(Trap::Stuck)?;
                let mut body = Rc::clone(body);
                for (index, var, ty) in &case.binders {
                    let field = parts[0].parts.get(*index).ok_or(Trap::Stuck)?;
                    body = self.substitute(types, &body, *var, ty, Some(field));
                }
                ("match", body.at(ty))
            }
            (Form::Answer, _) => {
                self.answer = Some(Rc::clone(&parts[0]));
                ("answer", leaf(Form::Unit))
            }
            _ => return Err(Trap::Stuck),
        })
    }

    /// `t[v/x, λ/f]`, where there is no value for a type argument.
    fn call(
        &self,
        types: &mut Types,
        callee: &Term,
        argument: &QType,
        value: Option<&Term>,
    ) -> Result<Term, Trap> {
        let Form::Fun(head) = &callee.form else { return Err(Trap::Stuck) };
        let (domain, result) = (head.domain.clone(), head.result.clone());
        let ty = types.abstraction(head.sort, head.this, head.parameter, domain, result);
        let own = QType { ty, qualifier: head.capture.clone() };
        let body = self.substitute(types, &callee.parts[0], head.parameter, argument, value);
        Ok(self.substitute(types, &body, head.this, &own, Some(callee)))
    }

    /// The rules `val` and `with`, for the first statement of a block.
    fn bind(
        &mut self,
        types: &mut Types,
        block: &Term,
        binders: &[(Binder, Var)],
    ) -> (&'static str, Term) {
        let ((binder, var), value) = (binders[0], &block.parts[0]);
        let rest = match &block.parts[1..] {
            [result] => Rc::clone(result),
            parts => {
                let form = Form::Block(binders[1..].to_vec());
                Rc::new(Node::new(form, parts.to_vec(), block.ty.clone(), block.origin))
            }
        };
        if binder != Binder::Scoped {
            return (
                "val",
                self.substitute(types, &rest, var, &value.ty, Some(value)).at(&block.ty),
            );
        }
        let address @ Address { location, .. } = self.store.create(value.at(&value.ty));
        let ty = QType {
            ty: types.intern(reach_core::Type::Ref(value.ty.clone())),
            qualifier: Qualifier::single(self.numbering.var(location)),
        };
        let cell = Node::new(Form::Cell(address), Vec::new(), ty, value.origin).sealed();
        let body = self.substitute(types, &rest, var, &cell.ty, Some(&cell)).at(&block.ty);
        if self.defect == Some(Defect::FreesEarly) {
            self.store.free(location);
        }
        (
            "with",
            Node::new(Form::With(location), vec![body], block.ty.clone(), block.origin).sealed(),
        )
    }

    fn substitute(
        &self,
        types: &mut Types,
        term: &Term,
        var: Var,
        ty: &QType,
        value: Option<&Term>,
    ) -> Term {
        Substitution::new(types, self.numbering, var, ty, value).term(term)
    }
}

/// Whether `term` is a scope whose body is a value.
fn is_ending(term: &Node) -> bool {
    matches!(term.form, Form::With(_)) && term.parts[0].is_value
}

/// The operand that decides `&&` or `||`.
fn short_circuit(op: BinaryOp, left: bool, redex: &Term) -> Term {
    let operand = &redex.parts[usize::from(left != (op == BinaryOp::Or))];
    if operand.is_value || operand.ty.qualifier.atoms().is_empty() {
        return operand.at(&redex.ty);
    }
    // The result has no qualifier, so a tracked operand stays one, as in `b && true`.
    let neutral = Rc::clone(&redex.parts[0]);
    let parts = vec![Rc::clone(operand), neutral];
    Node::new(redex.form.clone(), parts, redex.ty.clone(), redex.origin).sealed()
}

fn arithmetic(op: BinaryOp, left: i64, right: i64) -> Result<Form, Trap> {
    let int = |result: Option<i64>| result.map(Form::Int).ok_or(Trap::Overflow);
    match op {
        BinaryOp::Add => int(left.checked_add(right)),
        BinaryOp::Subtract => int(left.checked_sub(right)),
        BinaryOp::Multiply => int(left.checked_mul(right)),
        BinaryOp::Divide | BinaryOp::Remainder if right == 0 => Err(Trap::DivisionByZero),
        BinaryOp::Divide => int(left.checked_div(right)),
        BinaryOp::Remainder => Ok(Form::Int(left.wrapping_rem(right))),
        BinaryOp::Equal => Ok(Form::Bool(left == right)),
        BinaryOp::NotEqual => Ok(Form::Bool(left != right)),
        BinaryOp::Less => Ok(Form::Bool(left < right)),
        BinaryOp::LessOrEqual => Ok(Form::Bool(left <= right)),
        BinaryOp::Greater => Ok(Form::Bool(left > right)),
        BinaryOp::GreaterOrEqual => Ok(Form::Bool(left >= right)),
        BinaryOp::And | BinaryOp::Or => Err(Trap::Stuck),
    }
}
