//! Whether what is inferred is too large to write out. In memory, types share their parts, and
//! roots are not listed.

use reach_solver::Var;
use rustc_hash::FxHashMap;

use super::roots::Roots;
use crate::Diagnostic;
use crate::base::index::Id;
use crate::base::{budget, turns};
use crate::constraints::types::TyId;
use crate::search::Inferred;
use crate::shapes::tree::BinderKind;

/// The text is held several times on its way out, so it may have this share of the budget.
const SHARE: usize = 4;

/// The bytes of a node of a type, and of an atom besides its name.
const NODE: usize = 5;
const SEPARATOR: usize = 2;

/// The bytes of a name in a list.
const LISTED: usize = 48;

/// Up to this many atoms, it does not matter how long their names are.
const NARROW: usize = 8;

/// The error if the types of the program's names would take too many bytes.
pub(crate) fn excess(inferred: &Inferred) -> Option<Diagnostic> {
    let Inferred { tree, generated, solution, .. } = inferred;
    let mut wide = FxHashMap::default();
    let mut qualifier = |var: Var| {
        let name = |atom| {
            let binder = generated.source(atom).map(|it| &tree.binders[it]);
            binder.filter(|it| it.symbol.is_some()).map_or(1, |it| it.span.range().len())
        };
        match solution.atoms(var) {
            atoms if atoms.len() <= NARROW => atoms.len() * SEPARATOR,
            atoms => *wide.entry(var).or_insert_with(|| atoms.map(|it| name(it) + SEPARATOR).sum()),
        }
    };
    // The parts of a type come before it.
    let mut sizes: Vec<usize> = Vec::with_capacity(generated.types.len());
    for ty in (0..generated.types.len()).map(TyId::new) {
        let parts = generated.types.parts(ty).into_iter();
        let parts = parts.map(|part| sizes[part.ty.index()].saturating_add(qualifier(part.qual)));
        sizes.push(parts.fold(NODE, usize::saturating_add));
    }
    let (most, mut total) = (budget::Budget::of(tree.nodes.len()).bytes / SHARE, 0_usize);
    for (id, binder) in tree.binders.iter() {
        if matches!(binder.kind, BinderKind::Val | BinderKind::Def | BinderKind::Parameter) {
            let (atom, ty) = generated.binders[id];
            total = total
                .saturating_add(sizes[ty.index()])
                .saturating_add(qualifier(solution.qualifier(atom)));
        }
        if total > most {
            return Some(budget::exhausted("writing out the types of", binder.span));
        }
    }
    turns::grown_to(total * SHARE);
    None
}

/// The error if the atoms and the roots of all bindings are too many to list `copies` times.
pub(crate) fn excess_of_lists(inferred: &Inferred, copies: usize) -> Option<Diagnostic> {
    let Inferred { tree, generated, solution, .. } = inferred;
    let most = budget::Budget::of(tree.nodes.len()).bytes / (LISTED * (copies + 1));
    let (mut roots, mut total) = (Roots::new(inferred), 0);
    for (id, binder) in tree.binders.iter() {
        let atom = generated.binders[id].0;
        if matches!(binder.kind, BinderKind::Val | BinderKind::Def | BinderKind::Pattern) {
            total +=
                solution.atoms(solution.qualifier(atom)).len() + roots.of(atom, solution).len();
        }
        if total > most {
            return Some(budget::exhausted("listing the roots of", binder.span));
        }
    }
    turns::grown_to(total * LISTED * (copies + 1));
    None
}
