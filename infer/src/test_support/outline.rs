//! Where the parts of a program are, for tests that rewrite its text.

use crate::Span;
use crate::syntax::ast::{
    self, Ast, ExprKind, ListKind, Placement, StatementKind, TypeId, TypeKind,
};
use crate::syntax::{normalize, parse, token_spans};

/// The places in a program's text.
#[derive(Debug, Default)]
pub struct Outline {
    /// The statements of the top level and of each block.
    pub bodies: Vec<Vec<Statement>>,
    /// Every expression that stands by itself, other than `()`.
    pub expressions: Vec<Span>,
    /// The allocations that are `scoped`.
    pub scoped: Vec<Span>,
    /// Every `def`, `fun` and lambda.
    pub functions: Vec<Span>,
    /// The parameter lists of each, with its body.
    pub heads: Vec<(Span, Span)>,
    /// Their written type parameters.
    pub type_parameters: Vec<Span>,
    /// Every written type, and each of its parts.
    pub types: Vec<Span>,
    /// Each token that spells a name which a definition or a parameter binds, in source order.
    pub names: Vec<(String, Span)>,
}

/// A statement.
#[derive(Debug)]
pub struct Statement {
    /// All of it.
    pub span: Span,
    /// What sort it is.
    pub kind: Kind,
    /// The names that it defines, without any `_`.
    pub names: Vec<(String, Span)>,
    /// The outer qualifier of a `val`'s annotation, from the `^` on.
    pub qualifier: Option<Span>,
}

/// The sort of a [`Statement`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `val`.
    Val,
    /// `def`.
    Def,
    /// An alias or an expression.
    Other,
}

/// The outline of `text`, unless it has a syntax error.
pub fn outline(text: &str) -> Option<Outline> {
    let (ast, errors) = parse(text);
    if !errors.is_empty() {
        return None;
    }
    let mut outline = Outline::default();
    let (mut bodies, mut binders) = (vec![&ast.body], Vec::new());
    // The body of a loop or of an arm, and the function of a `def`, do not stand by themselves.
    let mut attached = Vec::new();
    for (_, expr) in ast.exprs.iter() {
        match &expr.kind {
            ExprKind::Unit => continue,
            ExprKind::Block(body) => bodies.push(body),
            ExprKind::While(_, body) => attached.push(ast.exprs[*body].span),
            ExprKind::Match(_, arms) => {
                let bodies = arms.iter().map(|arm| &ast.exprs[arm.body]);
                attached.extend(
                    bodies.filter(|it| matches!(it.kind, ExprKind::Block(_))).map(|it| it.span),
                );
            }
            ExprKind::NewRef { placement: Placement::Scoped, .. } => outline.scoped.push(expr.span),
            ExprKind::Function(function) => {
                outline.functions.push(expr.span);
                let lists = function.lists.iter().map(|list| list.span).reduce(Span::to);
                outline.heads.extend(lists.map(|head| (head, ast.exprs[function.body].span)));
                binders.extend(function.name);
                for list in &function.lists {
                    match &list.kind {
                        ListKind::Terms(terms) => binders.extend(terms.iter().map(|it| it.name)),
                        ListKind::Types(types) => {
                            outline.type_parameters.extend(types.iter().map(|it| it.span));
                            binders.extend(
                                types.iter().flat_map(|it| [it.ty, it.qualifier]).flatten(),
                            );
                        }
                    }
                }
            }
            _ => {}
        }
        outline.expressions.push(expr.span);
    }
    for written in bodies.iter().copied().flatten() {
        match written.kind {
            StatementKind::Def(function) => attached.push(ast.exprs[function].span),
            StatementKind::Defs(ref group) => {
                attached.extend(group.iter().map(|&it| ast.exprs[it].span))
            }
            StatementKind::Val { ref names, .. } => binders.extend(names),
            _ => {}
        }
    }
    attached.sort_unstable();
    outline.expressions.retain(|span| attached.binary_search(span).is_err());
    let statements = |body: &Vec<_>| body.iter().map(|written| statement(&ast, written)).collect();
    outline.bodies = bodies.into_iter().map(statements).collect();
    outline.types = ast.types.iter().map(|(_, ty)| ty.span).collect();

    let mut bound: Vec<_> = binders.iter().filter_map(|binder| binder.symbol).collect();
    bound.sort_unstable();
    let name = |span: Span| {
        let symbol = ast.symbols.find(&normalize(&text[span.range()]))?;
        bound.binary_search(&symbol).ok().map(|_| (ast.symbols.name(symbol).to_owned(), span))
    };
    // A field, an import's member and all that a declaration has are in namespaces of their own.
    let is_data = |it: &&ast::Statement| matches!(it.kind, StatementKind::Data(_));
    let declarations: Vec<_> = ast.body.iter().filter(is_data).map(|it| it.span).collect();
    let is_own = |&span: &Span| {
        !text[..span.start as usize].ends_with('.')
            && !declarations.iter().any(|it| it.contains(span))
    };
    outline.names = token_spans(text).into_iter().filter(is_own).filter_map(name).collect();
    Some(outline)
}

fn statement(ast: &Ast, written: &ast::Statement) -> Statement {
    let (kind, binders, annotation) = match &written.kind {
        StatementKind::Val { names, annotation, .. } => (Kind::Val, &names[..], *annotation),
        StatementKind::Def(function) => match &ast.exprs[*function].kind {
            ExprKind::Function(function) => (Kind::Def, function.name.as_slice(), None),
            _ => (Kind::Other, &[][..], None),
        },
        _ => (Kind::Other, &[][..], None),
    };
    let name =
        |binder: &ast::Binder| Some((ast.symbols.name(binder.symbol?).to_owned(), binder.span));
    Statement {
        span: written.span,
        kind,
        names: binders.iter().filter_map(name).collect(),
        qualifier: annotation.and_then(|ty| outer_qualifier(ast, ty)),
    }
}

fn outer_qualifier(ast: &Ast, mut ty: TypeId) -> Option<Span> {
    while let TypeKind::Parenthesized(inner) = ast.types[ty].kind {
        ty = inner;
    }
    match &ast.types[ty].kind {
        TypeKind::Qualified(_, qualifier) => Some(qualifier.span),
        _ => None,
    }
}
