//! Which qualifiers of a definition could be different in one of its instances.
//!
//! An instance differs from the general solution in its inputs, and in what follows from those. This
//! errs towards saying that a variable varies.

use rustc_hash::FxHashSet;

use crate::system::unit::Mark;
use crate::system::variable::Kind;
use crate::{
    Atom, BinderKind, Call, Constraint, Extent, Replacement, Solution, Subst, System, Var,
};

/// After this many passes over a definition, all of it is taken to vary.
const PASSES: usize = 12;

/// A point in the statement of a system.
#[derive(Clone, Copy, Debug)]
pub struct Point(Mark);

impl System {
    /// The point that the statement has come to.
    pub fn point(&self) -> Point {
        Point(self.lengths())
    }
}

impl Solution {
    /// The variables of the definition that is stated within `stretch` which depend on its `inputs`.
    /// `known` has those of the definitions that it uses.
    pub fn varying(
        &self,
        stretch: [Point; 2],
        inputs: impl IntoIterator<Item = Var>,
        known: &FxHashSet<Var>,
    ) -> Vec<Var> {
        let [Point(start), Point(end)] = stretch;
        let mut flow = Flow {
            solution: self,
            system: &self.solver.system,
            known,
            start,
            varies: vec![false; end.vars - start.vars],
            is_exposed: vec![false; end.binders - start.binders],
            is_outward: Vec::new(),
            uses: FxHashSet::default(),
            has_changed: false,
        };
        for binder in &flow.system.binders[start.binders..end.binders] {
            let is_outward =
                binder.kind == BinderKind::Parameter || flow.reaches_outside(binder.qualifier);
            flow.is_outward.push(is_outward);
        }
        inputs.into_iter().for_each(|input| flow.mark(input));
        for _ in 0..PASSES {
            if !std::mem::take(&mut flow.has_changed) {
                break;
            }
            flow.pass(end);
        }
        let vars = (start.vars as u32..end.vars as u32).map(Var);
        vars.filter(|&var| flow.varies(var) || flow.has_changed && !flow.is_written(var)).collect()
    }
}

struct Flow<'a> {
    solution: &'a Solution,
    system: &'a System,
    known: &'a FxHashSet<Var>,
    start: Mark,
    varies: Vec<bool>,
    /// By binder, whether its closure varies.
    is_exposed: Vec<bool>,
    /// By binder, whether it is a parameter, or reaches one or something outside the definition.
    is_outward: Vec<bool>,
    /// The uses of other definitions, by their guards, that could get another instance.
    uses: FxHashSet<Subst>,
    has_changed: bool,
}

