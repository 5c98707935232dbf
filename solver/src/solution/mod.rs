//! Reading a solved system.
//!
//! It must not know how an atom is placed, only where it was.

pub(crate) mod shortest;
pub(crate) mod story;
mod unit;

use std::collections::BinaryHeap;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use self::shortest::Derivations;
use self::story::{Failure, Step};
use crate::solve::{Counts, Solver};
use crate::system::System;
use crate::system::constraint::{Constraint, Replacement};
use crate::system::ids::{Atom, Choice, FactId, Origin, Scope, Subst, Var};
use crate::system::variable::{BinderKind, Kind, Role, Variable};

/// A few binders, padded with `♦`.
type Frontier = [Atom; 4];

/// The least solution of a [`System`](crate::System).
///
/// It satisfies every constraint if there is neither a [flip](Self::flips) nor a
/// [failure](Self::failures). Otherwise it holds what could be placed.
#[derive(Debug)]
pub struct Solution {
    pub(crate) solver: Solver,
    pub(crate) failures: Vec<Failure>,
    /// How many of them belong to frozen units.
    pub(crate) frozen_failures: usize,
    /// The binders that have `♦` somewhere in their closure.
    tracked: FixedBitSet,
    /// By binder, the fresh binders in which unfolding it ends, if they are few. It is built on demand.
    frontiers: OnceLock<Vec<Option<Frontier>>>,
}

impl System {
    /// Finds the least solution.
    pub fn solve(self) -> Solution {
        let mut solution = Solution::new(self);
        solution.take_in();
        solution
    }
}

