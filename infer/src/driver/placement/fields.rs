//! Functions in the fields of data. By default they take and give fresh values, which no cell can
//! hold in any arena. A qualifier parameter of the declaration can name those values.

use super::outline::{Declaration, Position};
use crate::deeper;
use crate::syntax::ast::{self, Ast, StatementKind, TypeId, TypeKind};

/// The declarations of the program's own file that leave such a qualifier out.
pub(super) fn declarations(ast: &Ast) -> Vec<Declaration> {
    let groups = ast.own_body().iter().filter_map(|statement| match &statement.kind {
        StatementKind::Data(group) => Some(group),
        _ => None,
    });
    groups.flatten().filter_map(|it| declaration(ast, it)).collect()
}

fn declaration(ast: &Ast, declaration: &ast::Declaration) -> Option<Declaration> {
    let (mut positions, mut fields) = (Vec::new(), Vec::new());
    for field in declaration.constructors.iter().flat_map(|it| &it.fields) {
        let known = positions.len();
        collect(ast, field.ty, &mut positions);
        fields.extend((positions.len() > known).then_some(field.name.symbol));
    }
    let last = declaration.parameters.last().map(|parameter| parameter.span.end);
    let (at, around) = match last {
        Some(end) => (end, [", ", ""]),
        None => (declaration.name.span.end, ["[", "]"]),
    };
    (!positions.is_empty()).then_some(Declaration {
        span: declaration.span,
        at,
        around,
        positions,
        fields,
    })
}

fn collect(ast: &Ast, ty: TypeId, out: &mut Vec<Position>) {
    deeper(|| match &ast.types[ty].kind {
        TypeKind::Base(_) | TypeKind::Top | TypeKind::Qualifier(_) => {}
        TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => {
            parts.iter().for_each(|&part| collect(ast, part, out));
        }
        TypeKind::Ref(inner) | TypeKind::Parenthesized(inner) | TypeKind::Qualified(inner, _) => {
            collect(ast, *inner, out);
        }
        TypeKind::Forall(forall) => collect(ast, forall.result, out),
        TypeKind::Function(function) => {
            for side in function.parameters.iter().map(|it| it.1).chain([function.result]) {
                out.extend(position(ast, side));
                collect(ast, side, out);
            }
        }
    });
}

fn position(ast: &Ast, ty: TypeId) -> Option<Position> {
    let span = ast.types[ty].span;
    let mut inner = ty;
    while let TypeKind::Parenthesized(inside) = ast.types[inner].kind {
        inner = inside;
    }
    match ast.types[inner].kind {
        TypeKind::Base(_) | TypeKind::Qualified(..) => None,
        TypeKind::Function(_) | TypeKind::Forall(_) if inner == ty => Some(Position::Arrow(span)),
        _ => Some(Position::Closed(span)),
    }
}
