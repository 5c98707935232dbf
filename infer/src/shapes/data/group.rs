//! Groups of `def`s that call each other.

use reach_core::{Base, Sort};

use super::tree::{Data, Head};
use crate::shapes::names::Meaning;
use crate::shapes::tree::{
    BinderId, BinderKind, Function, Layer, NodeId, NodeKind, Shape, ShapeId, Statement, Val,
};
use crate::shapes::{Scheme, Shaper};
use crate::syntax::ast::{self, ExprId, ExprKind, ListKind, TypeParameter};
use crate::{Code, Diagnostic, Span};

/// A member of a group of `def`s, inside that group.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The function that gives the tuple of all the members.
    group: BinderId,
    index: usize,
}

impl Shaper<'_> {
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
        let (init, functions) = self.generalised(|this| this.tuple_of_members(&members, span));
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
                let init = self.generalised(|this| {
                    this.function_around(id, (syntax, &syntax.lists), None, body)
                });
                self.define_generalised(binder, init, out);
                self.tree.members.insert(init, functions[index]);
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

    fn generalised<T>(&mut self, infer: impl FnOnce(&mut Self) -> T) -> T {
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

    /// The function of the group, and those of the members inside it.
    fn tuple_of_members(
        &mut self,
        members: &[(ExprId, &ast::Function, ast::Binder)],
        span: Span,
    ) -> (NodeId, Vec<NodeId>) {
        let is_generic = |member: &(_, &ast::Function, _)| !leading_types(member.1).is_empty();
        let shares = members.iter().any(is_generic) && self.is_reread(span);
        let mut layers = Vec::new();
        let mut share =
            |member: &(_, &ast::Function, _)| self.share_quantifiers(member.1, &mut layers);
        let shared: Vec<_> =
            members.iter().map(|it| if shares { share(it) } else { Vec::new() }).collect();
        let quantifiers = layers.len() as u32;
        layers.extend(self.no_parameters(span));
        let shapes: Vec<_> = members.iter().map(|_| self.unknown()).collect();
        let tuple = self.data_shape(Head::Tuple, shapes.clone());
        let (this, shape) = self.made_up_self(&layers, tuple, span);
        self.states[this].scheme = Scheme::Recursive(quantifiers);
        for (index, &(_, _, name)) in members.iter().enumerate() {
            self.data.members.insert(name.span, Member { group: this, index });
        }
        // Each header is read before any body, so that a use finds the quantifiers that it writes.
        for ((&member, &shape), shared) in members.iter().zip(&shapes).zip(&shared) {
            let nothing =
                |this: &mut Self, result| this.node(NodeKind::Unit, result, member.2.span);
            self.member_function(member, shared, (shape, None), nothing);
        }
        let mut values = Vec::new();
        for ((&member, &shape), shared) in members.iter().zip(&shapes).zip(&shared) {
            let syntax = member.1;
            let body = |this: &mut Self, result| this.check(syntax.body, result);
            let node = self.member_function(member, shared, (shape, Some(shape)), body);
            // The header is annotated where the member is defined.
            if let NodeKind::Function(function) = &mut self.tree.nodes[node].kind {
                function.syntax = None;
                let this = &mut self.tree.binders[function.this];
                this.is_used = this.is_in_qualifier;
            }
            values.push(node);
        }
        let body = self.tuple_of(values.clone(), shapes, span);
        let function = Function {
            this,
            layers,
            capture: None,
            result: None,
            result_shape: tuple,
            body,
            syntax: None,
        };
        (self.close(function, shape, span), values)
    }

    /// The quantifiers of the group that stand for the leading ones of `member`. Those of one name
    /// are one. That is for members that are not written in full, and so cannot be generic in each
    /// other's bodies.
    fn share_quantifiers(
        &mut self,
        member: &ast::Function,
        layers: &mut Vec<Layer>,
    ) -> Vec<BinderId> {
        let (mark, mut shared) = (self.names.mark(), Vec::new());
        for parameter in leading_types(member) {
            let names =
                [parameter.ty, parameter.qualifier].map(|name| name.and_then(|it| it.symbol));
            let is_same = |layer: &&Layer| {
                let known = &self.tree.binders[layer.binder];
                known.type_symbol == names[0] && (names[0].is_some() || known.symbol == names[1])
            };
            let layer = layers.iter().find(is_same).copied().unwrap_or_else(|| {
                layers.push(self.written_quantifier(parameter));
                layers[layers.len() - 1]
            });
            self.declare_as(parameter, layer.binder);
            shared.push(layer.binder);
        }
        self.names.leave(mark);
        shared
    }

    fn declare_as(&mut self, parameter: &TypeParameter, binder: BinderId) {
        self.names.declare(parameter.ty.and_then(|it| it.symbol), Meaning::TypeVariable(binder));
        self.names.declare(parameter.qualifier.and_then(|it| it.symbol), Meaning::Value(binder));
    }

    /// The member's function, which has to have `shape`, without the quantifiers that are `shared`.
    fn member_function(
        &mut self,
        (id, syntax, name): (ExprId, &ast::Function, ast::Binder),
        shared: &[BinderId],
        (shape, guide): (ShapeId, Option<ShapeId>),
        body: impl FnOnce(&mut Self, ShapeId) -> NodeId,
    ) -> NodeId {
        let mark = self.names.mark();
        for (parameter, &binder) in leading_types(syntax).iter().zip(shared) {
            self.declare_as(parameter, binder);
        }
        let lists = &syntax.lists[usize::from(!shared.is_empty())..];
        let node =
            self.function_around(id, (syntax, lists), guide, |this, _, result| body(this, result));
        self.names.leave(mark);
        self.subsume(self.tree.nodes[node].shape, shape, name.span);
        node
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
        let arguments: Vec<_> = parameters
            .map(|layer| self.use_of(layer.binder, self.tree.binders[layer.binder].span))
            .collect();
        let head = self.select(member, span);
        let mut call = self.apply_to(head, Scheme::FirstClass, &arguments);
        if layers.last().is_some_and(|layer| layer.sort == Sort::Type) {
            call = self.instantiate(call);
        }
        self.subsume(self.tree.nodes[call].shape, result, span);
        call
    }
}

/// The first list of `function`, if it has types and another follows.
fn leading_types(function: &ast::Function) -> &[TypeParameter] {
    match &function.lists[..] {
        [ast::List { kind: ListKind::Types(parameters), .. }, _, ..] => parameters,
        _ => &[],
    }
}
