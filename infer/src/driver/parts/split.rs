//! Which top-level statements go into each part.
//!
//! A statement is *closed* if no later one can change its type, and it has no state: it is a `def`, a
//! declaration or a constant that mentions only such statements. Several parts may have a copy of it.
//! Any other is in one part with all its users. Mentions are found by spelling, so there may be too
//! many, and never too few.

use std::hash::BuildHasher;

use ena::unify::InPlaceUnificationTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Grain;
use crate::base::index::{Id, Table};
use crate::driver::statement::StatementId;
use crate::syntax::outline::{Form, Outline, Word};

/// The statements of one part, in no order.
pub(super) struct Members {
    pub own: Vec<StatementId>,
    /// The closed statements of other parts that they need.
    pub borrowed: Vec<StatementId>,
}

struct Item {
    /// The earlier statements that it may refer to or hide.
    mentions: SmallVec<[StatementId; 4]>,
    is_closed: bool,
}

/// Parts of about the length of `grain`, or longer where statements hang together. Where one ends depends on
/// the text nearby, so an edit leaves most of them as they were.
pub(super) fn split(text: &str, outline: &Outline, grain: Grain) -> Vec<Members> {
    let items = items(outline);
    let spelling = |id: StatementId| &text[outline.entries[Id::index(id)].span.range()];
    let (mut parts, mut part) = (Vec::new(), Growing::default());
    for cluster in clusters(&items) {
        let (before, hash) = (part.own_size, FxBuildHasher.hash_one(spelling(cluster[0])));
        part.add(cluster, &items, |id| spelling(id).len());
        let ends_here = hash as usize % grain.part < 2 * (part.own_size - before);
        if ends_here && part.own_size >= grain.part / 2 && part.pays(grain) {
            parts.push(std::mem::take(&mut part).finish());
        }
    }
    while let Some(Members { own, .. }) = parts.pop_if(|_| !part.pays(grain)) {
        part.add(own, &items, |id| spelling(id).len());
    }
    parts.extend(Some(part.finish()).filter(|last| !last.own.is_empty()));
    parts
}

/// A part that is not complete. Its sizes are in bytes.
#[derive(Default)]
struct Growing {
    own: Vec<StatementId>,
    /// Those, and all that they need.
    all: FxHashSet<StatementId>,
    own_size: usize,
    size: usize,
}

impl Growing {
    fn add(
        &mut self,
        mut pending: Vec<StatementId>,
        items: &Table<StatementId, Item>,
        size: impl Fn(StatementId) -> usize,
    ) {
        self.own_size += pending.iter().map(|&id| size(id)).sum::<usize>();
        self.own.extend_from_slice(&pending);
        while let Some(id) = pending.pop() {
            if self.all.insert(id) {
                self.size += size(id);
                pending.extend_from_slice(&items[id].mentions);
            }
        }
    }

    fn pays(&self, grain: Grain) -> bool {
        self.own_size >= grain.own_per_borrowed * (self.size - self.own_size)
    }

    fn finish(mut self) -> Members {
        self.own.iter().for_each(|id| _ = self.all.remove(id));
        Members { own: self.own, borrowed: self.all.into_iter().collect() }
    }
}

fn items(outline: &Outline) -> Table<StatementId, Item> {
    let Outline { entries, .. } = outline;
    // What has the hash of an earlier name mentions that, so no mention is lost to it.
    let mut latest = FxHashMap::with_capacity_and_hasher(entries.len(), FxBuildHasher);
    // An annotation can name a type that its statement does not, so nothing may hide that unseen.
    let mut declarations = FxHashMap::<Word, u32>::default();
    for &name in entries.iter().flat_map(|entry| outline.types(entry)) {
        *declarations.entry(name).or_default() += 1;
    }
    let mut items = Table::<StatementId, Item>::from(Vec::with_capacity(entries.len()));
    for (index, entry) in entries.iter().enumerate() {
        let mut mentions = SmallVec::new();
        for name in outline.names(entry) {
            mentions.extend(latest.get(name).copied());
        }
        // Where a statement with a syntax error ends depends on the next.
        if index > 0 && entries[index - 1].form == Form::Broken {
            mentions.push(StatementId::new(index - 1));
        }
        mentions.sort_unstable();
        mentions.dedup();
        let is_closed = entry.form == Form::Stateless
            && mentions.iter().all(|&mention| items[mention].is_closed)
            && outline.types(entry).iter().all(|name| declarations[name] == 1);
        let id = items.push(Item { mentions, is_closed });
        latest.extend(outline.definitions(entry).iter().map(|&name| (name, id)));
    }
    items
}

/// The statements that have to stay together, in the order of their first ones. A closed statement
/// stays with its first user, which spares a copy.
fn clusters(items: &Table<StatementId, Item>) -> Vec<Vec<StatementId>> {
    let mut classes = InPlaceUnificationTable::<StatementId>::new();
    let mut is_used: Table<StatementId, _> = vec![false; items.len()].into();
    for (id, item) in items.iter() {
        classes.new_key(());
        for &mention in &item.mentions {
            if !std::mem::replace(&mut is_used[mention], true) || !items[mention].is_closed {
                classes.union(id, mention);
            }
        }
    }
    let mut clusters = Vec::<Vec<_>>::new();
    let mut places: Table<StatementId, _> = vec![None; items.len()].into();
    for (id, _) in items.iter() {
        let place = *places[classes.find(id)].get_or_insert(clusters.len());
        clusters.resize_with(clusters.len().max(place + 1), Vec::new);
        clusters[place].push(id);
    }
    clusters
}
