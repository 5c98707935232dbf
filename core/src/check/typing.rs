//! Γ^φ ⊢ t : Q, one function a rule.
//!
//! The qualifier of every type found here is within φ ∪ {♦}. So t-sub may change a term's shape
//! alone with no further premise, as it does for operands, callees and the branches of an `if`.

use super::context::Kind;
use super::{Blame, Checker, Demand, Fault, Refusal, Rule, Shape, require};
use crate::{
    Abstraction, Atom, Base, BinaryOp, Function, Name, Placement, QType, Qualifier, Sort, Term,
    TermId, Type, TypeId, UnaryOp, Var, deeper,
};

/// The type of a term.
pub(super) type Typing = Result<QType, Refusal>;

/// `g : (f(x: T^d) => U^r)^q`, or its like for a quantifier.
struct Callee {
    term: TermId,
    ty: QType,
    signature: Abstraction,
}

impl Checker<'_, '_> {
    pub(super) fn term(&mut self, id: TermId) -> Typing {
        let ty = match self.terms[id.index()] {
            Term::Unit => self.untracked(Base::Unit),
            Term::Bool(_) => self.untracked(Base::Bool),
            Term::Int(_) => self.untracked(Base::Int),
            Term::Var(Var::DATA) if let Some(term) = self.data.get(&id) => {
                deeper(|| self.data_term(id, term))?
            }
            Term::Var(var) => self.t_var(var).blame(Rule::Var, id)?,
            _ => deeper(|| self.compound(id))?,
        };
        // Nested terms can do all their work on the way out.
        self.audit().blame(Rule::Sub, id)?;
        let ty = self.t_plain(ty);
        if let Some(record) = &mut self.record {
            record.insert(id, ty.clone());
        }
        Ok(ty)
    }

    fn compound(&mut self, id: TermId) -> Typing {
        self.audit().blame(Rule::Sub, id)?;
        let terms = self.terms;
        match terms[id.index()] {
            Term::Unit | Term::Bool(_) | Term::Int(_) | Term::Var(_) => self.term(id),
            Term::Ascribe(term, ref ty) => self.t_sub(id, term, ty),
            Term::NewRef(content, Placement::Fresh) => self.t_ref(content, Rule::Ref),
            Term::NewRef(content, Placement::At(proxy)) => self.t_refat(content, proxy),
            Term::Deref(reference) => self.t_deref(id, reference),
            Term::Assign(reference, content) => self.t_assign(reference, content),
            Term::If(condition, then, otherwise) => self.t_if(id, condition, then, otherwise),
            Term::Unary(UnaryOp::Negate, operand) => self.t_op(&[operand], Base::Int, Base::Int),
            Term::Unary(UnaryOp::Not, operand) => self.t_op(&[operand], Base::Bool, Base::Bool),
            Term::Binary(op, left, right) => {
                let (takes, gives) = signature(op);
                self.t_op(&[left, right], takes, gives)
            }
            Term::Fun(ref function) => self.t_abs(id, function),
            Term::App(callee, argument) => self.t_app(id, callee, argument),
            Term::TypeApp(callee, ref argument) => self.t_tapp(id, callee, argument),
            Term::Block(ref block) => self.block(block),
        }
    }

    fn t_var(&self, var: Var) -> Result<QType, Fault> {
        self.context.in_scope(var)?;
        require(self.context[var].kind != Kind::Quantified, Fault::NotATerm(var))?;
        self.context.observe(var, Demand::Use)?;
        Ok(QType { ty: self.context[var].ty.ty, qualifier: Qualifier::single(var) })
    }

    fn t_sub(&mut self, id: TermId, term: TermId, ty: &QType) -> Typing {
        self.well_formed(ty).blame(Rule::Sub, id)?;
        self.fits(term, ty, Rule::Sub)?;
        Ok(ty.clone())
    }

    /// The type of `term` is a subtype of `T^q`, and `q ⊆ φ ∪ {♦}`.
    fn fits(&mut self, term: TermId, expected: &QType, rule: Rule) -> Result<(), Refusal> {
        let found = self.term(term)?;
        self.subtype(found.ty, expected.ty).blame(rule, term)?;
        self.subqualifier(&found.qualifier, &expected.qualifier).blame(rule, term)?;
        self.context.observe_all(&expected.qualifier, Demand::Fit).blame(rule, term)
    }

    /// Also the first half of t-refat and of t-scoped.
    pub(super) fn t_ref(&mut self, content: TermId, rule: Rule) -> Typing {
        let referent = self.stored(content)?;
        require(!referent.qualifier.is_fresh(), Fault::FreshContent).blame(rule, content)?;
        Ok(QType { ty: self.types.intern(Type::Ref(referent)), qualifier: Qualifier::fresh() })
    }

    fn t_refat(&mut self, content: TermId, proxy: TermId) -> Typing {
        let QType { ty, qualifier } = self.term(proxy)?;
        self.referent(ty).blame(Rule::RefAt, proxy)?;
        Ok(QType { ty: self.t_ref(content, Rule::RefAt)?.ty, qualifier })
    }

