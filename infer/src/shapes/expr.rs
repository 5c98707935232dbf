//! The shapes of expressions.

use reach_core::{Base, BinaryOp, UnaryOp};

use super::tree::{NodeId, NodeKind, Placement, Shape, ShapeId};
use super::{Shaper, too_large};
use crate::syntax::ast::{self, ExprId, ExprKind, TypeId};
use crate::{Code, Diagnostic, Span, deeper};

impl Shaper<'_> {
    pub(super) fn check_or_infer(&mut self, id: ExprId, expected: Option<ShapeId>) -> NodeId {
        match expected {
            Some(expected) => self.check(id, expected),
            None => self.expr(id, None),
        }
    }

    pub(super) fn check(&mut self, id: ExprId, expected: ShapeId) -> NodeId {
        let view = self.view(expected);
        let is_known = !matches!(view, Shape::Unknown(_));
        let mut node = self.expr(id, is_known.then_some(expected));
        if !matches!(view, Shape::Unknown(_) | Shape::Forall { .. } | Shape::Top) {
            node = self.instantiate(node);
        }
        self.subsume(self.tree.nodes[node].shape, expected, self.tree.nodes[node].span);
        node
    }

    /// Infers a shape, with `expected` as a guide. The caller still has to compare the two.
    pub(super) fn expr(&mut self, id: ExprId, expected: Option<ShapeId>) -> NodeId {
        let ast::Expr { ref kind, span } = self.ast.exprs[id];
        if self.work == 0 {
            return self.error_node(too_large(span));
        }
        let base = ShapeId::base;
        deeper(|| match *kind {
            ExprKind::Unit => self.node(NodeKind::Unit, base(Base::Unit), span),
            ExprKind::Bool(value) => self.node(NodeKind::Bool(value), base(Base::Bool), span),
            ExprKind::Int(value) => self.node(NodeKind::Int(value), base(Base::Int), span),
            ExprKind::Name(_) | ExprKind::Call(..) | ExprKind::TypeApply(..)
                if self.tree.declarations.len() > 0
                    && let Some(node) = self.construction(id, expected) =>
            {
                node
            }
            ExprKind::Name(_)
                if let Some(expected) = expected.filter(|&shape| self.is_forall(shape)) =>
            {
                self.abstract_variable(id, expected)
            }
            ExprKind::Name(symbol)
                if let (None, Some((binder, _))) = (expected, self.scheme_of(symbol))
                    && self.keeps_whole(binder) =>
            {
                self.abstract_variable(id, self.tree.binders[binder].shape)
            }
            ExprKind::Name(_) | ExprKind::Call(..) | ExprKind::TypeApply(..) => {
                self.application(id)
            }
            ExprKind::Block(ref statements) => self.block(statements, expected, span),
            ExprKind::Function(ref function) => self.closure(id, function, expected),
            ExprKind::Ascribe(inner, annotation) => {
                let written = self.written(annotation);
                let shape = self.tree.written[written].shape;
                let inner = self.check(inner, shape);
                self.node(NodeKind::Ascribe(inner, written), shape, span)
            }
            ExprKind::If { condition, then, otherwise } => self.branching(expected, |this| {
                this.conditional(condition, then, otherwise, expected, span)
            }),
            ExprKind::Unary(op, operand) => {
                let shape = base(if op == UnaryOp::Not { Base::Bool } else { Base::Int });
                let operand = self.check(operand, shape);
                self.node(NodeKind::Unary(op, operand), shape, span)
            }
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right) => {
                self.comparison(op, [left, right], span)
            }
            ExprKind::Binary(op, left, right) => {
                let (operands, result) = signature(op);
                let (left, mut right) =
                    (self.check(left, base(operands)), self.check(right, base(operands)));
                if operands == Base::Bool {
                    right = self.enclose(right);
                }
                self.node(NodeKind::Binary(op, left, right), base(result), span)
            }
            ExprKind::Deref(cell) => {
                let (cell, referent) = self.cell(cell, "read");
                self.node(NodeKind::Deref(cell), referent, span)
            }
            ExprKind::Assign(cell, value) => {
                let (cell, referent) = self.cell(cell, "assigned to");
                let value = self.check(value, referent);
                self.node(NodeKind::Assign(cell, value), base(Base::Unit), span)
            }
            ExprKind::Tuple(ref parts) => self.tuple(parts, expected, span),
            ExprKind::Field(owner, name) => self.field(owner, name, span),
            ExprKind::Match(subject, ref arms) => {
                self.branching(expected, |this| this.matching(subject, arms, expected, span))
            }
            ExprKind::While(test, body) => self.repetition(test, body, span),
            ExprKind::NewRef { referent, init, placement } => {
                self.allocation(referent, init, placement, expected, span)
            }
        })
    }

    pub(super) fn is_forall(&mut self, shape: ShapeId) -> bool {
        matches!(self.view(shape), Shape::Forall { .. })
    }

    fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        expected: Option<ShapeId>,
        span: Span,
    ) -> NodeId {
        let unit = ShapeId::base(Base::Unit);
        let condition = self.check(condition, ShapeId::base(Base::Bool));
        let (then, otherwise, shape) = match (otherwise, expected) {
            (None, _) => {
                let shape =
                    expected.filter(|&shape| self.view(shape) == Shape::Top).unwrap_or(unit);
                let reported = self.diagnostics.len();
                let then = self.check(then, shape);
                if let [mismatch] = &mut self.diagnostics[reported..]
                    && mismatch.labels[0].message.starts_with("expected `Unit`")
                {
                    mismatch.notes.push(
                        "an `if` without `else` gives `()`, so its branch has to as well".into(),
                    );
                }
                (then, self.node(NodeKind::Unit, unit, span), shape)
            }
            (Some(otherwise), Some(expected)) => {
                (self.check(then, expected), self.check(otherwise, expected), expected)
            }
            (Some(otherwise), None) => {
                let mut then = self.expr(then, None);
                let mut first = self.tree.nodes[then].shape;
                // A guide helps a function literal, and would keep anything else from being `Top`.
                let guide = Some(first).filter(|&shape| {
                    matches!(self.view(shape), Shape::Function(..) | Shape::Forall { .. })
                });
                let mut otherwise = self.expr(otherwise, guide);
                let mut second = self.tree.nodes[otherwise].shape;
                let is_top =
                    [first, second].into_iter().any(|shape| self.view(shape) == Shape::Top);
                if !is_top && self.is_forall(first) != self.is_forall(second) {
                    (then, otherwise) = (self.instantiate(then), self.instantiate(otherwise));
                    (first, second) =
                        (self.tree.nodes[then].shape, self.tree.nodes[otherwise].shape);
                }
                let shape = if self.view(second) == Shape::Top { second } else { first };
                self.subsume(second, shape, self.tree.nodes[otherwise].span);
                (then, otherwise, shape)
            }
        };
        let kind = NodeKind::If(condition, self.enclose(then), self.enclose(otherwise));
        self.node(kind, shape, span)
    }

    /// An expression that has to be a reference, and the shape of its contents.
    fn cell(&mut self, id: ExprId, use_: &str) -> (NodeId, ShapeId) {
        let node = self.expr(id, None);
        let node = self.instantiate(node);
        let (shape, span) = (self.tree.nodes[node].shape, self.tree.nodes[node].span);
        let referent = match self.expose(shape) {
            Shape::Ref(referent) => referent,
            Shape::Unknown(_) => {
                let referent = self.unknown();
                let cell = self.shape(Shape::Ref(referent));
                self.subsume(shape, cell, span);
                referent
            }
            Shape::Error => ShapeId::error(),
            found => {
                let label = format!("expected a `Ref`, found `{}`", self.show(shape));
                let mut diagnostic = Diagnostic::new(
                    Code::Type,
                    format!("only a reference can be {use_}"),
                    span,
                    label,
                );
                if found == Shape::Base(Base::Bool) && use_ == "read" {
                    diagnostic = diagnostic.help("Boolean negation is written `~`", Vec::new());
                }
                self.report_misuse(diagnostic, shape, found);
                ShapeId::error()
            }
        };
        self.failed |= referent == ShapeId::error();
        (node, referent)
    }

    /// Reports `error` about a value of `shape`, which is `found` once exposed, with where that comes from.
    pub(super) fn report_misuse(&mut self, error: Diagnostic, shape: ShapeId, found: Shape) {
        let error = match found {
            Shape::Var(var) if self.states[var].is_opaque => error
                .label(self.tree.binders[var].span, "this bound mentions a variable")
                .note("a type variable can be used as its bound only if the bound has no free variable"),
            _ => self.with_origin(error, shape, "comes from here"),
        };
        self.report(error);
    }

    fn allocation(
        &mut self,
        referent: Option<TypeId>,
        init: ExprId,
        placement: ast::Placement,
        expected: Option<ShapeId>,
        span: Span,
    ) -> NodeId {
        let placement = match placement {
            ast::Placement::Fresh => Placement::Fresh,
            ast::Placement::Scoped => Placement::Scoped,
            ast::Placement::At(proxy) => {
                Placement::At(self.cell(proxy, "the place of an allocation").0)
            }
        };
        // `new Ref(e: Q)` is `new Ref[Q](e)`.
        let (referent, init) = match (referent, &self.ast.exprs[init].kind) {
            (None, &ExprKind::Ascribe(inner, annotation)) => (Some(annotation), inner),
            _ => (referent, init),
        };
        let referent = referent.map(|referent| self.written(referent));
        referent.inspect(|&referent| self.require_stable(referent));
        let contents = match (referent, expected.map(|shape| self.view(shape))) {
            (Some(referent), _) => Some(self.tree.written[referent].shape),
            (None, Some(Shape::Ref(contents))) => Some(contents),
            (None, _) => None,
        };
        let init = self.check_or_infer(init, contents);
        let shape = self.shape(Shape::Ref(contents.unwrap_or(self.tree.nodes[init].shape)));
        self.node(NodeKind::NewRef { referent, init, placement }, shape, span)
    }
}

/// The type of an operator's operands, and of its result.
pub(crate) fn signature(op: BinaryOp) -> (Base, Base) {
    use BinaryOp::*;
    match op {
        Add | Subtract | Multiply | Divide | Remainder => (Base::Int, Base::Int),
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => (Base::Int, Base::Bool),
        And | Or => (Base::Bool, Base::Bool),
    }
}
