//! Working on many files at once, with the results in order.

use std::collections::BTreeMap;
use std::sync::mpsc;

use rayon::prelude::*;

use crate::base::{budget, parallel, turns};

/// Does `work` on each item, and hands each result to `finish` as soon as those before it are done.
pub(super) fn in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut finish: impl FnMut(&T, R),
) {
    // Starting threads would take longer than one small file does.
    let pool = (items.len() > 1).then(|| parallel::pool(budget::files())).flatten();
    let Some(pool) = pool else {
        return items.iter().for_each(|item| finish(item, work(item)));
    };
    let (sender, receiver) = mpsc::channel();
    pool.in_place_scope(|scope| {
        // The bridge hands items out from the front, so few results have to wait.
        scope.spawn(|_| {
            let queue = items.iter().enumerate().par_bridge();
            // Sending fails only if `finish` panicked, which the scope passes on.
            let _ = queue.try_for_each_with(sender, |sender, (index, item)| {
                sender.send((index, turns::among_others(|| work(item))))
            });
        });
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&next) {
                finish(&items[next], result);
                next += 1;
            }
        }
    });
}
