//! Where slack would keep an overlap out of a result.

use reach_solver::{Atom, BinderKind, Var};
use rustc_hash::FxHashMap;

use super::Round;
use crate::constraints::{Decision, Decisions, Definition};

impl Round<'_> {
    /// Whether the binder says more of the definition's calls than what their arguments share.
    fn matters(&self, definition: &Definition, binder: Atom) -> bool {
        !definition.is_constant
            || self.solution.is_quantifier(binder) && self.solution.is_used(binder)
    }

    /// Whether an overlap has strained a binder that matters.
    pub(super) fn is_strained(&self) -> bool {
        self.generated.unit.definitions.iter().any(|definition| {
            let mut strained = self.solution.strained().range(definition.binders.clone());
            strained.any(|&binder| self.matters(definition, binder))
        })
    }

    /// Slack for every definition with a binder that matters, as slack in one makes overlaps in
    /// those that it calls.
    pub(super) fn slack(&self) -> Decisions {
        let could_be = |it: &&Definition| self.binders(it).any(|binder| self.matters(it, binder));
        let definitions = self.generated.unit.definitions.iter();
        definitions.filter(could_be).map(|it| Decision::Slack(it.site)).collect()
    }

    /// The decisions to screen each parameter that a result may reach only because others overlap in
    /// it, or that may be why a written result fails.
    pub(super) fn screens(&self) -> Vec<Decision> {
        let definitions = self.generated.unit.definitions.iter().filter(|it| !it.is_constant);
        definitions.flat_map(|definition| self.screens_of(definition)).collect()
    }

    fn screens_of(&self, definition: &Definition) -> Vec<Decision> {
        let Self { generated, solution } = *self;
        let Definition { site, result, .. } = *definition;
        let may_fail = solution.role(result).is_none() && !self.failures().is_empty();
        let parameters = || {
            self.binders(definition).filter(|&atom| {
                solution.kind(atom) == BinderKind::Parameter && !solution.is_quantifier(atom)
            })
        };
        let is_allowed =
            |atom| parameters().any(|other| solution.contains(solution.qualifier(other), atom));
        let is_exposed = |&parameter: &Atom| {
            let carrier = self.carrier(result, parameter);
            may_fail && solution.is_shared(parameter)
                || carrier.is_some_and(|it| solution.is_shared(it) && is_allowed(it))
        };
        if !parameters().any(|it| is_exposed(&it)) {
            return Vec::new();
        }
        // Slack is in the result, so it should take only what the result reaches anyway.
        let (exposed, mut diverted): (Vec<_>, Vec<_>) = parameters().partition(is_exposed);
        diverted.retain(|&it| solution.contains(result, it));
        if diverted.is_empty() {
            diverted.extend(parameters());
        }
        let sources = |atoms: Vec<Atom>| atoms.into_iter().filter_map(|it| generated.source(it));
        let screens = sources(exposed).map(|it| Decision::Screen(site, it));
        screens.chain(sources(diverted).map(|it| Decision::Divert(site, it))).collect()
    }

    /// Whether some result does without the parameter that `screens` has for it.
    pub(super) fn hides_any(&self, screens: &[Decision]) -> bool {
        let generated = &self.generated;
        let definitions: FxHashMap<_, _> =
            generated.unit.definitions.iter().map(|it| (it.site, it)).collect();
        screens.iter().any(|&screen| {
            let Decision::Screen(site, parameter) = screen else { return false };
            definitions.get(&site).is_some_and(|definition| {
                let mut binders = self.binders(definition);
                let atom = binders.find(|&atom| generated.source(atom) == Some(parameter));
                atom.is_some_and(|atom| self.carrier(definition.result, atom).is_none())
            })
        })
    }

    /// The atom by which `result` reaches `parameter`: that itself, or a written quantifier that
    /// has been housed in its domain.
    fn carrier(&self, result: Var, parameter: Atom) -> Option<Atom> {
        let Self { generated, solution } = *self;
        let housed = solution.atoms(solution.qualifier(parameter));
        let housed = housed.filter(|atom| generated.unit.housed.contains(atom));
        std::iter::once(parameter).chain(housed).find(|&atom| solution.contains(result, atom))
    }

    fn binders(&self, definition: &Definition) -> impl Iterator<Item = Atom> + use<> {
        self.solution.binders_in(definition.binders.clone())
    }
}