    fn t_deref(&mut self, id: TermId, reference: TermId) -> Typing {
        let ty = self.term(reference)?.ty;
        let referent = self.referent(ty).blame(Rule::Deref, reference)?;
        self.context.observe_all(&referent.qualifier, Demand::Referent).blame(Rule::Deref, id)?;
        Ok(referent)
    }

    fn t_assign(&mut self, reference: TermId, content: TermId) -> Typing {
        let ty = self.term(reference)?.ty;
        let referent = self.referent(ty).blame(Rule::Assign, reference)?;
        self.fits(content, &referent, Rule::Assign)?;
        Ok(self.untracked(Base::Unit))
    }

    fn t_if(&mut self, id: TermId, condition: TermId, then: TermId, otherwise: TermId) -> Typing {
        let mut qualifiers = Vec::new();
        let ty = self.branches(id, [condition, then, otherwise], &mut qualifiers)?;
        Ok(QType { ty, qualifier: self.join(&qualifiers) })
    }

    /// The shape of an `if`. Its qualifier is the union of what this adds to `qualifiers`, so that a
    /// chain of `else if`s takes one union, and not one for each link.
    fn branches(
        &mut self,
        id: TermId,
        [condition, then, otherwise]: [TermId; 3],
        qualifiers: &mut Vec<Qualifier>,
    ) -> Result<TypeId, Refusal> {
        self.operand(condition, Base::Bool, Rule::If)?;
        let (first, then) = (qualifiers.len(), self.term(then)?);
        qualifiers.push(then.qualifier);
        let other = match self.terms[otherwise.index()] {
            Term::If(condition, then, last) if self.record.is_none() => {
                deeper(|| self.branches(otherwise, [condition, then, last], qualifiers))?
            }
            _ => {
                let QType { ty, qualifier } = self.term(otherwise)?;
                qualifiers.push(qualifier);
                ty
            }
        };
        let ty = self.larger(then.ty, other).blame(Rule::If, id)?;
        if self.is_plain_data(ty) {
            qualifiers.truncate(first);
        }
        Ok(ty)
    }

    pub(super) fn join(&mut self, qualifiers: &[Qualifier]) -> Qualifier {
        let joined = match qualifiers {
            [first, second] => first.union(second),
            _ => qualifiers.iter().flat_map(Qualifier::atoms).copied().collect(),
        };
        self.types.work += qualifiers.iter().map(|it| it.atoms().len() as u64).sum::<u64>();
        joined
    }

    fn t_op(&mut self, operands: &[TermId], takes: Base, gives: Base) -> Typing {
        operands.iter().try_for_each(|&operand| self.operand(operand, takes, Rule::Operator))?;
        Ok(self.untracked(gives))
    }

    /// t-abs and t-tabs.
    fn t_abs(&mut self, id: TermId, function: &Function) -> Typing {
        let &Function { sort, this, parameter, ref domain, ref capture, ref result, body } =
            function;
        let rule = Rule::Abs(sort);
        self.may_capture(capture, domain).blame(rule, id)?;
        let ty = self.types.abstraction(sort, this, parameter, domain.clone(), result.clone());
        let own = QType { ty, qualifier: capture.clone() };

        let outer = self.context.enter(capture);
        self.context.bind(this, Kind::SelfReference, own.clone()).blame(rule, id)?;
        self.context.bind(parameter, Kind::of_parameter(sort), domain.clone()).blame(rule, id)?;
        self.well_formed(result).blame(rule, id)?;
        self.audit().blame(rule, id)?;
        self.fits(body, result, rule)?;
        self.context.unbind(parameter);
        self.context.unbind(this);
        self.context.switch_to(outer, capture);
        Ok(own)
    }

    /// `♦ ∉ q`, `q ⊆ φ` and `d ⊆ q ∪ {♦}`.
    fn may_capture(&mut self, capture: &Qualifier, domain: &QType) -> Result<(), Fault> {
        self.well_formed(domain)?;
        self.well_formed_qualifier(capture)?;
        require(!capture.is_fresh(), Fault::FreshCapture)?;
        self.context.observe_all(capture, Demand::Capture)?;
        let mut in_domain = domain.qualifier.variables();
        in_domain.try_for_each(|var| require(capture.contains(var), Fault::DomainNotCaptured(var)))
    }

    fn t_app(&mut self, id: TermId, callee: TermId, argument: TermId) -> Typing {
        let callee = self.callee(callee, Sort::Term)?;
        let ty = self.term(argument)?;
        self.apply(id, &callee, argument, &ty)
    }

    fn t_tapp(&mut self, id: TermId, callee: TermId, argument: &QType) -> Typing {
        let rule = Rule::App(Sort::Type);
        let callee = self.callee(callee, Sort::Type)?;
        self.well_formed(argument).blame(rule, id)?;
        self.context.observe_all(&argument.qualifier, Demand::TypeArgument).blame(rule, id)?;
        self.apply(id, &callee, id, argument)
    }

