//! Finding every allocation behind a failure, where its story tells of one.

use reach_solver::{Atom, Constraint, Failure, Origin, Replacement, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::culprits::{Culprit, Handle, Trial};
use crate::constraints::reason::Reason;

/// A walk against the flow of `♦`, and through the binders that the target cannot name.
pub(super) struct Backflow<'a> {
    trial: Trial<'a>,
    /// The constraints that lead into each class that has `♦`.
    inflows: FxHashMap<Var, Vec<Constraint>>,
    /// The constraints of the failures, by origin.
    failing: FxHashMap<u32, Vec<Constraint>>,
    seen: FxHashSet<Var>,
    pending: Vec<(Var, Handle)>,
}

impl<'a> Backflow<'a> {
    pub(super) fn new(trial: Trial<'a>, failures: impl Iterator<Item = Origin>) -> Self {
        let inferred = trial.inferred;
        let solution = &inferred.solution;
        let mut inflows = FxHashMap::<_, Vec<_>>::default();
        let mut failing: FxHashMap<_, _> = failures.map(|origin| (origin.0, Vec::new())).collect();
        for (constraint, origin) in solution.constraints() {
            let into = match constraint {
                Constraint::Subset { into, .. }
                | Constraint::Sub { into, .. }
                | Constraint::Leave { into, .. }
                | Constraint::Substitute { into, .. } => into,
                Constraint::Admit(call) => call.domain,
                _ => continue,
            };
            if solution.contains(into, Atom::FRESH) {
                inflows.entry(solution.class(into)).or_default().push(constraint);
            } else if let Some(constraints) = failing.get_mut(&origin.0) {
                constraints.push(constraint);
            }
        }
        Self { trial, inflows, failing, seen: FxHashSet::default(), pending: Vec::new() }
    }

    /// Adds to `culprit` what lies behind `failure`, and that no earlier call has found.
    pub(super) fn run(&mut self, failure: &Failure, culprit: &mut Culprit) {
        let (trial, solution) = (self.trial, &self.trial.inferred.solution);
        if failure.atom == Atom::FRESH {
            for constraint in self.failing.remove(&failure.origin.0).unwrap_or_default() {
                self.push_sources(constraint, None);
            }
        } else {
            self.pending.push((solution.qualifier(failure.atom), trial.handle(failure.atom)));
        }
        let scope = solution.scope(culprit.class);
        while let Some((var, handle)) = self.pending.pop() {
            let var = solution.class(var);
            // A written `♦` stays, whatever becomes of the values behind it.
            let reason = self.trial.inferred.generated.provenance(solution.origin(var)).reason;
            let is_declared = reason == Reason::Annotation && solution.contains(var, Atom::FRESH);
            if !self.seen.insert(var) {
                continue;
            }
            if is_declared || reason == Reason::Allocation {
                culprit.sources.extend(trial.source(solution.origin(var)).map(|it| (it, handle)));
                continue;
            }
            for atom in solution.atoms(var).filter(|&atom| trial.is_local(atom)) {
                if scope.is_some_and(|scope| !solution.is_in_scope(atom, scope)) {
                    culprit.outgrown.extend(trial.temporary(atom));
                    self.pending.push((solution.qualifier(atom), trial.handle(atom).or(handle)));
                }
            }
            for constraint in self.inflows.remove(&var).unwrap_or_default() {
                self.push_sources(constraint, handle);
            }
        }
    }

    fn push_sources(&mut self, constraint: Constraint, handle: Handle) {
        let solution = &self.trial.inferred.solution;
        let source = match constraint {
            Constraint::Subset { from, .. }
            | Constraint::Sub { from, .. }
            | Constraint::Leave { from, .. } => from,
            Constraint::Admit(call) => call.argument,
            Constraint::Substitute { base, subst, .. } => {
                for (binder, replacement) in solution.replacements(subst) {
                    if let Replacement::Argument(var, _) | Replacement::Callee(var) = replacement
                        && solution.contains(base, binder)
                    {
                        self.pending.push((var, handle));
                    }
                }
                base
            }
            _ => return,
        };
        self.pending.push((source, handle));
    }
}
