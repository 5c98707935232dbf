//! The constraints of constructors, tuples, fields and `match`.

use reach_core::Base;
use reach_solver::{BinderKind, Var};

use super::{Arm, DataDraft, DataTy, Holding, Member};
use crate::constraints::choice::Part;
use crate::constraints::draft::{DraftKind, Statement};
use crate::constraints::open::Template;
use crate::constraints::reason::Reason;
use crate::constraints::types::{QTy, Ty, TyId};
use crate::constraints::{Generator, Value};
use crate::shapes::data::tree::{self, Case, Data, Head};
use crate::shapes::tree::{Argument, BinderId, NodeId, NodeKind, Placement, Shape, Tree};
use crate::{Span, deeper};

impl Generator<'_> {
    /// The value of `node`, at the type that it has by itself.
    pub(in crate::constraints) fn infer_data(&mut self, node: NodeId, data: &Data) -> Value {
        let (shape, span) = (self.tree.nodes[node].shape, self.tree.nodes[node].span);
        match data {
            Data::Field(owner, index) => self.projection(*owner, *index, span),
            Data::Construct(Case { head: Head::Tuple, .. }, values)
                if values.iter().all(|&value| self.tree.is_never_fresh(value)) =>
            {
                let values: Vec<_> = values.iter().map(|&value| self.infer(value)).collect();
                self.tuple(&values, span)
            }
            _ => {
                let ty = self.open(
                    Template { shape, written: None },
                    self.site(node).at(Part::Type),
                    span,
                );
                self.check(node, ty)
            }
        }
    }

    /// The value of `node`, with `expected` pushed into it if it has a place for that.
    pub(in crate::constraints) fn check_data(
        &mut self,
        node: NodeId,
        data: &Data,
        expected: TyId,
    ) -> Value {
        let span = self.tree.nodes[node].span;
        deeper(|| match (data, self.out.types[expected]) {
            (Data::Construct(case, values), Ty::Data(ty)) if ty.head == case.head => {
                self.construct(node, *case, values, (expected, ty))
            }
            (Data::Match(subject, arms), _) => self.matching(*subject, arms, expected, span),
            (Data::Let(bindings, body), _) => self.bindings(bindings, *body, expected, span),
            _ if self.work == 0 => self.constant(DraftKind::Unit, Base::Unit, span),
            _ => self.infer_data(node, data),
        })
    }

    fn data_value(&mut self, draft: DataDraft, QTy { ty, qual }: QTy, span: Span) -> Value {
        let qual = if self.out.types.is_plain(ty) { Var::EMPTY } else { qual };
        Value { term: self.draft(DraftKind::Data(Box::new(draft)), span), ty, qual }
    }

    /// t-con, or a tuple at the type `expected`. A value that may be fresh is named first, and so
    /// is all that has an effect before it.
    fn construct(
        &mut self,
        node: NodeId,
        case: Case,
        operands: &[NodeId],
        (expected, ty): (TyId, DataTy),
    ) -> Value {
        let (tree, outside, span) = (self.tree, self.scope, self.tree.nodes[node].span);
        let fields: Vec<_> =
            (0..operands.len()).map(|index| self.field(ty, case, index, span)).collect();
        let last_named = operands.iter().rposition(|&operand| !tree.is_never_fresh(operand));
        let (mut statements, mut values) = (Vec::new(), Vec::new());
        for (index, (&operand, field)) in operands.iter().zip(&fields).enumerate() {
            let value = self.check(operand, field.qty.ty);
            let is_named = Some(index) <= last_named
                && !(tree.is_value(operand) && tree.is_never_fresh(operand));
            values.push(if is_named { self.temporary(value, &mut statements) } else { value });
        }
        let value = if case.head == Head::Tuple {
            self.tuple_at(&values, expected, ty, span)
        } else {
            let mut reached = Vec::new();
            for (&value, field) in values.iter().zip(&fields) {
                let (place, own) = (self.span_of(value), field.holding == Holding::Own);
                if !own {
                    self.flow(value.qual, field.qty.qual, Reason::Field, place);
                    self.observe(field.qty.qual, Reason::Observation, place);
                }
                reached.push((if own { value.qual } else { field.qty.qual }, place));
            }
            let qual = self.union_of(&reached);
            let values =
                values.iter().zip(&fields).map(|(value, field)| (value.term, field.holding));
            self.data_value(
                DataDraft::Construct(case, expected, values.collect()),
                QTy { ty: expected, qual },
                span,
            )
        };
        self.close_block(outside, statements, value, span)
    }

    /// t-tuple, for values that are not fresh.
    fn tuple(&mut self, values: &[Value], span: Span) -> Value {
        let members: Vec<_> = values.iter().map(|value| Member::named(value.qty())).collect();
        let ty = self.data_type(Head::Tuple, &members);
        let reached: Vec<_> =
            values.iter().map(|&value| (value.qual, self.span_of(value))).collect();
        let qual = self.union_of(&reached);
        let draft = DataDraft::Tuple(values.iter().map(|value| value.term).collect());
        self.data_value(draft, QTy { ty, qual }, span)
    }

    /// The same at the type `expected`, whose components' shapes the values have.
    pub(super) fn tuple_at(
        &mut self,
        values: &[Value],
        expected: TyId,
        ty: DataTy,
        span: Span,
    ) -> Value {
        for (&value, member) in values.iter().zip(self.out.types.members(ty).to_vec()) {
            if let Holding::Named(forgetting) = member.holding {
                let origin = self.origin(Reason::Subsumption, self.span_of(value));
                self.system.sub(value.qual, member.qty.qual, forgetting, origin);
            }
        }
        let tuple = self.tuple(values, span);
        self.widen(tuple, QTy { ty: expected, qual: tuple.qual })
    }

    fn union_of(&mut self, parts: &[(Var, Span)]) -> Var {
        let mut union = None;
        for &(part, span) in parts.iter().filter(|part| part.0 != Var::EMPTY) {
            let origin = self.origin(Reason::Field, span);
            match union {
                Some(union) => self.system.subset(part, union, origin),
                None => union = Some(self.system.copy(part, origin)),
            }
        }
        union.unwrap_or(Var::EMPTY)
    }

    /// The value of `node`, which is to be taken apart, and its type.
    fn subject(&mut self, node: NodeId) -> (Value, Option<DataTy>) {
        let value = self.infer(node);
        let value = self.expose(value);
        let Ty::Data(ty) = self.out.types[value.ty] else {
            self.mismatch(self.tree.nodes[node].span);
            return (value, None);
        };
        (value, Some(ty))
    }

    /// `value`, by a name if the `node` that it comes from may be fresh.
    fn stable(&mut self, node: NodeId, value: Value, out: &mut Vec<Statement>) -> Value {
        if value.qual == Var::EMPTY || self.tree.is_never_fresh(node) {
            value
        } else {
            self.temporary(value, out)
        }
    }

    /// t-field.
    fn projection(&mut self, owner: NodeId, index: usize, span: Span) -> Value {
        let (value, Some(ty)) = self.subject(owner) else {
            return self.constant(DraftKind::Unit, Base::Unit, span);
        };
        let (outside, mut statements) = (self.scope, Vec::new());
        let field = self.field(ty, Case::only(ty.head), index, span);
        let value = self.stable(owner, value, &mut statements);
        let value = self.read_field(value, (ty.head, index), field, span);
        self.close_block(outside, statements, value, span)
    }

    pub(super) fn read_field(
        &mut self,
        owner: Value,
        (head, index): (Head, usize),
        field: Member,
        span: Span,
    ) -> Value {
        let qty = self.take_out(field, owner, span);
        self.data_value(DataDraft::Field(owner.term, head, index), qty, span)
    }

    /// The type at which `field` comes out of `owner`.
    fn take_out(&mut self, field: Member, owner: Value, span: Span) -> QTy {
        let (qual, place) = match field.holding {
            _ if self.out.types.is_plain(field.qty.ty) => (Var::EMPTY, span),
            Holding::Own => (owner.qual, self.span_of(owner)),
            Holding::Named(_) => {
                self.observe(field.qty.qual, Reason::Read, span);
                (field.qty.qual, span)
            }
        };
        QTy { ty: field.qty.ty, qual: self.union_of(&[(qual, place)]) }
    }

    /// t-match.
    fn matching(&mut self, node: NodeId, arms: &[tree::Arm], expected: TyId, span: Span) -> Value {
        let (subject, Some(ty)) = self.subject(node) else {
            return self.constant(DraftKind::Unit, Base::Unit, span);
        };
        let (outside, mut statements) = (self.scope, Vec::new());
        let subject = self.stable(node, subject, &mut statements);
        let (inside, origin) = (self.scope, self.origin(Reason::Branch, span));
        let mut parts = Vec::new();
        let arm = |arm: &tree::Arm| {
            let binder = |(index, binder): (usize, &Option<BinderId>)| {
                let (binder, case) = ((*binder)?, arm.case?);
                let span = self.tree.binders[binder].span;
                let field = self.field(ty, case, index, span);
                let qty = self.take_out(field, subject, span);
                Some(self.declare(BinderKind::Local, qty, Some(binder)))
            };
            let binders = arm.binders.iter().enumerate().map(binder).collect();
            let mut body = self.branch(arm.body, expected, parts.len());
            if std::mem::replace(&mut self.scope, inside) != inside {
                let exit = self.origin(Reason::Branch, self.result_span(body));
                body.qual = self.system.leave(body.qual, inside, exit);
            }
            parts.push((body.qual, origin));
            Arm { case: arm.case, binders, body: body.term }
        };
        let draft = DataDraft::Match(subject.term, arms.iter().map(arm).collect(), expected);
        let qual = self.join(&parts);
        let value = self.data_value(draft, QTy { ty: expected, qual }, span);
        self.close_block(outside, statements, value, span)
    }

    fn bindings(
        &mut self,
        bindings: &[(BinderId, NodeId)],
        body: NodeId,
        expected: TyId,
        span: Span,
    ) -> Value {
        let (outside, mut statements) = (self.scope, Vec::new());
        for &(binder, init) in bindings {
            let value = self.infer(init);
            self.define(value, None, Some(binder), &mut statements);
        }
        let body = self.check(body, expected);
        self.close_block(outside, statements, body, span)
    }

    /// t-plain, for a value of data. The checker needs no coercion for it, but it does take an
    /// ascription that is bound or stored at its word.
    pub(in crate::constraints) fn untrack_data(&mut self, value: Value) -> Value {
        match self.out.drafts[value.term].kind {
            _ if !self.out.types.is_plain(value.ty) => value,
            DraftKind::Widen { .. } => self.widen(value, QTy { ty: value.ty, qual: Var::EMPTY }),
            _ => Value { qual: Var::EMPTY, ..value },
        }
    }
}

impl Tree {
    /// Whether the form of `node` shows that its value has no `♦`.
    fn is_never_fresh(&self, node: NodeId) -> bool {
        deeper(|| match &self.nodes[node].kind {
            _ if self.is_plain(self.nodes[node].shape) => true,
            NodeKind::Var(_) | NodeKind::Function(_) | NodeKind::Deref(_) => true,
            NodeKind::NewRef { placement: Placement::At(proxy), .. } => self.is_never_fresh(*proxy),
            NodeKind::Data(data) if matches!(**data, Data::Construct(..) | Data::Field(..)) => {
                data.operands().into_iter().all(|operand| self.is_never_fresh(operand))
            }
            _ => false,
        })
    }

    /// Whether `argument` is a tuple that may be fresh. Its components can have a name in the
    /// callee's type only if it has one before the callee is instantiated.
    pub(in crate::constraints) fn is_unnamed_tuple(&self, argument: &Argument) -> bool {
        argument.term().is_some_and(|term| {
            matches!(self.shape(term), Shape::Data(Head::Tuple, _)) && !self.is_never_fresh(term)
        })
    }
}
