//! The functions of a text that are called `par`, for warning of one that promises nothing.

use crate::syntax::ast::{Ast, Atom, ExprKind, ListKind, StatementKind, TypeId, TypeKind};
use crate::syntax::parse;

pub(crate) struct Par {
    /// Where its name stands.
    pub at: u32,
    /// Whether two of its parameters are written with `♦` alone.
    pub has_contract: bool,
}

pub(crate) fn pars(text: &str) -> Vec<Par> {
    if !text.contains("par") {
        return Vec::new();
    }
    let (ast, _) = parse(text);
    let Some(par) = ast.symbols.find("par") else { return Vec::new() };
    let pars = ast.exprs.iter().filter_map(|(_, expr)| {
        let ExprKind::Function(function) = &expr.kind else { return None };
        let name = function.name.filter(|name| name.symbol == Some(par))?;
        let parameters = function.lists.iter().flat_map(|list| match &list.kind {
            ListKind::Terms(parameters) => &parameters[..],
            ListKind::Types(_) => &[],
        });
        let separate = parameters.filter_map(|it| it.annotation).filter(|&it| is_fresh(&ast, it));
        Some(Par { at: name.span.start, has_contract: separate.count() >= 2 })
    });
    pars.collect()
}

/// It looks through parentheses, and through the aliases of the top level.
fn is_fresh(ast: &Ast, mut ty: TypeId) -> bool {
    loop {
        let Some(inner) = (match ast.types[ty].kind {
            TypeKind::Qualified(_, ref it) => return matches!(it.atoms[..], [Atom::Fresh]),
            TypeKind::Parenthesized(inner) => Some(inner),
            TypeKind::Named(symbol, _) => {
                let start = ast.types[ty].span.start;
                let mut earlier = ast.body.iter().rev().filter(|it| it.span.end <= start);
                earlier.find_map(|statement| match statement.kind {
                    StatementKind::Alias { name, body, .. } if name.symbol == Some(symbol) => {
                        Some(body)
                    }
                    _ => None,
                })
            }
            _ => None,
        }) else {
            return false;
        };
        ty = inner;
    }
}
