//! What placement has to say in a diagnostic.

use rustc_hash::FxHashSet;

use super::additions::{Additions, Role};
use super::culprits::{Culprit, Lack, Source};
use super::outline::Outline;
use super::rounds;
use crate::driver::analysis::Work;
use crate::shapes::tree::Tree;
use crate::syntax::ast::{Ast, ExprKind, ListKind, StatementKind};
use crate::{Analysis, Code, Diagnostic, Edit, Help, Options, Span};

/// With more edits than this, a diagnostic only names the flag.
const EDITS_SHOWN: usize = 12;

/// Tells of placement in each `unnameable` that it mends, unless it brings an error of its own.
pub(crate) fn suggest(text: &str, options: &Options, written: &mut Analysis) {
    if !written.diagnostics().iter().any(is_unnameable) {
        return;
    }
    let Some(placed) = rounds::place(text, options, written, &mut Work::default()) else { return };
    let key = |analysis: &Analysis, error: &Diagnostic| {
        (error.code, analysis.additions.original(error.labels[0].span))
    };
    let [before, after] = [&*written, &placed]
        .map(|it| it.diagnostics().iter().map(|error| key(it, error)).collect::<FxHashSet<_>>());
    if after.is_subset(&before) {
        let (mut edits, remedy) = (placed.additions.edits(), remedy(&placed.additions));
        if edits.len() > EDITS_SHOWN {
            edits.clear();
        }
        // The edits were tried only all together, so the first diagnostic has them all.
        for error in written.diagnostics.iter_mut().filter(|error| is_unnameable(error)) {
            if !after.contains(&(error.code, error.labels[0].span)) {
                let message = match edits[..] {
                    [] => format!("`--place-arenas` mends this: it would {remedy}"),
                    _ => format!("{remedy}, as `--place-arenas` would"),
                };
                error.help.push(Help { message, edits: std::mem::take(&mut edits) });
            }
        }
    }
    tell_of_imports(written);
}

fn is_unnameable(error: &Diagnostic) -> bool {
    error.code == Code::Unnameable
}

/// The largest kind of edit among `additions`.
fn remedy(additions: &Additions) -> &'static str {
    if additions.roles().any(|role| role == Role::Qualifier) {
        "give the declaration a parameter that names the value"
    } else if additions.roles().any(|role| role == Role::Parameter) {
        "pass in an arena that can be named there"
    } else if additions.arenas() > 0 {
        "allocate in an arena that can be named there"
    } else {
        "name the value with a `val` first"
    }
}

/// Says which parameter an imported definition lacks, in each `unnameable` that is about a cell which
/// it allocates and that placement does not mend. The spans of `analysis` are in its edited text.
pub(super) fn tell_of_imports(analysis: &mut Analysis) {
    let Some(inferred) = analysis.inferred.as_ref().filter(|it| it.tree.own_start() > 0) else {
        return;
    };
    let mut culprits = rounds::culprits(&Outline::default(), analysis);
    culprits.retain(|culprit| culprit.lack == Lack::Name);
    let is_left = |error: &&mut Diagnostic| {
        is_unnameable(error) && error.help.iter().all(|it| !it.message.contains("--place-arenas"))
    };
    for error in analysis.diagnostics.iter_mut().filter(is_left) {
        let primary = analysis.additions.original(error.labels[0].span);
        let mut related = culprits.iter().filter(|culprit| culprit.trail.contains(&primary));
        error
            .help
            .extend(related.find_map(|it| missing_parameter(&analysis.ast, &inferred.tree, it)));
    }
}

fn missing_parameter(ast: &Ast, tree: &Tree, culprit: &Culprit) -> Option<Help> {
    if culprit.trail.iter().all(|span| span.start < tree.own_start()) {
        let message =
            "an imported file is not edited: try `infer --place-arenas` on that file itself";
        return Some(Help { message: message.into(), edits: Vec::new() });
    }
    let allocation = culprit.sources.iter().find_map(|(source, _)| match source {
        Source::Imported(allocation) => Some(*allocation),
        Source::Site(_) | Source::Field(_) => None,
    })?;
    let statement = ast.body.iter().find(|statement| statement.span.contains(allocation))?;
    let members = match &statement.kind {
        StatementKind::Def(function) => std::slice::from_ref(function),
        StatementKind::Defs(group) => group,
        _ => return None,
    };
    let member =
        members.iter().map(|&it| &ast.exprs[it]).find(|it| it.span.contains(allocation))?;
    let ExprKind::Function(function) = &member.kind else { return None };
    let spell = |symbol: Option<_>| symbol.map_or("_", |symbol| ast.symbols.name(symbol));
    let name = spell(function.name?.symbol);
    let first = function.lists.iter().find_map(|list| match &list.kind {
        ListKind::Terms(parameters) => Some(parameters),
        ListKind::Types(_) => None,
    });
    let others: String = first?.iter().flat_map(|it| [", ", spell(it.name.symbol)]).collect();
    let lack =
        format!("`{name}` is imported, so it cannot be given the arena parameter that it lacks");
    let file = tree.files.iter().find(|file| file.span.contains(allocation))?.span;
    let twin = format!("{name}At");
    let mut names = (ast.body.iter().filter(|statement| file.contains(statement.span)))
        .flat_map(|statement| ast.defined_by(&statement.kind));
    Some(if names.any(|it| spell(it.symbol) == twin) {
        Help { message: format!("{lack}; its file also has `{twin}`"), edits: Vec::new() }
    } else {
        let edits = vec![Edit::new(Span::at(allocation.end), "at arena")];
        Help { message: format!("{lack}: it would be `{name}(arena{others})`"), edits }
    })
}
