//! Giving up on a program that takes too much memory or work. It can only turn into a refusal.

use super::{Checker, Fault, require};

/// How much checking may take, with the table of types. Not part of the library's interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub bytes: usize,
    /// An atom that is copied or compared counts for 1.
    pub work: u64,
    /// This is told the bytes now and then.
    pub on_growth: fn(usize),
}

impl Default for Allowance {
    fn default() -> Self {
        Self { bytes: usize::MAX, work: u64::MAX, on_growth: |_| {} }
    }
}

/// The bytes are looked at once in so much work.
const AUDITED: u64 = 1 << 14;

impl Checker<'_, '_> {
    #[inline]
    pub(super) fn work(&self) -> u64 {
        self.types.work() + self.context.visits() + self.subqualifying.work()
    }

    #[inline]
    pub(super) fn audit(&mut self) -> Result<(), Fault> {
        let work = self.work();
        if work < self.next_audit {
            return Ok(());
        }
        self.next_audit = work + AUDITED;
        let bytes = self.types.bytes() + self.context.bytes() + self.subqualifying.bytes();
        (self.allowance.on_growth)(bytes);
        require(bytes <= self.allowance.bytes && work <= self.allowance.work, Fault::TooCostly)
    }
}
