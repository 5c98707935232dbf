//! The tree of scopes, numbered so that "is this binder in scope there?" takes two comparisons.

use crate::system::ids::{Atom, Scope};
use crate::system::variable::Binder;

/// For each binder, the preorder numbers of itself and all that it encloses.
#[derive(Clone, Debug)]
pub(crate) struct Scopes(Vec<std::ops::Range<u32>>);

impl Scopes {
    pub(crate) fn new(binders: &[Binder]) -> Self {
        // A parent is older than its children, so one pass each way does for a traversal.
        let mut sizes = vec![1; binders.len()];
        for (index, binder) in binders.iter().enumerate().skip(1).rev() {
            sizes[binder.parent.0.index()] += sizes[index];
        }
        let mut extents = Vec::with_capacity(binders.len());
        extents.push(0..sizes[0]);
        let mut next_child = vec![1; binders.len()];
        for (index, binder) in binders.iter().enumerate().skip(1) {
            let start = next_child[binder.parent.0.index()];
            next_child[binder.parent.0.index()] += sizes[index];
            next_child[index] = start + 1;
            extents.push(start..start + sizes[index]);
        }
        Self(extents)
    }

    pub(crate) fn has(&self, scope: Scope, binder: Atom) -> bool {
        self.0[binder.index()].contains(&self.0[scope.0.index()].start)
    }

    /// The largest scope that both contain.
    pub(crate) fn common(&self, binders: &[Binder], left: Scope, right: Scope) -> Scope {
        let (mut older, younger) = if left.0 < right.0 { (left, right) } else { (right, left) };
        while !self.has(younger, older.0) {
            older = binders[older.0.index()].parent;
        }
        older
    }
}
