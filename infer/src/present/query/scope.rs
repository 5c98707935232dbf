//! What a file defines, and which names could be written at a place in it.

use std::collections::BTreeMap;

use unicode_ident::is_xid_continue;

use super::View;
use crate::Span;
use crate::shapes::data::tree::Head;
use crate::shapes::tree::{Binder, BinderKind, Shape};
use crate::syntax::ast::{self, ExprKind, StatementKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameKind {
    Value,
    Function,
    Type,
    Field,
    /// The prefix of an import.
    Import,
}

pub(crate) struct Definition {
    pub name: String,
    pub kind: NameKind,
    pub span: Span,
    pub statement: Span,
}

impl View<'_> {
    /// What the top level of the user's file defines, in source order.
    pub(crate) fn outline(&self) -> Vec<Definition> {
        let mut outline = Vec::new();
        for statement in self.ast.own_body() {
            let names = self
                .defined_by(statement)
                .into_iter()
                .filter(|(name, _)| !self.additions.is_inside(name.span));
            outline.extend(names.filter_map(|(name, kind)| {
                let [span, statement] =
                    [name.span, statement.span].map(|it| self.additions.original(it));
                Some(Definition {
                    name: self.ast.symbols.name(name.symbol?).into(),
                    kind,
                    span,
                    statement,
                })
            }));
        }
        outline
    }

    fn defined_by(&self, statement: &ast::Statement) -> Vec<(ast::Binder, NameKind)> {
        let kind = |index| match &statement.kind {
            StatementKind::Def(_) | StatementKind::Defs(_) => NameKind::Function,
            StatementKind::Alias { .. } => NameKind::Type,
            StatementKind::Data(group) if index < group.len() => NameKind::Type,
            StatementKind::Data(_) => NameKind::Function,
            _ => NameKind::Value,
        };
        let names = self.ast.defined_by(&statement.kind).into_iter().enumerate();
        names.map(|(index, name)| (name, kind(index))).collect()
    }

    /// The names that could complete the word before `offset`.
    pub(crate) fn names_at(&self, offset: u32) -> BTreeMap<String, NameKind> {
        let before = &self.placed.text()[..self.additions.edited(offset) as usize];
        let before = before.trim_end_matches(is_xid_continue);
        let tree = &self.inferred.tree;
        let imported = tree.files.last().into_iter().flat_map(|own| &own.imported);
        let imported = imported.map(|it| (it.name.clone(), kind(&tree.binders[it.binder])));
        let at = before.len() as u32;
        let names = imported.chain(self.declared_before(at));
        if let Some(before) = before.strip_suffix('.') {
            let owner = &before[before.trim_end_matches(is_xid_continue).len()..];
            let member = |(name, kind): (String, _)| {
                Some((name.strip_prefix(owner)?.strip_prefix('.')?.into(), kind))
            };
            let members: BTreeMap<_, _> = names.filter_map(member).collect();
            return if members.is_empty() { self.fields(owner, at) } else { members };
        }
        let names = names.map(|(name, kind)| match name.split_once('.') {
            Some((prefix, _)) => (prefix.into(), NameKind::Import),
            None => (name, kind),
        });
        let aliases =
            tree.aliases.values().filter(|alias| alias.scope.contains(Span { start: at, end: at }));
        let aliases = aliases.map(|alias| (alias.symbol, NameKind::Type));
        let bound = self.in_scope(at).flat_map(|binder| {
            [binder.symbol.zip(Some(kind(binder))), binder.type_symbol.zip(Some(NameKind::Type))]
        });
        let own = bound
            .flatten()
            .chain(aliases)
            .map(|(symbol, kind)| (self.ast.symbols.name(symbol).into(), kind));
        names.chain(own).collect()
    }

    /// The declarations and constructors that the user's file can name at `at`, with their prefixes.
    fn declared_before(&self, at: u32) -> Vec<(String, NameKind)> {
        let mut names = Vec::new();
        for (_, declaration) in self.inferred.tree.declarations.iter() {
            let Some(name) = declaration.written_as.as_ref().filter(|_| declaration.span.end <= at)
            else {
                continue;
            };
            let prefix = name.trim_end_matches(is_xid_continue);
            names.push((name.clone(), NameKind::Type));
            names.extend(declaration.constructors.iter().map(|constructor| {
                (
                    format!("{prefix}{}", self.ast.symbols.name(constructor.symbol)),
                    NameKind::Function,
                )
            }));
        }
        names
    }

    /// The fields of the value called `owner` or, if its shape is not known, those of every record.
    fn fields(&self, owner: &str, at: u32) -> BTreeMap<String, NameKind> {
        let (tree, symbols) = (&self.inferred.tree, &self.ast.symbols);
        let is_owner = |binder: &&Binder| binder.symbol.is_some_and(|it| symbols.name(it) == owner);
        let owner = self.in_scope(at).filter(is_owner).max_by_key(|binder| binder.span);
        let records = match owner.map(|binder| tree.shapes[binder.shape]) {
            Some(Shape::Data(Head::Tuple, parts)) => {
                let name = |index| (tree.field_name(Head::Tuple, index, symbols), NameKind::Field);
                return (0..tree.lists[parts].len()).map(name).collect();
            }
            Some(Shape::Data(Head::Declared(id), _)) => {
                std::slice::from_ref(&tree.declarations[id])
            }
            _ => tree.declarations.as_slice(),
        };
        let records = records.iter().filter(|it| it.constructors.len() == 1);
        let fields = records.flat_map(|record| &record.constructors[0].fields);
        fields.map(|field| (symbols.name(field.symbol).into(), NameKind::Field)).collect()
    }

    /// The binders of the user's file whose scope has the offset `at` of the placed text.
    fn in_scope(&self, at: u32) -> impl Iterator<Item = &Binder> {
        let ast = self.ast;
        let ended = |spans: Vec<Span>| Cover::new(spans.into_iter().filter(|span| span.end < at));
        let exprs = || ast.exprs.iter().map(|(_, expr)| expr);
        let blocks = || {
            exprs().filter_map(|it| {
                if let ExprKind::Block(body) = &it.kind { Some((it.span, body)) } else { None }
            })
        };
        let statements = || ast.body.iter().chain(blocks().flat_map(|(_, body)| body));
        // Whatever an expression, an arm or a type binds ends with it, except the name of a `def`.
        let aliases = statements()
            .filter(|it| matches!(it.kind, StatementKind::Alias { .. } | StatementKind::Data(_)));
        let arms = exprs()
            .flat_map(|it| if let ExprKind::Match(_, arms) = &it.kind { &arms[..] } else { &[] });
        let arms = arms.map(|arm| arm.pattern.span.to(ast.exprs[arm.body].span));
        let types = ast.types.iter().map(|(_, ty)| ty.span).chain(aliases.map(|alias| alias.span));
        let inner = ended(exprs().map(|expr| expr.span).chain(types).chain(arms).collect());
        let ended_blocks = ended(blocks().map(|(span, _)| span).collect());
        let unfinished = statements().filter(|it| it.span.start <= at && at <= it.span.end);
        let unfinished: Vec<_> =
            unfinished.flat_map(|it| self.defined_by(it)).map(|(name, _)| name.span).collect();
        let tree = &self.inferred.tree;
        tree.binders.iter().map(|(_, binder)| binder).filter(move |binder| {
            let is_visible = match binder.kind {
                BinderKind::Def => !ended_blocks.has(binder.span),
                _ => !inner.has(binder.span) && !unfinished.contains(&binder.span),
            };
            let is_earlier = tree.own_start() <= binder.span.start && binder.span.end <= at;
            is_earlier && is_visible && !self.additions.is_inside(binder.span)
        })
    }
}

fn kind(binder: &Binder) -> NameKind {
    match binder.kind {
        BinderKind::Def | BinderKind::SelfReference => NameKind::Function,
        _ => NameKind::Value,
    }
}

/// The outermost of some nested spans, in order.
struct Cover(Vec<Span>);

impl Cover {
    fn new(spans: impl Iterator<Item = Span>) -> Self {
        let mut spans: Vec<_> = spans.collect();
        spans.sort_unstable_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
        spans.dedup_by(|inner, outer| outer.contains(*inner));
        Self(spans)
    }

    fn has(&self, span: Span) -> bool {
        let next = self.0.partition_point(|outer| outer.end < span.end);
        self.0.get(next).is_some_and(|outer| outer.contains(span))
    }
}
