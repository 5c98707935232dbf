//! What to try when a round ends with failures.

use std::collections::{BTreeMap, BTreeSet};

use reach_solver::{Atom, BinderKind, Failure, FailureKind, Role, Var};
use rustc_hash::FxHashSet;

use super::{Round, TRACED};
use crate::constraints::reason::Reason;
use crate::constraints::{Decision, Decisions};
use crate::shapes::tree::{self, Tree};

impl Round<'_> {
    /// The decisions that are worth a try, and not on yet.
    pub(super) fn remedies(&self, decisions: &Decisions) -> Vec<Decision> {
        let remedy = |failure: &Failure| match failure.remedy {
            _ if failure.target == Var::EMPTY
                && !decisions.contains(&Decision::TrackBaseContents) =>
            {
                Some(Decision::TrackBaseContents)
            }
            Some(remedy) if self.generated.decision(remedy) == Decision::Patience => {
                Some(Decision::Patience)
            }
            // A `val`'s annotation is checked against the solution, and changes no signature elsewhere.
            _ if self.generated.provenance(failure.origin).reason == Reason::Binding => None,
            remedy => Some(self.generated.decision(remedy?)),
        };
        let mut remedies = self.remedial_homes();
        if remedies.is_empty() {
            remedies.extend(self.failures().iter().filter_map(remedy));
        }
        if remedies.is_empty() {
            remedies.extend(self.exemptions());
        }
        remedies
    }

    /// For each failure at a parametric type, the decision to free that.
    fn exemptions(&self) -> impl Iterator<Item = Decision> {
        let targets = self.failures().iter().map(|failure| failure.target);
        targets
            .filter_map(|var| self.generated.unit.parametric.get(&var).copied().map(Decision::Free))
    }

    /// The decisions to lend an arena to each callback whose type a failure goes through.
    pub(super) fn loans(&self) -> Vec<Decision> {
        let Self { generated, solution } = *self;
        let mut vars = FxHashSet::default();
        for failure in self.failures().iter().take(TRACED).filter(|it| {
            it.kind == FailureKind::Uncovered
                && generated.provenance(it.origin).reason != Reason::Binding
        }) {
            let landings =
                solution.why_precise(failure.target).into_iter().map(|(_, landing)| landing);
            vars.extend(landings.chain([failure.target, solution.qualifier(failure.atom)]));
            vars.extend(solution.variables_behind(failure));
        }
        let vars: FxHashSet<_> = vars.into_iter().map(|var| solution.base(var)).collect();
        let borrowers = generated.unit.borrowers.iter();
        let blamed = borrowers.filter(|&&(var, _)| vars.contains(&solution.class(var)));
        blamed.map(|&(_, borrower)| Decision::Lend(borrower)).collect()
    }

    /// Whether the function that `loan` is in lends an arena in its general signature.
    pub(super) fn is_in_general_signature(&self, loan: Decision) -> bool {
        let (signatures, types) = (&self.generated.signatures, &self.generated.types);
        let signature = loan.node().and_then(|node| signatures.get(&node));
        let mut layers = signature.into_iter().flat_map(|signature| types.layers(signature.ty));
        layers.any(|abs| types.unstaged(abs.domain.ty) != abs.domain.ty)
    }

    /// Where two parameters overlap only by way of a third binder, the decisions to separate them.
    pub(super) fn separations(&self, tree: &Tree) -> Vec<Decision> {
        let Self { generated, solution } = *self;
        let separation = |atom| {
            let Some(Role::Domain(Some(choice))) = solution.role(solution.qualifier(atom)) else {
                return None;
            };
            let Decision::Precise(site) = generated.decision(choice) else { return None };
            let is_term = tree.binders[generated.source(atom)?].kind == tree::BinderKind::Parameter;
            is_term.then_some(Decision::Separate(site))
        };
        let failures = self.failures().iter().take(TRACED);
        let overlaps = failures.filter(|failure| failure.kind == FailureKind::Overlap);
        overlaps.flat_map(|failure| self.tied(failure)).filter_map(separation).collect()
    }

    /// The overlaps behind `failure` link the parameters of each definition on its way into a chain.
    /// These are the ends of the chains, unless all are single links, which is a real alias.
    fn tied(&self, failure: &Failure) -> Vec<Atom> {
        let mut links = BTreeSet::new();
        for mut side in self.solution.overlap_routes(failure) {
            side.retain(|&atom| self.solution.kind(atom) == BinderKind::Parameter);
            links.extend(side.windows(2).map(|link| [link[0], link[1]]));
        }
        let mut degrees = BTreeMap::<Atom, usize>::new();
        links.into_iter().flatten().for_each(|atom| *degrees.entry(atom).or_default() += 1);
        let has_third = degrees.values().any(|&degree| degree > 1);
        degrees.retain(|_, degree| has_third && *degree == 1);
        degrees.into_keys().collect()
    }

    /// The errors and the failures, counting one atom at one constraint once.
    pub(super) fn faults(&self) -> usize {
        let faults = self.failures().iter().map(|failure| (failure.origin, failure.atom));
        faults.collect::<FxHashSet<_>>().len() + self.generated.unit.diagnostics.len()
    }
}
