//! Doing independent work on all cores.

use std::cmp::Reverse;
use std::num::NonZeroUsize;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{budget, turns};

/// A thread for each core, and `most` at most. There is none if threads are forbidden.
pub(crate) fn pool(most: usize) -> Option<ThreadPool> {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|it| it.parse().ok());
    let wanted = asked.or_else(|| std::thread::available_parallelism().ok());
    let threads = wanted.map_or(1, NonZeroUsize::get).min(most);
    ThreadPoolBuilder::new().num_threads(threads).build().ok()
}

/// What `work` makes of each item, in order. It does without threads if none can be started.
///
/// The largest items by `size` are begun first, so that no thread is left with one at the end.
pub(crate) fn map<T: Sync, R: Send>(
    items: &[T],
    size: impl Fn(&T) -> usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    turns::make_way();
    let mut order: Vec<_> = items.iter().enumerate().collect();
    order.sort_by_key(|&(_, item)| Reverse(size(item)));
    let spread = || {
        let in_turn = |(index, item)| (index, turns::among_others(|| work(item)));
        let mut done: Vec<_> = order.into_iter().par_bridge().map(in_turn).collect();
        done.sort_unstable_by_key(|&(index, _)| index);
        done.into_iter().map(|(_, result)| result).collect()
    };
    if rayon::current_thread_index().is_some() {
        return spread();
    }
    match (items.len() > 1).then(|| pool(budget::threads())).flatten() {
        Some(pool) => pool.install(spread),
        _ => items.iter().map(&work).collect(),
    }
}
