//! What the `val`s of a core program reach, by the types that the checker gives them.

use reach_core::Var;
use rustc_hash::FxHashSet;

use super::CoreProgram;
use crate::Span;
use crate::elaborate::named::Spelling;

impl CoreProgram {
    /// The roots of the first `val` or `def` whose name is in `span`, oldest first.
    pub(crate) fn roots(&self, span: Span) -> Option<Vec<String>> {
        let vals = self.core.vals.iter().filter(|&&(place, _)| span.contains(place));
        let (mut pending, mut seen) = (vec![vals.min()?.1], FxHashSet::default());
        let mut roots: Vec<Var> = Vec::new();
        while let Some(var) = pending.pop() {
            if seen.insert(var) {
                let qualifier = &self.checked.binding(var)?.qualifier;
                roots.extend(qualifier.is_fresh().then_some(var));
                pending.extend(qualifier.variables());
            }
        }
        roots.sort_unstable();
        let name = |var: Var| match self.core.names[var.index()].term {
            Spelling::Source(symbol) => Some(self.symbols.name(symbol).to_owned()),
            _ => None,
        };
        Some(roots.into_iter().filter_map(name).collect())
    }
}
