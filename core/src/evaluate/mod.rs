//! The evaluator: a stack machine over a store of arenas.
//!
//! It never looks at a type, so it also runs programs that the checker refuses, and reports what
//! goes wrong in them.

mod compile;
mod data;
mod machine;
mod store;
mod value;

pub use self::data::Data;
pub use self::value::{Arena, Closure, Value};
use crate::{Program, TermId, Var};

/// Runs `program`, and tells `observer` what happens. The observer `&mut ()` costs nothing.
///
/// # Errors
///
/// The first operation that cannot be carried out. A program that [`check`](crate::check) accepts
/// never ends in [`Trap::Freed`] or [`Trap::Stuck`].
pub fn evaluate<O: Observer>(
    program: &Program,
    limits: Limits,
    observer: &mut O,
) -> Result<Value, RunError> {
    machine::run(&compile::compile(program, O::WATCHES), limits, observer)
}

/// When to give up on a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Machine instructions, of which a term takes about one. The default is 100 million.
    pub steps: u64,
    /// Bytes of stack, closures, data and arenas. The default is 512 MiB.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 100_000_000, memory: 512 << 20 }
    }
}

/// An operation that could not be carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{trap} at term {}", term.index())]
#[non_exhaustive]
pub struct RunError {
    /// The term that was being evaluated.
    pub term: TermId,
    /// What went wrong.
    pub trap: Trap,
}

/// What can go wrong at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Trap {
    /// A read, a write or an allocation in an arena whose scope has ended.
    #[error("use of a freed arena")]
    Freed,
    /// A result does not fit in 64 bits.
    #[error("integer overflow")]
    Overflow,
    /// The right side of `/` or `%` is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// [`Limits::steps`] is used up.
    #[error("out of steps")]
    StepLimit,
    /// [`Limits::memory`] is used up.
    #[error("out of memory")]
    MemoryLimit,
    /// A value has the wrong shape for its use, or a variable has no value.
    #[error("no reduction applies")]
    Stuck,
}

/// A monitor of a running program. Every method does nothing unless it is overridden.
#[allow(unused_variables)]
pub trait Observer {
    /// Whether to report bindings, calls and returns. A watched program takes more steps, and keeps
    /// a frame for each tail call so that every call returns.
    const WATCHES: bool = true;

    /// A `val`, a scoped `val`, a self-reference, a function's parameter or a binder of a pattern
    /// gets its value.
    fn bound(&mut self, var: Var, value: &Value) {}

    /// The abstraction `term` is evaluated.
    fn closed(&mut self, term: TermId, closure: &Closure) {}

    /// The application or type application `term` has its operands, and enters `callee`.
    fn called(&mut self, term: TermId, callee: &Closure) {}

    /// The latest call still open, which is `term`, gives `value`.
    fn returned(&mut self, term: TermId, value: &Value) {}

    /// An arena is created, with its first cell.
    fn created(&mut self, arena: Arena) {}

    /// `term` is about to read, write or allocate in `arena`, which may have been freed.
    fn touched(&mut self, term: TermId, arena: Arena) {}

    /// The scope of `arena` ends.
    fn freed(&mut self, arena: Arena) {}
}

impl Observer for () {
    const WATCHES: bool = false;
}
