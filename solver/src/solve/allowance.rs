//! Giving up on a unit that takes too much memory or work. Both are counted, never measured.

use super::propagate::AUDITED;
use super::{Solver, Unfolder};
use crate::system::System;
use crate::system::ids::Atom;
use crate::system::variable::Delivery;

/// What an atom that crosses a constraint counts for, where a step of a walk counts for 1.
const STEP: u64 = 4;

/// How much a solution may take in all.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The bytes of its tables.
    pub bytes: usize,
    /// Its work, in steps of a walk.
    pub work: u64,
    /// This is told the bytes now and then.
    pub on_growth: fn(usize),
}

impl Default for Allowance {
    fn default() -> Self {
        Self { bytes: usize::MAX, work: u64::MAX, on_growth: |_| {} }
    }
}

/// The bytes that `table` has reserved, and as many again if it is about to double.
fn reserved<T>(table: &Vec<T>) -> usize {
    reserved_for(table, table.capacity() / 16)
}

/// The same, where no more than `growth` items come before the next audit.
fn reserved_for<T>(table: &Vec<T>, growth: usize) -> usize {
    let is_nearly_full = table.len() + growth > table.capacity();
    (table.capacity() * size_of::<T>()) << u8::from(is_nearly_full)
}

impl System {
    pub(crate) fn bytes(&self) -> usize {
        // Before the next audit a step adds a few facts, and an overlap two for each binder.
        let growth = 16 * AUDITED as usize + 4 * self.binders.len();
        self.set_bytes
            + reserved_for(&self.facts, growth.min(self.facts.capacity() / 16))
            + reserved(&self.vars)
            + reserved(&self.positions)
            + reserved(&self.binders)
            + reserved(&self.entries)
            + reserved(&self.constraints)
    }
}

impl Solver {
    pub(crate) fn bytes(&self) -> usize {
        // A delivery that is stuck is kept as a conflict and as a failure too.
        self.system.bytes()
            + reserved(&self.edges)
            + self.unfolded.capacity() * 2 * size_of::<(Atom, Unfolder)>()
            + (self.stuck.len() + self.waived.len()) * 12 * size_of::<Delivery>()
            + self.reachability.bytes()
    }

    pub(crate) fn work(&self) -> u64 {
        self.counts.steps * STEP + self.counts.closure_visits + self.scans
    }

    /// Tells whether the allowance is used up. From then on, the unit's constraints do nothing.
    pub(super) fn audit(&mut self) -> bool {
        let bytes = self.bytes();
        (self.allowance.on_growth)(bytes);
        if bytes > self.allowance.bytes || self.work() > self.allowance.work {
            self.is_exhausted = true;
        }
        self.is_exhausted
    }
}
