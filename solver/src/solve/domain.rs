//! Deciding whether a domain has `♦`, and which quantifier stands in a position.
//!
//! A domain that prefers `♦` is *undecided* until a call needs to know. Its function's body is
//! stated earlier, so by then it has usually been *pinned* if its parameter must be unfolded. Where
//! that comes too late, the preference is retracted by a flip.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Solver;
use super::demand::Demand;
use super::route::Route;
use super::undo::UndoMap;
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, ConstraintId, Var};
use crate::system::variable::{BinderKind, Cause, Kind, Role};

/// How many edges are searched for a cycle between two positions of one signature.
const CYCLE_SEARCH: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Domains {
    pins: UndoMap<Var, SmallVec<[Pin; 1]>>,
    quantifiers: UndoMap<Var, Option<Atom>>,
    homes: UndoMap<Atom, Var>,
    /// The referents whose quantifier a parameter shares.
    shared: FxHashSet<Var>,
}

/// A place where a parameter had to be unfolded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub landing: Var,
    pub constraint: ConstraintId,
    pub is_overlap: bool,
    /// The place could not do with a fresh parameter in any other way.
    is_binding: bool,
}

impl Domains {
    pub(super) fn freeze(&mut self) {
        self.pins.freeze();
        self.quantifiers.freeze();
        self.homes.freeze();
    }

    pub(super) fn roll_back(&mut self) {
        self.pins.roll_back();
        self.quantifiers.roll_back();
        self.homes.roll_back();
        self.shared = FxHashSet::default();
    }

    /// Why `domain` cannot have `♦`.
    pub(crate) fn binding_pin(&self, domain: Var) -> Option<Pin> {
        self.pins.get(&domain)?.iter().copied().find(|pin| pin.is_binding)
    }
}

