//! Stopping chalk after a fixed amount of work.
//!
//! Chalk cannot be told to stop while it lists answers. But it turns to its database at each step,
//! so the database counts the steps and unwinds when they run out. That does not run the panic
//! hook, and nothing is printed.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use tracing::dispatcher::{self, Dispatch};

const STEPS: usize = 60_000_000;

/// The steps that are left.
pub(super) struct Fuel(Cell<usize>);

struct OutOfFuel;

/// Runs `work`, unless it uses up its fuel.
pub(super) fn with_fuel<T>(work: impl FnOnce(&Fuel) -> T) -> Option<T> {
    let fuel = Fuel(Cell::new(STEPS));
    // Chalk's own trace would drown ours.
    let untraced = || dispatcher::with_default(&Dispatch::none(), || work(&fuel));
    let result = panic::catch_unwind(AssertUnwindSafe(untraced));
    tracing::debug!(steps = STEPS - fuel.0.get(), "asked chalk");
    match result {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<OutOfFuel>() => None,
        Err(payload) => panic::resume_unwind(payload),
    }
}

impl Fuel {
    pub(super) fn burn(&self, steps: usize) {
        match self.0.get().checked_sub(steps) {
            Some(left) => self.0.set(left),
            None => panic::resume_unwind(Box::new(OutOfFuel)),
        }
    }
}
