//! The constraints of statements and blocks.

use reach_core::Base;
use reach_solver::{Atom, BinderKind, Role, Scope, Var};

use super::choice::{Decision, Part, Use};
use super::draft::{Block, DraftKind, Statement};
use super::reason::Reason;
use super::types::{AbsKind, QTy, Ty, TyId};
use super::{Generator, Value};
use crate::Span;
use crate::shapes::tree::{self, BinderId, NodeId, NodeKind, Placement, Val};

impl Generator<'_> {
    /// The unit's statements, and the instances of frozen definitions, in the order of the source.
    pub(super) fn top_level(&mut self) {
        let copied = self.decisions.iter().filter_map(|decision| match *decision {
            Decision::Instantiate(Use { definition, .. }) | Decision::Fit(definition) => {
                self.out.declarations.get(&definition)?.statement
            }
            _ => None,
        });
        let mut indices: Vec<_> = copied.chain(self.unit.statements.iter().copied()).collect();
        indices.sort_unstable();
        indices.dedup();
        let mut out = Vec::new();
        for index in indices {
            self.scope = self.system.section(index as u32 + 1);
            self.out.sources.push(None);
            match self.tree.body.statements.get(index) {
                Some(tree::Statement::Val(val))
                    if self.unit.statements.binary_search(&index).is_err() =>
                {
                    self.instances(val, &mut out)
                }
                Some(tree::Statement::Val(val)) if self.unit.mode.is_some() => {
                    self.in_mode(val, &mut out)
                }
                Some(statement) => self.statements(std::slice::from_ref(statement), &mut out),
                None => {
                    let result = self.tree.body.result.map(|result| self.infer(result));
                    self.out.result = result.map(Value::qty);
                    self.out.body.result = result.map(|result| result.term);
                }
            }
            for statement in out.drain(..) {
                if let Statement::Val(atom, _) | Statement::Scoped(atom, _) = statement {
                    self.system.export(atom);
                }
                self.out.unit.statements.push((index, statement));
            }
        }
    }

    /// `expected` stands outside the block, so coercing the result to it avoids the block's names.
    pub(super) fn block(&mut self, block: &tree::Block, expected: TyId, span: Span) -> Value {
        let outside = self.scope;
        let mut statements = Vec::with_capacity(block.statements.len());
        self.statements(&block.statements, &mut statements);
        let Some(result) = block.result else {
            self.scope = outside;
            let block = Box::new(Block { statements, result: None });
            return self.constant(
                DraftKind::Block(block, TyId::base(Base::Unit)),
                Base::Unit,
                span,
            );
        };
        let result = self.check(result, expected);
        self.close_block(outside, statements, result, span)
    }

    /// The block at `span`, if it ends in a variable from outside, whose type needs no avoiding.
    pub(super) fn block_of_outer(&mut self, block: &tree::Block, span: Span) -> Option<Value> {
        let node = block.result?;
        let NodeKind::Var(binder) = self.tree.nodes[node].kind else { return None };
        let tree::Binder { kind, span: bound, .. } = self.tree.binders[binder];
        if kind == tree::BinderKind::Temporary || span.contains(bound) {
            return None;
        }
        // Optional quantifiers at the head are instantiated wherever the name stands.
        let ty = self.out.types[self.out.binders[binder].1];
        if !matches!(ty, Ty::Abs(abs) if abs.kind != AbsKind::Optional) {
            return None;
        }
        let (outside, result, mut statements) = (self.scope, self.infer(node), Vec::new());
        self.statements(&block.statements, &mut statements);
        Some(self.close_block(outside, statements, result, span))
    }

    /// Ends a block whose result has a type that is well formed `outside`.
    pub(super) fn close_block(
        &mut self,
        outside: Scope,
        statements: Vec<Statement>,
        result: Value,
        span: Span,
    ) -> Value {
        if statements.is_empty() {
            return result;
        }
        let mut qual = result.qual;
        if std::mem::replace(&mut self.scope, outside) != outside && qual != Var::EMPTY {
            let origin = self.origin(Reason::Exit, self.result_span(result));
            qual = self.system.leave(qual, outside, origin);
        }
        let block = Box::new(Block { statements, result: Some(result.term) });
        Value { term: self.draft(DraftKind::Block(block, result.ty), span), ty: result.ty, qual }
    }

    /// The expression that gives `value`, inside any blocks.
    pub(super) fn result_span(&self, value: Value) -> Span {
        let mut term = value.term;
        while let DraftKind::Block(block, _) = &self.out.drafts[term].kind
            && let Some(result) = block
                .result
                .filter(|&result| self.out.drafts[result].span != self.out.drafts[term].span)
        {
            term = result;
        }
        self.out.drafts[term].span
    }

    fn statements(&mut self, statements: &[tree::Statement], out: &mut Vec<Statement>) {
        for statement in statements {
            match statement {
                tree::Statement::Val(val) if self.is_guarded(val) => self.definition(val, out),
                tree::Statement::Val(val) => {
                    if self.context.is_shared() {
                        self.forget_declaration(val);
                    }
                    self.val(val, out)
                }
                &tree::Statement::Expr(node) => {
                    let value = self.infer(node);
                    self.observe_if_fresh(value.qual, self.span_of(value));
                    out.push(Statement::Expr(value.term));
                }
            }
        }
    }

    pub(super) fn val(&mut self, val: &Val, out: &mut Vec<Statement>) {
        let written = val.annotation.map(|(written, _)| written);
        let qualifier = self.written_qualifier(written);
        let mut value = self.initialiser(val);
        self.spend(self.out.types.size(value.ty));
        if let NodeKind::NewRef { placement: Placement::Scoped, .. } =
            self.tree.nodes[val.init].kind
        {
            let is_plain = qualifier
                .is_none_or(|qualifier| qualifier.is_fresh && qualifier.binders.is_empty())
                && matches!(self.out.types[value.ty], Ty::Ref(_));
            let cell = self.scoped(value, is_plain.then_some(val.binder), out);
            if is_plain {
                return;
            }
            // Core has no annotation on a scoped `val`, so the cell gets a name of its own, which
            // takes the place of `♦`.
            let qual = qualifier.map(|qualifier| {
                (
                    qualifier.is_fresh,
                    self.fixed(&tree::Qualifier { is_fresh: false, ..qualifier.clone() }),
                )
            });
            let cell = self.variable_value(cell.0, cell.1, self.span_of(value));
            value = self.widen(cell, QTy { ty: value.ty, qual: cell.qual });
            let qual = match qual {
                Some((true, named)) => Some(self.system.union(named, cell.qual, super::NOWHERE)),
                other => other.map(|(_, named)| named),
            };
            self.define(value, qual, Some(val.binder), out);
            return;
        }
        let qual = qualifier.map(|qualifier| self.fixed(qualifier));
        self.define(value, qual, Some(val.binder), out);
    }

    fn initialiser(&mut self, val: &Val) -> Value {
        let written = val.annotation.map(|(written, _)| written);
        if let Some(vars) = &val.generalised {
            let generalised = match &self.tree.nodes[val.init].kind {
                NodeKind::Function(function) if written.is_none() => {
                    Some(self.function(val.init, function, Some(vars)))
                }
                &NodeKind::Var(original)
                    if written.is_none_or(|written| {
                        vars.is_empty() && self.restates(written, original)
                    }) =>
                {
                    let (atom, ty) = self.alias(val.init, original);
                    Some(self.variable_value(atom, ty, self.tree.nodes[val.init].span))
                }
                _ => self.generalise(val.init, written, vars),
            };
            if let Some(value) = generalised {
                return value;
            }
        }
        let Some(written) = written else { return self.infer(val.init) };
        let site = self.site(val.init).at(Part::Annotation).at(Part::Type);
        let span = self.tree.nodes[val.init].span;
        if !matches!(
            self.tree.nodes[val.init].kind,
            NodeKind::Var(_) | NodeKind::Apply(..) | NodeKind::Deref(_)
        ) {
            let ty = self.open(self.template(written), site, span);
            return self.check(val.init, ty);
        }
        // An annotation that gives only the shape leaves the value its own type.
        let value = self.infer(val.init);
        if self.is_bare_copy(written, value.ty) {
            return value;
        }
        let ty = self.open(self.template(written), site, span);
        self.coerce(value, ty, self.site(val.init))
    }

    /// Whether `written` gives only the shape of `original`, whose inferred quantifiers have none.
    fn restates(&mut self, written: tree::WrittenId, original: BinderId) -> bool {
        let mut ty = self.out.binders[original].1;
        while let Ty::Abs(abs) = self.out.types[ty]
            && abs.kind == AbsKind::Optional
        {
            ty = abs.result.ty;
        }
        self.is_bare_copy(written, ty)
    }

    /// Binds the allocation inside `value` as scoped. Gives its atom and its type.
    fn scoped(
        &mut self,
        value: Value,
        source: Option<BinderId>,
        out: &mut Vec<Statement>,
    ) -> (Atom, TyId) {
        let (term, ty) = match self.out.drafts[value.term].kind {
            DraftKind::Widen { term, from, .. } => (term, from.ty),
            _ => (value.term, value.ty),
        };
        let init = if let DraftKind::NewRef { init, .. } = self.out.drafts[term].kind {
            init
        } else {
            term
        };
        let atom = self.declare(BinderKind::Scoped, QTy { ty, qual: value.qual }, source);
        out.push(Statement::Scoped(atom, init));
        (atom, ty)
    }

    /// `val x = value`, with the qualifier `written` if there is one.
    pub(super) fn define(
        &mut self,
        value: Value,
        written: Option<Var>,
        source: Option<BinderId>,
        out: &mut Vec<Statement>,
    ) -> Atom {
        let span = source.map_or(self.span_of(value), |source| self.tree.binders[source].span);
        // An open qualifier leaves out what reaches nothing, which keeps closures short.
        let qual = match written {
            Some(written) => {
                self.observe(written, Reason::Observation, span);
                written
            }
            None if value.qual == Var::EMPTY || self.system.is_known_fresh(value.qual) => {
                value.qual
            }
            None => {
                let origin = self.origin(Reason::Position, span);
                self.variable(Role::Value, origin)
            }
        };
        self.flow(value.qual, qual, Reason::Binding, span);
        self.observe_if_fresh(qual, span);
        let value = self.widen(value, QTy { ty: value.ty, qual });
        let atom = self.declare(BinderKind::Local, value.qty(), source);
        out.push(Statement::Val(atom, value.term));
        atom
    }

    /// Names `value` for the rest of the present scope, and gives the variable.
    pub(super) fn temporary(&mut self, value: Value, out: &mut Vec<Statement>) -> Value {
        let atom = self.define(value, None, None, out);
        self.variable_value(atom, value.ty, self.span_of(value))
    }

    pub(super) fn declare(&mut self, kind: BinderKind, qty: QTy, source: Option<BinderId>) -> Atom {
        let atom = self.bind(self.scope, kind, qty.qual, source);
        self.scope = atom.into();
        if let Some(source) = source {
            self.rebind(source, (atom, qty.ty));
            // No written qualifier can tell it from its arena, unless one names it.
            if !self.tree.binders[source].is_in_qualifier {
                self.system.let_give_way(atom);
            }
        }
        atom
    }

    pub(super) fn is_base(&self, node: NodeId) -> bool {
        self.tree.is_plain(self.tree.nodes[node].shape)
    }
}
