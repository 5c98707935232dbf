//! The two-dimensional store: a cell is an offset in an arena.

use smallvec::{SmallVec, smallvec};

use super::{Arena, Trap, Value};

/// An arena's cells. Only a freed arena has none.
type Cells = SmallVec<[Value; 1]>;

#[derive(Default)]
pub(super) struct Store {
    arenas: Vec<Cells>,
    live_cells: usize,
}

impl Store {
    /// A new arena, with `content` at offset 0.
    pub fn create(&mut self, content: Value) -> Result<Arena, Trap> {
        let arena = Arena(u32::try_from(self.arenas.len()).or(Err(Trap::MemoryLimit))?);
        self.arenas.push(smallvec![content]);
        self.live_cells += 1;
        Ok(arena)
    }

    /// The offset of a new cell in `arena`.
    pub fn allocate(&mut self, arena: Arena, content: Value) -> Result<u32, Trap> {
        let cells = &mut self.arenas[arena.index()];
        if cells.is_empty() {
            return Err(Trap::Freed);
        }
        let offset = u32::try_from(cells.len()).or(Err(Trap::MemoryLimit))?;
        cells.push(content);
        self.live_cells += 1;
        Ok(offset)
    }

    pub fn cell(&mut self, arena: Arena, offset: u32) -> Result<&mut Value, Trap> {
        self.arenas[arena.index()].get_mut(offset as usize).ok_or(Trap::Freed)
    }

    /// Frees every cell of `arena`.
    pub fn free(&mut self, arena: Arena) {
        self.live_cells -= std::mem::take(&mut self.arenas[arena.index()]).len();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arenas[..]) + self.live_cells * size_of::<Value>()
    }
}
