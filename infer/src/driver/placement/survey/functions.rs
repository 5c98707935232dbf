//! The functions that can take an arena, and their uses.

use super::{Context, Survey};
use crate::Span;
use crate::driver::placement::levels::{LevelKind, Point};
use crate::driver::placement::outline::{Form, Function, List, Passing, Spot, SpotKind};
use crate::syntax::ast::{self, ExprId, ExprKind, ListKind};

impl Survey<'_> {
    pub(super) fn function(&self, expr: ExprId) -> Option<&ast::Function> {
        if let ExprKind::Function(function) = &self.ast.exprs[expr].kind {
            Some(function)
        } else {
            None
        }
    }

    /// `members` take the same arenas. `name` is that of the `val`, if it is one.
    pub(super) fn definitions(
        &mut self,
        members: &[ExprId],
        name: Option<Span>,
        extent: Span,
        outside: Context,
    ) {
        let lists: Option<Vec<_>> = members.iter().map(|&it| self.parameters(it)).collect();
        let function = lists.map(|lists| {
            let first = name.or_else(|| Some(self.function(members[0])?.name?.span));
            let is_tracked = first.is_none_or(|name| !self.plain.contains(&name));
            let function = Function { extent, lists: lists.clone(), uses: Vec::new(), is_tracked };
            let id = self.outline.functions.push(function);
            for (&member, list) in members.iter().zip(lists) {
                let own = self.function(member).and_then(|it| it.name).map(|it| it.span);
                let form = if list.form == Form::Empty { Form::Empty } else { Form::Items };
                self.named.extend(own.into_iter().chain(name).map(|name| (name, (id, form))));
            }
            id
        });
        let level = self.level(LevelKind::Header(function), extent, Some(outside.level));
        members.iter().for_each(|&member| self.body(member, Context { level, ..outside }));
    }

    fn parameters(&self, function: ExprId) -> Option<List> {
        self.function(function)?.lists.iter().find_map(|ast::List { kind, span }| {
            let ListKind::Terms(parameters) = kind else { return None };
            Some(match &parameters[..] {
                [] => List { start: span.start + 1, form: Form::Empty },
                [only] if only.name.span == *span => {
                    List { start: span.start, form: Form::Bare(span.end) }
                }
                _ => List { start: span.start + 1, form: Form::Items },
            })
        })
    }

    /// A declaration between two lambdas would make a partial application allocate, so those have
    /// one body.
    pub(super) fn body(&mut self, mut body: ExprId, mut context: Context) {
        while let Some(function) = self.function(body) {
            body = function.body;
        }
        let ast::Expr { kind, span } = &self.ast.exprs[body];
        if !matches!(kind, ExprKind::Block(_)) {
            context.level = self.level(LevelKind::Bare, *span, Some(context.level));
        }
        self.branch(body, context);
    }

    /// The list that comes after `callee`, unless more than spaces lie between them or in `()`.
    pub(super) fn arguments(&self, callee: ExprId) -> Option<List> {
        let rest = &self.text[self.ast.exprs[callee].span.end as usize..];
        let inside = rest.trim_start().strip_prefix('(')?;
        let form = match inside.trim_start().chars().next()? {
            '/' => return None,
            ')' => Form::Empty,
            _ => Form::Items,
        };
        Some(List { start: (self.text.len() - inside.len()) as u32, form })
    }

    /// The name that `expr` is, but for type arguments.
    pub(super) fn head(&self, mut expr: ExprId) -> Option<Span> {
        while let ExprKind::TypeApply(inner, _) = self.ast.exprs[expr].kind {
            expr = inner;
        }
        let ast::Expr { kind, span } = &self.ast.exprs[expr];
        matches!(kind, ExprKind::Name(_)).then_some(*span)
    }

    pub(super) fn mention(&mut self, expr: ExprId, arguments: Option<List>, context: Context) {
        let name = self.head(expr).and_then(|name| self.bound.get(&name));
        let Some(&(function, form)) = name.and_then(|name| self.named.get(name)) else { return };
        let arguments = arguments.filter(|list| list.form == form);
        let passing = arguments.map_or(Passing::Lambda(form), Passing::Arguments);
        let span = self.ast.exprs[expr].span;
        let point = Point::new(context.level, span.start);
        self.spots.push(Spot { span, point, kind: SpotKind::Use(function, passing) });
    }
}
