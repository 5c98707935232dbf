//! Stating and solving a system one *unit* at a time, each over the frozen solution of those before
//! it. It needs the feature `unstable-heuristics`, and any release may change it.
//!
//! It must not know how the client finds its units.

mod varying;

use rustc_hash::FxHashSet;

pub use self::varying::Point;
use crate::system::constraint::Entry;
use crate::{
    Allowance, Atom, BinderKind, Breach, Choice, Constraint, Failure, Guard, Role, Scope,
    Signature, Solution, Subst, System, Var,
};

impl System {
    /// The scope at the start of a *section*. It has what is [exported](Self::export) from the sections
    /// of a lower `rank`, whichever was stated first. Ranks start at 1.
    pub fn section(&mut self, rank: u32) -> Scope {
        let horizon = self.bind(Scope::ROOT, BinderKind::Local, Var::EMPTY);
        self.binders[horizon].section = rank;
        self.export(horizon);
        horizon.into()
    }

    /// Puts `binder` in the scope of all later sections.
    pub fn export(&mut self, binder: Atom) {
        self.binders[binder].is_exported = true;
    }

    /// The substitution that replaces nothing, and starts a use of a signature.
    pub fn guarded(&mut self, guard: Guard) -> Subst {
        let entry = Entry { guard: Some(guard), ..self.entries[Subst::IDENTITY] };
        Subst::push(&mut self.entries, entry)
    }

    /// The guard that `subst` starts with, if it does.
    pub fn guard_of(&self, subst: Subst) -> Option<Guard> {
        self.guard(subst)
    }

    /// Once the constraints so far are solved, decides all that `signature` leaves to its callers.
    pub fn close(&mut self, signature: Signature) {
        self.signatures.push((self.constraints.len(), signature));
    }

    /// Lets a wide variable take the qualifier of `binder` in its place, if that is one atom or is covered.
    pub fn let_give_way(&mut self, binder: Atom) {
        self.binders[binder].may_give_way = true;
    }

    /// Whether `var` is the open qualifier of a result, in a type that can name all of `scope`.
    pub fn is_result_at(&self, var: Var, scope: Scope) -> bool {
        self.position(var).is_some_and(|it| it.role == Role::Value && it.anchor == scope)
    }

    /// The bytes of its tables.
    pub fn footprint(&self) -> usize {
        self.bytes()
    }

    /// How many variables there are, and so the number of the next.
    pub fn variable_count(&self) -> usize {
        self.vars.len()
    }

    /// Whether `binder` belongs to a unit before the present one.
    pub fn has_frozen(&self, binder: Atom) -> bool {
        binder.index() < self.frozen.binders
    }

    /// The frozen `binders`, and all that they reach.
    pub fn frozen_closure(&self, binders: impl IntoIterator<Item = Atom>) -> FxHashSet<Atom> {
        let (mut closure, mut pending) = (FxHashSet::default(), Vec::from_iter(binders));
        while let Some(binder) = pending.pop() {
            if closure.insert(binder) {
                pending.extend(self.own(binder).set.atoms());
            }
        }
        closure
    }
}

impl Solution {
    /// A solution that has yet to [solve](Self::solve_unit) `system`, its first unit.
    pub fn unsolved(system: System) -> Self {
        Self::new(system)
    }

    /// Forgets the unit that is not frozen, and gives the system in which to state another.
    ///
    /// A unit's binders are at the root, in a [section](System::section), or inside one another. It may
    /// read any frozen variable, and adds to none.
    pub fn begin_unit(&mut self) -> &mut System {
        self.failures.truncate(self.frozen_failures);
        self.solver.roll_back();
        &mut self.solver.system
    }

    /// Solves the unit that has been stated.
    pub fn solve_unit(&mut self) {
        self.take_in();
    }

    /// Bounds what this and all later units take, together with those so far.
    pub fn allow(&mut self, allowance: Allowance) {
        self.solver.allowance = allowance;
    }

    /// Whether the unit has gone past the [allowance](Self::allow). It is then not solved.
    pub fn is_exhausted(&self) -> bool {
        self.solver.is_exhausted
    }

    /// The [work](Allowance::work) of all units and rounds so far.
    pub fn work(&self) -> u64 {
        self.solver.work()
    }

    /// The [bytes](Allowance::bytes) of its tables.
    pub fn footprint(&self) -> usize {
        self.solver.bytes()
    }

    /// The constraints of the unit that is not frozen.
    pub fn unit_constraints(&self) -> impl Iterator<Item = Constraint> + '_ {
        let system = &self.solver.system;
        system.constraints[system.frozen.constraints..].iter().map(|stated| stated.constraint)
    }

    /// The binders of `range`.
    pub fn binders_in(
        &self,
        range: std::ops::RangeInclusive<Atom>,
    ) -> impl Iterator<Item = Atom> + use<> {
        (range.start().0..=range.end().0).map(Atom)
    }

    /// Keeps the unit that has been solved, failures and all.
    pub fn freeze(&mut self) {
        self.frozen_failures = self.failures.len();
        self.solver.freeze();
    }

    /// The failures of the unit that is not frozen.
    pub fn unit_failures(&self) -> &[Failure] {
        &self.failures[self.frozen_failures..]
    }

    /// What the unit's uses would have changed in their signatures. While there is any such thing,
    /// there is no flip and no failure.
    pub fn breaches(&self) -> impl Iterator<Item = Breach> + '_ {
        self.solver.breaches.iter().copied()
    }

    /// The choices that open the guards, or withdraw the generality, behind the unit's failures.
    pub fn openings(&self) -> Vec<Choice> {
        let mut visited = FxHashSet::default();
        let failures = self.unit_failures().iter();
        let guards = failures.flat_map(|it| self.solver.guards_behind(it.delivery, &mut visited));
        guards.filter_map(|it| if let Guard::Opens(it) = it { Some(it) } else { None }).collect()
    }

    /// Whether `binder` is [exported](System::export).
    pub fn is_exported(&self, binder: Atom) -> bool {
        self.solver.system.binders[binder].is_exported
    }

    /// The rank of the [section](System::section) that `binder` is in.
    pub fn section(&self, binder: Atom) -> u32 {
        self.solver.system.binders[binder].section
    }
}
