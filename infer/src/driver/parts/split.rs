//! Which top-level statements go into each part.
//!
//! A statement is *closed* if no later one can change its type, and it has no state: it is a `def`, a
//! declaration or a constant that mentions only such statements. Several parts may have a copy of it.
//! Any other is in one part with all its users. Mentions are found by spelling, so there may be too
//! many, and never too few.

use std::hash::BuildHasher;

use ena::unify::InPlaceUnificationTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::base::index::{Id, Table};
use crate::driver::statement::StatementId;
use crate::syntax::Outline;
use crate::syntax::ast::{Ast, ExprKind, StatementKind, Symbol};

/// A part's own statements are at least this many times as long as those that it borrows.
const OWN_PER_BORROWED: usize = 2;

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

/// Parts of about `grain` bytes, or longer where statements hang together. Where one ends depends on
/// the text nearby, so an edit leaves most of them as they were.
pub(super) fn split(text: &str, outline: &Outline, grain: usize) -> Vec<Members> {
    let items = items(outline);
    let spelling = |id: StatementId| &text[outline.ast.body[Id::index(id)].span.range()];
    let (mut parts, mut part) = (Vec::new(), Growing::default());
    for cluster in clusters(&items) {
        let (before, hash) = (part.own_size, FxBuildHasher.hash_one(spelling(cluster[0])));
        part.add(cluster, &items, |id| spelling(id).len());
        let ends_here = hash as usize % grain < 2 * (part.own_size - before);
        if ends_here && part.own_size >= grain / 2 && part.pays() {
            parts.push(std::mem::take(&mut part).finish());
        }
    }
    while let Some(Members { own, .. }) = parts.pop_if(|_| !part.pays()) {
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

    fn pays(&self) -> bool {
        self.own_size >= OWN_PER_BORROWED * (self.size - self.own_size)
    }

    fn finish(mut self) -> Members {
        self.own.iter().for_each(|id| _ = self.all.remove(id));
        Members { own: self.own, borrowed: self.all.into_iter().collect() }
    }
}

fn items(outline: &Outline) -> Table<StatementId, Item> {
    let ast = &outline.ast;
    let mut latest: Table<Symbol, Option<StatementId>> = vec![None; ast.symbols.len()].into();
    // An annotation can name a type that its statement does not, so nothing may hide that unseen.
    let mut declarations: Table<Symbol, u32> = vec![0; ast.symbols.len()].into();
    ast.body.iter().flat_map(|it| types(&it.kind)).for_each(|name| declarations[name] += 1);
    let is_broken = |index: Option<usize>| {
        index
            .and_then(|it| ast.body.get(it))
            .is_some_and(|it| matches!(it.kind, StatementKind::Broken(_)))
    };
    let mut items = Table::<StatementId, Item>::default();
    for (index, statement) in ast.body.iter().enumerate() {
        let names = outline.names(statement.span.start..statement.span.end);
        let mut mentions: SmallVec<_> = names.filter_map(|name| latest[name]).collect();
        // Where a statement with a syntax error ends depends on the next.
        if is_broken(index.checked_sub(1)) {
            mentions.push(StatementId::new(index - 1));
        }
        mentions.sort_unstable();
        mentions.dedup();
        let is_closed = is_stateless(ast, &statement.kind)
            && mentions.iter().all(|&mention| items[mention].is_closed)
            && types(&statement.kind).all(|name| declarations[name] == 1);
        let id = items.push(Item { mentions, is_closed });
        let names = ast.defined_by(&statement.kind).into_iter().filter_map(|name| name.symbol);
        names.chain(fields(&statement.kind)).for_each(|name| latest[name] = Some(id));
    }
    items
}

fn is_stateless(ast: &Ast, statement: &StatementKind) -> bool {
    match *statement {
        StatementKind::Def(_)
        | StatementKind::Defs(_)
        | StatementKind::Data(_)
        | StatementKind::Alias { .. } => true,
        StatementKind::Val { annotation: None, init, .. } => {
            matches!(ast.exprs[init].kind, ExprKind::Unit | ExprKind::Bool(_) | ExprKind::Int(_))
        }
        _ => false,
    }
}

fn types(statement: &StatementKind) -> impl Iterator<Item = Symbol> {
    let (alias, group) = match statement {
        StatementKind::Alias { name, .. } => (name.symbol, &[][..]),
        StatementKind::Data(group) => (None, &group[..]),
        _ => (None, &[][..]),
    };
    group.iter().map(|it| it.name.symbol).chain(alias)
}

fn fields(statement: &StatementKind) -> impl Iterator<Item = Symbol> {
    let group = if let StatementKind::Data(group) = statement { &group[..] } else { &[] };
    group.iter().flat_map(|it| &it.constructors).flat_map(|it| &it.fields).map(|it| it.name.symbol)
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
