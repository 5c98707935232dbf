//! Taking a unit into a solution.

use std::sync::OnceLock;

use super::Solution;
use super::story::Failure;
use crate::solve::Solver;
use crate::system::System;
use crate::system::ids::Atom;

impl Solution {
    /// A solution that has yet to take in `system`, its first unit.
    pub(crate) fn new(system: System) -> Self {
        Self {
            solver: Solver::new(system),
            failures: Vec::new(),
            frozen_failures: 0,
            tracked: Default::default(),
            frontiers: OnceLock::new(),
        }
    }

    /// Solves the unit that has been stated.
    pub(crate) fn take_in(&mut self) {
        self.solver.solve();
        let (solver, system) = (&self.solver, &self.solver.system);
        self.frontiers = OnceLock::new();
        self.tracked.grow(system.binders.len());
        self.tracked.insert(Atom::FRESH.index());
        for binder in (system.frozen.binders.max(1) as u32..system.binders.len() as u32).map(Atom) {
            let mut atoms = system.own(binder).set.atoms();
            let reaches = atoms.any(|atom| self.tracked.contains(atom.index()));
            self.tracked.set(binder.index(), reaches);
        }
        let stuck = solver.stuck.iter().zip(solver.remedies());
        self.failures.extend(stuck.map(|(&(delivery, kind), remedy)| Failure {
            remedy,
            kind,
            atom: solver.atom(delivery),
            origin: solver.origin(delivery.edge),
            target: system.base(solver.constraint(delivery.edge).target()),
            delivery,
        }));
        self.failures[self.frozen_failures..]
            .sort_by_key(|failure| (solver.edges[failure.delivery.edge].constraint, failure.atom));
    }
}
