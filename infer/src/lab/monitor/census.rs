//! Counting the cells of a run.

use reach_core::Arena;

/// The cells of one run, the first of each arena included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cells {
    /// How many were allocated.
    pub allocated: u64,
    /// How many of those were freed.
    pub freed: u64,
    /// The most that were live at once.
    pub peak: u64,
}

#[derive(Default)]
pub(super) struct Census {
    pub cells: Cells,
    /// By arena, its live cells.
    sizes: Vec<u64>,
}

impl Census {
    pub(super) fn allocate(&mut self, arena: Arena) {
        self.sizes.resize(self.sizes.len().max(arena.index() + 1), 0);
        self.sizes[arena.index()] += 1;
        self.cells.allocated += 1;
        self.cells.peak = self.cells.peak.max(self.cells.allocated - self.cells.freed);
    }

    pub(super) fn free(&mut self, arena: Arena) {
        self.cells.freed += std::mem::take(&mut self.sizes[arena.index()]);
    }
}
