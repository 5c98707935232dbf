//! Γ ⊢ p <: q.
//!
//! Close `q` under q-self. Then each atom of `p` must be in it (q-sub), or be a variable without
//! `♦` in its qualifier, whose atoms pass the same test (q-var).

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::context::{Context, Kind};
use crate::{Atom, Name, Qualifier, Var};

#[derive(Default)]
pub(super) struct Subqualifying {
    /// Each right side that has needed more than q-sub.
    targets: IndexMap<Qualifier, Target, FxBuildHasher>,
    /// Whether a variable is below a target. This cuts short the next walk down the same chain.
    decided: FxHashMap<(Var, TargetId), bool>,
    pub visits: u64,
    /// The atoms that have been looked up, and those of the targets.
    looked_up: u64,
    atoms: usize,
}

/// A place in [`Subqualifying::targets`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TargetId(u32);

struct Target {
    /// The right side, closed under q-self.
    closed: Qualifier,
    /// The binding order of its oldest variable. Unfolding an older one cannot lead into it.
    oldest: u32,
}

impl Subqualifying {
    /// An atom of `p` that shows that `p <: q` fails, or `None` if it holds.
    pub fn excess(&mut self, context: &Context, p: &Qualifier, q: &Qualifier) -> Option<Atom> {
        if p == q {
            return None;
        }
        self.looked_up += p.atoms().len() as u64;
        p.atoms().iter().copied().find(|&atom| match atom {
            _ if q.contains(atom) => false,
            Atom::Name(Name::Free(var)) => !context[var].is_pure && !self.is_below(context, var, q),
            _ => true,
        })
    }

    pub fn work(&self) -> u64 {
        2 * (self.visits + self.looked_up + self.atoms as u64)
    }

    pub fn bytes(&self) -> usize {
        // A table that doubles is held three times over, and has spare buckets.
        let per_verdict = 4 * size_of::<((Var, TargetId), bool)>();
        self.atoms * size_of::<Atom>() + self.decided.capacity() * per_verdict
    }

    /// `{var} <: q`, for a variable that is not pure.
    fn is_below(&mut self, context: &Context, var: Var, q: &Qualifier) -> bool {
        if q.variables().next().is_none() {
            return false;
        }
        let entry = self.targets.entry(q.clone());
        let target = TargetId(entry.index() as u32);
        entry.or_insert_with(|| {
            let target = q_self(context, q);
            self.atoms += q.atoms().len() + target.closed.atoms().len();
            target
        });
        let before = self.visits;
        let verdict = self.q_var(context, var, target);
        // Remembering a walk of one step would save nothing.
        if self.visits > before + 1 {
            self.decided.insert((var, target), verdict);
        }
        verdict
    }

    fn q_var(&mut self, context: &Context, var: Var, target: TargetId) -> bool {
        let Target { closed, oldest } = &self.targets[target.0 as usize];
        let mut seen = FxHashSet::default();
        let mut pending = vec![var];
        while let Some(var) = pending.pop() {
            self.visits += 1;
            let binding = &context[var];
            if binding.is_pure
                || closed.contains(var)
                || binding.root.is_some_and(|root| closed.contains(root))
            {
                continue;
            }
            if binding.ty.qualifier.is_fresh() || binding.order < *oldest {
                return false;
            }
            match self.decided.get(&(var, target)) {
                Some(true) => {}
                Some(false) => return false,
                None => {
                    pending.extend(binding.ty.qualifier.variables().filter(|&v| seen.insert(v)))
                }
            }
        }
        true
    }
}

/// A self-reference without `♦` in its qualifier stands for that qualifier too.
fn q_self(context: &Context, q: &Qualifier) -> Target {
    let mut members: FxHashSet<Var> = q.variables().collect();
    let mut pending: Vec<Var> = q.variables().collect();
    while let Some(var) = pending.pop() {
        let binding = &context[var];
        if binding.kind == Kind::SelfReference && !binding.ty.qualifier.is_fresh() {
            pending.extend(binding.ty.qualifier.variables().filter(|&var| members.insert(var)));
        }
    }
    let oldest = members.iter().map(|&var| context[var].order).min().unwrap_or(u32::MAX);
    Target { closed: members.into_iter().map(Atom::from).collect(), oldest }
}
