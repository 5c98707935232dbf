//! Doing without difference propagation, for [`Ablation::NoDifferences`](crate::Ablation).

use super::{EdgeKind, Solver};
use crate::system::constraint::{Constraint, Replacement};
use crate::system::ids::{Atom, EdgeId};
use crate::system::variable::Delivery;

impl Solver {
    /// Delivers again what `edge` has read, except where that would only duplicate an edge.
    #[cold]
    pub(super) fn reread(&mut self, edge: EdgeId) {
        let (source, stuck) = (self.edges[edge].source, self.stuck.len());
        for index in 0..self.edges[edge].cursor as usize {
            let member = self.system.vars[source].set.members()[index];
            if !self.has_own_edge(edge, member.atom) {
                self.deliver(Delivery { edge, fact: member.fact });
            }
        }
        self.stuck.truncate(stuck);
    }

    fn has_own_edge(&self, edge: EdgeId, atom: Atom) -> bool {
        match (self.edges[edge].kind, self.constraint(edge)) {
            (EdgeKind::Parked(_), _) => true,
            (EdgeKind::Primary, Constraint::Substitute { subst, .. }) => {
                self.system.replacements(subst).any(|entry| {
                    entry.binder == atom && !matches!(entry.replacement, Replacement::Rename(_))
                })
            }
            _ => atom != Atom::FRESH && self.is_pure(atom),
        }
    }
}
