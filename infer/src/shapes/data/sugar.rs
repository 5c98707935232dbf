//! Loops, groups of `def`s and `==` on `Bool`, none of which core has.

use reach_core::{Base, BinaryOp, Sort};

use super::tree::{Data, Head};
use crate::shapes::tree::{
    Argument, ArgumentKind, BinderId, BinderKind, Block, Layer, NodeId, NodeKind, Shape, ShapeId,
    Statement, Val,
};
use crate::shapes::{Scheme, Shaper, signature};
use crate::syntax::ast::{self, ExprId, ExprKind};
use crate::{Code, Diagnostic, Span};

/// A member of a group of `def`s, inside that group.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The function that gives the tuple of all the members.
    group: BinderId,
    index: usize,
}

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

    fn no_parameters(&mut self, span: Span) -> Vec<Layer> {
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

    /// The type of `id`, if its form tells.
    fn evident_base(&self, id: ExprId) -> Option<Base> {
        match self.ast.exprs[id].kind {
            ExprKind::Int(_) => Some(Base::Int),
            ExprKind::Bool(_) => Some(Base::Bool),
            ExprKind::Binary(op, ..) => Some(signature(op).1),
            _ => None,
        }
    }

    /// `def f(x) = a and def g(y) = b`, as
    ///
    /// ```text
    /// def group() = (x => a, y => b)    // with `group()._1` for `f`, and `group()._2` for `g`
    /// def f(x) = group()._1(x)
    /// def g(y) = group()._2(y)
    /// ```
    ///
    /// If this fails, the caller abandons the statement.
    pub(in crate::shapes) fn group(
        &mut self,
        ids: &[ExprId],
        span: Span,
        out: &mut Vec<Statement>,
    ) {
        let members = ids.iter().filter_map(|&id| match &self.ast.exprs[id].kind {
            ExprKind::Function(function) => Some((id, &**function, function.name?)),
            _ => None,
        });
        let members: Vec<_> = members.collect();
        let mut names = Vec::new();
        for &(_, _, name) in &members {
            names.push(self.binder(BinderKind::Def, name.symbol, name.span, ShapeId::error()));
        }
        names.iter().for_each(|&binder| self.declare(binder));
        self.require_distinct_members(&names);
        let group = self.temporary(ShapeId::error(), span);
        let init = self.generalised(|this| this.tuple_of_members(&members, span));
        self.define_generalised(group, init, out);
        for (index, &(_, _, name)) in members.iter().enumerate() {
            self.data.members.insert(name.span, Member { group, index });
        }
        for (index, (&(id, syntax, name), binder)) in members.iter().zip(names).enumerate() {
            if !self.failed {
                let member = Member { group, index };
                let body = |this: &mut Self, layers: &[Layer], result| {
                    this.forward(member, layers, result, name.span)
                };
                let init = self.generalised(|this| this.function_around(id, syntax, None, body));
                self.define_generalised(binder, init, out);
            }
        }
        members.iter().for_each(|member| _ = self.data.members.remove(&member.2.span));
    }

    fn require_distinct_members(&mut self, names: &[BinderId]) {
        let mut seen = rustc_hash::FxHashMap::default();
        for &binder in names {
            let (symbol, span) = (self.tree.binders[binder].symbol, self.tree.binders[binder].span);
            if let Some(symbol) = symbol
                && let Some(first) = seen.insert(symbol, span)
            {
                let message =
                    format!("`{}` is defined twice in this group", self.ast.symbols.name(symbol));
                let error = Diagnostic::new(Code::Type, message, span, "defined again here");
                self.report(error.label(first, "first defined here"));
            }
        }
    }

    fn generalised(&mut self, infer: impl FnOnce(&mut Self) -> NodeId) -> NodeId {
        self.level.0 += 1;
        let node = infer(self);
        self.level.0 -= 1;
        node
    }

    fn define_generalised(&mut self, binder: BinderId, init: NodeId, out: &mut Vec<Statement>) {
        let (shape, written) = (self.tree.nodes[init].shape, self.tree.leading_quantifiers(init));
        let generalised = Some(self.generalise_value(binder, init, shape, written));
        out.push(Statement::Val(Val {
            binder,
            annotation: None,
            init,
            generalised,
            more_names: 0,
        }));
    }

    fn tuple_of_members(
        &mut self,
        members: &[(ExprId, &ast::Function, ast::Binder)],
        span: Span,
    ) -> NodeId {
        let shapes: Vec<_> = members.iter().map(|_| self.unknown()).collect();
        let (layers, tuple) =
            (self.no_parameters(span), self.data_shape(Head::Tuple, shapes.clone()));
        let (this, shape) = self.made_up_self(&layers, tuple, span);
        for (index, &(_, _, name)) in members.iter().enumerate() {
            self.data.members.insert(name.span, Member { group: this, index });
        }
        // Each header is read before any body, so that a use finds the quantifiers that it writes.
        for (&(id, syntax, name), &shape) in members.iter().zip(&shapes) {
            let nothing =
                |this: &mut Self, _: &[Layer], result| this.node(NodeKind::Unit, result, name.span);
            let header = self.function_around(id, syntax, None, nothing);
            self.subsume(self.tree.nodes[header].shape, shape, name.span);
        }
        let mut values = Vec::new();
        for (&(id, syntax, name), &shape) in members.iter().zip(&shapes) {
            let node = self.function(id, syntax, Some(shape));
            self.subsume(self.tree.nodes[node].shape, shape, name.span);
            // The header is annotated where the member is defined.
            if let NodeKind::Function(function) = &mut self.tree.nodes[node].kind {
                function.syntax = None;
                let this = &mut self.tree.binders[function.this];
                this.is_used = this.is_in_qualifier;
            }
            self.tree.unannotated.push(self.ast.exprs[syntax.body].span);
            values.push(node);
        }
        let body = self.tuple_of(values, shapes, span);
        self.made_up_function(this, layers, body, shape)
    }

    /// What `binder` stands for in a qualifier: for a member inside its group, the whole group.
    pub(in crate::shapes) fn or_its_group(&mut self, binder: BinderId) -> BinderId {
        let member =
            self.member(binder).filter(|_| self.tree.binders[binder].kind == BinderKind::Def);
        member.map_or(binder, |member| member.group)
    }

    pub(in crate::shapes) fn is_member(&self, binder: BinderId) -> bool {
        self.member(binder).is_some()
    }

    fn member(&self, binder: BinderId) -> Option<Member> {
        if self.data.members.is_empty() {
            return None;
        }
        let binder = &self.tree.binders[binder];
        let is_function = matches!(binder.kind, BinderKind::Def | BinderKind::SelfReference);
        self.data.members.get(&binder.span).copied().filter(|_| is_function)
    }

    /// `group()._n`, if `binder` is a member of a group that is being inferred.
    pub(in crate::shapes) fn use_of_member(
        &mut self,
        binder: BinderId,
        span: Span,
    ) -> Option<NodeId> {
        let member = self.member(binder)?;
        Some(self.select(member, span))
    }

    fn select(&mut self, Member { group, index }: Member, span: Span) -> NodeId {
        let (group_node, unit) = (self.use_of(group, span), ShapeId::base(Base::Unit));
        let scheme = self.states[group].scheme;
        let unit = self.node(NodeKind::Unit, unit, span);
        let all = self.apply_to(group_node, scheme, &[unit]);
        let shape = match self.view(self.tree.nodes[all].shape) {
            Shape::Data(_, members) => self.tree.lists[members][index],
            _ => ShapeId::error(),
        };
        self.data_node(Data::Field(all, index), shape, span)
    }

    /// The call of `member` with the parameters of `layers`.
    fn forward(&mut self, member: Member, layers: &[Layer], result: ShapeId, span: Span) -> NodeId {
        let parameters = layers.iter().filter(|layer| layer.sort == Sort::Term);
        let arguments: Vec<_> = parameters.map(|layer| self.use_of(layer.binder, span)).collect();
        let head = self.select(member, span);
        let mut call = self.apply_to(head, Scheme::FirstClass, &arguments);
        if layers.last().is_some_and(|layer| layer.sort == Sort::Type) {
            call = self.instantiate(call);
        }
        self.subsume(self.tree.nodes[call].shape, result, span);
        call
    }
}
