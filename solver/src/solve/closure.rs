//! Questions about the graph of binders: who reaches whom, and what covers what.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Solver;
use crate::system::System;
use crate::system::ids::{Atom, Var};
use crate::system::recycle::Recycle;
use crate::system::variable::BinderKind;

/// Up to this many binders are looked for one by one, with a cache; more, in one walk.
const SOUGHT_SINGLY: usize = 4;

type Atoms = SmallVec<[Atom; 16]>;

#[derive(Debug, Default)]
pub(super) struct Reachability {
    /// Whether the first binder's qualifier reaches the second.
    known: FxHashMap<(Atom, Atom), bool>,
    /// The same for a frozen binder, which reaches no more later.
    settled: FxHashMap<(Atom, Atom), bool>,
    /// By frozen binder, a few others that are known to cover it.
    covers: FxHashMap<Atom, SmallVec<[Atom; 4]>>,
    walks: [Walk; 2],
}

/// A depth-first walk of a closure that can stop after any step.
#[derive(Debug, Default)]
struct Walk {
    seen: FixedBitSet,
    found: Vec<Atom>,
    stack: Vec<(Var, usize)>,
}

impl Reachability {
    /// Gets ready for the present unit.
    pub(super) fn begin(&mut self, system: &mut System) {
        for binder in system.frozen.binders..system.binders.len() {
            let own = &mut system.vars[system.binders[binder].qualifier];
            if !std::mem::replace(&mut own.is_owned, true) {
                own.set.atoms().for_each(|atom| system.binders[atom].reached = true);
            }
        }
        self.walks.iter_mut().for_each(|walk| walk.seen.grow(system.binders.len()));
        self.forget();
    }

    pub(super) fn bytes(&self) -> usize {
        // A hash table is held twice while it grows.
        (self.known.len() + self.settled.len()) * 5 * size_of::<(Atom, Atom)>()
    }

    pub(super) fn forget(&mut self) {
        self.known.recycle();
    }
}

impl Walk {
    fn restart(&mut self) {
        self.found.drain(..).for_each(|atom| self.seen.remove(atom.index()));
        self.stack.clear();
    }

    /// Takes one step, into no binder older than `oldest`. Tells whether there was one to take.
    #[inline]
    fn step(&mut self, system: &System, oldest: Atom) -> bool {
        let Some((var, cursor)) = self.stack.last_mut() else { return false };
        let members = system.vars[*var].set.members();
        let member = members.get(*cursor);
        *cursor += 1;
        if *cursor >= members.len() {
            self.stack.pop();
        }
        match member {
            None => {}
            Some(member) if member.atom < oldest || self.seen.put(member.atom.index()) => {}
            Some(member) => {
                self.found.push(member.atom);
                self.stack.push((system.binders[member.atom].qualifier, 0));
            }
        }
        true
    }
}

impl Solver {
    /// `left* ∩ right*` without `♦`, in ascending order. Only the smaller closure is walked in full.
    pub(super) fn overlap(&mut self, left: Var, right: Var) -> Atoms {
        let sides = [left, right];
        if sides.iter().any(|&side| self.system.vars[side].set.members().is_empty()) {
            return Atoms::new();
        }
        for (walk, side) in self.reachability.walks.iter_mut().zip(sides) {
            walk.restart();
            walk.stack.push((side, 0));
        }
        let mut small = 0;
        while self.reachability.walks[small].step(&self.system, Atom(1)) {
            self.counts.closure_visits += 1;
            small = 1 - small;
        }
        let (large, other) = (1 - small, sides[1 - small]);
        let mut shared = Atoms::new();
        for &atom in &self.reachability.walks[small].found {
            if self.system.binders[atom].reached || self.system.contains(other, atom) {
                shared.push(atom);
            }
        }
        shared.sort_unstable();
        if shared.len() <= SOUGHT_SINGLY {
            shared.retain(|atom| self.reaches(other, *atom));
        } else {
            let walk = &mut self.reachability.walks[large];
            while walk.step(&self.system, shared[0]) {
                self.counts.closure_visits += 1;
            }
            shared.retain(|atom| walk.seen.contains(atom.index()));
        }
        shared
    }

