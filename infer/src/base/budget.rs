//! How much memory and work one program may take. `docs/limits.md` lists the same numbers.
//!
//! Each phase counts the bytes of its tables and the steps of its loops, so a program meets a limit at
//! the same place in every run.

use std::sync::LazyLock;

use crate::{Code, Diagnostic, Span};

/// The bytes that any program may have in tables, and those for each of its expressions.
const BYTES: usize = 1_000 << 20;
const BYTES_PER_NODE: usize = 8_000;

/// The same for work, in each of solving and checking. One counts for about an atom that is looked at.
const WORK: u64 = 400_000_000;
const WORK_PER_NODE: u64 = 2_000;

/// The bytes of the code, the stacks and the allocator, and the share of the rest that tables may have.
const OVERHEAD: u64 = 300_000_000;
const PERCENT: u64 = 57;

const BYTES_PER_THREAD: u64 = 750_000_000;

/// The memory in which any program may have its [`BYTES`].
const BYTES_OF_ONE_FILE: u64 = 2 << 30;

/// About how much memory a byte of ordinary text takes.
pub(crate) const BYTES_PER_BYTE: usize = 100;

/// What one program may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub bytes: usize,
    pub work: u64,
}

impl Budget {
    /// That of a program of `nodes` expressions.
    pub(crate) fn of(nodes: usize) -> Self {
        let bytes = BYTES.saturating_add(nodes.saturating_mul(BYTES_PER_NODE)).min(room());
        Self { bytes, work: WORK + WORK_PER_NODE * nodes as u64 }
    }

    /// What is left while `bytes` are held.
    pub(crate) fn less(self, bytes: usize) -> Self {
        Self { bytes: self.bytes.saturating_sub(bytes), ..self }
    }
}

/// What the process may have in all.
static MEMORY: LazyLock<u64> = LazyLock::new(memory);

/// The bytes that tables may have in this process. One that grows is held twice for a moment.
pub(crate) fn room() -> usize {
    let room = (MEMORY.saturating_sub(OVERHEAD) / 100 * PERCENT).max(*MEMORY / 10);
    usize::try_from(room).unwrap_or(usize::MAX)
}

/// The most threads that the memory allows. Each reserves address space, and keeps what it frees.
pub(crate) fn threads() -> usize {
    usize::try_from(*MEMORY / BYTES_PER_THREAD).unwrap_or(usize::MAX).max(1)
}

/// The most files to work on at once. A large one needs its free memory in few pieces, and what
/// other threads keep would break that up.
pub(crate) fn files() -> usize {
    let others = MEMORY.saturating_sub(BYTES_OF_ONE_FILE) / BYTES_PER_THREAD;
    usize::try_from(others + 1).unwrap_or(usize::MAX)
}

#[cfg(target_os = "linux")]
fn memory() -> u64 {
    use rustix::process::{Resource, getrlimit};
    let machine = rustix::system::sysinfo();
    let limits = [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current);
    limits.fold((machine.totalram as u64).saturating_mul(machine.mem_unit.into()), u64::min)
}

#[cfg(not(target_os = "linux"))]
fn memory() -> u64 {
    u64::MAX
}

/// Says that `doing` something with the program has used up its budget at `span`.
pub(crate) fn exhausted(doing: &str, span: Span) -> Diagnostic {
    let message = format!("{doing} this program takes too much memory or work");
    Diagnostic::new(Code::Limit, message, span, "the limit is reached here").note(
        "the usual causes are many qualifiers that each list many names, and functions with hundreds of parameters",
    )
}