impl Solver {
    /// Why the open domain `var` cannot have `♦`, then why the place that it leads to cannot, and so on.
    pub(crate) fn pins(&self, var: Var) -> impl Iterator<Item = Pin> + '_ {
        let pin = |var| self.domains.binding_pin(var);
        let mut seen = FxHashSet::default();
        std::iter::successors(pin(var), move |last| pin(last.landing))
            .take_while(move |pin| seen.insert(pin.landing))
    }

    pub(crate) fn is_growing(&self, domain: Var) -> bool {
        self.system.vars[self.system.base(domain)].is_fresh
    }

    pub(super) fn is_undecided(&self, domain: Var) -> bool {
        let base = self.system.base(domain);
        matches!(
            self.system.position(base).map(|position| position.role),
            Some(Role::Domain(Some(_)))
        ) && !self.system.vars[base].is_fresh
            && !self.is_pinned(base)
    }

    /// A loose pin lapses once the domain that it leads to has `♦` anyway.
    fn is_pinned(&self, base: Var) -> bool {
        let holds = |pin: &Pin| {
            pin.is_binding
                || !matches!(
                    self.system.position(pin.landing).map(|position| position.role),
                    Some(Role::Domain(_))
                )
                || !self.is_growing(pin.landing)
        };
        self.domains.pins.get(&base).is_some_and(|pins| pins.iter().any(holds))
    }

    /// Whether `binder` has no `♦`, and is not about to get one.
    pub(super) fn can_unfold(&self, binder: Atom) -> bool {
        let qualifier = self.system.binders[binder].qualifier;
        !self.is_growing(qualifier)
            && !self.system.vars[qualifier].is_fresh
            && !self.is_undecided(qualifier)
    }

    /// Whether `binder` reaches nothing so far, and can be left out until it does.
    pub(super) fn is_pure(&self, binder: Atom) -> bool {
        let own = self.system.own(binder);
        own.set.members().is_empty()
            && (self.system.binders[binder].kind == BinderKind::Local
                || matches!(own.kind, Kind::Fixed(_)))
    }

    pub(super) fn may_be_fresh(&self, base: Var) -> bool {
        match self.system.position(base).map(|position| position.role) {
            Some(Role::Value | Role::Partial(_) | Role::Argument) => true,
            Some(Role::Domain(_)) => self.domains.binding_pin(base).is_none(),
            Some(Role::Referent | Role::Capture | Role::Instance) | None => false,
        }
    }

    pub(super) fn decide(&mut self, domain: Var) {
        if self.is_undecided(domain) && !self.system.is_frozen(domain) {
            self.prefer_fresh(&Route::to(&self.system, domain));
        }
    }

    /// Gives the base of `route` a `♦` that nothing demands, if it prefers one.
    pub(super) fn prefer_fresh(&mut self, route: &Route) -> bool {
        let base = route.base;
        let Some(Role::Domain(Some(choice))) =
            self.system.position(base).map(|position| position.role)
        else {
            return false;
        };
        let may = self.may_be_fresh(base);
        if may && let Some(fact) = self.write(Atom::FRESH, route, Cause::Given) {
            self.retractable.insert(fact, choice);
        }
        may
    }

    /// Decides the domains of the functions that are never called. Tells whether that can matter.
    pub(super) fn decide_remaining_domains(&mut self) -> bool {
        let before = self.system.facts.len();
        for binder in self.system.frozen.binders..self.system.binders.len() {
            if self.system.binders[binder].kind == BinderKind::Parameter {
                self.decide(self.system.binders[binder].qualifier);
                self.settle();
            }
        }
        self.system.facts.len() > before
    }

    pub(super) fn pin(
        &mut self,
        domain: Var,
        landing: Var,
        constraint: ConstraintId,
        demand: Demand,
    ) {
        let has_self =
            self.system.position(landing).is_some_and(|position| position.this.is_some());
        let has_repair = matches!(
            self.system.constraints[constraint].constraint,
            Constraint::Sub { repair: Some(_), .. }
        );
        let is_binding =
            !(has_self || has_repair || demand.yields_to_fresh() && self.may_be_fresh(landing));
        self.add_pin(
            domain,
            Pin { landing, constraint, is_overlap: demand == Demand::Overlap, is_binding },
        );
    }

    pub(super) fn pin_loosely(&mut self, domain: Var, landing: Var, constraint: ConstraintId) {
        self.add_pin(domain, Pin { landing, constraint, is_overlap: false, is_binding: false });
    }

    fn add_pin(&mut self, domain: Var, pin: Pin) {
        let base = self.system.base(domain);
        if base == pin.landing || self.system.position(base).is_none() {
            return;
        }
        // A closed signature has decided its domains, whatever its uses do with the parameters.
        if self.system.is_frozen(base) || self.guard_of(domain).is_some() {
            return;
        }
        let pins = self.domains.pins.or_insert(base, SmallVec::new());
        if !pins
            .iter()
            .any(|known| known.landing == pin.landing && known.is_binding == pin.is_binding)
        {
            pins.push(pin);
        }
    }

    /// A function with a precise domain cannot stand for one whose domain has `♦`.
    pub(super) fn inherit_precision(&mut self, from: Var, into: Var, constraint: ConstraintId) {
        let into = self.system.base(into);
        let is_precise = self.system.position(into).is_none()
            || self.is_pinned(into)
            || self.can_name_quantifier_of(into, from);
        if !is_precise || self.is_growing(into) {
            return;
        }
        let route = Route::to(&self.system, from);
        let role = self.system.position(route.base).map(|position| position.role);
        if route.guard.is_some()
            && matches!(role, Some(Role::Domain(Some(_))))
            && !self.is_pinned(route.base)
        {
            self.breach(&route, None);
        } else if self.is_undecided(from) {
            self.pin(from, into, constraint, Demand::Argument(None));
        }
    }

    /// Whether the domain `least` has no preference, and could take what `domain` is generalised by.
    fn can_name_quantifier_of(&self, least: Var, domain: Var) -> bool {
        let quantifier =
            self.system.position(self.system.base(domain)).and_then(|position| position.quantifier);
        self.system.position(least).is_some_and(|position| position.role == Role::Domain(None))
            && quantifier.is_some_and(|quantifier| self.can_hold(least, quantifier))
    }

    /// The quantifier that takes what callers need in the open variable `base`.
    pub(super) fn quantifier_of(&mut self, base: Var) -> Option<Atom> {
        if let Some(&quantifier) = self.domains.quantifiers.get(&base) {
            return quantifier;
        }
        let pins = self.domains.pins.get(&base).cloned().unwrap_or_default();
        if let [pin] = pins[..]
            && let Some(written) = self.written_quantifier(pin.landing, base)
        {
            return Some(written);
        }
        let own = self.system.position(base)?.quantifier?;
        if self.system.is_frozen(base) {
            return Some(own);
        }
        self.domains.quantifiers.or_insert(base, Some(own));
        let quantifier = match pins[..] {
            [pin] if let Some(shared) = self.share_quantifier(pin.landing, base) => Some(shared),
            // The parameter goes only where a quantifier could not follow it.
            [_, ..] if !pins.iter().any(|&pin| self.can_follow(own, pin)) => None,
            _ => self.quantifier_on_cycle(base).or(Some(own)),
        };
        *self.domains.quantifiers.or_insert(base, None) = quantifier;
        if quantifier == Some(own) {
            self.domains.homes.or_insert(own, base);
        }
        quantifier
    }

    /// Whether `quantifier` could stand where a parameter was pinned, or in an instance there, or
    /// give way to a written bound.
    fn can_follow(&self, quantifier: Atom, pin: Pin) -> bool {
        let is_generic =
            self.system.position(pin.landing).is_some_and(|position| position.quantifier.is_some());
        let bound = self.system.own(quantifier);
        self.can_hold(pin.landing, quantifier)
            || is_generic && !pin.is_binding
            || matches!(bound.kind, Kind::Fixed(_)) && !bound.is_fresh
    }

    /// A parameter that only goes into one other position can be described by that one's quantifier.
    fn share_quantifier(&mut self, landing: Var, domain: Var) -> Option<Atom> {
        if self.system.position(landing)?.role != Role::Referent
            || self.domains.shared.contains(&landing)
        {
            return None;
        }
        let (quantifier, own) =
            (self.quantifier_of(landing)?, self.system.position(domain)?.quantifier?);
        (self.is_sibling(quantifier, own) && self.domains.shared.insert(landing))
            .then_some(quantifier)
    }

    /// The quantifier in a written `landing` that the `domain` of a parameter pinned there can name.
    fn written_quantifier(&self, landing: Var, domain: Var) -> Option<Atom> {
        let last = self.system.position(domain)?.scope.innermost()?;
        let written = &self.system.vars[landing];
        let candidates = written.set.atoms().filter(|&atom| {
            self.system.binders[atom].is_quantifier
                && self.is_sibling(atom, last)
                && self.can_hold(domain, atom)
        });
        candidates
            .filter(|_| matches!(written.kind, Kind::Fixed(_)))
            .max_by_key(|&atom| self.system.binders[atom].smallest_input)
    }

    /// Whether two binders are in one unbroken run of parameters and self-references.
    fn is_sibling(&self, left: Atom, right: Atom) -> bool {
        let (older, younger) = (left.min(right), left.max(right));
        let is_layer = |atom: Atom| {
            !matches!(self.system.binders[atom].kind, BinderKind::Local | BinderKind::Scoped)
        };
        let ancestors = std::iter::successors(Some(younger), |&atom| {
            self.system.binders[atom].parent.innermost()
        });
        ancestors.take_while(|&atom| atom >= older && is_layer(atom)).any(|atom| atom == older)
    }

    /// A quantifier that has flowed into `base` from a position that `base` flows back to.
    fn quantifier_on_cycle(&self, base: Var) -> Option<Atom> {
        let set = &self.system.vars[base].set;
        if !set.atoms().any(|atom| self.domains.homes.get(&atom).is_some()) {
            return None;
        }
        let mut reached = vec![base];
        let mut budget = CYCLE_SEARCH;
        let mut next = 0;
        while let Some(&var) = reached.get(next) {
            next += 1;
            let readers = std::iter::successors(self.system.vars[var].readers, |&edge| {
                self.edges[edge].next_reader
            });
            for edge in readers.take(budget) {
                budget -= 1;
                if let Constraint::Sub { into, .. } | Constraint::Subset { into, .. } =
                    self.constraint(edge)
                    && !reached.contains(&into)
                {
                    reached.push(into);
                }
            }
        }
        set.atoms()
            .find(|atom| self.domains.homes.get(atom).is_some_and(|home| reached.contains(home)))
    }
}