    /// Whether `sought ∈ var*`.
    pub(super) fn reaches(&mut self, var: Var, sought: Atom) -> bool {
        if self.system.contains(var, sought) || !self.system.binders[sought].reached {
            return self.system.contains(var, sought);
        }
        let Reachability { known, settled, .. } = &mut self.reachability;
        let (caches, frozen) = ([known, settled], self.system.frozen.binders);
        let cache = |binder: Atom| usize::from(binder.index() < frozen);
        let mut path: SmallVec<[(Atom, Var, usize); 8]> = smallvec![(Atom::FRESH, var, 0)];
        while let Some((binder, var, cursor)) = path.last_mut() {
            self.counts.closure_visits += 1;
            let Some(&member) = self.system.vars[*var].set.members().get(*cursor) else {
                if *binder != Atom::FRESH {
                    caches[cache(*binder)].insert((*binder, sought), false);
                }
                path.pop();
                continue;
            };
            *cursor += 1;
            if member.atom < sought {
                continue;
            }
            let own = self.system.binders[member.atom].qualifier;
            let answer = caches[cache(member.atom)].get(&(member.atom, sought)).copied();
            if answer == Some(true) || self.system.contains(own, sought) {
                for &(binder, ..) in &path[1..] {
                    caches[cache(binder)].insert((binder, sought), true);
                }
                return true;
            }
            if answer.is_none() {
                self.system.vars[own].is_cached = true;
                path.push((member.atom, own, 0));
            }
        }
        false
    }

    /// Those of the ascending `atoms` that are in `var*` by way of no parameter's domain, which says
    /// only what *may* be shared.
    pub(super) fn surely_reached(&mut self, var: Var, atoms: &[Atom]) -> Atoms {
        let walk = &mut self.reachability.walks[0];
        walk.restart();
        walk.stack.push((var, 0));
        let (mut known, mut missing) = (0, atoms.len());
        while missing > 0 && walk.step(&self.system, atoms[0]) {
            self.counts.closure_visits += 1;
            let Some(&atom) = walk.found.get(known) else { continue };
            known += 1;
            missing -= usize::from(atoms.binary_search(&atom).is_ok());
            if self.system.binders[atom].kind == BinderKind::Parameter {
                walk.stack.pop();
            }
        }
        atoms.iter().copied().filter(|atom| walk.seen.contains(atom.index())).collect()
    }

    /// Whether a self-reference in `var` has captured `binder` (q-self).
    pub(super) fn is_covered_by_self(&self, binder: Atom, var: Var) -> bool {
        let variable = &self.system.vars[var];
        variable.has_self
            && variable.set.atoms().any(|this| {
                let capture = self.system.binders[this].qualifier;
                self.system.binders[this].kind == BinderKind::SelfReference
                    && this > binder
                    && self.system.contains(capture, binder)
            })
    }

    /// Whether `binder <: var` holds as things stand. It may miss a binder that reaches nothing.
    pub(super) fn is_covered(&mut self, binder: Atom, var: Var) -> bool {
        if self.system.contains(var, binder) {
            self.counts.closure_visits += 1;
            return true;
        }
        let variable = &self.system.vars[var];
        // Unfolding only leads to older binders, so below this one there is no hope.
        let oldest = match variable.set.members().len() {
            0..16 if !variable.has_self => {
                variable.set.atoms().filter(|&atom| atom != Atom::FRESH).min()
            }
            _ => Some(Atom::FRESH),
        };
        let mut walk = std::mem::take(&mut self.reachability.walks[0]);
        walk.restart();
        walk.seen.insert(binder.index());
        walk.found.push(binder);
        let (mut next, mut cover) = (0, SmallVec::new());
        while let Some(&atom) = walk.found.get(next) {
            self.counts.closure_visits += 1;
            let is_held = |atom: &Atom| self.system.contains(var, *atom);
            if is_held(&atom) {
                cover.push(atom);
            } else if self.is_pure(atom) || self.is_covered_by_self(atom, var) {
            } else if let Some(known) =
                self.reachability.covers.get(&atom).filter(|known| known.iter().all(is_held))
            {
                cover.extend_from_slice(known);
            } else {
                if oldest.is_none_or(|oldest| atom < oldest) || !self.can_unfold(atom) {
                    break;
                }
                let unseen =
                    self.system.own(atom).set.atoms().filter(|atom| !walk.seen.put(atom.index()));
                walk.found.extend(unseen);
            }
            next += 1;
        }
        let covered = next == walk.found.len();
        self.reachability.walks[0] = walk;
        if covered && next > 1 {
            self.note_cover(binder, var, cover);
        }
        covered
    }

    /// Remembers the atoms of `var` that cover `binder`, so that a chain of definitions is not walked
    /// for each.
    fn note_cover(&mut self, binder: Atom, var: Var, mut cover: SmallVec<[Atom; 4]>) {
        if self.system.vars[var].has_self || binder.index() >= self.system.frozen.binders {
            return;
        }
        cover.sort_unstable();
        cover.dedup();
        if cover.len() <= cover.inline_size() {
            self.reachability.covers.insert(binder, cover[..].into());
        }
    }
}
