//! Inferring which allocations can be freed.
//!
//! All that could have `scoped` get it at once. The solution of that text then has a failure for each
//! cell that gets out of its scope, so one more analysis is the rule, however many there are.

use reach_core::BinaryOp;
use reach_solver::{Atom, BinderKind, Failure, FailureKind};

use super::additions::Additions;
use super::attempt;
use super::rewrite::clause;
use crate::driver::analysis::Work;
use crate::search::Inferred;
use crate::syntax::ast::{Ast, ExprKind, Placement};
use crate::{Analysis, Edit, Options, Source, Span};

/// `placed`, which is an accepted analysis of `text`, with every `scoped` that it can take. The other
/// analyses are added to `spent`.
pub(super) fn place(text: &str, options: &Options, placed: Analysis, spent: &mut Work) -> Analysis {
    let edited = Source::new("", text).edited(&placed.additions.edits()).into_text();
    let mut scoped = candidates(&placed.ast);
    while !scoped.is_empty() {
        let marks =
            scoped.iter().map(|it| Edit::new(Span::at(it.end), clause(&edited, it.end, "scoped")));
        let mut marks: Vec<_> = marks.collect();
        marks.sort_by_key(|mark| mark.span);
        let mut trial = attempt(&edited, options, Additions::default().and(marks.clone()));
        if trial.diagnostics().iter().all(|error| error.code == crate::Code::Internal) {
            spent.add(&placed.work());
            trial.additions = placed.additions.and(marks);
            return trial;
        }
        spent.add(&trial.work());
        let (mut blamed, before) = (blamed(&trial), scoped.len());
        blamed.sort_unstable();
        scoped.retain(|allocation| blamed.binary_search(&allocation.start).is_err());
        if scoped.len() == before {
            drop_nearest(&mut scoped, &trial);
        }
    }
    placed
}

/// The allocations of the program's own file that have no placement and are in some scope, in source order.
fn candidates(ast: &Ast) -> Vec<Span> {
    let own = ast.files.last().map_or(0, |own| own.span.start);
    let (mut scopes, mut allocations) = (Vec::new(), Vec::new());
    for (id, expr) in ast.exprs.iter().filter(|(_, expr)| expr.span.start >= own) {
        match expr.kind {
            ExprKind::NewRef { placement: Placement::Fresh, .. } => allocations.push(expr.span),
            ExprKind::Block(_) | ExprKind::While(..) => scopes.push(id),
            ExprKind::Function(ref function) => scopes.push(function.body),
            ExprKind::If { then, otherwise, .. } => {
                scopes.extend([then].into_iter().chain(otherwise))
            }
            ExprKind::Match(_, ref arms) => scopes.extend(arms.iter().map(|arm| arm.body)),
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, _, right) => scopes.push(right),
            _ => {}
        }
    }
    let mut scopes: Vec<_> = scopes.into_iter().map(|scope| ast.exprs[scope].span).collect();
    scopes.sort_unstable();
    allocations.sort_unstable();
    let (mut scopes, mut end) = (scopes.into_iter().peekable(), 0);
    allocations.retain(|allocation| {
        while let Some(scope) = scopes.next_if(|scope| scope.start <= allocation.start) {
            end = end.max(scope.end);
        }
        allocation.end <= end
    });
    allocations
}

/// Where the scoped allocations start that `trial` fails on. A leak brings failures wherever the cell
/// goes next, so a unit that has one is blamed for its leaks alone.
fn blamed(trial: &Analysis) -> Vec<u32> {
    let Some(inferred @ Inferred { solution, generated, units, .. }) = &trial.inferred else {
        return Vec::new();
    };
    let mut cells = Vec::new();
    for unit in units {
        let leaks = unit.faults.iter().filter(|failure| failure.kind == FailureKind::Outlives);
        let known = cells.len();
        cells.extend(leaks.map(|failure| failure.atom));
        if cells.len() == known {
            cells.extend(unit.faults.iter().filter_map(|failure| cell_behind(inferred, failure)));
        }
    }
    let allocation = |cell| {
        let first = solution.why(Atom::FRESH, solution.qualifier(cell)).first()?.origin;
        Some(trial.additions.original(generated.provenance(first).span).start)
    };
    cells.into_iter().filter_map(allocation).collect()
}

/// The last scoped cell in the story of `failure`, or else one that its atom reaches.
fn cell_behind(Inferred { solution, .. }: &Inferred, failure: &Failure) -> Option<Atom> {
    let told = solution.explain(failure).into_iter().rev().map(|step| step.atom);
    let reached = std::iter::once_with(|| solution.closure(solution.qualifier(failure.atom)));
    let mut atoms = [failure.atom].into_iter().chain(told).chain(reached.flatten());
    atoms.find(|&atom| atom != Atom::FRESH && solution.kind(atom) == BinderKind::Scoped)
}

/// No failure of `trial` tells of a cell of `scoped`, as when it is past a limit. The one that is
/// nearest before its first error goes, or all if that has no place.
fn drop_nearest(scoped: &mut Vec<Span>, trial: &Analysis) {
    match trial.diagnostics()[0].primary().filter(|_| trial.inferred.is_some()) {
        Some(label) => {
            let end = trial.additions.original(label.span).end;
            scoped.remove(scoped.partition_point(|it| it.start < end).saturating_sub(1));
        }
        None => scoped.clear(),
    }
}
