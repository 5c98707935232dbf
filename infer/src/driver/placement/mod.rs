//! Inferring where cells are allocated, and when they are freed.
//!
//! A placement is a set of edits to the text, which is then analysed like any other. So nothing here
//! is trusted, and the printed program types without placement.

pub(crate) mod additions;
mod backflow;
mod culprits;
mod fields;
mod help;
mod job;
mod layout;
mod levels;
mod names;
mod outline;
mod rewrite;
mod rounds;
mod scopes;
mod statements;
mod survey;

use self::additions::ARENA;
pub(crate) use self::additions::Additions;
pub(crate) use self::help::suggest;
use self::layout::Layout;
use self::names::Names;
use self::rewrite::{clause, rewrite};
use self::survey::survey;
use crate::base::options::Purpose;
use crate::driver::analysis::{Work, as_written};
use crate::explain::report;
use crate::syntax::ast::{ExprKind, Placement, StatementKind};
use crate::{Analysis, Arenas, Binding, Code, Diagnostic, Edit, Options, Scopes, Source, Span};

/// The analysis of `text` with the arenas and the scopes that `options` ask for.
pub(crate) fn placed(text: &str, options: &Options) -> Analysis {
    if (options.arenas, options.scopes) == Default::default() {
        return as_written(text, options);
    }
    let options = &Options { purpose: Purpose::Anything, ..options.clone() };
    let (mut analysis, mut spent) = (as_written(text, options), Work::default());
    let placed = match options.arenas {
        Arenas::Written => None,
        Arenas::Placed => rounds::place(text, options, &analysis, &mut spent),
        Arenas::One => one_arena(text, &analysis).map(|it| attempt(text, options, it)),
    };
    if let Some(placed) = placed {
        spent.add(&std::mem::replace(&mut analysis, placed).work());
    }
    if options.arenas == Arenas::Placed {
        help::tell_of_imports(&mut analysis);
    }
    if options.scopes == Scopes::Placed && analysis.diagnostics().is_empty() {
        let options = &Options { arenas: Arenas::Written, ..options.clone() };
        analysis = scopes::place(text, options, analysis, &mut spent);
    }
    analysis.restored(spent)
}

/// What puts every unscoped allocation into one arena, unless nothing would change.
fn one_arena(text: &str, written: &Analysis) -> Option<Additions> {
    let outline = survey(text, &written.ast, &written.inferred.as_ref()?.tree);
    let mut allocations = outline.allocations(Span::ALL).map(|spot| outline.spots[spot].span.end);
    allocations.next().filter(|_| written.diagnostics().iter().all(is_about_qualifiers))?;
    let Some(name) = own_arena(written) else {
        let mut layout = Layout::new(&outline);
        layout.gather_at_top(&[Span::ALL]);
        return Some(rewrite(text, &outline, Names::new(&written.ast), &[&layout]));
    };
    let words = format!("at {name}");
    let mut clauses: Vec<_> =
        allocations.map(|end| Edit::new(Span::at(end), clause(text, end, &words))).collect();
    clauses.sort_by_key(|clause| clause.span);
    (!clauses.is_empty()).then(|| Additions::default().and(clauses))
}

/// The name of the arena that the program begins with, if it is one as placement declares them and
/// no other binder hides it.
fn own_arena(written: &Analysis) -> Option<&str> {
    let ast = &written.ast;
    let StatementKind::Val { names, init, .. } = &ast.own_body().first()?.kind else { return None };
    let ([name], &ExprKind::NewRef { init, placement: Placement::Fresh, .. }) =
        (&names[..], &ast.exprs[*init].kind)
    else {
        return None;
    };
    let binders = written.inferred.as_ref()?.tree.binders.iter();
    let namesakes = binders.filter(|(_, binder)| binder.symbol == name.symbol).count();
    let name = ast.symbols.name(name.symbol?);
    (name.starts_with(ARENA) && matches!(ast.exprs[init].kind, ExprKind::Unit) && namesakes == 1)
        .then_some(name)
}

/// The `val` of each added arena and name, at the place where it is inserted.
pub(crate) fn added_bindings(analysis: &Analysis) -> Vec<Binding> {
    let Analysis { ast, inferred, additions, .. } = analysis;
    let inferred = inferred.iter().filter(|_| additions.roles().next().is_some());
    let bindings = inferred.flat_map(|inferred| report::describe(ast, inferred));
    let added = bindings.filter(|(binding, _)| additions.is_inside(binding.span));
    added
        .map(|(binding, _)| Binding { span: additions.original(binding.span), ..binding })
        .collect()
}

fn is_about_qualifiers(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.code, Code::Unnameable | Code::Escape | Code::Overlap | Code::Qualifier)
}

/// The analysis of the text with `additions`. Its spans are still in the edited text.
fn attempt(text: &str, options: &Options, additions: Additions) -> Analysis {
    let _span = tracing::debug_span!("placement", arenas = additions.arenas()).entered();
    let edited = Source::new("", text).edited(&additions.edits());
    let mut analysis = as_written(edited.text(), options);
    analysis.additions = additions;
    analysis
}
