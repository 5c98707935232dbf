//! A system as it was stated, and what follows from its scopes and substitutions alone.

use std::iter::successors;

use crate::System;
use crate::system::constraint::{Constraint, Depth, Replacement};
use crate::system::ids::{Atom, ConstraintId, Origin, Scope, Subst, Var};
use crate::system::variable::{self, BinderKind, Kind, Position, Role};

#[derive(Debug, Default)]
pub(super) struct Problem {
    binders: Vec<Declared>,
    forms: Vec<Form>,
    /// The members of the written variables.
    pub given: Vec<(Atom, Var)>,
    /// By substitution, its last replacement and the rest of it.
    entries: Vec<(Atom, Replacement, Subst)>,
    constraints: Vec<(Constraint, Origin)>,
}

#[derive(Clone, Copy, Debug)]
struct Declared {
    kind: BinderKind,
    qualifier: Var,
    parent: Atom,
    section: u32,
    is_exported: bool,
    depth: u32,
    /// An ancestor, chosen as in a skew-binary list so that any other is a few steps away.
    jump: Atom,
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Open(Position),
    Closed,
    /// The fast solver made it for its own use.
    Internal,
    Substituted(Var, Subst),
}

impl Problem {
    pub(super) fn new(system: &System) -> Self {
        let mut problem = Self::default();
        problem.take_in(system);
        problem.narrow_equal_positions();
        problem
    }

    /// Takes in the unit of `system` that is not frozen, in place of any earlier version of it.
    pub(super) fn take_in(&mut self, system: &System) {
        let form = |kind| match kind {
            Kind::Open(position) => Form::Open(system.positions[position]),
            Kind::Substituted { base, subst } => Form::Substituted(base, subst),
            _ => Form::Closed,
        };
        let frozen = system.frozen;
        self.forms.resize(frozen.vars, Form::Internal);
        self.forms.extend(system.vars[frozen.vars..].iter().map(|variable| form(variable.kind)));
        while self.given.pop_if(|(_, var)| !system.is_frozen(*var)).is_some() {}
        self.given.extend(system.facts[frozen.facts..].iter().map(|fact| (fact.atom, fact.var)));
        self.entries.truncate(frozen.entries);
        let entries = system.entries[frozen.entries..].iter();
        self.entries.extend(entries.map(|it| (it.binder, it.replacement, it.rest)));
        self.constraints.truncate(frozen.constraints);
        let stated = system.constraints[frozen.constraints..].iter();
        self.constraints.extend(stated.map(|it| (it.constraint, it.origin)));
        self.binders.truncate(frozen.binders);
        system.binders[frozen.binders..].iter().for_each(|binder| self.bind(binder));
    }

    fn bind(&mut self, binder: &variable::Binder) {
        let variable::Binder {
            kind, qualifier, parent: Scope(parent), section, is_exported, ..
        } = *binder;
        let (depth, jump) = self.binders.get(parent.index()).map_or((0, parent), |above| {
            let first = self.binders[above.jump.index()];
            let second = self.binders[first.jump.index()];
            let is_even = above.depth - first.depth == first.depth - second.depth;
            (above.depth + 1, if is_even { first.jump } else { parent })
        });
        self.binders.push(Declared { kind, qualifier, parent, section, is_exported, depth, jump });
    }

    /// Equal referents can name only what all of them can.
    pub(super) fn narrow_equal_positions(&mut self) {
        let mut neighbours = vec![Vec::new(); self.forms.len()];
        for &(constraint, _) in &self.constraints {
            if let Constraint::Equal { left, right } = constraint {
                neighbours[left.index()].push(right);
                neighbours[right.index()].push(left);
            }
        }
        let mut pending: Vec<Var> = self.vars().collect();
        while let Some(var) = pending.pop() {
            for &other in &neighbours[var.index()] {
                let (Some(here), Some(there)) = (self.position(var), self.position(other)) else {
                    continue;
                };
                let scope = self.meet(here.scope, there.scope);
                let anchor = self.meet(here.anchor, there.anchor);
                if (scope, anchor) != (there.scope, there.anchor) {
                    self.forms[other.index()] = Form::Open(Position { scope, anchor, ..there });
                    pending.push(other);
                }
            }
        }
    }

