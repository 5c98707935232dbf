//! Loops and `==` on `Bool`, neither of which core has.

use reach_core::{Base, BinaryOp, Sort, UnaryOp};

use crate::shapes::tree::{
    Argument, ArgumentKind, BinderKind, Block, Layer, NodeId, NodeKind, Shape, ShapeId, Statement,
};
use crate::shapes::{Shaper, signature};
use crate::syntax::ast::{ExprId, ExprKind, StatementKind};
use crate::{Span, deeper};

impl Shaper<'_> {
    /// `(fun loop() = if (test) { body; loop() })()`. The call is in tail position.
    pub(in crate::shapes) fn repetition(
        &mut self,
        test: ExprId,
        body: ExprId,
        span: Span,
    ) -> NodeId {
        let unit = ShapeId::base(Base::Unit);
        let layers = self.no_parameters(span);
        let (this, shape) = self.made_up_self(&layers, unit, span);
        let test = self.check(test, ShapeId::base(Base::Bool));
        let test = self.enclose(test);
        let body = self.expr(body, None);
        let (body, itself) = (self.enclose(body), self.use_of(this, span));
        let again = self.call_with_unit(itself, unit);
        let round = Block { statements: vec![Statement::Expr(body)], result: Some(again) };
        let round = self.node(NodeKind::Block(Box::new(round)), unit, span);
        let done = self.node(NodeKind::Unit, unit, span);
        let step = self.node(NodeKind::If(test, round, done), unit, span);
        let function = self.made_up_function(this, layers, step, shape);
        self.call_with_unit(function, unit)
    }

    pub(super) fn no_parameters(&mut self, span: Span) -> Vec<Layer> {
        let binder = self.binder(BinderKind::Parameter, None, span, ShapeId::base(Base::Unit));
        vec![Layer { sort: Sort::Term, binder, written: None, is_implicit: false }]
    }

    fn call_with_unit(&mut self, callee: NodeId, applied: ShapeId) -> NodeId {
        let span = self.tree.nodes[callee].span;
        let unit = self.node(NodeKind::Unit, ShapeId::base(Base::Unit), span);
        let argument = Argument { kind: ArgumentKind::Term(unit), applied };
        self.node(NodeKind::Apply(callee, [argument].into()), applied, span)
    }

    /// `left == right` or `left != right`. Two `Bool`s are compared as `1` and `0`.
    pub(in crate::shapes) fn comparison(
        &mut self,
        op: BinaryOp,
        operands: [ExprId; 2],
        span: Span,
    ) -> NodeId {
        let (int, bool) = (ShapeId::base(Base::Int), ShapeId::base(Base::Bool));
        let mut base = operands.iter().find_map(|&it| self.evident_base(it));
        let nodes = operands.map(|operand| {
            // Two branches may have different bounded types, which meet only in an expected one.
            if let ExprKind::If { .. } = self.ast.exprs[self.last_of(operand)].kind {
                base.get_or_insert(Base::Int);
            }
            if let Some(base) = base {
                return self.check(operand, ShapeId::base(base));
            }
            let node = self.expr(operand, None);
            let node = self.instantiate(node);
            base = match self.expose(self.tree.nodes[node].shape) {
                Shape::Base(Base::Bool) => Some(Base::Bool),
                Shape::Unknown(_) => None,
                _ => Some(Base::Int),
            };
            node
        });
        let base = base.unwrap_or(Base::Int);
        let [left, right] = nodes.map(|node| {
            let span = self.tree.nodes[node].span;
            self.subsume(self.tree.nodes[node].shape, ShapeId::base(base), span);
            if base == Base::Int {
                return node;
            }
            let [one, zero] = [1, 0].map(|number| self.node(NodeKind::Int(number), int, span));
            self.node(NodeKind::If(node, one, zero), int, span)
        });
        self.node(NodeKind::Binary(op, left, right), bool, span)
    }

    /// The expression that gives `id` its value, inside any blocks.
    fn last_of(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Block(statements) = &self.ast.exprs[id].kind
            && let Some(&StatementKind::Expr(last)) = statements.last().map(|last| &last.kind)
        {
            id = last;
        }
        id
    }

    /// Whether `id` is an `Int` or a `Bool`, if its form or the shape of a name tells.
    fn evident_base(&mut self, id: ExprId) -> Option<Base> {
        deeper(|| match self.ast.exprs[self.last_of(id)].kind {
            ExprKind::Int(_) | ExprKind::Unary(UnaryOp::Negate, _) => Some(Base::Int),
            ExprKind::Bool(_) | ExprKind::Unary(UnaryOp::Not, _) => Some(Base::Bool),
            ExprKind::Binary(op, ..) => Some(signature(op).1),
            ExprKind::If { then, otherwise, .. } => {
                self.evident_base(then).or_else(|| self.evident_base(otherwise?))
            }
            ExprKind::Name(symbol) if self.unwrapped(id) == self.last_of(id) => {
                match self.expose(self.tree.binders[self.scheme_of(symbol)?.0].shape) {
                    Shape::Base(base @ (Base::Int | Base::Bool)) => Some(base),
                    _ => None,
                }
            }
            _ => None,
        })
    }
}
