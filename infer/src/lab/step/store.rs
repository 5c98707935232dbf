//! The two-dimensional store σ.

use reach_core::QType;

use super::term::{Address, Location, Term};

#[derive(Default)]
pub(super) struct Store {
    /// By location. A freed arena is `None`.
    pub arenas: Vec<Option<Vec<Term>>>,
    /// The cells that were given a value since the store was last typed, with the value's type.
    pub written: Vec<(Address, QType)>,
}

impl Store {
    pub fn create(&mut self, content: Term) -> Address {
        let address = Address { location: Location(self.arenas.len()), offset: 0 };
        self.written.push((address, content.ty.clone()));
        self.arenas.push(Some(vec![content]));
        address
    }

    pub fn allocate(&mut self, location: Location, content: Term) -> Option<Address> {
        let cells = self.arenas[location.0].as_mut()?;
        let address = Address { location, offset: cells.len() };
        self.written.push((address, content.ty.clone()));
        cells.push(content);
        Some(address)
    }

    pub fn read(&self, address: Address) -> Option<&Term> {
        self.arenas[address.location.0].as_ref()?.get(address.offset)
    }

    /// The new content claims the type of the old.
    pub fn write(&mut self, address: Address, content: &Term) -> Option<()> {
        let cell = self.arenas[address.location.0].as_mut()?.get_mut(address.offset)?;
        *cell = content.at(&cell.ty);
        self.written.push((address, cell.ty.clone()));
        Some(())
    }

    pub fn free(&mut self, location: Location) {
        self.arenas[location.0] = None;
    }
}
