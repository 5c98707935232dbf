//! The tree of scopes, numbered so that "is this binder in scope there?" takes a few comparisons.

use crate::system::ids::{Atom, Scope};
use crate::system::variable::Binder;

/// By binder, where it can be named.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scopes(Vec<Extent>);

#[derive(Clone, Copy, Debug)]
struct Extent {
    /// The preorder numbers of the binder and all that it encloses are `start..end`.
    start: u32,
    end: u32,
    section: u32,
    /// It is also in scope in the sections after this one.
    hidden_up_to: u32,
}

impl Scopes {
    /// Numbers the binders that are new. Each is at the root, or inside another of them.
    pub(crate) fn extend(&mut self, binders: &[Binder]) {
        if self.0.is_empty() {
            self.0.push(Extent { start: 0, end: u32::MAX, section: 0, hidden_up_to: u32::MAX });
        }
        let (first, new) = (self.0.len(), &binders[self.0.len()..]);
        // Slot 0 is the root. A parent is older than its children, so one pass each way will do.
        let slot = |binder: &Binder| (binder.parent.0.index() + 1).saturating_sub(first);
        let mut sizes = vec![1; new.len() + 1];
        for (index, binder) in new.iter().enumerate().rev() {
            sizes[slot(binder)] += sizes[index + 1];
        }
        let mut next_child = vec![first as u32; new.len() + 1];
        for (index, binder) in new.iter().enumerate() {
            let (start, size) = (next_child[slot(binder)], sizes[index + 1]);
            next_child[slot(binder)] += size;
            next_child[index + 1] = start + 1;
            let hidden_up_to = if binder.is_exported { binder.section } else { u32::MAX };
            self.0.push(Extent { start, end: start + size, section: binder.section, hidden_up_to });
        }
    }

    pub(crate) fn truncate(&mut self, binders: usize) {
        self.0.truncate(binders);
    }

    pub(crate) fn has(&self, scope: Scope, binder: Atom) -> bool {
        let (scope, binder) = (self.0[scope.0.index()], self.0[binder.index()]);
        (binder.start..binder.end).contains(&scope.start) || scope.section > binder.hidden_up_to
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
