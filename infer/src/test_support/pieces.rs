//! Where the parts of a program lie, for those who cut its text up.

use crate::syntax::ast::{ExprKind, TypeKind};
use crate::{Span, syntax};

/// The spans of each sort of phrase.
#[derive(Clone, Debug, Default)]
pub struct Pieces {
    /// Every token.
    pub tokens: Vec<Span>,
    /// The statements of the top level and of every block.
    pub statements: Vec<Span>,
    /// Every expression.
    pub expressions: Vec<Span>,
    /// Every type.
    pub types: Vec<Span>,
    /// The qualifiers of types and the capture sets, from the `^` on.
    pub qualifiers: Vec<Span>,
}

/// The parts of `text`, as far as it parses.
pub fn pieces(text: &str) -> Pieces {
    let (ast, _) = syntax::parse(text);
    let mut pieces = Pieces { tokens: syntax::token_spans(text), ..Pieces::default() };
    pieces.statements.extend(ast.body.iter().map(|statement| statement.span));
    for (_, expr) in ast.exprs.iter() {
        pieces.expressions.push(expr.span);
        match &expr.kind {
            ExprKind::Block(body) => pieces.statements.extend(body.iter().map(|line| line.span)),
            ExprKind::Function(function) => {
                pieces.qualifiers.extend(function.capture.as_ref().map(|capture| capture.span));
            }
            _ => {}
        }
    }
    for (_, ty) in ast.types.iter() {
        pieces.types.push(ty.span);
        if let TypeKind::Qualified(_, qualifier) = &ty.kind {
            pieces.qualifiers.push(qualifier.span);
        }
    }
    pieces
}