    fn meet(&self, left: Scope, right: Scope) -> Scope {
        let mut binder = left.0.min(right.0);
        while !(self.is_inside(binder, left) && self.is_inside(binder, right)) {
            binder = self.binders[binder.index()].parent;
        }
        Scope(binder)
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.forms.len() as u32).map(Var)
    }

    pub(super) fn is_stated(&self, var: Var) -> bool {
        !matches!(self.forms[var.index()], Form::Internal)
    }

    #[cfg(feature = "chalk")]
    pub(super) fn binders(&self) -> impl Iterator<Item = Atom> + use<> {
        (1..self.binders.len() as u32).map(Atom)
    }

    pub(super) fn constraints(&self) -> impl Iterator<Item = (ConstraintId, Constraint)> + '_ {
        (0..).map(ConstraintId).zip(self.constraints.iter().map(|&(constraint, _)| constraint))
    }

    pub(super) fn constraint(&self, id: ConstraintId) -> Constraint {
        self.constraints[id.index()].0
    }

    pub(super) fn origin(&self, id: ConstraintId) -> Origin {
        self.constraints[id.index()].1
    }

    pub(super) fn qualifier(&self, binder: Atom) -> Var {
        self.binders[binder.index()].qualifier
    }

    pub(super) fn kind(&self, binder: Atom) -> BinderKind {
        self.binders[binder.index()].kind
    }

    /// Whether `atom` is named even while its qualifier is empty, as all but a local binder are.
    pub(super) fn always_matters(&self, atom: Atom) -> bool {
        atom == Atom::FRESH || self.kind(atom) != BinderKind::Local
    }

    pub(super) fn role(&self, var: Var) -> Option<Role> {
        self.position(var).map(|position| position.role)
    }

    fn position(&self, var: Var) -> Option<Position> {
        match self.forms[var.index()] {
            Form::Open(position) => Some(position),
            _ => None,
        }
    }

    /// Whether `atom` is in `scope`. `♦` is in all.
    pub(super) fn is_inside(&self, atom: Atom, scope: Scope) -> bool {
        let [sought, here] = [atom, scope.0].map(|it| self.binders[it.index()]);
        if sought.is_exported && sought.section < here.section {
            return true;
        }
        let mut binder = scope.0;
        while binder > atom {
            let Declared { parent, jump, .. } = self.binders[binder.index()];
            binder = if jump >= atom { jump } else { parent };
        }
        binder == atom
    }

    /// Whether a demand may put `atom` into `var`. Only the plan gives a domain `♦`.
    pub(super) fn can_name(&self, var: Var, atom: Atom) -> bool {
        let Some(position) = self.position(var) else { return false };
        match self.kind(atom) {
            _ if atom == Atom::FRESH => {
                matches!(position.role, Role::Value | Role::Partial(_) | Role::Argument)
            }
            BinderKind::SelfReference | BinderKind::Opaque(_) => {
                position.this == Some(atom) || self.is_inside(atom, position.anchor)
            }
            _ => self.is_inside(atom, position.scope),
        }
    }

    /// Whether `capture` has to take `atom` from what it observes.
    pub(super) fn observes(&self, capture: Var, atom: Atom) -> bool {
        atom != Atom::FRESH && self.can_name(capture, atom)
    }

    /// The replacements of `subst`, the last one first.
    pub(super) fn replacements(
        &self,
        subst: Subst,
    ) -> impl Iterator<Item = (Atom, Replacement)> + '_ {
        successors(Some(subst), |subst| Some(self.entries[subst.index()].2))
            .map(|subst| (self.entries[subst.index()].0, self.entries[subst.index()].1))
            .take_while(|&(binder, _)| binder != Atom::FRESH)
    }

    /// What `subst` puts for `atom`, and how deep that stands in a qualifier at `depth`.
    pub(super) fn replacement(
        &self,
        subst: Subst,
        atom: Atom,
        depth: Depth,
    ) -> Option<(Replacement, Depth)> {
        let (age, (_, replacement)) =
            self.replacements(subst).enumerate().find(|(_, (binder, _))| *binder == atom)?;
        Some((replacement, if age < 2 { depth } else { Depth::Deep }))
    }

    /// Each substitution between `var` and its base, the last applied first, with what it applies to.
    pub(super) fn layers(&self, var: Var) -> impl Iterator<Item = (Var, Subst)> + '_ {
        let peel = |var: Var| match self.forms[var.index()] {
            Form::Substituted(base, subst) => Some((base, subst)),
            _ => None,
        };
        successors(peel(var), move |&(base, _)| peel(base))
    }

    pub(super) fn base(&self, var: Var) -> Var {
        self.layers(var).last().map_or(var, |(base, _)| base)
    }

    /// The atom that the base of `target` can be given so that `target` has `atom`, by renaming alone.
    pub(super) fn name(&self, target: Var, mut atom: Atom) -> Option<Atom> {
        for (_, subst) in self.layers(target) {
            match self.replacements(subst).find(|&(_, by)| by == Replacement::Rename(atom)) {
                Some((binder, _)) => atom = binder,
                None if self.replacement(subst, atom, Depth::Outer).is_some() => return None,
                None => {}
            }
        }
        self.can_name(self.base(target), atom).then_some(atom)
    }
}