impl Flow<'_> {
    fn pass(&mut self, end: Mark) {
        for index in 0..self.is_exposed.len() {
            let binder = &self.system.binders[Atom((self.start.binders + index) as u32)];
            self.is_exposed[index] = self.is_exposed(binder.qualifier);
        }
        for stated in &self.system.constraints[self.start.constraints..end.constraints] {
            self.follow(stated.constraint);
        }
    }

    fn follow(&mut self, constraint: Constraint) {
        let (from, into) = (constraint.source(), constraint.target());
        let varies = match constraint {
            Constraint::Admit(call) => return self.call(call),
            Constraint::Sub { .. } | Constraint::Narrow { .. } => return self.demand(from, into),
            _ if self.varies(into) => return,
            Constraint::Substitute { subst, .. } => self.varies(from) || self.replaces(from, subst),
            Constraint::Observe { extent: Extent::Closure, .. } => {
                self.varies(from) || self.system.vars[from].is_fresh && self.is_exposed(from)
            }
            Constraint::Observe { .. } | Constraint::Subset { .. } => self.varies(from),
            Constraint::Leave { .. } => self.varies(from) || self.is_avoided(from, into),
            Constraint::Equal { .. } | Constraint::Exclude { .. } => false,
        };
        if varies {
            self.mark(into);
        }
    }

    fn call(&mut self, Call { argument, function, domain, observer, .. }: Call) {
        let is_growing = self.solution.solver.is_growing(domain);
        if !is_growing || self.varies(argument) {
            self.demand(argument, domain);
        }
        let sides = [argument, function];
        let may_overlap = sides.iter().any(|&side| self.is_exposed(side))
            && sides.iter().all(|&side| self.is_exposed(side) || self.reaches_outside(side));
        if may_overlap && (is_growing || self.varies(domain)) {
            self.route(domain);
            observer.into_iter().for_each(|observer| self.mark(observer));
        }
    }

    /// Whether `var` reaches something that a caller can pass too.
    fn reaches_outside(&self, var: Var) -> bool {
        self.solution.atoms(var).any(|atom| match atom.index().checked_sub(self.start.binders) {
            Some(index) => self.is_outward.get(index) == Some(&true),
            None => atom != Atom::FRESH && !self.solution.is_pure(atom),
        })
    }

    fn demand(&mut self, from: Var, into: Var) {
        let is_routed = matches!(self.system.vars[into].kind, Kind::Substituted { .. });
        if self.varies(from) || self.is_avoided(from, into) || is_routed && self.is_exposed(from) {
            self.route(into);
        }
    }

    /// Marks all that a demand on `target` can add to.
    fn route(&mut self, mut target: Var) {
        while let Kind::Substituted { base, subst } = self.system.vars[target].kind {
            if self.is_written(base)
                && !self.system.vars[base].set.atoms().any(|it| it != Atom::FRESH)
            {
                return;
            }
            for entry in self.system.replacements(subst) {
                if let Replacement::Argument(value, _) = entry.replacement
                    && self.system.position(value).is_some()
                {
                    self.mark(value);
                }
            }
            if let Some(guard) = self.guard(subst) {
                self.has_changed |= self.uses.insert(guard);
                return;
            }
            target = base;
        }
        if self.system.position(target).is_some() {
            self.mark(target);
        }
    }

    /// Whether what `subst` makes of `base` varies, though `base` does not.
    fn replaces(&self, base: Var, subst: Subst) -> bool {
        let is_other = self.guard(subst).is_some_and(|guard| self.uses.contains(&guard));
        is_other && self.known.contains(&base)
            || self.system.replacements(subst).any(|entry| match entry.replacement {
                Replacement::Argument(value, _) | Replacement::Callee(value) => {
                    self.varies(value) && self.system.contains(base, entry.binder)
                }
                Replacement::Rename(_) => false,
            })
    }

    /// Whether a binder whose qualifier varies gives way on the way into `into`.
    fn is_avoided(&self, from: Var, into: Var) -> bool {
        let (mut pending, mut seen) =
            (Vec::from_iter(self.solution.atoms(from)), FxHashSet::default());
        while let Some(atom) = pending.pop() {
            if self.has_exposed(atom) && !self.solution.contains(into, atom) && seen.insert(atom) {
                let qualifier = self.solution.qualifier(atom);
                if self.varies(qualifier) {
                    return true;
                }
                pending.extend(self.solution.atoms(qualifier));
            }
        }
        false
    }

    /// The substitution that starts `subst`, if that is a guard.
    fn guard(&self, mut subst: Subst) -> Option<Subst> {
        self.system.guard(subst)?;
        while self.system.entries[subst].binder != Atom::FRESH {
            subst = self.system.entries[subst].rest;
        }
        Some(subst)
    }

    fn is_exposed(&self, var: Var) -> bool {
        self.varies(var) || self.solution.atoms(var).any(|atom| self.has_exposed(atom))
    }

    fn has_exposed(&self, atom: Atom) -> bool {
        let index = atom.index().checked_sub(self.start.binders);
        index.and_then(|index| self.is_exposed.get(index)) == Some(&true)
    }

    fn is_written(&self, var: Var) -> bool {
        matches!(self.system.vars[var].kind, Kind::Fixed(_))
    }

    fn varies(&self, var: Var) -> bool {
        let index = self.solution.class(var).index().checked_sub(self.start.vars);
        index.and_then(|index| self.varies.get(index)) == Some(&true)
    }

    fn mark(&mut self, var: Var) {
        let index = self.solution.class(var).index().checked_sub(self.start.vars);
        if let Some(varies) = index.and_then(|index| self.varies.get_mut(index)) {
            self.has_changed |= !std::mem::replace(varies, true);
        }
    }
}
