//! The shapes of statements and blocks.

use super::explicit::Reading;
use super::names::{Abbreviation, Meaning};
use super::tree::{
    Binder, BinderId, BinderKind, Block, NodeId, NodeKind, Shape, ShapeId, Statement, Val,
};
use super::{Scheme, Shaper};
use crate::Span;
use crate::syntax::ast::{self, ExprId, ExprKind, StatementKind, TypeId, TypeKind};

/// What comes after some statements of a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// More of them.
    Continued,
    /// Nothing, so an expression there is the result, which may have a shape to meet.
    Result(Option<ShapeId>),
}

impl Shaper<'_> {
    /// Adds `statements` to `block`, whose names stay declared up to `end`. Tells whether the last of
    /// them is the block's result, and has failed.
    pub(super) fn body(
        &mut self,
        statements: &[ast::Statement],
        ending: Ending,
        end: u32,
        block: &mut Block,
    ) -> bool {
        let (outer_failed, is_top) = (self.failed, !std::mem::replace(&mut self.is_in_body, true));
        let (unresolved, outer) =
            (self.unresolved.len(), self.origins.as_ref().map(|it| it.statement));
        for (index, statement) in statements.iter().enumerate() {
            self.failed = false;
            self.origins.iter_mut().for_each(|origins| origins.statement = statement.span);
            let (start, out) = (block.statements.len(), &mut block.statements);
            match &statement.kind {
                StatementKind::Val { names, annotation, init } => {
                    self.val(BinderKind::Val, names, *annotation, *init, out)
                }
                StatementKind::Def(function) => {
                    let ExprKind::Function(syntax) = &self.ast.exprs[*function].kind else {
                        continue;
                    };
                    self.val(BinderKind::Def, syntax.name.as_slice(), None, *function, out);
                }
                StatementKind::Alias { name, parameters, body } => {
                    self.alias(*name, parameters, *body, Span { start: statement.span.end, end });
                }
                StatementKind::Expr(expr) => {
                    let (is_result, expected) = match ending {
                        Ending::Result(expected) if index + 1 == statements.len() => {
                            (true, expected)
                        }
                        _ => (false, None),
                    };
                    let node = self.check_or_infer(*expr, expected);
                    if !self.failed {
                        self.lift(node, out);
                    }
                    if is_result {
                        block.result = Some(node);
                    } else if !self.failed {
                        out.push(Statement::Expr(node));
                    }
                }
                StatementKind::Broken(names) => self.broken(names),
                StatementKind::Data(group) => self.declarations(group),
                StatementKind::Defs(group) => self.group(group, statement.span, out),
                StatementKind::Destructure(pattern, init) => self.destructure(pattern, *init, out),
            }
            let is_compound = matches!(
                statement.kind,
                StatementKind::Data(_) | StatementKind::Defs(_) | StatementKind::Destructure(..)
            );
            if is_top && self.decide_last_fields() || is_compound && self.failed {
                block.statements.truncate(start);
                self.abandon(&statement.kind);
            }
        }
        self.origins.iter_mut().zip(outer).for_each(|(origins, outer)| origins.statement = outer);
        self.point_to_later_definitions(statements, unresolved);
        let ends_in_value = |last: &ast::Statement| {
            ending != Ending::Continued
                && matches!(last.kind, StatementKind::Expr(_) | StatementKind::Broken(_))
        };
        let result_failed = statements.last().is_some_and(ends_in_value) && self.failed;
        (self.failed, self.is_in_body) = (outer_failed || result_failed, !is_top);
        result_failed
    }

    /// Declares the names of a statement that has failed as broken. A pattern defines no constructor.
    fn abandon(&mut self, statement: &StatementKind) {
        let mut names = self.ast.defined_by(statement);
        if let StatementKind::Destructure(..) = statement {
            names.retain(|name| name.symbol.is_some_and(|symbol| self.case_of(symbol).is_none()));
        }
        self.broken(&names);
    }

    fn broken(&mut self, names: &[ast::Binder]) {
        self.failed = true;
        for name in names {
            let binder = self.binder(BinderKind::Val, name.symbol, name.span, ShapeId::error());
            self.states[binder].is_broken = true;
            self.declare(binder);
            self.names.declare(
                name.symbol,
                Meaning::Alias(
                    Abbreviation { name: name.span, parameters: Vec::new(), body: None }.into(),
                ),
            );
        }
    }

    /// The initialiser runs once for each name, and sees none of them.
    fn val(
        &mut self,
        kind: BinderKind,
        names: &[ast::Binder],
        annotation: Option<TypeId>,
        init: ExprId,
        out: &mut Vec<Statement>,
    ) {
        let mut binders = smallvec::SmallVec::<[BinderId; 1]>::new();
        for (index, name) in names.iter().enumerate() {
            let binder = self.binder(kind, name.symbol, name.span, ShapeId::error());
            binders.push(binder);
            if !self.failed {
                let val = self.define(binder, annotation, init, out);
                if !self.failed {
                    self.lift_initialiser(val.init, out);
                    out.push(Statement::Val(Val {
                        more_names: (names.len() - index - 1) as u32,
                        ..val
                    }));
                }
            }
            self.states[binder].is_broken = self.failed;
            if self.failed && annotation.is_none() {
                self.tree.binders[binder].shape = ShapeId::error();
                self.states[binder].scheme = Scheme::FirstClass;
            }
        }
        binders.into_iter().for_each(|binder| self.declare(binder));
    }

    fn define(
        &mut self,
        binder: BinderId,
        annotation: Option<TypeId>,
        init: ExprId,
        out: &mut Vec<Statement>,
    ) -> Val {
        let init = self.unwrapped(init);
        let is_generalised = self.is_generalisable(init);
        if let (ExprKind::Name(symbol), None, true) =
            (&self.ast.exprs[init].kind, annotation, is_generalised)
            && let Some(original) = self.resolve(*symbol, 0, self.ast.exprs[init].span)
        {
            // Another name for a generalised value has the same quantifiers.
            let Binder { shape, arity, .. } = self.tree.binders[original];
            (self.tree.binders[binder].shape, self.tree.binders[binder].arity) = (shape, arity);
            self.states[binder] = self.states[original];
            let init = self.node(NodeKind::Var(original), shape, self.ast.exprs[init].span);
            return Val {
                binder,
                annotation: None,
                init,
                generalised: Some(Box::default()),
                more_names: 0,
            };
        }
        let reading = match &self.ast.exprs[init].kind {
            ExprKind::Function(function) if function.is_type_abstraction() => {
                // Inference writes a signature and an abstraction around any generic function.
                let is_signed = function.name.is_none() && annotation.is_some();
                Some(if is_signed { Reading::Instance } else { Reading::Whole })
            }
            _ => None,
        };
        let annotation = annotation.map(|syntax| (self.written(syntax), syntax));
        let expected = annotation.map(|(written, _)| self.tree.written[written].shape);
        let level = self.level;
        if is_generalised {
            self.level.0 += 1;
        }
        let mut init = self.check_or_infer(init, expected);
        self.level = level;
        let shape = expected.unwrap_or(self.tree.nodes[init].shape);
        let mut generalised = None;
        self.tree.binders[binder].shape = shape;
        if is_generalised {
            init = self.without_projections(init, out);
            let written = match (annotation, &self.tree.nodes[init].kind) {
                (Some((_, syntax)), _) => self.leading_quantifiers(syntax),
                (None, NodeKind::Function(_)) => self.tree.leading_quantifiers(init),
                (None, _) => 0,
            };
            let vars = self.generalise_value(binder, init, shape, written);
            self.states[binder].reading = reading.filter(|_| vars.is_empty());
            generalised = Some(vars);
        }
        Val { binder, annotation, init, generalised, more_names: 0 }
    }

    /// Gives `binder` the `shape` of `init`, with a quantifier for each unknown that only it has,
    /// after its `written` ones.
    pub(super) fn generalise_value(
        &mut self,
        binder: BinderId,
        init: NodeId,
        shape: ShapeId,
        written: usize,
    ) -> Box<[BinderId]> {
        self.decide_fields(false);
        let vars = self.generalise(shape, self.tree.binders[binder].span);
        self.tree.binders[binder].shape = self.quantify(shape, written, &vars);
        self.states[binder].scheme = Scheme::Generalised((written + vars.len()) as u32);
        self.tree.binders[binder].arity = (self.tree.arity(init) + vars.len()) as u32;
        vars.into()
    }

    /// The value restriction: a function, or another name for a generalised one.
    fn is_generalisable(&self, init: ExprId) -> bool {
        match self.ast.exprs[init].kind {
            ExprKind::Function(_) => true,
            ExprKind::Name(symbol) => self.scheme_of(symbol).is_some_and(|(binder, scheme)| {
                matches!(scheme, Scheme::Generalised(count) if count < self.tree.binders[binder].arity)
            }),
            _ => false,
        }
    }

    /// How many quantifiers an annotation starts with. Those of an alias are first class.
    fn leading_quantifiers(&self, mut id: TypeId) -> usize {
        let mut count = 0;
        loop {
            id = match &self.ast.types[id].kind {
                TypeKind::Parenthesized(inner) | TypeKind::Qualified(inner, _) => *inner,
                TypeKind::Forall(forall) => {
                    count += forall.parameters.len();
                    forall.result
                }
                _ => return count,
            };
        }
    }

    /// `shape` with quantifiers for `vars` after the first `written` of its own.
    fn quantify(&mut self, mut shape: ShapeId, written: usize, vars: &[BinderId]) -> ShapeId {
        if vars.is_empty() {
            return shape;
        }
        let mut prefix = Vec::new();
        while prefix.len() < written
            && let Shape::Forall { var, bound, body } = self.view(shape)
        {
            prefix.push((var, bound));
            shape = body;
        }
        prefix.extend(vars.iter().map(|&var| (var, ShapeId::top())));
        prefix
            .into_iter()
            .rev()
            .fold(shape, |body, (var, bound)| self.shape(Shape::Forall { var, bound, body }))
    }

    /// `id` without the braces around a name or a function, which change nothing.
    pub(super) fn unwrapped(&self, id: ExprId) -> ExprId {
        let mut inner = id;
        while let ExprKind::Block(statements) = &self.ast.exprs[inner].kind
            && let [ast::Statement { kind: StatementKind::Expr(only), .. }] = statements[..]
        {
            inner = only;
        }
        if matches!(self.ast.exprs[inner].kind, ExprKind::Name(_) | ExprKind::Function(_)) {
            inner
        } else {
            id
        }
    }

    pub(super) fn block(
        &mut self,
        statements: &[ast::Statement],
        expected: Option<ShapeId>,
        span: Span,
    ) -> NodeId {
        let mark = self.names.mark();
        let room = Vec::with_capacity(statements.len().saturating_sub(1));
        let mut block = Block { statements: room, result: None };
        let end = statements.last().map_or(0, |last| last.span.end);
        let result_failed = self.body(statements, Ending::Result(expected), end, &mut block);
        self.names.leave(mark);
        if let (Some(result), [_]) =
            (block.result.filter(|_| block.statements.is_empty()), statements)
        {
            return result;
        }
        let shape = match block.result {
            Some(result) => expected.unwrap_or(self.tree.nodes[result].shape),
            None if result_failed => ShapeId::error(),
            None => ShapeId::base(reach_core::Base::Unit),
        };
        self.node(NodeKind::Block(Box::new(block)), shape, span)
    }
}
