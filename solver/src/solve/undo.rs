//! A map that can forget the keys of the present unit.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Debug)]
pub(super) struct UndoMap<K, V> {
    map: FxHashMap<K, V>,
    /// The keys that are not frozen.
    trail: Vec<K>,
}

impl<K, V> Default for UndoMap<K, V> {
    fn default() -> Self {
        Self { map: FxHashMap::default(), trail: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash, V> UndoMap<K, V> {
    pub(super) fn get(&self, key: &K) -> Option<&V> {
        self.map.get(key)
    }

    /// The value of `key`, which is `first` if it had none.
    pub(super) fn or_insert(&mut self, key: K, first: V) -> &mut V {
        match self.map.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                self.trail.push(key);
                entry.insert(first)
            }
        }
    }

    pub(super) fn freeze(&mut self) {
        self.trail.clear();
    }

    pub(super) fn roll_back(&mut self) {
        for key in self.trail.drain(..) {
            self.map.remove(&key);
        }
    }
}
