//! The parametric form of encoded data.
//!
//! An *encoding* is a type `forall [R] => … => R`, such as a Church pair or list. Left to
//! themselves, its many open qualifiers grow one by one, and each definition gets another variant.
//! In the parametric form they all follow from the *payloads*, the values that the callbacks get:
//!
//! - a type variable has its own qualifier variable, and nothing else;
//! - a partial application has its function and its argument;
//! - what users pass may overlap with the payloads, which the [stage](super::stage) checks.

use reach_solver::{Atom, Extent, Origin, Var};

use super::open::Opening;
use super::place::{Place, Slot};
use super::reason::Reason;
use super::treatment::Treatment;
use super::{Decision, Generator, NOWHERE};
use crate::shapes::tree::{BinderId, Shape, ShapeId, Tree};

/// The qualifiers of an encoding that is being opened.
#[derive(Default)]
pub(super) struct Members {
    payloads: Vec<Var>,
    /// What has the payloads too: the bound, and the domains that take callbacks.
    holders: Vec<Var>,
    /// The quantifier, and the callbacks so far.
    pub binders: Vec<Atom>,
}

impl Tree {
    /// The result variable of `shape`, if that is an encoding whose callbacks get more than results.
    pub(super) fn encoding_with_payloads(&self, shape: ShapeId) -> Option<BinderId> {
        let (var, Shape::Forall { body, .. }) = (self.encoding(shape)?, self.shapes[shape]) else {
            return None;
        };
        let callbacks = self.domains(body).filter(|&domain| self.ends_in(domain, var));
        let mut arguments = callbacks.flat_map(|callback| self.domains(callback));
        arguments.any(|argument| !self.ends_in(argument, var)).then_some(var)
    }

    fn domains(&self, mut shape: ShapeId) -> impl Iterator<Item = ShapeId> {
        std::iter::from_fn(move || {
            let Shape::Function(domain, result) = self.shapes[shape] else { return None };
            shape = result;
            Some(domain)
        })
    }

    /// The result variable of `shape`, if that is an encoding.
    pub(super) fn encoding(&self, shape: ShapeId) -> Option<BinderId> {
        let Shape::Forall { var, body, .. } = self.shapes[shape] else { return None };
        self.ends_in(body, var).then_some(var)
    }

    pub(super) fn is_callback(&self, shape: ShapeId, var: BinderId) -> bool {
        matches!(self.shapes[shape], Shape::Function(..)) && self.ends_in(shape, var)
    }

    /// Whether `shape` is `var`, or a function that gives one in the end.
    pub(super) fn ends_in(&self, mut shape: ShapeId, var: BinderId) -> bool {
        while let Shape::Function(_, result) = self.shapes[shape] {
            shape = result;
        }
        self.shapes[shape] == Shape::Var(var)
    }
}

impl Generator<'_> {
    /// The result variable of `shape`, if that is an encoding that gets the parametric form.
    pub(super) fn encoding(&self, shape: ShapeId, opening: &Opening) -> Option<BinderId> {
        let var = self.tree.encoding(shape)?;
        (self.is_on(Decision::Parametric)
            && !self.is_on(Decision::Free(self.site(opening.site.node))))
        .then_some(var)
    }

    /// The qualifier of the type variable `var`.
    pub(super) fn parametric(&mut self, var: BinderId, place: Place, opening: &Opening) -> Var {
        let (atom, origin) = (self.out.binders[var].0, self.origin(Reason::Position, opening.span));
        self.dictated(&[atom], place, origin)
    }

    /// The qualifier of a partial application.
    pub(super) fn applied(&mut self, place: Place, opening: &Opening) -> Var {
        let this = if let Slot::Result(this) = place.slot { Some(this) } else { None };
        let atoms: Vec<_> = this.into_iter().chain(place.scope.innermost()).collect();
        let origin = self.origin(Reason::Position, opening.span);
        self.dictated(&atoms, place, origin)
    }

    pub(super) fn dictated(&mut self, atoms: &[Atom], place: Place, origin: Origin) -> Var {
        if place.is_input() {
            self.system.written_input(atoms, place.scope, origin)
        } else {
            self.system.written(atoms, place.scope, origin)
        }
    }

    /// Gives `var`, the qualifier of a `shape`, its part in the encodings around it and under it.
    pub(super) fn enrol(
        &mut self,
        var: Var,
        treatment: Treatment,
        shape: ShapeId,
        place: Place,
        opening: &mut Opening,
    ) {
        let payloads = std::mem::take(&mut opening.payloads);
        if !matches!(treatment, Treatment::Written(_) | Treatment::Untracked) {
            self.spread(&payloads, &[var]);
            if place.encoding.is_some() || self.encoding(shape, opening).is_some() {
                let site = self.site(opening.site.node);
                self.out.unit.parametric.insert(var, site);
            }
        }
        let (Some(result), Some(members)) = (place.encoding, opening.encodings.last_mut()) else {
            return;
        };
        if matches!(treatment, Treatment::Overlap) {
            let atoms: Vec<_> = members.binders.iter().copied().chain([Atom::FRESH]).collect();
            let known = self.system.written(&atoms, place.scope, NOWHERE);
            self.system.subset(known, var, NOWHERE);
            members.holders.push(var);
        } else if place.slot == Slot::Domain && !self.tree.ends_in(shape, result) {
            members.payloads.push(var);
        }
    }

    /// Ends an encoding, and gives its payloads.
    pub(super) fn close_encoding(&mut self, members: Members) -> Vec<Var> {
        self.spread(&members.payloads, &members.holders);
        members.payloads
    }

    /// Each of `into` has the `payloads`, as far as it can name them.
    fn spread(&mut self, payloads: &[Var], into: &[Var]) {
        for (&payload, &var) in payloads.iter().flat_map(|it| std::iter::repeat(it).zip(into)) {
            self.system.observe(payload, var, Extent::Atoms, None, NOWHERE);
        }
    }
}
