//! Inferring the rest of a program, when stating the constraints of some statements fails.

use crate::base::timings::Timings;
use crate::search::{self, Inferred};
use crate::syntax::ast::{Ast, ExprKind, Statement, StatementKind};
use crate::{Code, Diagnostic, Options, Span, shapes, syntax};

/// Each attempt can bring one more such error to light.
const ATTEMPTS: usize = 8;

/// Leaves out the statements that `errors` are in, as those with a syntax error are, and adds any
/// errors of the same sort that come up then.
pub(crate) fn rest(
    text: &str,
    options: &Options,
    timings: &mut Timings,
    errors: &mut Vec<Diagnostic>,
) -> Option<(Ast, Inferred)> {
    let is_local = |error: &Diagnostic| matches!(error.code, Code::Type | Code::Qualifier);
    if errors.is_empty() || !errors.iter().all(is_local) {
        return None;
    }
    let (mut ast, _) = syntax::parse_linked(text, &options.links);
    for _ in 0..ATTEMPTS {
        let mut places: Vec<_> = errors.iter().map(|error| error.labels[0].span).collect();
        places.sort_unstable();
        leave_out(&mut ast, &places);
        match search::infer(shapes::infer(&ast).0, options, timings) {
            Ok(inferred) => return Some((ast, inferred)),
            Err(more) if more.iter().all(|error| is_local(error) && !errors.contains(error)) => {
                errors.extend(more);
            }
            Err(_) => break,
        }
    }
    None
}

/// Breaks the innermost statement around each of `places`, which are sorted.
fn leave_out(ast: &mut Ast, places: &[Span]) {
    let blocks = ast.exprs.iter().filter_map(|(_, expr)| match &expr.kind {
        ExprKind::Block(body) => Some(body),
        _ => None,
    });
    let statements = blocks.flatten().chain(&ast.body);
    let names: rustc_hash::FxHashMap<_, _> =
        statements.map(|statement| (statement.span, ast.defined_by(&statement.kind))).collect();
    let mut is_left_out = vec![false; places.len()];
    let mut visit = |statement: &mut Statement| {
        let [first, end] = [statement.span.start, statement.span.end]
            .map(|offset| places.partition_point(|place| place.start < offset));
        if is_left_out[first..end].contains(&false) {
            is_left_out[first..end].fill(true);
            statement.kind = StatementKind::Broken(names[&statement.span].clone());
        }
    };
    // A block is made after the blocks inside it.
    for expr in ast.exprs.as_mut_slice() {
        if let ExprKind::Block(body) = &mut expr.kind {
            body.iter_mut().for_each(&mut visit);
        }
    }
    ast.body.iter_mut().for_each(visit);
}
