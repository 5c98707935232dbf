//! Finding the open positions that written quantifiers are meant for.
//!
//! In `def get[^q](r) = (!r : Ref[Int]^q)`, no written position lets callers fill `q`. It is
//! *homeless*, and the contents of `r` get an inferred quantifier that can only get in its way.

use reach_solver::{Atom, Constraint, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Round, TRACED};
use crate::constraints::{Decision, Dispensable, Site};
use crate::shapes::tree::BinderId;

impl Round<'_> {
    /// A homeless quantifier takes over the position of an inferred one that has to fit into it.
    pub(super) fn evident_homes(&self) -> Vec<Decision> {
        if self.generated.unit.dispensable.values().all(|it| it.homeless.is_empty()) {
            return Vec::new();
        }
        let mut housed = FxHashSet::default();
        let mut homes = self.shares(self.meetings(), |dispensable| &dispensable.homeless);
        homes.retain(|home| matches!(home, Decision::Share(site, it) if housed.insert((self.owner(*site), *it))));
        homes
    }

    /// Where an inferred quantifier fails to fit a written qualifier, any quantifier of that one can
    /// take over its position.
    pub(super) fn remedial_homes(&self) -> Vec<Decision> {
        let Self { generated, solution } = *self;
        if generated.unit.dispensable.is_empty() {
            return Vec::new();
        }
        let owners: FxHashMap<Var, Atom> = generated
            .unit
            .dispensable
            .keys()
            .map(|&atom| (solution.qualifier(atom), atom))
            .collect();
        let homes =
            generated.unit.dispensable.keys().filter_map(|&atom| Some((self.home(atom)?, atom)));
        let homes: FxHashMap<Var, Atom> = homes.collect();
        let mut meetings = Vec::new();
        for failure in self.failures().iter().take(TRACED) {
            meetings.push((failure.atom, failure.target));
            meetings.extend(solution.explain(failure).iter().map(|it| (it.atom, failure.target)));
            // A position may have done without its quantifier, as that could not have fitted either.
            let passed = solution.variables_behind(failure).into_iter();
            meetings.extend(passed.filter_map(|var| Some((*homes.get(&var)?, failure.target))));
            // The quantifier was unfolded there, and now its bound admits nothing.
            if let Some(&quantifier) = owners.get(&failure.target) {
                let pins = solution.why_precise(failure.target);
                meetings.extend(pins.into_iter().map(|(_, landing)| (quantifier, landing)));
            }
        }
        meetings.retain(|&(_, var)| solution.role(var).is_none());
        if self.failures().is_empty() {
            return Vec::new();
        }
        let direct = self.shares(meetings, |dispensable| &dispensable.written);
        if direct.is_empty() {
            self.shares(self.meetings(), |dispensable| &dispensable.written)
        } else {
            direct
        }
    }

    /// Each written quantifier in each position of its definition that has an inferred one in use, or
    /// that a failure rests on.
    pub(super) fn other_homes(&self) -> Vec<Decision> {
        let solution = &self.solution;
        let mut behind = FxHashSet::default();
        for failure in self.failures().iter().take(TRACED) {
            behind.extend(solution.variables_behind(failure).into_iter().chain([failure.target]));
        }
        let is_blamed = |atom| self.home(atom).is_some_and(|home| behind.contains(&home));
        let mut wanted: Vec<_> = self.generated.unit.dispensable.iter().collect();
        wanted.retain(|&(&atom, _)| solution.is_used(atom) || is_blamed(atom));
        wanted.sort_by_key(|(atom, _)| **atom);
        let homes = wanted.into_iter().flat_map(|(_, it)| {
            it.written.iter().map(|&quantifier| Decision::Share(it.site, quantifier))
        });
        homes.collect()
    }

    /// The definition, or the instance, that `site` is in.
    fn owner(&self, site: Site) -> Option<Site> {
        let mut dispensable = self.generated.unit.dispensable.values();
        dispensable.find(|it| it.site == site).map(|it| it.function)
    }

    /// The class of the position that an inferred quantifier was made for.
    fn home(&self, quantifier: Atom) -> Option<Var> {
        Some(self.solution.class(self.generated.unit.homes.get(&quantifier)?.var))
    }

    /// Each inferred quantifier that has to fit into a written qualifier without `♦`, with that qualifier.
    fn meetings(&self) -> Vec<(Atom, Var)> {
        let solution = &self.solution;
        let is_precise_and_written = |var| {
            solution.role(solution.base(var)).is_none()
                && solution.scope(solution.base(var)).is_some()
                && !solution.contains(var, Atom::FRESH)
        };
        let mut meetings = Vec::new();
        for constraint in solution.unit_constraints() {
            let (from, into) = match constraint {
                Constraint::Sub { from, into, .. } | Constraint::Narrow { from, into, .. } => {
                    (from, into)
                }
                Constraint::Admit(call) => (call.argument, call.domain),
                _ => continue,
            };
            if is_precise_and_written(into) {
                meetings.extend(self.unfolded(from, into).into_iter().map(|atom| (atom, into)));
            }
        }
        meetings
    }

    /// The inferred quantifiers that `from` comes to, when what `into` lacks is unfolded.
    fn unfolded(&self, from: Var, into: Var) -> Vec<Atom> {
        let Self { generated, solution } = *self;
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = solution.atoms(from).collect();
        while let Some(atom) = pending.pop() {
            if atom == Atom::FRESH || solution.contains(into, atom) || !seen.insert(atom) {
                continue;
            }
            if generated.unit.dispensable.contains_key(&atom) {
                found.push(atom);
            } else if !solution.is_fresh(atom) {
                pending.extend(solution.atoms(solution.qualifier(atom)));
            }
        }
        found.sort_unstable();
        found
    }

    /// For each inferred quantifier, one of its `candidates` from a qualifier that it meets. The
    /// smallest qualifier says most about which.
    fn shares(
        &self,
        mut meetings: Vec<(Atom, Var)>,
        candidates: impl Fn(&Dispensable) -> &[BinderId],
    ) -> Vec<Decision> {
        let Self { generated, solution } = *self;
        meetings.sort_by_key(|&(_, var)| solution.atoms(var).len());
        let mut shared = FxHashSet::default();
        let share = |(atom, var): (Atom, Var)| {
            let dispensable = generated.unit.dispensable.get(&atom)?;
            let is_there = |&&it: &&BinderId| {
                solution.atoms(var).any(|atom| generated.source(atom) == Some(it))
            };
            let &quantifier = candidates(dispensable).iter().find(is_there)?;
            shared.insert(atom).then_some(Decision::Share(dispensable.site, quantifier))
        };
        meetings.into_iter().filter_map(share).collect()
    }
}
