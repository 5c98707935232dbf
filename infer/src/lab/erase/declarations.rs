//! What erasure leaves whole. A declaration is no annotation: nothing could infer it again.

use rustc_hash::FxHashSet;

use crate::Span;
use crate::syntax::ast::{Ast, StatementKind, TypeKind};

/// Each `data` statement, and each alias that one depends on, in order.
pub(super) fn declared(ast: &Ast) -> Vec<Span> {
    let named = ast.types.iter().filter_map(|(_, ty)| match ty.kind {
        TypeKind::Named(symbol, _) => Some((ty.span.start, symbol)),
        _ => None,
    });
    let mut named: Vec<_> = named.collect();
    named.sort_unstable();
    let (mut kept, mut needed) = (Vec::new(), FxHashSet::default());
    for statement in ast.body.iter().rev() {
        let is_kept = match statement.kind {
            StatementKind::Data(_) => true,
            StatementKind::Alias { name, .. } => name.symbol.is_some_and(|it| needed.remove(&it)),
            _ => false,
        };
        if is_kept {
            let [first, end] = [statement.span.start, statement.span.end]
                .map(|offset| named.partition_point(|&(start, _)| start < offset));
            needed.extend(named[first..end].iter().map(|&(_, symbol)| symbol));
            kept.push(statement.span);
        }
    }
    kept.reverse();
    kept
}
