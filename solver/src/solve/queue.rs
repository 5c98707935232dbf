//! The edges that have something new to read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use crate::system::ids::{ConstraintId, EdgeId};

/// Each edge is in it once at most. That of the earliest constraint comes first, and then the oldest.
#[derive(Debug, Default)]
pub(super) struct Queue {
    /// The numbers of the constraint and of the edge, as one that is quick to compare.
    heap: BinaryHeap<Reverse<u64>>,
    members: FixedBitSet,
}

impl Queue {
    #[inline(always)]
    pub(super) fn push(&mut self, constraint: ConstraintId, edge: EdgeId) {
        if edge.index() >= self.members.len() {
            self.members.grow(2 * edge.index() + 1);
        }
        if !self.members.put(edge.index()) {
            self.heap.push(Reverse(u64::from(constraint.0) << u32::BITS | edge.index() as u64));
        }
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<EdgeId> {
        let edge = self.heap.pop()?.0 as u32 as usize;
        self.members.remove(edge);
        Some(EdgeId::new(edge))
    }
}