    /// What the four application rules share. The argument is written at `place`.
    fn apply(&mut self, id: TermId, callee: &Callee, place: TermId, argument: &QType) -> Typing {
        let Abstraction { sort, ref domain, ref result } = callee.signature;
        let rule = Rule::App(sort);
        self.subtype(argument.ty, domain.ty).blame(rule, place)?;
        // `f` is index 1, the greatest that can be loose in `U`.
        let names_self = self.types.facts(result.ty).binders_needed > 1;
        require(!names_self, Fault::SelfInResult(callee.ty.ty)).blame(rule, callee.term)?;
        self.context.observe_all(&result.qualifier, Demand::Result).blame(rule, id)?;

        match self.precise(&argument.qualifier, &domain.qualifier) {
            Ok(()) => {}
            // The growing rule's overlap has `♦`, so only a domain with `♦` can be above it.
            Err(fault) if !domain.qualifier.is_fresh() => return Err(fault).blame(rule, place),
            Err(_) => self.growing(callee, argument).blame(Rule::GrowingApp(sort), place)?,
        }
        self.audit().blame(rule, id)?;
        Ok(self.types.open(result, &callee.ty.qualifier, argument))
    }

    /// `♦ ∉ p` and `p <: d`.
    fn precise(&mut self, p: &Qualifier, d: &Qualifier) -> Result<(), Fault> {
        if p.is_fresh() {
            return Err(Fault::NotSubqualifier { excess: Atom::Fresh, expected: d.clone() });
        }
        self.subqualifier(p, d)
    }

    /// For a domain with `♦`: `p* ∩ q* <: d`, `p* ∩ q* ⊆ φ`, and `x ∉ fv(U)` if `♦ ∈ p`.
    fn growing(&mut self, callee: &Callee, argument: &QType) -> Result<(), Fault> {
        let Abstraction { domain, result, .. } = &callee.signature;
        let overlap = self.context.overlap(&argument.qualifier, &callee.ty.qualifier);
        let excess = self.subqualifying.excess(&self.context, &overlap, &domain.qualifier);
        if let Some(Atom::Name(Name::Free(shared))) = excess {
            return Err(Fault::Overlap { shared, allowed: domain.qualifier.clone() });
        }
        self.context.observe_all(&overlap, Demand::Overlap)?;
        // `f` is not in `U`, so a loose index there is `x`.
        let names_parameter = self.types.facts(result.ty).binders_needed > 0;
        let is_unnameable = argument.qualifier.is_fresh() && names_parameter;
        require(!is_unnameable, Fault::FreshArgumentInResult(callee.ty.ty))
    }

    fn callee(&mut self, term: TermId, sort: Sort) -> Result<Callee, Refusal> {
        let ty = self.term(term)?;
        match &self.types[self.promote(ty.ty)] {
            Type::Abs(signature) if signature.sort == sort => {
                Ok(Callee { term, ty, signature: signature.clone() })
            }
            _ => Err(Fault::WrongShape { found: ty.ty, expected: Shape::Abs(sort) })
                .blame(Rule::App(sort), term),
        }
    }

    fn referent(&self, found: TypeId) -> Result<QType, Fault> {
        match &self.types[self.promote(found)] {
            Type::Ref(referent) => Ok(referent.clone()),
            _ => Err(Fault::WrongShape { found, expected: Shape::Ref }),
        }
    }

    /// `term` has the base type, under any qualifier.
    fn operand(&mut self, term: TermId, base: Base, rule: Rule) -> Result<(), Refusal> {
        let found = self.term(term)?.ty;
        let is_base = self.types[self.promote(found)] == Type::Base(base);
        require(is_base, Fault::WrongShape { found, expected: Shape::Base(base) }).blame(rule, term)
    }

    pub(super) fn larger(&mut self, first: TypeId, second: TypeId) -> Result<TypeId, Fault> {
        if self.is_subtype(first, second)? {
            return Ok(second);
        }
        require(self.is_subtype(second, first)?, Fault::BranchesDiffer(first, second))?;
        Ok(first)
    }

    pub(super) fn subtype(&mut self, found: TypeId, expected: TypeId) -> Result<(), Fault> {
        require(self.is_subtype(found, expected)?, Fault::NotSubtype { found, expected })
    }

    pub(super) fn subqualifier(
        &mut self,
        found: &Qualifier,
        expected: &Qualifier,
    ) -> Result<(), Fault> {
        match self.subqualifying.excess(&self.context, found, expected) {
            None => Ok(()),
            Some(excess) => Err(Fault::NotSubqualifier { excess, expected: expected.clone() }),
        }
    }
}

/// The type of an operator's operands, and of its result.
fn signature(op: BinaryOp) -> (Base, Base) {
    use BinaryOp::*;
    match op {
        Add | Subtract | Multiply | Divide | Remainder => (Base::Int, Base::Int),
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => (Base::Int, Base::Bool),
        And | Or => (Base::Bool, Base::Bool),
    }
}
