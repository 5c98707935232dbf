//! Doing independent work on all cores.

use rayon::prelude::*;

/// What `work` makes of each item, in order. It does without threads if none can be started.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let spread = || items.par_iter().with_max_len(1).map(&work).collect();
    if rayon::current_thread_index().is_some() {
        return spread();
    }
    match (items.len() > 1).then(|| rayon::ThreadPoolBuilder::new().build()) {
        Some(Ok(pool)) => pool.install(spread),
        _ => items.iter().map(&work).collect(),
    }
}