impl Solution {
    /// The choices to make before the system is stated again, in ascending order.
    pub fn flips(&self) -> impl ExactSizeIterator<Item = Choice> + '_ {
        self.solver.flips.iter().copied()
    }

    /// What no choice can mend, in the order of the constraints.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// Frees the constraints and the record of how each atom got where it is. The variables keep
    /// their atoms, but nothing is [explained](Self::explain) any more, and no failure is left.
    pub fn forget_history(&mut self) {
        self.solver.counts = self.counts();
        self.failures.clear();
        self.solver.forget_history();
    }

    /// The size of the system, and the work done.
    pub fn counts(&self) -> Counts {
        let variables = self.solver.system.vars.len() as u64;
        Counts {
            variables,
            classes: variables - self.solver.classes.merged() as u64,
            constraints: self
                .solver
                .counts
                .constraints
                .max(self.solver.system.constraints.len() as u64),
            ..self.solver.counts
        }
    }

    /// The atoms of `var`, in order of arrival.
    pub fn atoms(&self, var: Var) -> impl ExactSizeIterator<Item = Atom> + '_ {
        self.variable(var).set.atoms()
    }

    /// Whether `atom ∈ var`.
    pub fn contains(&self, var: Var, atom: Atom) -> bool {
        self.variable(var).set.contains(atom)
    }

    /// The atoms of `var` that the others do not cover by unfolding, in ascending order.
    pub fn reduced(&self, var: Var) -> Vec<Atom> {
        let mut atoms: Vec<Atom> = self.atoms(var).filter(|&atom| !self.is_pure(atom)).collect();
        atoms.sort_unstable();
        if let Some(&oldest) = atoms.iter().find(|&&atom| atom != Atom::FRESH) {
            let mut covered = FxHashSet::default();
            atoms.retain(|&atom| {
                atom <= oldest || !self.unfolds_into(atom, var, oldest, &mut covered)
            });
        }
        atoms
    }

    /// Whether unfolding `binder` ends in `var`, whose oldest tracked binder is `oldest`.
    fn unfolds_into(
        &self,
        binder: Atom,
        var: Var,
        oldest: Atom,
        covered: &mut FxHashSet<Atom>,
    ) -> bool {
        let mut seen = Vec::new();
        let mut pending = vec![binder];
        while let Some(binder) = pending.pop() {
            for atom in self.atoms(self.qualifier(binder)).filter(|&atom| !self.is_pure(atom)) {
                if atom < oldest {
                    for atom in &seen {
                        covered.remove(atom);
                    }
                    return false;
                }
                let is_known = || {
                    self.frontiers()[atom.index()].is_some_and(|frontier| {
                        frontier.iter().all(|&root| root == Atom::FRESH || self.contains(var, root))
                    })
                };
                if !self.contains(var, atom) && !is_known() && covered.insert(atom) {
                    seen.push(atom);
                    pending.push(atom);
                }
            }
        }
        true
    }

    fn frontiers(&self) -> &[Option<Frontier>] {
        self.frontiers.get_or_init(|| {
            let mut frontiers: Vec<Option<Frontier>> = vec![None];
            for binder in (1..self.solver.system.binders.len() as u32).map(Atom) {
                let mut frontier = [Atom::FRESH; 4];
                let mut add = |root| {
                    *frontier.iter_mut().find(|slot| **slot == root || **slot == Atom::FRESH)? =
                        root;
                    Some(())
                };
                let fits = if self.is_fresh(binder) {
                    add(binder)
                } else {
                    self.atoms(self.qualifier(binder)).try_for_each(|atom| {
                        (*frontiers.get(atom.index())?)?
                            .into_iter()
                            .filter(|&root| root != Atom::FRESH)
                            .try_for_each(&mut add)
                    })
                };
                frontiers.push(fits.map(|()| frontier));
            }
            frontiers
        })
    }

    /// The binders in the transitive closure of `var` that reach something, the youngest first.
    pub fn closure(&self, var: Var) -> Vec<Atom> {
        let mut closure = Vec::new();
        let mut pending: BinaryHeap<Atom> = self.atoms(var).collect();
        while let Some(atom) = pending.pop() {
            if atom != Atom::FRESH && !self.is_pure(atom) && closure.last() != Some(&atom) {
                closure.push(atom);
                pending.extend(self.atoms(self.qualifier(atom)));
            }
        }
        closure
    }

    /// The variable with the qualifier of `binder`.
    pub fn qualifier(&self, binder: Atom) -> Var {
        self.solver.system.binders[binder].qualifier
    }

    /// All the binders, the oldest first.
    pub fn binders(&self) -> impl Iterator<Item = Atom> + use<> {
        (1..self.solver.system.binders.len() as u32).map(Atom)
    }

    /// What `binder` binds.
    pub fn kind(&self, binder: Atom) -> BinderKind {
        self.solver.system.binders[binder].kind
    }

    /// Whether the qualifier of `binder` has `♦`.
    pub fn is_fresh(&self, binder: Atom) -> bool {
        self.solver.system.own(binder).is_fresh
    }

    /// Whether `atom <: {}`.
    pub fn is_pure(&self, atom: Atom) -> bool {
        !self.tracked.contains(atom.index())
    }

    /// Whether any variable but its [singleton](crate::System::singleton) holds `binder`.
    pub fn is_used(&self, binder: Atom) -> bool {
        self.solver.system.binders[binder].used
    }

    /// Whether `binder` is in `scope`.
    pub fn is_in_scope(&self, binder: Atom, scope: Scope) -> bool {
        self.solver.scopes.has(scope, binder)
    }

    /// The role of `var`, if it is open.
    pub fn role(&self, var: Var) -> Option<Role> {
        self.solver.system.position(self.class(var)).map(|position| position.role)
    }

    /// The scope of `var`, if it is open or written.
    pub fn scope(&self, var: Var) -> Option<Scope> {
        match self.variable(var).kind {
            Kind::Open(position) => Some(self.solver.system.positions[position].scope),
            Kind::Fixed(scope) => Some(scope),
            Kind::Derived | Kind::Substituted { .. } => None,
        }
    }

    /// The origin of `var`, or of the member of its class that has the outer scope.
    pub fn origin(&self, var: Var) -> Origin {
        self.variable(var).origin
    }

    /// The variable that `var` is a substitution instance of, or else `var` itself.
    pub fn base(&self, var: Var) -> Var {
        self.solver.system.base(var)
    }

    /// The variable that stands for all those equal to `var`.
    pub fn class(&self, var: Var) -> Var {
        self.solver.classes.find(var)
    }

    /// The constraints, in the order stated, over the variables that stand for their classes.
    pub fn constraints(&self) -> impl Iterator<Item = (Constraint, Origin)> + '_ {
        self.solver.system.constraints.iter().map(|stated| (stated.constraint, stated.origin))
    }

    /// The replacements of `subst`, the last one first.
    pub fn replacements(&self, subst: Subst) -> impl Iterator<Item = (Atom, Replacement)> + '_ {
        self.solver.system.replacements(subst).map(|entry| (entry.binder, entry.replacement))
    }

    /// The steps that led to `failure`, from where its atom was given.
    pub fn explain(&self, failure: &Failure) -> Vec<Step> {
        self.solver.story_of_delivery(failure.delivery)
    }

    /// The calls whose overlaps `failure` follows from. Each made the two sides of a later one share.
    pub fn meetings(&self, failure: &Failure) -> Vec<Origin> {
        self.solver.meetings_behind(failure.delivery)
    }

    /// The steps that put `atom` into `var`. There are none if it is not there.
    pub fn why(&self, atom: Atom, var: Var) -> Vec<Step> {
        let is_recorded = |fact: &FactId| fact.index() < self.solver.system.facts.len();
        self.variable(var)
            .set
            .fact(atom)
            .filter(is_recorded)
            .map_or_else(Vec::new, |fact| self.solver.story_of_fact(fact))
    }

    /// An index that finds shorter chains than [`Self::why`], which gives the first that was found.
    pub fn derivations(&self) -> Derivations<'_> {
        Derivations::new(&self.solver)
    }

    /// Why the open domain `var` cannot have `♦`: each constraint at which its parameter had to be
    /// unfolded, with the variable that it was bound for, and so on from there.
    pub fn why_precise(&self, var: Var) -> Vec<(Origin, Var)> {
        self.solver
            .pins(var)
            .map(|pin| (self.solver.system.constraints[pin.constraint].origin, pin.landing))
            .collect()
    }

    /// Whether the route of [`Self::why_precise`] ends in a call's overlap.
    pub fn is_pinned_by_overlap(&self, var: Var) -> bool {
        self.solver.pins(var).last().is_some_and(|pin| pin.is_overlap)
    }

    fn variable(&self, var: Var) -> &Variable {
        &self.solver.system.vars[self.class(var)]
    }
}
