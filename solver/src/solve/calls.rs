//! Which calls are known to have no overlap, so that a sweep need not walk their closures again.

use fixedbitset::FixedBitSet;

use super::Solver;
use crate::system::System;
use crate::system::constraint::Call;
use crate::system::ids::{Atom, EdgeId, Var};

#[derive(Debug, Default)]
pub(crate) struct Calls {
    /// The primary edge of each call, in ascending order.
    pub edges: Vec<EdgeId>,
    verdicts: Vec<Option<Disjoint>>,
    /// By variable of the unit, the binder whose qualifier it is, or `♦` if it is that of several or none.
    owners: Vec<Atom>,
    /// The times at which a binder came to reach more. A later one replaces those of younger
    /// binders, so both columns ascend.
    growth: Vec<(u32, Atom)>,
    now: u32,
}

/// The closures of two sides had nothing in common at `time`.
#[derive(Clone, Copy, Debug)]
struct Disjoint {
    time: u32,
    /// No younger binder is in either closure.
    youngest: Atom,
    /// Each side, and how many atoms it had.
    sides: [(Var, u32); 2],
}

impl Calls {
    /// Gets ready for the present unit.
    pub(super) fn begin(&mut self, system: &System) {
        let frozen = system.frozen;
        self.owners = vec![Atom::FRESH; system.vars.len() - frozen.vars];
        let mut is_owned = FixedBitSet::with_capacity(self.owners.len());
        for atom in (frozen.binders as u32..system.binders.len() as u32).map(Atom) {
            if let Some(index) = system.binders[atom].qualifier.index().checked_sub(frozen.vars) {
                self.owners[index] = if is_owned.put(index) { Atom::FRESH } else { atom };
            }
        }
        self.growth.clear();
    }

    pub(super) fn truncate(&mut self, calls: usize) {
        self.edges.truncate(calls);
        self.verdicts.truncate(calls);
    }

    pub(super) fn push(&mut self, edge: EdgeId) {
        self.edges.push(edge);
        self.verdicts.push(None);
    }
}

impl Solver {
    /// Takes note that `var`, some binder's qualifier, has gained a binder.
    pub(super) fn note_growth(&mut self, var: Var) {
        let owner = self.calls.owners[var.index() - self.system.frozen.vars];
        let binder = &self.system.binders[owner];
        // A binder that is in no variable is in no closure.
        if owner == Atom::FRESH || binder.used || binder.singleton.is_some() {
            let Calls { growth, now, .. } = &mut self.calls;
            while growth.pop_if(|&mut (_, younger)| younger >= owner).is_some() {}
            *now += 1;
            growth.push((*now, owner));
        }
    }

    pub(super) fn note_disjoint(&mut self, edge: EdgeId, call: Call) {
        let sets = [call.argument, call.function].map(|var| (var, &self.system.vars[var].set));
        let disjoint = Disjoint {
            time: self.calls.now,
            youngest: sets.iter().flat_map(|(_, set)| set.atoms()).max().unwrap_or(Atom::FRESH),
            sides: sets.map(|(var, set)| (var, set.members().len() as u32)),
        };
        let Calls { edges, verdicts, .. } = &mut self.calls;
        let latest = edges.len().checked_sub(1).filter(|&last| edges[last] == edge);
        if let Some(index) = latest.or_else(|| edges.binary_search(&edge).ok()) {
            verdicts[index] = Some(disjoint);
        }
    }

    pub(super) fn is_still_disjoint(&self, call: usize) -> bool {
        let growth = &self.calls.growth;
        self.calls.verdicts[call].is_some_and(|Disjoint { time, youngest, sides }| {
            let size = |var: Var| self.system.vars[var].set.members().len() as u32;
            let oldest_since = growth.get(growth.partition_point(|&(at, _)| at <= time));
            oldest_since.is_none_or(|&(_, oldest)| oldest > youngest)
                && sides.iter().all(|&(var, then)| size(var) == then)
        })
    }
}
