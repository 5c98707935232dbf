//! Emptying a hash table for the next round, which then need not grow one of its own.

use rustc_hash::{FxHashMap, FxHashSet};

/// Emptying a table costs as much as it has room, so one with more than this is let go.
const KEPT: usize = 512;

/// The order in which such a table lists its entries depends on what it has held.
pub(crate) trait Recycle {
    fn recycle(&mut self);
}

impl<K, V> Recycle for FxHashMap<K, V> {
    fn recycle(&mut self) {
        if self.capacity() > KEPT { *self = Self::default() } else { self.clear() }
    }
}

impl<K> Recycle for FxHashSet<K> {
    fn recycle(&mut self) {
        if self.capacity() > KEPT { *self = Self::default() } else { self.clear() }
    }
}
