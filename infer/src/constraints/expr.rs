//! The constraints of expressions: one arm a typing rule.

use reach_core::{Base, UnaryOp};
use reach_solver::{Atom, Origin, Var};

use super::choice::Part;
use super::draft::{DraftId, DraftKind};
use super::open::{Opening, Template};
use super::place::Place;
use super::reason::Reason;
use super::types::{QTy, Ty, TyId};
use super::{Generator, NOWHERE, Value};
use crate::shapes::signature;
use crate::shapes::tree::{Node, NodeId, NodeKind, Placement, Shape, WrittenId};
use crate::{Span, deeper};

impl Generator<'_> {
    /// The value of `node`, at the type that it has by itself.
    pub(super) fn infer(&mut self, node: NodeId) -> Value {
        let Node { ref kind, shape, span } = self.tree.nodes[node];
        self.span = span;
        // Most variables have no quantifier to instantiate.
        if let NodeKind::Var(binder) = *kind
            && let (atom, ty) = self.binding(binder)
            && !matches!(self.out.types[ty], Ty::Abs(_))
            && self.work > 0
        {
            return self.variable_value(atom, ty, span);
        }
        deeper(|| match *kind {
            _ if self.work == 0 => self.constant(DraftKind::Unit, Base::Unit, span),
            NodeKind::Unit => self.constant(DraftKind::Unit, Base::Unit, span),
            NodeKind::Bool(value) => self.constant(DraftKind::Bool(value), Base::Bool, span),
            NodeKind::Int(value) => self.constant(DraftKind::Int(value), Base::Int, span),
            NodeKind::Var(_) => self.application(node, node, &[]),
            NodeKind::Apply(head, ref arguments) => self.application(node, head, arguments),
            NodeKind::Function(ref function) => self.function(node, function, None),
            NodeKind::Block(ref block) if let Some(value) = self.block_of_outer(block, span) => {
                value
            }
            NodeKind::Block(_) | NodeKind::If(..) => {
                let ty = self.open(
                    Template { shape, written: None },
                    self.site(node).at(Part::Type),
                    span,
                );
                self.check(node, ty)
            }
            NodeKind::Ascribe(inner, written) => self.ascription(node, inner, written),
            NodeKind::Unary(op, operand) => {
                let base = if op == UnaryOp::Not { Base::Bool } else { Base::Int };
                let operand = self.check(operand, TyId::base(base));
                self.constant(DraftKind::Unary(op, operand.term), base, span)
            }
            NodeKind::Binary(op, left, right) => {
                let (operands, result) = signature(op);
                let [left, right] =
                    [left, right].map(|operand| self.check(operand, TyId::base(operands)).term);
                self.constant(DraftKind::Binary(op, left, right), result, span)
            }
            NodeKind::Deref(cell) => {
                let (cell, referent) = self.cell(cell);
                self.observe(referent.qual, Reason::Read, span);
                let term = self.draft(DraftKind::Deref(cell.term), span);
                self.untrack(Value { term, ty: referent.ty, qual: referent.qual })
            }
            NodeKind::Assign(cell, value) => {
                let (cell, referent) = self.cell(cell);
                let value = self.check(value, referent.ty);
                let value = self.store(value, referent, span);
                self.constant(DraftKind::Assign(cell.term, value.term), Base::Unit, span)
            }
            NodeKind::NewRef { referent, init, placement } => {
                self.allocation(node, referent, init, placement, None)
            }
            NodeKind::Data(ref data) => self.infer_data(node, data),
        })
    }

    /// The value of `node` at the type `expected`, which is pushed as far in as it goes.
    pub(super) fn check(&mut self, node: NodeId, expected: TyId) -> Value {
        let Node { ref kind, span, .. } = self.tree.nodes[node];
        let value = match (kind, self.out.types[expected]) {
            (NodeKind::Block(block), _) => deeper(|| self.block(block, expected, span)),
            (NodeKind::If(..), _) => {
                let mut parts = Vec::new();
                let term = self.branches(node, expected, NOWHERE, &mut parts);
                Value { term, ty: expected, qual: self.join(&parts) }
            }
            (NodeKind::Function(function), Ty::Abs(_))
                if self.is_literal(node, function, expected) =>
            {
                self.literal(node, function, 0, expected)
            }
            (&NodeKind::NewRef { referent: None, init, placement }, Ty::Ref(referent)) => Value {
                ty: expected,
                ..deeper(|| self.allocation(node, None, init, placement, Some(referent)))
            },
            (NodeKind::Data(data), _) => self.check_data(node, data, expected),
            _ => self.infer(node),
        };
        self.coerce(value, expected, self.site(node))
    }

    /// A chain of `else if`s, or its last branch, which `origin` chooses. Adds the qualifier of each
    /// branch to `parts`, so that the whole chain takes one union.
    fn branches(
        &mut self,
        node: NodeId,
        expected: TyId,
        origin: Origin,
        parts: &mut Vec<(Var, Origin)>,
    ) -> DraftId {
        let Node { ref kind, span, .. } = self.tree.nodes[node];
        let &NodeKind::If(condition, then, otherwise) = kind else {
            let value = self.branch(node, expected, parts.len());
            parts.push((value.qual, origin));
            return value.term;
        };
        deeper(|| {
            let condition = self.check(condition, TyId::base(Base::Bool)).term;
            let then = self.branch(then, expected, parts.len());
            let origin = self.origin(Reason::Branch, span);
            parts.push((then.qual, origin));
            let otherwise = self.branches(otherwise, expected, origin, parts);
            self.draft(DraftKind::If { condition, then: then.term, otherwise, ty: expected }, span)
        })
    }

    /// A branch or an arm that has `earlier` ones before it.
    pub(super) fn branch(&mut self, node: NodeId, expected: TyId, earlier: usize) -> Value {
        self.branch = (expected, earlier);
        self.check(node, expected)
    }

    pub(super) fn constant(&mut self, kind: DraftKind, base: Base, span: Span) -> Value {
        Value { term: self.draft(kind, span), ty: TyId::base(base), qual: Var::EMPTY }
    }

    /// t-var.
    pub(super) fn variable_value(&mut self, atom: Atom, ty: TyId, span: Span) -> Value {
        if let Some(frame) = self.frame.filter(|frame| atom < frame.this)
            && self.captured.replace((frame.this, atom)) != Some((frame.this, atom))
        {
            let qual = self.system.singleton(atom);
            self.observe(qual, Reason::Capture, span);
        }
        if let (Ty::Base(base), Var::EMPTY) = (self.out.types[ty], self.system.qualifier(atom)) {
            return self.constant(DraftKind::Untracked(atom, base), base, span);
        }
        let qual = self.system.singleton(atom);
        let term = self.draft(DraftKind::Var(atom), span);
        self.untrack(Value { term, ty, qual })
    }

    /// A base value reaches nothing, whatever its type says.
    pub(super) fn untrack(&mut self, value: Value) -> Value {
        if value.qual == Var::EMPTY {
            return value;
        }
        let Ty::Base(base) = self.out.types[value.ty] else { return self.untrack_data(value) };
        let span = self.span_of(value);
        if base == Base::Unit {
            // Its coercion is `{ e; () }`, which binds `e`.
            self.observe_if_fresh(value.qual, span);
        }
        self.constant(DraftKind::Untrack { term: value.term, base, actual: value.qual }, base, span)
    }

    /// t-sub, where the constraints for it have been stated.
    pub(super) fn widen(&mut self, value: Value, to: QTy) -> Value {
        if value.qty() == to {
            return value;
        }
        let term = self.draft(
            DraftKind::Widen { term: value.term, from: value.qty(), to },
            self.span_of(value),
        );
        Value { term, ty: to.ty, qual: to.qual }
    }

    /// s-tvar, as often as it applies.
    pub(super) fn expose(&mut self, value: Value) -> Value {
        let Ty::Var(var) = self.out.types[value.ty] else { return value };
        let Some(&bound) = self.bounds.get(&var) else { return value };
        let value = self.widen(value, QTy { ty: bound, qual: value.qual });
        self.untrack(value)
    }

    fn ascription(&mut self, node: NodeId, inner: NodeId, written: WrittenId) -> Value {
        let span = self.tree.written[written].span;
        let ty = self.open(self.template(written), self.site(node).at(Part::Annotation), span);
        let value = self.check(inner, ty);
        let Some(qualifier) = self.written_qualifier(Some(written)) else { return value };
        let qual = self.fixed(qualifier);
        self.flow(value.qual, qual, Reason::Subsumption, self.span_of(value));
        self.observe(qual, Reason::Observation, span);
        let value = self.widen(value, QTy { ty, qual });
        self.untrack(value)
    }

    /// A reference, and the type of its contents.
    fn cell(&mut self, node: NodeId) -> (Value, QTy) {
        let cell = self.infer(node);
        let cell = self.expose(cell);
        if let Ty::Ref(referent) = self.out.types[cell.ty] {
            return (cell, referent);
        }
        self.mismatch(self.tree.nodes[node].span);
        (cell, cell.qty())
    }

    fn store(&mut self, value: Value, referent: QTy, span: Span) -> Value {
        self.flow(value.qual, referent.qual, Reason::Store, span);
        self.observe(referent.qual, Reason::Observation, span);
        self.widen(value, referent)
    }

    /// t-ref and t-refat.
    fn allocation(
        &mut self,
        node: NodeId,
        written: Option<WrittenId>,
        init: NodeId,
        placement: Placement,
        expected: Option<QTy>,
    ) -> Value {
        let span = self.tree.nodes[node].span;
        let proxy =
            if let Placement::At(proxy) = placement { Some(self.cell(proxy).0) } else { None };
        let shape = if let Shape::Ref(shape) = self.tree.shape(node) {
            shape
        } else {
            self.tree.nodes[init].shape
        };
        let (template, place) = (Template { shape, written }, Place::outer(self.scope).referent());
        let mut opening = Opening::new(self.site(node).at(Part::Referent), self.scope, span);
        // A reference to a reference has no freedom in its type, so it needs no copy of it.
        let is_rigid = matches!(
            (self.tree.shapes[shape], self.tree.shape(init)),
            (Shape::Ref(_), Shape::Ref(_))
        );
        let (value, referent) = if expected.is_none() && written.is_none() && is_rigid {
            let value = self.infer(init);
            (value, QTy { ty: value.ty, qual: self.open_qualifier(template, place, &mut opening) })
        } else {
            let referent =
                expected.unwrap_or_else(|| self.open_qualified(template, place, &mut opening));
            (self.check(init, referent.ty), referent)
        };
        let init = self.store(value, referent, span).term;
        let qual = match proxy {
            Some(proxy) => {
                let origin = self.origin(Reason::Placement, span);
                self.system.copy(proxy.qual, origin)
            }
            None => {
                let origin = self.origin(Reason::Allocation, span);
                self.system.fresh(origin)
            }
        };
        let term =
            self.draft(DraftKind::NewRef { init, proxy: proxy.map(|proxy| proxy.term) }, span);
        Value { term, ty: self.out.types.add(Ty::Ref(referent)), qual }
    }
}
