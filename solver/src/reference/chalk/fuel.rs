//! Stopping chalk after a fixed amount of work.
//!
//! Chalk cannot be told to stop while it lists answers, and it may search for long without turning
//! to the program. But it traces each step. So a subscriber counts the steps, records none, and
//! unwinds when they run out. That does not run the panic hook, and nothing is printed.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Event, Metadata, Subscriber};

const STEPS: usize = 5_000_000;

/// Chalk searches on the heap, but recurses over the tables of a cycle.
const STACK: usize = 256 << 20;

/// The steps that are left.
pub(super) struct Fuel(AtomicUsize);

struct OutOfFuel;

/// Runs `work`, unless it uses up its fuel.
pub(super) fn with_fuel<T>(work: impl FnOnce(&Fuel) -> T) -> Option<T> {
    let fuel = Arc::new(Fuel(AtomicUsize::new(STEPS)));
    let metered = || tracing::subscriber::with_default(Arc::clone(&fuel), || work(&fuel));
    let result = stacker::grow(STACK, || panic::catch_unwind(AssertUnwindSafe(metered)));
    tracing::debug!(steps = STEPS - fuel.0.load(Relaxed), "asked chalk");
    match result {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<OutOfFuel>() => None,
        Err(payload) => panic::resume_unwind(payload),
    }
}

impl Fuel {
    pub(super) fn burn(&self, steps: usize) {
        match self.0.load(Relaxed).checked_sub(steps) {
            Some(left) => self.0.store(left, Relaxed),
            None => panic::resume_unwind(Box::new(OutOfFuel)),
        }
    }
}

impl Subscriber for Fuel {
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::sometimes()
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        self.burn(1);
        false
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn event(&self, _: &Event<'_>) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
