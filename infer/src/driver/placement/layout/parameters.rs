//! The arenas that are parameters.
//!
//! Each makes a new site of every use of its function. That site is
//! passed a new arena until it is blamed in its turn, so calls share only what they have to.

use std::collections::{BTreeMap, BTreeSet};

use super::{ArenaId, Layout, Sharing, Site};
use crate::driver::placement::levels::Home;
use crate::driver::placement::outline::{FunctionId, Outline, SpotKind};

/// A function has no more arena parameters, or each layer of calls could double them.
const PARAMETERS: usize = 4;

/// An arena that has been passed down through this many calls goes on to the end of the chain, or
/// each call would take a round.
const CALLS: u32 = 6;

impl Layout<'_> {
    /// The function that `arena` is a parameter of.
    pub(super) fn function(&self, arena: ArenaId) -> Option<FunctionId> {
        if let Home::Parameter(function) = self.home(arena) { Some(function) } else { None }
    }

    /// The arena parameters of each function that has any.
    pub(in crate::driver::placement) fn parameters(&self) -> BTreeMap<FunctionId, Vec<ArenaId>> {
        let mut parameters = BTreeMap::<_, Vec<_>>::new();
        for (arena, home, _) in self.arenas() {
            if let Home::Parameter(function) = home {
                parameters.entry(function).or_default().push(arena);
            }
        }
        parameters
    }

    /// If `site` is a function's use of itself, the parameter that it can pass on.
    pub(super) fn recursion(&self, site: Site) -> Option<ArenaId> {
        let spot = &self.outline.spots[site.spot];
        let SpotKind::Use(function, _) = spot.kind else { return None };
        site.parameter.filter(|_| self.outline.functions[function].extent.contains(spot.span))
    }

    /// Where a parameter has come through many calls, and another function has only one use of its
    /// function, makes the argument a parameter of that one, and so on.
    pub(super) fn pass_down(&mut self) {
        let arenas = self.arenas().map(|(arena, ..)| arena);
        let mut pending: Vec<_> = arenas.filter(|&it| self.arenas[it].calls >= CALLS).collect();
        let Outline { levels, spots, functions, .. } = self.outline;
        while let Some(arena) = pending.pop() {
            let mut callers = BTreeMap::<_, Vec<_>>::new();
            for &spot in self.function(arena).iter().flat_map(|&it| &functions[it].uses) {
                if let Some((caller, header)) = levels.header(spots[spot].point) {
                    callers
                        .entry(caller)
                        .or_default()
                        .push((Site { spot, parameter: Some(arena) }, header));
                }
            }
            for (caller, uses) in callers {
                if let [(site, header)] = uses[..]
                    && functions[caller].is_tracked
                    && self.arena(site).or(self.recursion(site)).is_none()
                {
                    let passed = self.open(site, Sharing::With(None));
                    self.arenas[passed].point = header;
                    pending.push(passed);
                }
            }
        }
    }

    /// Merges the parameters that no use tells apart or that are too many, and drops the arguments for
    /// those that are gone.
    pub(super) fn settle(&mut self) {
        for (function, parameters) in self.parameters() {
            let mut alike = BTreeMap::<_, BTreeSet<_>>::new();
            for &parameter in &parameters {
                if let Some(arguments) = self.arguments(function, parameter) {
                    alike.entry(arguments).or_default().insert(parameter);
                }
            }
            alike.into_values().for_each(|parameters| _ = self.merge(parameters));
        }
        for parameters in self.parameters().into_values() {
            self.merge(parameters.into_iter().skip(PARAMETERS - 1).collect());
        }
        while let stale =
            self.placed.keys().copied().filter(|&it| self.is_stale(it)).collect::<Vec<_>>()
            && !stale.is_empty()
        {
            for site in stale {
                let arena = self.placed.remove(&site).map(|placed| placed.arena);
                arena.into_iter().for_each(|it| self.arenas[it].sites.retain(|&it| it != site));
            }
        }
    }

    /// The arena that each use from outside passes for `parameter`, if all have one and it may share.
    fn arguments(&self, function: FunctionId, parameter: ArenaId) -> Option<Vec<ArenaId>> {
        let is_apart = |&site: &Site| {
            self.recursion(site).is_none() && self.placed[&site].sharing == Sharing::Never
        };
        let uses = self.outline.functions[function].uses.iter();
        let sites = uses.map(|&spot| Site { spot, parameter: Some(parameter) });
        let outer = sites.filter(|&site| self.recursion(site).is_none());
        let arguments = outer.map(|site| self.arena(site)).collect::<Option<Vec<_>>>()?;
        (!arguments.is_empty() && !self.arenas[parameter].sites.iter().any(is_apart))
            .then_some(arguments)
    }

    fn is_stale(&self, site: Site) -> bool {
        let (SpotKind::Use(function, _), Some(parameter)) =
            (self.outline.spots[site.spot].kind, site.parameter)
        else {
            return false;
        };
        self.arenas[parameter].sites.is_empty() || self.function(parameter) != Some(function)
    }
}
