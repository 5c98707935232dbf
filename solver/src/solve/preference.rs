//! The order of preference among solutions. `docs/inference.md` lists it, and a test compares the two.

use super::demand::Demand;
use super::route::Route;
use super::{Solver, Stage};
use crate::system::ids::Atom;
use crate::system::variable::{Delivery, Position, Role};

/// A way to meet the demand for a binder that its target does not cover.
#[derive(Clone, Copy, Debug)]
pub(super) enum Means {
    PartialApplication,
    SharingArgument,
    Wait,
    Quantifier,
    Coercion,
    StoredArgument,
    SpareTheCallee,
    Name,
    ReachingArgument,
    Unfold,
    SelfReference,
    WrittenQuantifier,
    Fresh,
    PresentArgument,
    AnyArgument,
}

/// The first of these that applies is taken.
pub(super) const ORDER: [Means; 15] = [
    Means::PartialApplication,
    Means::SharingArgument,
    Means::Wait,
    Means::Quantifier,
    Means::Coercion,
    Means::StoredArgument,
    Means::SpareTheCallee,
    Means::Name,
    Means::ReachingArgument,
    Means::Unfold,
    Means::SelfReference,
    Means::WrittenQuantifier,
    Means::Fresh,
    Means::PresentArgument,
    Means::AnyArgument,
];

/// One demand for one binder.
#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub delivery: Delivery,
    pub route: &'a Route,
    pub demand: Demand,
    /// That of the route's base, if it is open.
    pub position: Option<Position>,
    /// What the base would call the binder, if it can name it.
    pub name: Option<Atom>,
    /// The binder is bound in the type that the base is part of.
    pub is_own: bool,
    /// It is also a quantifier, from further in than the one that generalises the base.
    pub is_own_quantifier: bool,
}

impl Solver {
    /// Meets the demand by `means`, if that applies.
    #[inline]
    pub(super) fn try_means(&mut self, means: Means, case: Case) -> bool {
        let Case { delivery, route, demand, position, name, is_own, is_own_quantifier } = case;
        let (role, is_overlap) = (position.map(|it| it.role), demand == Demand::Overlap);
        match means {
            Means::PartialApplication => {
                matches!(role, Some(Role::Partial(_))) && !is_own && self.absorb(delivery, route)
            }
            Means::SharingArgument => {
                is_overlap && self.share_through_argument(delivery, route, is_own)
            }
            Means::Wait => self.postpone(delivery, route, demand),
            Means::Quantifier => {
                !is_overlap
                    && !is_own_quantifier
                    && self.through_quantifier(delivery, route, demand)
            }
            Means::Coercion => self.needs_instance(delivery, route),
            Means::StoredArgument => {
                role == Some(Role::Referent) && self.through_present_argument(delivery, route)
            }
            Means::SpareTheCallee => {
                !is_own && name.is_some() && self.spare_the_callee(delivery, route, demand)
            }
            Means::Name => name.is_some_and(|name| self.name(delivery, name, route)),
            Means::ReachingArgument => self.through_reaching_argument(delivery, route),
            Means::Unfold => {
                !self.awaits_instance(self.atom(delivery), route, demand)
                    && self.unfold_of_necessity(delivery, route, demand)
            }
            Means::SelfReference => self.absorb(delivery, route),
            // Which quantifier an overlap belongs in shows once the later arguments are there.
            Means::WrittenQuantifier => {
                is_overlap
                    && position.is_none()
                    && self.stage == Stage::Sweeping
                    && self.through_quantifier(delivery, route, demand)
            }
            Means::Fresh => self.make_growing(delivery, route, demand),
            Means::PresentArgument => !is_overlap && self.through_present_argument(delivery, route),
            Means::AnyArgument => position.is_some() && self.widen_any(delivery, route, demand),
        }
    }
}
