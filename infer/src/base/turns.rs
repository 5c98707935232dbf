//! Letting only one of the programs or parts that are analysed side by side be large,
//! so that all fit where one does.

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use reach_core::Limits;

/// A program that has more bytes than this waits for its turn.
const LARGE: usize = 32 << 20;

static TURN: Mutex<()> = Mutex::new(());

enum Standing {
    /// The thread has no others to make way for.
    Alone,
    Small,
    Large {
        _turn: MutexGuard<'static, ()>,
    },
}

thread_local! {
    static STANDING: RefCell<Standing> = const { RefCell::new(Standing::Alone) };
}

/// Does `work` on one program or part, while other threads do theirs. If it takes the turn, it keeps
/// that to the end.
pub(crate) fn among_others<R>(work: impl FnOnce() -> R) -> R {
    struct Ending(Standing);

    impl Drop for Ending {
        fn drop(&mut self) {
            STANDING.set(std::mem::replace(&mut self.0, Standing::Alone));
        }
    }

    make_way();
    let _ending = Ending(STANDING.replace(Standing::Small));
    work()
}

/// Gives up the turn. A thread does so before it waits for others, which may be waiting for that.
pub(crate) fn make_way() {
    if STANDING.with_borrow(|standing| matches!(standing, Standing::Large { .. })) {
        STANDING.set(Standing::Small);
    }
}

/// The program at hand has come to `bytes`. If that is large, waits until no other is.
pub(crate) fn grown_to(bytes: usize) {
    if bytes > LARGE && is_small() {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        STANDING.set(Standing::Large { _turn });
    }
}

/// What `run` gives under `limits`. A small program runs in little memory first, and starts over in its
/// turn if the outcome `is_cramped`.
pub(crate) fn run_in_turn<R>(
    limits: Limits,
    run: impl Fn(Limits) -> R,
    is_cramped: impl FnOnce(&R) -> bool,
) -> R {
    if limits.memory > LARGE && is_small() {
        let mut little = limits;
        little.memory = LARGE;
        if let Some(outcome) = Some(run(little)).filter(|outcome| !is_cramped(outcome)) {
            return outcome;
        }
        grown_to(limits.memory);
    }
    run(limits)
}

fn is_small() -> bool {
    STANDING.with_borrow(|standing| matches!(standing, Standing::Small))
}
