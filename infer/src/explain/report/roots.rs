//! The fresh binders that each binder reaches.

use std::rc::Rc;

use reach_solver::{Atom, Solution};

use crate::search::Inferred;

/// By atom, the fresh binders of its closure, once they are asked for. An alias shares its original's.
pub(super) struct Roots(Vec<Option<Rc<[Atom]>>>);

impl Roots {
    pub(super) fn new(inferred: &Inferred) -> Self {
        Self(vec![None; inferred.generated.atom_count()])
    }

    pub(super) fn of(&mut self, binder: Atom, solution: &Solution) -> Rc<[Atom]> {
        let mut pending = vec![binder];
        while let Some(&atom) = pending.last() {
            let reached =
                || solution.atoms(solution.qualifier(atom)).filter(|&atom| atom != Atom::FRESH);
            let depth = pending.len();
            pending.extend(reached().filter(|atom| self.0[atom.index()].is_none()));
            if pending.len() > depth {
                continue;
            }
            pending.pop();
            let parts: Vec<_> = reached().filter_map(|atom| self.0[atom.index()].clone()).collect();
            self.0[atom.index()] = Some(match &parts[..] {
                [only] if !solution.is_fresh(atom) => only.clone(),
                _ => {
                    let own = solution.is_fresh(atom).then_some(atom);
                    let mut roots: Vec<_> =
                        parts.iter().flat_map(|part| part.iter().copied()).chain(own).collect();
                    roots.sort_unstable();
                    roots.dedup();
                    roots.into()
                }
            });
        }
        self.0[binder.index()].clone().unwrap_or_default()
    }
}
